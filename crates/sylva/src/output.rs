//! Output files, which appear whole or not at all.

use std::fs::{self, File};
use std::io::{self, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use crate::failure::{Failure, Result};
use crate::input::Input;

/// A whole file under a temporary name. It is removed if it is dropped.
struct Staged {
    file: NamedTempFile,
    path: PathBuf,
    force: bool,
}

impl Staged {
    fn new(path: &Path, bytes: &[u8], force: bool) -> Result<Self> {
        let write = || {
            let directory = path.parent().unwrap_or(Path::new("."));
            let mut builder = tempfile::Builder::new();
            // Made here, so that the file has ordinary permissions and not a temporary file's.
            let mut file =
                builder.prefix(".sylva-").make_in(directory, |at| File::create_new(at))?;
            if let Some(old) = force.then(|| fs::metadata(path).ok()).flatten() {
                file.as_file().set_permissions(old.permissions())?;
            }
            file.write_all(bytes)?;
            Ok(Self { file, path: path.to_owned(), force })
        };
        write().map_err(|error| cannot_write(path, &error))
    }

    fn rename(self) -> Result<()> {
        let Self { file, path, force } = self;
        let renamed = if force { file.persist(&path) } else { file.persist_noclobber(&path) };
        renamed.map(drop).map_err(|failed| cannot_write(&path, &failed.error))
    }
}

fn cannot_write(path: &Path, error: &io::Error) -> Failure {
    match error.kind() {
        io::ErrorKind::AlreadyExists => exists(path),
        _ => Failure::io("write", path.display(), error),
    }
}

/// Writes under a temporary name, then renames. Only `force` lets it replace a file.
fn write_file(path: &Path, bytes: &[u8], force: bool) -> Result<()> {
    Staged::new(path, bytes, force)?.rename()
}

/// Writes files that are of no use without each other. None gets its name before all names are
/// checked and all texts are written, and the first gets it last.
pub(crate) fn write_together(files: &[(PathBuf, &str)], force: bool) -> Result<()> {
    for (path, _) in files {
        check_free(path, force)?;
        // A link would take one file away from the others, which it must stand beside.
        if fs::symlink_metadata(path).is_ok_and(|metadata| !metadata.is_file()) {
            let message = format!("{} is not a plain file", path.display());
            let help = "the result is several files in one directory: write to another name";
            return Err(Failure::input(message).with_help(help));
        }
    }
    let mut staged = Vec::new();
    for (path, text) in files {
        staged.push(Staged::new(path, text.as_bytes(), force)?);
    }
    staged.into_iter().rev().try_for_each(Staged::rename)
}

/// Like [`write_file`] for a path that the user named, which may be a link, a pipe or a device.
pub(crate) fn write_named(path: &Path, bytes: impl AsRef<[u8]>, force: bool) -> Result<()> {
    let bytes = bytes.as_ref();
    match fs::metadata(path) {
        Ok(metadata) if !metadata.is_file() => {
            fs::write(path, bytes).map_err(|error| Failure::io("write", path.display(), &error))
        }
        _ => {
            check_free(path, force)?;
            write_file(&path.canonicalize().unwrap_or_else(|_| path.to_owned()), bytes, force)
        }
    }
}

/// Refuses early what [`write_named`] would refuse, so that no work is lost.
pub(crate) fn check_free(path: &Path, force: bool) -> Result<()> {
    match path.is_file() {
        true if Input::was_opened(path) => {
            let failure =
                Failure::input(format_args!("{} is an input of this command", path.display()));
            Err(failure.with_help("write to another name"))
        }
        true if !force => Err(exists(path)),
        _ => Ok(()),
    }
}

fn exists(path: &Path) -> Failure {
    Failure::input(format_args!("{} exists", path.display())).with_help("--force replaces it")
}

/// A directory of files named by number, so that parts of a corpus can be made apart and merged.
#[derive(Debug)]
pub(crate) struct Corpus<'a> {
    directory: &'a Path,
    prefix: &'static str,
    extension: &'static str,
    force: bool,
}

impl<'a> Corpus<'a> {
    /// Makes the directory. Without `force`, refuses at once if one of `numbers` is taken.
    pub(crate) fn open(
        directory: &'a Path,
        (prefix, extension): (&'static str, &'static str),
        numbers: Range<u64>,
        force: bool,
    ) -> Result<Self> {
        let corpus = Self { directory, prefix, extension, force };
        let entries = fs::create_dir_all(directory).and_then(|()| fs::read_dir(directory));
        let entries =
            entries.map_err(|error| Failure::io("write into", directory.display(), &error))?;
        let taken = |entry: fs::DirEntry| {
            let path = entry.path();
            let number = path.file_stem()?.to_str()?.strip_prefix(prefix)?.parse().ok()?;
            (numbers.contains(&number) && corpus.path(number) == path).then_some(number)
        };
        match entries.take_while(|_| !force).flatten().filter_map(taken).min() {
            Some(number) => Err(exists(&corpus.path(number))),
            None => Ok(corpus),
        }
    }

    pub(crate) fn write(&self, number: u64, text: &str) -> Result<PathBuf> {
        let path = self.path(number);
        if self.force {
            check_free(&path, true)?;
        }
        write_file(&path, text.as_bytes(), self.force).map(|()| path)
    }

    /// The file of this number, if it is there.
    pub(crate) fn existing(&self, number: u64) -> Option<PathBuf> {
        Some(self.path(number)).filter(|path| path.exists())
    }

    fn path(&self, number: u64) -> PathBuf {
        self.directory.join(format!("{}{number:08}.{}", self.prefix, self.extension))
    }
}
