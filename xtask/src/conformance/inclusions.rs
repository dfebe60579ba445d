//! `sylva compare --verdict` against libvata's verdicts on tree automata from model checking.

use std::path::{Path, PathBuf};

use serde_json::Value;

use super::tools::{Check, Outcome, Tools};
use crate::shell::{Result, command, table};

pub(super) fn all(directory: &Path) -> Result<Vec<Check>> {
    let path = directory.join("corpus/artmc/verdicts.tsv");
    if !path.is_file() {
        println!("skipped: the checks of {}, which is not there", path.display());
        return Ok(Vec::new());
    }
    let mut checks = Vec::new();
    for [old, new, old_in_new, new_in_old] in table(&path)? {
        let name = format!("{old} and {new}");
        let files = [old, new].map(|name| path.with_file_name(format!("{name}.timbuk")));
        let inclusions = [old_in_new == "1", new_in_old == "1"];
        let run = Box::new(move |tools: &Tools| check(tools, &files, inclusions));
        checks.push(Check { group: "artmc".to_owned(), name, run });
    }
    Ok(checks)
}

fn check(tools: &Tools, files: &[PathBuf; 2], inclusions: [bool; 2]) -> Result<Outcome> {
    let output = command(&tools.sylva, "compare --verdict --json").args(files).output()?;
    if output.status.code() != Some(i32::from(!inclusions[0])) {
        let errors = String::from_utf8_lossy(&output.stderr);
        return Err(format!("{}: {errors}", output.status).into());
    }
    let report: Value = serde_json::from_slice(&output.stdout)?;
    for (key, is_included) in ["old_under_new", "new_under_old"].into_iter().zip(inclusions) {
        let expected = if is_included { "compatible" } else { "incompatible" };
        if report[key] != expected {
            return Err(format!("{key} is {}, expected {expected}", report[key]).into());
        }
    }
    Ok(Outcome::Passed)
}
