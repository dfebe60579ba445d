//! Xerces as a judge of documents under an XSD.

use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use tempfile::TempDir;

use super::judge::Verdicts;
use crate::shell::{Result, command, is_installed, read};

/// The JDK's Xerces, behind the `Judge.java` of the reference material.
pub(super) struct Xerces {
    source: PathBuf,
    /// The compiled judge, once it is needed; `None` in it if it cannot be had.
    classes: OnceLock<Option<TempDir>>,
}

impl Xerces {
    pub(super) fn new(source: PathBuf) -> Self {
        Self { source, classes: OnceLock::new() }
    }

    fn compile(&self) -> Result<TempDir> {
        if !is_installed("javac") {
            return Err("javac is not installed".into());
        }
        let classes = tempfile::tempdir()?;
        read(command("javac", "-d").arg(classes.path()).arg(&self.source))?;
        Ok(classes)
    }

    /// `None` if Xerces is not there, or cannot load the schema.
    pub(super) fn judge(
        &self,
        schema: &Path,
        catalog: Option<&Path>,
        files: &[PathBuf],
    ) -> Result<Option<Verdicts>> {
        let classes = self.classes.get_or_init(|| {
            let compiled = self.compile();
            compiled.inspect_err(|why| println!("skipped: Xerces, for xmllint: {why}")).ok()
        });
        let Some(classes) = classes else { return Ok(None) };
        // The runs are short, so the optimising compiler would only take time from the other checks.
        let mut call = command("java", "-Xss64m -XX:TieredStopAtLevel=1 -XX:+UseSerialGC -cp");
        call.arg(classes.path()).arg("Judge").arg(schema);
        call.arg(catalog.unwrap_or(Path::new("-"))).args(files);
        let output = call.output()?;
        let messages = String::from_utf8_lossy(&output.stdout).into_owned();
        if messages.starts_with("LOAD\tfail") {
            return Ok(None);
        }
        if !output.status.success() {
            return Err(
                format!("Xerces failed: {}", String::from_utf8_lossy(&output.stderr)).into()
            );
        }
        let valid = messages.lines().filter_map(|line| line.strip_prefix("valid\t"));
        Ok(Some(Verdicts { valid: valid.map(PathBuf::from).collect(), messages }))
    }
}
