//! The speed targets: whole processes, ours and the peers' in one run.

mod commands;
mod forests;
mod libraries;
mod measure;
mod queries;

use std::path::{Path, PathBuf};

use crate::shell::{Args, Result, cargo, docbook, run};
use measure::TIME;

struct Bench {
    sylva: PathBuf,
    filter: String,
}

pub(crate) fn compare(mut args: Args) -> Result<()> {
    let [python, usain] = ["--python", "--usain-python"]
        .map(|flag| args.path(flag).unwrap_or_else(|| PathBuf::from("python3")));
    let corpus = args.path("--corpus");
    let (full, no_criterion) = (args.switch("--full"), args.switch("--no-criterion"));
    let sylva = args.sylva()?;
    let [filter] = args.positional()?;
    if !Path::new(TIME).is_file() {
        return Err(format!("{TIME} is missing: install the package `time`").into());
    }
    if !no_criterion {
        run(cargo("bench --package sylva-benches --").arg(&filter))?;
    }
    println!("| job | Sylva | peer | ratio | target | |\n|---|---|---|---|---|---|");
    let bench = Bench { sylva, filter };
    bench.parity(&python, &usain)?;
    bench.ambiguous()?;
    match docbook() {
        Some(dtd) => bench.docbook(&dtd, full)?,
        None => eprintln!("skipped: DocBook, since docbook-xml is not installed"),
    }
    match corpus {
        Some(corpus) => bench.real_schemas(&corpus.join("corpus/schemas"), &python)?,
        None => eprintln!("skipped: the real schemas, which need --corpus DIR"),
    }
    bench.compression()?;
    bench.queries(&python)?;
    bench.libraries()
}
