//! `sylva compare` against expected figures, and its witnesses against the validators.

use std::path::{Path, PathBuf};

use serde_json::Value;

use super::judge::{judge, program};
use super::tools::{Outcome, Tools};
use crate::shell::{Result, command, is_installed};

impl Tools {
    /// Compares as given, and again with the namespaces mapped if the command suggests that.
    pub(super) fn comparison(
        &self,
        schemas: &[PathBuf; 2],
        flags: &str,
        expected: &[(&str, &str)],
    ) -> Result<Outcome> {
        if let Some(missing) =
            schemas.iter().map(|schema| program(schema)).find(|it| !is_installed(it))
        {
            return Ok(Outcome::Skipped(format!("{missing} is not installed")));
        }
        let hints = self.judged_comparison(schemas, flags, expected, &[])?;
        if !hints.is_empty() {
            self.judged_comparison(schemas, flags, &[], &hints)?;
        }
        Ok(Outcome::Passed)
    }

    /// Returns the namespace pairs that the command suggests.
    fn judged_comparison(
        &self,
        schemas: &[PathBuf; 2],
        flags: &str,
        expected: &[(&str, &str)],
        mapped: &[[String; 2]],
    ) -> Result<Vec<[String; 2]>> {
        let scratch = tempfile::tempdir()?;
        let mut call = command(&self.sylva, &format!("compare --json {flags} --out"));
        call.arg(scratch.path())
            .args(schemas)
            .args(mapped.iter().map(|[old, new]| format!("--map-namespace={old}={new}")));
        let output = call.output()?;
        if !matches!(output.status.code(), Some(0 | 1)) {
            return Err(format!("{call:?}: {}", String::from_utf8_lossy(&output.stderr)).into());
        }
        let report: Value = serde_json::from_slice(&output.stdout)?;
        if let Some((key, value)) = expected.iter().find(|(key, value)| report[key] != **value) {
            return Err(format!("{key} is {}, expected {value}", report[key]).into());
        }
        for (own, (verdict, file)) in
            [("old_under_new", "only-old.xml"), ("new_under_old", "only-new.xml")]
                .into_iter()
                .enumerate()
        {
            let path = scratch.path().join(file);
            if report[verdict] != "incompatible" && !path.exists() {
                continue;
            }
            let text = std::fs::read_to_string(&path)
                .map_err(|error| format!("{call:?}: {file}: {error}"))?;
            let moved = mapped.iter().fold(text.clone(), |text, pair| {
                text.replace(&format!("\"{}\"", pair[own]), &format!("\"{}\"", pair[1 - own]))
            });
            if !accepts(&schemas[own], &path, &text)? || accepts(&schemas[1 - own], &path, &moved)?
            {
                return Err(format!("{call:?}: {file} is no witness: {text}").into());
            }
        }
        let hints = report["namespace_hints"].as_array().into_iter().flatten();
        Ok(hints
            .map(|hint| ["old", "new"].map(|key| hint[key].as_str().unwrap_or_default().to_owned()))
            .collect())
    }
}

fn accepts(schema: &Path, path: &Path, text: &str) -> Result<bool> {
    std::fs::write(path, text)?;
    Ok(!judge(schema, &[path.to_owned()])?.valid.is_empty())
}
