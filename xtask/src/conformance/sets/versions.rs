//! Two versions of a real schema: the verdicts must be decided, and the validators must confirm each witness.

use std::path::PathBuf;

use serde_json::Value;

use super::SchemaSet;
use super::runner::measure;
use crate::conformance::figures::Column;
use crate::conformance::tools::{Outcome, Tools};
use crate::shell::{Result, command};

/// xmllint reads a DTD anew for each witness, so only this many are judged.
const WITNESSES_OF_DTD: usize = 10;

/// An old and a new namespace.
type Mapping = [String; 2];

/// Compares as given, and again with the namespaces mapped if the command suggests that.
pub(super) fn check(tools: &Tools, new: &SchemaSet) -> Result<Outcome> {
    let entry = new.other_version.clone().ok_or("it has no other version")?;
    let old = SchemaSet { entry, ..new.clone() };
    if let Some(mapping) = compare(tools, [&old, new], None)? {
        compare(tools, [&old, new], Some(&mapping))?;
    }
    Ok(Outcome::Passed)
}

/// Returns the mapping that the command suggests.
fn compare(
    tools: &Tools,
    sets: [&SchemaSet; 2],
    mapping: Option<&Mapping>,
) -> Result<Option<Mapping>> {
    let scratch = tempfile::tempdir()?;
    let mut call = command(&tools.sylva, "compare --json --out");
    call.arg(scratch.path()).arg(&sets[0].entry);
    sets[1].add_to(&mut call);
    call.args(mapping.map(|[old, new]| format!("--map-namespace={old}={new}")));
    let output = scratch.path().join("report.json");
    let run = measure(&call, std::fs::File::create(&output)?.into())?;
    if run.status != Some(1) {
        run.expect_status(0)?;
    }
    tools.figures.record(&sets[1].name, Column::CompareSeconds, run.seconds);
    tools.figures.record(&sets[1].name, Column::CompareMemory, run.mebibytes);

    let report: Value = serde_json::from_slice(&std::fs::read(output)?)?;
    for (own, direction) in ["old_under_new", "new_under_old"].into_iter().enumerate() {
        if report[direction] == "undecided" {
            return Err(format!("{direction} is undecided").into());
        }
        let mut witnesses = Vec::new();
        for change in report["changes"].as_array().into_iter().flatten() {
            if change["direction"] == direction {
                witnesses.extend(change["witness"].as_str().map(PathBuf::from));
            }
        }
        if let Err(error) = confirm(tools, [sets[own], sets[1 - own]], &witnesses, mapping) {
            // The documents stay for whoever looks into the miss.
            let _ = scratch.keep();
            return Err(error);
        }
    }
    let hint = &report["namespace_hints"][0];
    Ok(hint["old"]
        .as_str()
        .zip(hint["new"].as_str())
        .map(|(old, new)| [old, new].map(str::to_owned)))
}

fn confirm(
    tools: &Tools,
    [own, other]: [&SchemaSet; 2],
    witnesses: &[PathBuf],
    mapping: Option<&Mapping>,
) -> Result<()> {
    let is_dtd = own.entry.extension().is_some_and(|extension| extension == "dtd");
    let batches: Vec<&[PathBuf]> =
        if is_dtd { witnesses.chunks(1).take(WITNESSES_OF_DTD).collect() } else { vec![witnesses] };
    for files in batches {
        let verdicts = own.judge(tools, files)?;
        if let Some(file) = files.iter().find(|&file| !verdicts.valid.contains(file)) {
            let name = file.to_string_lossy();
            let said = verdicts.messages.lines().find(|line| line.contains(&*name));
            return Err(format!("its own schema rejects {}", said.unwrap_or(&name)).into());
        }
        for file in files {
            if let Some(mapping) = mapping {
                std::fs::write(file, swapped(&std::fs::read_to_string(file)?, mapping))?;
            }
        }
        if let Some(file) = other.judge(tools, files)?.valid.first() {
            return Err(format!("the other schema accepts {}", file.display()).into());
        }
    }
    Ok(())
}

/// `document` with each of the two namespaces in place of the other.
fn swapped(document: &str, mapping: &Mapping) -> String {
    let [old, new] = mapping.each_ref().map(|namespace| format!("=\"{namespace}\""));
    let pieces: Vec<String> = document.split(&old).map(|piece| piece.replace(&new, &old)).collect();
    pieces.join(&new)
}
