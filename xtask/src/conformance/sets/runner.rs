//! Running the command on a schema set, and having all that it writes judged.

use std::collections::BTreeSet;
use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use tempfile::TempDir;

use super::SchemaSet;
use crate::conformance::judge::{Verdicts, judge_with_catalog, second_opinion};
use crate::conformance::tools::Tools;
use crate::shell::{Result, TIMED_OUT, command};

/// The seconds after which a run is taken to hang.
const PATIENCE: u32 = 300;

/// The files in a directory, sorted; none if it is not there.
pub(super) fn files_in(directory: &Path) -> Result<Vec<PathBuf>> {
    if !directory.is_dir() {
        return Ok(Vec::new());
    }
    let mut files = Vec::new();
    for entry in directory.read_dir()? {
        files.push(entry?.path());
    }
    files.sort();
    Ok(files)
}

/// One run of the command.
pub(super) struct Run {
    /// `None` if it was stopped.
    pub(super) status: Option<i32>,
    /// Processor time, which other work on the machine hardly changes.
    pub(super) seconds: f64,
    pub(super) mebibytes: f64,
    /// The words of the call, and the line that best says why it failed.
    complaint: String,
}

impl Run {
    pub(super) fn expect_status(&self, expected: i32) -> Result<()> {
        match self.status {
            Some(status) if status == expected => Ok(()),
            Some(status) => Err(format!("status {status}: {}", self.complaint).into()),
            None => Err(format!("stopped within {PATIENCE} s: {}", self.complaint).into()),
        }
    }
}

/// The documents that a run wrote, all of them valid. They go when this does.
pub(super) struct Written {
    pub(super) run: Run,
    pub(super) files: Vec<PathBuf>,
    _scratch: TempDir,
}

impl SchemaSet {
    /// The command with these `words`, on this set.
    pub(super) fn call(&self, tools: &Tools, words: &str) -> Command {
        let mut call = command(&tools.sylva, words);
        self.add_to(&mut call);
        call
    }

    /// Adds its entry, its root and its catalog to `call`.
    pub(super) fn add_to(&self, call: &mut Command) {
        call.arg(&self.entry).args(self.root.iter().map(|root| format!("--root={root}")));
        if let Some(catalog) = &self.catalog {
            call.arg("--catalog").arg(catalog);
        }
    }

    /// Runs `call` with `--out`, and fails unless all that it writes is valid, whatever its status.
    pub(super) fn write(&self, tools: &Tools, mut call: Command) -> Result<Written> {
        let scratch = tempfile::tempdir()?;
        let run = if call.get_args().next() == Some(OsStr::new("example")) {
            let file = std::fs::File::create(scratch.path().join("example.xml"))?;
            measure(&call, file.into())?
        } else {
            measure(call.arg("--out").arg(scratch.path()), Stdio::piped())?
        };
        let mut files = files_in(scratch.path())?;
        // A run that failed may leave its standard output empty, or a hidden file unfinished.
        if run.status != Some(0) {
            files.retain(|file| {
                let is_hidden =
                    file.file_name().is_some_and(|name| name.to_string_lossy().starts_with('.'));
                !is_hidden && file.metadata().is_ok_and(|metadata| metadata.len() > 0)
            });
        } else if files.is_empty() {
            return Err(format!("{call:?} wrote nothing").into());
        }
        let Verdicts { valid, messages } = self.judge(tools, &files)?;
        let invalid: Vec<_> = files.iter().filter(|&file| !valid.contains(file)).collect();
        if let Some(first) = invalid.first() {
            let name = first.to_string_lossy();
            let said = messages.lines().find(|line| line.contains(&*name)).unwrap_or(&name);
            let said: String = said.chars().take(400).collect();
            // The documents stay for whoever looks into the miss.
            let _ = scratch.keep();
            return Err(format!("{} of {} are invalid: {said}", invalid.len(), files.len()).into());
        }
        Ok(Written { run, files, _scratch: scratch })
    }

    /// `xmlschema` judges under XSD 1.1, Xerces under another XSD where it can, and jing or xmllint elsewhere.
    pub(super) fn judge(&self, tools: &Tools, files: &[PathBuf]) -> Result<Verdicts> {
        if files.is_empty() {
            return Ok(Verdicts { valid: BTreeSet::new(), messages: String::new() });
        }
        if self.is_xsd_1_1
            && let Some(python) = &tools.python
        {
            let files: Vec<_> = files.iter().collect();
            let valid = second_opinion(python, "1.1", &self.entry, &files);
            let valid = valid.ok_or("xmlschema cannot load the schema")?;
            return Ok(Verdicts { valid, messages: String::new() });
        }
        if self.is_xsd()
            && let Some(verdicts) =
                tools.xerces.judge(&self.entry, self.catalog.as_deref(), files)?
        {
            return Ok(verdicts);
        }
        judge_with_catalog(&self.entry, self.catalog.as_deref(), files)
    }

    pub(super) fn is_xsd(&self) -> bool {
        self.entry.extension() == Some(OsStr::new("xsd"))
    }
}

/// Runs `call` on one thread under GNU time.
pub(super) fn measure(call: &Command, stdout: Stdio) -> Result<Run> {
    let report = tempfile::NamedTempFile::new()?;
    let mut timed = command("time", "--quiet --format %U,%S,%M --output");
    timed.arg(report.path()).arg("timeout").arg(PATIENCE.to_string());
    timed.arg(call.get_program()).args(call.get_args()).args(["--threads", "1"]);
    let output = timed.stdin(Stdio::null()).stdout(stdout).output()?;
    let report = std::fs::read_to_string(report.path())?;
    let mut numbers = Vec::new();
    for number in report.trim().split(',') {
        numbers.push(number.parse::<f64>()?);
    }
    let [user, system, kibibytes] = numbers[..] else {
        return Err(format!("time reported `{report}`").into());
    };
    let said = String::from_utf8_lossy(&[output.stderr, output.stdout].concat()).into_owned();
    let is_cause = |line: &&str| line.starts_with("error") || line.starts_with("missed");
    let cause = said.lines().find(is_cause).or(said.lines().last()).unwrap_or_default();
    let words: Vec<_> = call.get_args().map(OsStr::to_string_lossy).collect();
    Ok(Run {
        status: output.status.code().filter(|&code| code != TIMED_OUT),
        seconds: user + system,
        mebibytes: kibibytes / 1024.0,
        complaint: format!("{cause} (sylva {})", words.join(" ")),
    })
}
