//! The W3C XML Schema test suite: verdicts on schemas and instances, and samples of the valid schemas.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

use super::judge::{judge_within, second_opinion};
use super::tools::{Check, Outcome, Run, Tools};
use crate::shell::{Result, command, is_installed, table};

/// The seconds after which a run is taken to hang.
const PATIENCE: &str = "60";
/// After this long on the samples of one schema, xmllint leaves them to the next validator.
const XMLLINT_SECONDS: u32 = 10;
/// How many cases of each group of verdicts a quick run takes.
const QUICK_VERDICTS: usize = 100;
/// How many schemas it samples. Each needs a run of an outside validator.
const QUICK_SAMPLES: usize = 20;

/// A schema of the suite, with the version of XSD that it is read in.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct SuiteSchema {
    version: String,
    path: PathBuf,
}

/// The checks on `corpus/xsd-full`. With `is_quick`, the same small part of each group on every run.
pub(super) fn all(directory: &Path, is_quick: bool) -> Result<Vec<Check>> {
    let index = directory.join("corpus/xsd-full/cases.tsv");
    if !index.is_file() {
        println!("skipped: the checks of {}, which is not there", index.display());
        return Ok(Vec::new());
    }
    let rows = table::<4>(&index)?;
    let mut satisfiable = BTreeSet::new();
    for [version, name, instance, expected] in &rows {
        if !instance.is_empty() && expected == "valid" {
            satisfiable.insert((version, name));
        }
    }

    let mut groups = BTreeMap::<String, Vec<Check>>::new();
    let mut add = |group: String, name: String, run: Run| {
        groups.entry(group.clone()).or_default().push(Check { group, name, run });
    };
    for [version, name, instance, expected] in &rows {
        let schema = SuiteSchema { version: version.clone(), path: index.with_file_name(name) };
        let is_valid = expected == "valid";
        // XSD 1.1 has one target for all its verdicts.
        let group = |kind: &str| match version.as_str() {
            "1.0" => format!("xsd-1.0-{kind}"),
            _ => "xsd-1.1-cases".to_owned(),
        };
        if !instance.is_empty() {
            let document = index.with_file_name(instance);
            let run = move |tools: &Tools| schema.judges_instance(tools, &document, is_valid);
            add(group("instances"), instance.clone(), Box::new(run));
            continue;
        }
        if is_valid {
            let schema = schema.clone();
            let has_instance = satisfiable.contains(&(version, name));
            let run = move |tools: &Tools| schema.has_valid_samples(tools, has_instance);
            add("xsd-full-sampled".to_owned(), format!("{version}/{name}"), Box::new(run));
        }
        let run = move |tools: &Tools| schema.is_judged(tools, is_valid);
        add(group(&format!("{expected}-schemas")), name.clone(), Box::new(run));
    }

    let mut checks = Vec::new();
    for (group, mut members) in groups {
        if is_quick {
            members.sort_by_key(|check| scramble(&check.name));
            let is_sampled = group.ends_with("-sampled");
            members.truncate(if is_sampled { QUICK_SAMPLES } else { QUICK_VERDICTS });
        }
        checks.extend(members);
    }
    Ok(checks)
}

/// FNV-1a from the last byte to the first, so that names which differ only at the end lie far apart.
fn scramble(name: &str) -> u64 {
    let mut hash = 0xcbf2_9ce4_8422_2325_u64;
    for byte in name.bytes().rev() {
        hash = (hash ^ u64::from(byte)).wrapping_mul(0x0100_0000_01b3);
    }
    hash
}

/// The status of a run, and the first thing that it said.
pub(super) fn describe(output: &Output) -> String {
    let said = String::from_utf8_lossy(&[&output.stdout[..], &output.stderr].concat()).into_owned();
    let first_line = said.lines().next().unwrap_or("accepted");
    format!("{}: {}", output.status, first_line.chars().take(400).collect::<String>())
}

impl SuiteSchema {
    /// The command with these `words`, on this schema.
    fn call(&self, tools: &Tools, words: &str) -> Command {
        let mut call = command("timeout", PATIENCE);
        call.arg(&tools.sylva).args(words.split(' ')).arg("--quiet").arg(&self.path);
        call.args(["--xsd-version", &self.version]);
        call.stdin(Stdio::null());
        call
    }

