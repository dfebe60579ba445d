//! The small cases in `faults` that are about loading, checking and sampling.

use std::path::{Path, PathBuf};
use std::process::Stdio;

use super::runner::measure;
use super::{SchemaSet, missing_tool};
use crate::conformance::tools::{Check, Outcome, Tools};
use crate::shell::{Result, command, read, table};

/// The cases of `faults/samples` that do not simply succeed, since its index says so only in prose.
const EXCEPTIONS: [(&str, Expected); 3] = [
    // Its one structure of that size cannot declare its prefix.
    ("prefix.dtd", Expected::Status(1)),
    ("remote-xlink.xsd", Expected::OwnVerdict),
    ("assert11.xsd", Expected::OwnVerdict),
];

#[derive(Clone, Copy, Debug)]
enum Expected {
    /// This status, and only valid documents.
    Status(i32),
    /// Success, where Xerces and xmllint cannot load the schema, or not without the network.
    OwnVerdict,
}

/// A command of an index, with the directory that its paths start from.
struct Case {
    directory: PathBuf,
    line: String,
    expected: Expected,
}

pub(super) fn all(faults: &Path) -> Result<Vec<Check>> {
    let mut checks = Vec::new();
    let mut add = |name: String, case: Case| {
        let run = Box::new(move |tools: &Tools| case.run(tools));
        checks.push(Check { group: "faults".to_owned(), name, run });
    };
    let index = faults.join("samples/index.tsv");
    if index.is_file() {
        for [file, line] in table(&index)? {
            let exception = EXCEPTIONS.iter().find(|(name, _)| *name == file);
            let expected = exception.map_or(Expected::Status(0), |&(_, expected)| expected);
            let name = format!("{file} {}", line.split(' ').nth(1).unwrap_or_default());
            add(name, Case { directory: faults.join("samples"), line, expected });
        }
    }
    let index = faults.join("standards/index.tsv");
    if index.is_file() {
        for [folder, line, _, right] in table(&index)? {
            let is_sampled = folder.starts_with("xsd-sample-");
            if !is_sampled
                && !folder.starts_with("catalog-rewrite-")
                && !line.starts_with("sylva check ")
            {
                continue;
            }
            let status = right.split([' ', ',']).nth(1).unwrap_or_default().parse()?;
            let directory = index.with_file_name(&folder);
            add(folder, Case { directory, line, expected: Expected::Status(status) });
        }
    }
    Ok(checks)
}

impl Case {
    fn run(&self, tools: &Tools) -> Result<Outcome> {
        // The line is `sylva COMMAND FILE …`, and may end in `--out` and a directory.
        let line = self.line.split(" --out ").next().unwrap_or_default();
        let words: Vec<_> = line.split_whitespace().skip(1).collect();
        let [verb, file, ..] = words[..] else {
            return Err(format!("`{line}` names no file").into());
        };
        let set = SchemaSet { entry: self.directory.join(file), ..SchemaSet::default() };
        if let Some(skipped) = missing_tool(&set) {
            return Ok(skipped);
        }
        let mut call = command(&tools.sylva, verb);
        for word in &words[1..] {
            let path = self.directory.join(word);
            call.arg(if path.is_file() { &path } else { Path::new(word) });
        }
        match self.expected {
            Expected::Status(status) if matches!(verb, "sample" | "cover") => {
                set.write(tools, call)?.run.expect_status(status)?;
            }
            Expected::Status(status) => measure(&call, Stdio::piped())?.expect_status(status)?,
            Expected::OwnVerdict => {
                let document = tempfile::Builder::new().suffix(".xml").tempfile()?;
                std::fs::write(&document, read(&mut call)?)?;
                read(set.call(tools, "validate").arg(document.path()))?;
            }
        }
        Ok(Outcome::Passed)
    }
}
