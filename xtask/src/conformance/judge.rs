//! The outside validators.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::shell::{Result, command, read};

/// The files that a validator accepts, and what it said.
pub(super) struct Verdicts {
    pub(super) valid: BTreeSet<PathBuf>,
    pub(super) messages: String,
}

fn extension(schema: &Path) -> &str {
    schema.extension().and_then(|it| it.to_str()).unwrap_or_default()
}

/// The validator for this kind of schema.
pub(super) fn program(schema: &Path) -> &'static str {
    if matches!(extension(schema), "rng" | "rnc") { "jing" } else { "xmllint" }
}

pub(super) fn is_installed(program: &str) -> bool {
    let path = std::env::var_os("PATH").unwrap_or_default();
    std::env::split_paths(&path).any(|directory| directory.join(program).is_file())
}

/// Judges all `files` in one call. It is an error if the validator cannot use the schema.
pub(super) fn judge(schema: &Path, files: &[PathBuf]) -> Result<Verdicts> {
    let flags = match extension(schema) {
        "dtd" => "--nonet --noout --huge --dtdvalid",
        "xsd" => "--nonet --noout --huge --schema",
        "rnc" => "-i -c",
        _ => "-i",
    };
    let output = command(program(schema), flags).arg(schema).args(files).output()?;
    let messages = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
    let accepts = |file: &&PathBuf| match extension(schema) {
        "xsd" => messages.contains(&format!("{} validates", file.display())),
        _ => !messages.contains(&*file.to_string_lossy()),
    };
    let valid: BTreeSet<_> = files.iter().filter(accepts).cloned().collect();
    if !output.status.success() && valid.len() == files.len() {
        return Err(format!("{} failed: {messages}", program(schema)).into());
    }
    Ok(Verdicts { valid, messages })
}

/// The files that Python's xmlschema accepts, if it can judge them.
pub(super) fn second_opinion(
    python: &Path,
    schema: &Path,
    files: &[&PathBuf],
) -> Option<BTreeSet<PathBuf>> {
    let mut call = Command::new(python);
    call.args(["-c", include_str!("xmlschema_judge.py")]).arg(schema).args(files);
    let output = (extension(schema) == "xsd").then(|| read(&mut call).ok())??;
    Some(output.lines().map(PathBuf::from).collect())
}