    fn is_judged(&self, tools: &Tools, is_valid: bool) -> Result<Outcome> {
        let output = self.call(tools, "check").output()?;
        // Some invalid schemas are not even well-formed, which has the status 2.
        match (output.status.code(), is_valid) {
            (Some(0), true) | (Some(1 | 2), false) => Ok(Outcome::Passed),
            _ => Err(describe(&output).into()),
        }
    }

    fn judges_instance(&self, tools: &Tools, document: &Path, is_valid: bool) -> Result<Outcome> {
        let output = self.call(tools, "validate").arg(document).output()?;
        if output.status.code() != Some(i32::from(!is_valid)) {
            return Err(describe(&output).into());
        }
        Ok(Outcome::Passed)
    }

    /// It is a miss if a sample is invalid. A schema without samples is unfinished if the suite has a
    /// valid instance of it, and may else have no documents at all.
    fn has_valid_samples(&self, tools: &Tools, has_instance: bool) -> Result<Outcome> {
        let scratch = tempfile::tempdir()?;
        let mut call = self.call(tools, "sample --samples 10 --seed 1");
        let output = call.arg("--out").arg(scratch.path()).output()?;
        let mut files = Vec::new();
        for entry in scratch.path().read_dir()? {
            let entry = entry?;
            // A run that failed may leave a hidden file unfinished.
            if !entry.file_name().to_string_lossy().starts_with('.') {
                files.push(entry.path());
            }
        }
        if files.is_empty() && has_instance {
            return Ok(Outcome::Unfinished(describe(&output)));
        }
        if files.is_empty() {
            return Ok(Outcome::Vacuous);
        }
        let outcome = self.judge_samples(tools, files);
        if outcome.is_err() {
            // The documents stay for whoever looks into the miss.
            _ = scratch.keep();
        }
        outcome
    }

    /// Each validator is wrong on some corners of the suite, so a sample is invalid only if all that can
    /// load the schema refuse it. The quickest is asked first.
    fn judge_samples(&self, tools: &Tools, mut refused: Vec<PathBuf>) -> Result<Outcome> {
        let mut objectors = Vec::new();
        for validator in [Validator::Xmllint, Validator::Xerces, Validator::Xmlschema] {
            let Some(valid) = self.accepted_by(validator, tools, &refused)? else { continue };
            refused.retain(|file| !valid.contains(file));
            if refused.is_empty() && objectors.is_empty() {
                return Ok(Outcome::Passed);
            }
            if refused.is_empty() {
                return Ok(Outcome::Disputed(format!("{objectors:?} against {validator:?}")));
            }
            objectors.push(validator);
        }
        if objectors.is_empty() {
            return Ok(Outcome::Skipped("no validator loads the schema".to_owned()));
        }
        let first = refused[0].display();
        Err(format!("{objectors:?} refuse {} samples, such as {first}", refused.len()).into())
    }

    /// The `files` that a validator accepts, if it is there and can load the schema.
    fn accepted_by(
        &self,
        validator: Validator,
        tools: &Tools,
        files: &[PathBuf],
    ) -> Result<Option<BTreeSet<PathBuf>>> {
        let is_1_0 = self.version == "1.0";
        let verdicts = match (validator, &tools.python) {
            (Validator::Xmllint, _) if is_1_0 && is_installed("xmllint") => {
                let verdicts = judge_within(XMLLINT_SECONDS, &self.path, files)?;
                verdicts.filter(|verdicts| !verdicts.messages.contains("failed to compile"))
            }
            (Validator::Xerces, _) if is_1_0 => tools.xerces.judge(&self.path, None, files)?,
            (Validator::Xmlschema, Some(python)) => {
                let files: Vec<_> = files.iter().collect();
                return Ok(second_opinion(python, &self.version, &self.path, &files));
            }
            _ => None,
        };
        Ok(verdicts.map(|verdicts| verdicts.valid))
    }
}

/// The judges of samples. Only the last reads XSD 1.1.
#[derive(Clone, Copy, Debug)]
enum Validator {
    Xmllint,
    Xerces,
    Xmlschema,
}
