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

/// Judges all `files` in one call. It is an error if the validator cannot use the schema.
pub(super) fn judge(schema: &Path, files: &[PathBuf]) -> Result<Verdicts> {
    judge_with_catalog(schema, None, files)
}

/// The same, where xmllint needs a catalog for an XSD.
pub(super) fn judge_with_catalog(
    schema: &Path,
    catalog: Option<&Path>,
    files: &[PathBuf],
) -> Result<Verdicts> {
    if extension(schema) == "dtd" {
        return judge_under_dtd(schema, files);
    }
    let mut call = Command::new(program(schema));
    call.envs(catalog.map(|catalog| ("XML_CATALOG_FILES", catalog)));
    verdicts_of(call, schema, files)
}

/// As [`judge`] for an XSD, or `None` if xmllint takes over so many `seconds`. Nested counters can take it
/// exponential time.
pub(super) fn judge_within(
    seconds: u32,
    schema: &Path,
    files: &[PathBuf],
) -> Result<Option<Verdicts>> {
    let verdicts =
        verdicts_of(command("timeout", &format!("--verbose {seconds} xmllint")), schema, files)?;
    Ok(Some(verdicts).filter(|verdicts| !verdicts.messages.contains("timeout: ")))
}

/// Completes and runs the `call` of a validator for XSD or RELAX NG.
fn verdicts_of(mut call: Command, schema: &Path, files: &[PathBuf]) -> Result<Verdicts> {
    let flags = match extension(schema) {
        "xsd" => "--nonet --noout --huge --schema",
        "rnc" => "-i -c",
        _ => "-i",
    };
    let output = call.args(flags.split(' ')).arg(schema).args(files).output()?;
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

/// xmllint compiles a DTD anew for each file, which takes up to a second. So the documents go below one root,
/// each with IDs of its own, and its messages are told apart by their lines.
fn judge_under_dtd(dtd: &Path, files: &[PathBuf]) -> Result<Verdicts> {
    // `--dtdvalid` would ignore `--huge`, and take the entities of a large DTD for a bomb.
    let system_id = std::path::absolute(dtd)?.to_string_lossy().replace(' ', "%20");
    let mut text = format!("<!DOCTYPE all-documents SYSTEM \"{system_id}\"><all-documents>\n");
    // By line number, from 0.
    let mut owners = vec![None; 2];
    for (number, file) in files.iter().enumerate() {
        let document = without_declarations(&std::fs::read_to_string(file)?);
        for line in document.lines() {
            for (index, piece) in line.split("id-").enumerate() {
                let is_id =
                    text.ends_with(['"', ' ']) && piece.starts_with(|c: char| c.is_ascii_digit());
                if index > 0 && is_id {
                    text.push_str(&format!("id{number}-"));
                } else if index > 0 {
                    text.push_str("id-");
                }
                text.push_str(piece);
            }
            text.push('\n');
            owners.push(Some(file));
        }
    }
    let bundle = tempfile::NamedTempFile::new()?;
    std::fs::write(&bundle, text + "</all-documents>")?;
    let output =
        command("xmllint", "--nonet --noout --huge --valid").arg(bundle.path()).output()?;
    let said = String::from_utf8_lossy(&output.stderr);
    let prefix = format!("{}:", bundle.path().display());
    if !said.contains("No declaration for element all-documents") {
        return Err(format!("xmllint did not validate: {said}").into());
    }
    let mut verdicts = Verdicts { valid: files.iter().cloned().collect(), messages: String::new() };
    for (line, message) in
        said.lines().filter_map(|line| line.strip_prefix(&prefix)?.split_once(':'))
    {
        if let Some(&Some(file)) = owners.get(line.parse::<usize>()?) {
            verdicts.valid.remove(file);
            verdicts.messages += &format!("{}:{message}\n", file.display());
        }
    }
    Ok(verdicts)
}

/// A document without its XML declaration and its doctype, so that it can stand inside another.
fn without_declarations(document: &str) -> String {
    let mut text = document.trim_start_matches('\u{feff}');
    if text.starts_with("<?xml ") {
        text = text.split_once("?>").map_or(text, |(_, rest)| rest);
    }
    let Some((before, doctype)) = text.split_once("<!DOCTYPE") else { return text.to_owned() };
    let has_subset = doctype.split('>').next().is_some_and(|head| head.contains('['));
    let end = if has_subset { "]>" } else { ">" };
    doctype.split_once(end).map_or(text.to_owned(), |(_, after)| format!("{before}{after}"))
}

/// The files that Python's xmlschema accepts in this `version` of XSD, if it can judge them.
pub(super) fn second_opinion(
    python: &Path,
    version: &str,
    schema: &Path,
    files: &[&PathBuf],
) -> Option<BTreeSet<PathBuf>> {
    if extension(schema) != "xsd" {
        return None;
    }
    let mut call = Command::new(python);
    call.args(["-c", include_str!("xmlschema_judge.py"), version]).arg(schema).args(files);
    let output = read(&mut call).ok()?;
    Some(output.lines().map(PathBuf::from).collect())
}
