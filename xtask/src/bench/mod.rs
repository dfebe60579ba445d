//! The speed targets: whole processes, ours and the peers' in one run.

mod automata;
mod commands;
mod counting;
mod exact_size;
mod forests;
mod graphs;
mod grids;
mod inclusions;
mod libraries;
mod logic;
mod measure;
mod queries;
mod species;
mod validation;

use std::path::{Path, PathBuf};

use crate::shell::{Args, Result, cargo, docbook, run};
use measure::{TIME, print_heading};

struct Bench {
    sylva: PathBuf,
    filter: String,
}

/// A fixed sequence whose high bits look random.
fn random_words() -> impl Iterator<Item = u64> {
    std::iter::successors(Some(1u64), |state| {
        Some(state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1))
    })
}

pub(crate) fn compare(mut args: Args) -> Result<()> {
    let [python, usain] = ["--python", "--usain-python"]
        .map(|flag| args.path(flag).unwrap_or_else(|| PathBuf::from("python3")));
    let corpus = args.path("--corpus");
    let released = args.path("--released");
    let vata = args.path("--vata");
    let ddpaths = args.path("--ddpaths");
    let full = args.switch("--full");
    let no_criterion = args.switch("--no-criterion");
    let sylva = args.sylva()?;
    let [filter] = args.positional()?;
    if !Path::new(TIME).is_file() {
        return Err(format!("{TIME} is missing: install the package `time`").into());
    }
    if !no_criterion {
        run(cargo("bench --package sylva-benches --").arg(&filter))?;
    }
    print_heading();
    let bench = Bench { sylva, filter };
    bench.parity(&python, &usain)?;
    bench.large_counts(&python)?;
    bench.species(&python, &usain)?;
    bench.ambiguous()?;
    bench.exact_trees()?;
    if let Some(released) = &released {
        bench.batches(docbook().as_deref(), released)?;
        if let Some(dtd) = docbook() {
            bench.docbook_count(&dtd, released)?;
            bench.exact_document("DocBook", "article", &dtd, released)?;
        }
        if let Some(corpus) = &corpus {
            bench.exact_corpus(corpus, released)?;
        }
    } else {
        eprintln!("skipped: the rows against the last release, which need --released PATH");
    }
    match docbook() {
        Some(dtd) => bench.docbook(&dtd, full)?,
        None => eprintln!("skipped: DocBook, since docbook-xml is not installed"),
    }
    match corpus {
        Some(corpus) => {
            bench.real_schemas(&corpus.join("corpus/schemas"), &python)?;
            bench.inclusions(&corpus.join("corpus/artmc"), vata.as_deref())?;
            bench.graphs(&corpus.join("examples"), &python)?;
        }
        None => eprintln!(
            "skipped: the real schemas, the tree automata and the graphs, which need --corpus DIR"
        ),
    }
    bench.grids(ddpaths.as_deref())?;
    bench.colourings()?;
    bench.validation()?;
    bench.automata(&python)?;
    bench.compression()?;
    bench.queries(&python)?;
    bench.logic()?;
    bench.libraries()
}
