//! The W3C XML conformance suite: documents that are judged by their own doctypes.

use std::path::Path;
use std::process::Output;

use super::tools::{Check, Outcome, Tools};
use super::xsd_suite::describe;
use crate::shell::{Result, command, table};

/// A quick run takes one case in so many.
const QUICK_STEP: usize = 8;

/// The checks on `corpus/xmlconf`.
pub(super) fn all(directory: &Path, is_quick: bool) -> Result<Vec<Check>> {
    let suite = directory.join("corpus/xmlconf");
    let index = suite.join("cases.tsv");
    if !index.is_file() {
        println!("skipped: the checks of {}, which is not there", index.display());
        return Ok(Vec::new());
    }
    let step = if is_quick { QUICK_STEP } else { 1 };
    let mut checks = Vec::new();
    for [name, expected] in table(&index)?.into_iter().step_by(step) {
        let suite = suite.clone();
        let document = suite.join(&name);
        let run = move |tools: &Tools| is_judged(tools, &suite, &document, &expected);
        checks.push(Check { group: "xmlconf-verdicts".to_owned(), name, run: Box::new(run) });
    }
    Ok(checks)
}

fn is_judged(tools: &Tools, suite: &Path, document: &Path, expected: &str) -> Result<Outcome> {
    // Some documents take their DTD from a directory beside their own.
    let run = |words: &str| -> Result<Output> {
        Ok(command(&tools.sylva, words).arg(document).arg("--allow-path").arg(suite).output()?)
    };
    let validated = run("validate --quiet")?;
    let is_right = match (expected, validated.status.code()) {
        ("not-wf", Some(2)) | ("invalid", Some(1)) => true,
        // A fault of the DTD itself is for `check` to find.
        ("invalid", _) => run("check --quiet")?.status.code() == Some(1),
        ("valid", Some(0)) => true,
        _ => false,
    };
    if !is_right {
        return Err(format!("expected {expected}: {}", describe(&validated)).into());
    }
    Ok(Outcome::Passed)
}
