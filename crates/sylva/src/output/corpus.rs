//! A directory of files named by number, so that parts of a corpus can be made apart and merged.

use std::fs;
use std::ops::Range;
use std::path::{Path, PathBuf};

use super::files::{already_exists, check_free, write_file};
use crate::runtime::{Failure, Result};

/// What stands before and after the number in a file's name.
#[derive(Clone, Copy, Debug)]
pub(crate) struct FileNames {
    pub(crate) prefix: &'static str,
    pub(crate) extension: &'static str,
}

#[derive(Debug)]
pub(crate) struct Corpus<'a> {
    directory: &'a Path,
    names: FileNames,
    force: bool,
}

impl<'a> Corpus<'a> {
    /// Makes the directory. Without `force`, refuses at once if one of `numbers` is taken.
    pub(crate) fn open(
        directory: &'a Path,
        names: FileNames,
        numbers: Range<u64>,
        force: bool,
    ) -> Result<Self> {
        let corpus = Self { directory, names, force };
        let unwritable = |error| Failure::io("write into", directory.display(), &error);
        fs::create_dir_all(directory).map_err(unwritable)?;
        let entries = fs::read_dir(directory).map_err(unwritable)?;
        if force {
            return Ok(corpus);
        }
        // The directory is searched and not the range, which may be all but endless.
        let taken = entries.flatten().filter_map(|entry| corpus.number_of(&entry.path()));
        match taken.filter(|number| numbers.contains(number)).min() {
            Some(number) => Err(already_exists(&corpus.path(number))),
            None => Ok(corpus),
        }
    }

    /// Writes the file of this number, and gives its path.
    pub(crate) fn write(&self, number: u64, text: &str) -> Result<PathBuf> {
        let path = self.path(number);
        // Without `force` the rename itself refuses to replace a file, and so an input.
        if self.force {
            check_free(&path, true)?;
        }
        write_file(&path, text.as_bytes(), self.force)?;
        Ok(path)
    }

    /// The file of this number, if it is there.
    pub(crate) fn existing(&self, number: u64) -> Option<PathBuf> {
        let path = self.path(number);
        if path.exists() { Some(path) } else { None }
    }

    fn path(&self, number: u64) -> PathBuf {
        let FileNames { prefix, extension } = self.names;
        self.directory.join(format!("{prefix}{number:08}.{extension}"))
    }

    /// The inverse of [`Corpus::path`].
    fn number_of(&self, path: &Path) -> Option<u64> {
        let stem = path.file_stem()?.to_str()?;
        let number = stem.strip_prefix(self.names.prefix)?.parse().ok()?;
        if self.path(number) == path { Some(number) } else { None }
    }
}
