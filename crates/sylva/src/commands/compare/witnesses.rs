//! The files of `compare --out`. A witness is a document that is valid under only one version.

use std::path::{Path, PathBuf};

use xml_schemas::{Comparison, Documents};

use crate::output::{check_free, write_named};
use crate::runtime::{Failure, Result, Session};

/// The files for the plainest witness of each version.
const FIXED_NAMES: [(Documents, &str); 2] =
    [(Documents::Old, "only-old.xml"), (Documents::New, "only-new.xml")];

pub(super) struct WitnessDirectory<'a> {
    path: &'a Path,
    force: bool,
}

impl<'a> WitnessDirectory<'a> {
    pub(super) fn new(path: &'a Path, force: bool) -> Self {
        Self { path, force }
    }

    /// Refuses the files whose names do not depend on the comparison, if they are taken.
    pub(super) fn check_fixed_names(&self) -> Result<()> {
        for file in self.fixed_files() {
            check_free(&file, self.force)?;
        }
        Ok(())
    }

    /// The files whose names do not depend on the changes.
    pub(super) fn fixed_files(&self) -> [PathBuf; 2] {
        FIXED_NAMES.map(|(_, name)| self.path.join(name))
    }

    /// Writes all witnesses. Gives for each change the file of its witness, if it has one.
    pub(super) fn write(
        &self,
        comparison: &Comparison,
        session: &Session,
    ) -> Result<Vec<Option<PathBuf>>> {
        let files = self.files_of_changes(comparison);
        for file in files.iter().flatten() {
            check_free(file, self.force)?;
        }
        std::fs::create_dir_all(self.path)
            .map_err(|error| Failure::io("write into", self.path.display(), &error))?;
        for (change, file) in comparison.changes().iter().zip(&files) {
            if let (Some(file), Some(witness)) = (file, change.witness()) {
                write_named(file, format!("{witness}\n"), self.force)?;
            }
        }
        for (documents, name) in FIXED_NAMES {
            let path = self.path.join(name);
            if let Some(witness) = comparison.witness(documents)
                && is_xml(witness)
            {
                write_named(&path, format!("{witness}\n"), self.force)?;
            } else if path.exists() {
                session.warn(format_args!("{} is from another comparison", path.display()));
            }
        }
        Ok(files)
    }

    /// Names such as `old-0001-element-removed.xml`. The changes are numbered for each version, and
    /// one without a witness uses up its number too.
    fn files_of_changes(&self, comparison: &Comparison) -> Vec<Option<PathBuf>> {
        let mut old_changes = 0;
        let mut new_changes = 0;
        let mut files = Vec::new();
        for change in comparison.changes() {
            let (version, number) = match change.breaks() {
                Documents::Old => ("old", &mut old_changes),
                Documents::New => ("new", &mut new_changes),
            };
            *number += 1;
            let file = change.witness().map(|witness| {
                let extension = if is_xml(witness) { "xml" } else { "tree" };
                self.path.join(format!("{version}-{number:04}-{}.{extension}", change.rule()))
            });
            files.push(file);
        }
        files
    }
}

/// A witness is a term where the labels of a schema are no XML names.
fn is_xml(witness: &str) -> bool {
    witness.starts_with('<')
}
