//! The samples, examples and covers of real schemas: whether they are valid, varied and quick.

mod census;
mod faults;
mod measures;
mod runner;
mod versions;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::tools::{Check, Outcome, Tools};
use crate::corpus::version_pairs;
use crate::shell::{Result, is_installed, records};
use measures::Trial;

/// The sets of a quick run: small ones, with each schema language and with keys.
const QUICK_SETS: [&str; 8] = [
    "atom",
    "bpmn-2.0",
    "datacite-4.5",
    "gpx-1.1",
    "kml-2.2",
    "musicxml-4.0-dtd",
    "mzml-1.1",
    "web-app-6.0",
];

type Measure = fn(&Trial<'_>) -> Result<Outcome>;

/// The groups of checks, each of which is run on every set.
const MEASURES: [(&str, Measure); 8] = [
    ("balanced", |trial| trial.balanced()),
    ("like", |trial| trial.like()),
    ("large", |trial| trial.large()),
    ("example", |trial| trial.example()),
    ("cover-items", |trial| trial.cover_items()),
    ("cover-transitions", |trial| trial.cover_transitions()),
    ("speed", |trial| trial.speed()),
    ("versions", |trial| versions::check(trial.tools, trial.set)),
];

/// A schema with all that belongs to it.
#[derive(Clone, Debug, Default)]
struct SchemaSet {
    name: String,
    /// Where its files are.
    directory: PathBuf,
    entry: PathBuf,
    /// Then only `xmlschema` can judge its documents.
    is_xsd_1_1: bool,
    root: Option<String>,
    catalog: Option<PathBuf>,
    /// The entry of another version.
    other_version: Option<PathBuf>,
    /// The number of its reachable local names, if another program has counted them.
    names: Option<usize>,
    /// Real documents, which need not be valid.
    instances: Vec<PathBuf>,
}

/// The sets in a `SOURCES.tsv`.
fn read_sets(sources: &Path) -> Result<Vec<SchemaSet>> {
    let mut sets = Vec::new();
    for record in records(sources)? {
        let cell = |column: &str| record.get(column).filter(|&cell| cell != "-");
        let (Some(name), Some(entry)) = (cell("name"), cell("entry")) else {
            return Err(format!("{}: a row has no name or no entry", sources.display()).into());
        };
        let directory = sources.with_file_name(name);
        sets.push(SchemaSet {
            name: name.clone(),
            is_xsd_1_1: cell("xsd_version").is_some_and(|version| version == "1.1"),
            entry: sources.with_file_name(entry),
            root: cell("root").cloned(),
            catalog: cell("catalog").map(|catalog| sources.with_file_name(catalog)),
            other_version: cell("other_version").map(|other| sources.with_file_name(other)),
            names: cell("names").map(|names| names.parse()).transpose()?,
            instances: runner::files_in(&directory.join("instances"))?,
            directory,
        });
    }
    Ok(sets)
}

/// The checks on the sets and the fault cases in `directory`.
pub(super) fn all(directory: &Path, is_quick: bool) -> Result<Vec<Check>> {
    let mut sets = Vec::new();
    for corpus in ["corpus/industrial", "corpus/schemas"] {
        let sources = directory.join(corpus).join("SOURCES.tsv");
        if sources.is_file() {
            sets.extend(read_sets(&sources)?);
        } else {
            println!("skipped: the samples of {}, which is not there", sources.display());
        }
    }
    let schemas = directory.join("corpus/schemas");
    if schemas.is_dir() {
        for pair in version_pairs(&schemas)? {
            let [old, new] = pair.schemas;
            if let Some(set) = sets.iter_mut().find(|set| set.entry == new) {
                set.other_version = Some(old);
            }
        }
    }
    sets.retain(|set| !is_quick || QUICK_SETS.contains(&&*set.name));
    let mut checks = faults::all(&directory.join("faults"))?;
    for set in sets.into_iter().map(Arc::new) {
        if set.is_xsd_1_1 {
            let name = set.name.clone();
            let run = Box::new(move |tools: &Tools| check_xsd_1_1(tools, &set));
            checks.push(Check { group: "xsd-1.1-sets".to_owned(), name, run });
            continue;
        }
        for (group, measure) in MEASURES {
            let applies = match group {
                "speed" => !is_quick,
                "like" => !set.instances.is_empty(),
                "versions" => set.other_version.is_some(),
                _ => true,
            };
            if !applies {
                continue;
            }
            let name = set.name.clone();
            let set = Arc::clone(&set);
            let run = move |tools: &Tools| match missing_tool(&set) {
                Some(skipped) => Ok(skipped),
                None => measure(&Trial { tools, set: &set, is_quick }),
            };
            checks.push(Check { group: group.to_owned(), name, run: Box::new(run) });
        }
    }
    Ok(checks)
}

/// A set in XSD 1.1 must give valid samples and a valid example.
fn check_xsd_1_1(tools: &Tools, set: &SchemaSet) -> Result<Outcome> {
    if tools.python.is_none() {
        return Ok(Outcome::Skipped("Python has no xmlschema".to_owned()));
    }
    if let Some(skipped) = missing_tool(set) {
        return Ok(skipped);
    }
    for words in ["sample --samples 200 --seed 1", "example"] {
        set.write(tools, set.call(tools, words))?.run.expect_status(0)?;
    }
    Ok(Outcome::Passed)
}

fn missing_tool(set: &SchemaSet) -> Option<Outcome> {
    let needed = [super::judge::program(&set.entry), "time"];
    let missing = needed.into_iter().find(|program| !is_installed(program))?;
    Some(Outcome::Skipped(format!("{missing} is not installed")))
}
