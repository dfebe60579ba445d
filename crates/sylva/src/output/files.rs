//! Output files, which appear whole or not at all.
//!
//! A file is written under a temporary name in its directory, and then renamed, which is atomic. It
//! replaces another only with `force`, and never one that the command has read. Ctrl-C waits
//! while a temporary file exists.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use crate::input::Input;
use crate::runtime::{CriticalSection, Failure, Result};

/// A whole file under a temporary name. It is removed if it is dropped.
struct Staged {
    file: NamedTempFile,
    path: PathBuf,
    force: bool,
}

impl Staged {
    fn new(path: &Path, bytes: &[u8], force: bool) -> Result<Self> {
        match write_beside(path, bytes, force) {
            Ok(file) => Ok(Self { file, path: path.to_owned(), force }),
            Err(error) => Err(cannot_write(path, &error)),
        }
    }

    fn rename(self) -> Result<()> {
        let Self { file, path, force } = self;
        let renamed = if force { file.persist(&path) } else { file.persist_noclobber(&path) };
        match renamed {
            Ok(_) => Ok(()),
            Err(failed) => Err(cannot_write(&path, &failed.error)),
        }
    }
}

/// A temporary file in the directory of `path`, with the permissions of the file that it is to replace.
fn write_beside(path: &Path, bytes: &[u8], force: bool) -> io::Result<NamedTempFile> {
    let directory = path.parent().unwrap_or(Path::new("."));
    // Made here, so that the file has ordinary permissions and not a temporary file's.
    let create = |name: &Path| File::create_new(name);
    let mut file = tempfile::Builder::new().prefix(".sylva-").make_in(directory, create)?;
    if force && let Ok(old) = fs::metadata(path) {
        file.as_file().set_permissions(old.permissions())?;
    }
    file.write_all(bytes)?;
    Ok(file)
}

fn cannot_write(path: &Path, error: &io::Error) -> Failure {
    match error.kind() {
        io::ErrorKind::AlreadyExists => already_exists(path),
        _ => Failure::io("write", path.display(), error),
    }
}

/// Writes under a temporary name, then renames. Only `force` lets it replace a file.
pub(super) fn write_file(path: &Path, bytes: &[u8], force: bool) -> Result<()> {
    let _section = CriticalSection::enter();
    let staged = Staged::new(path, bytes, force)?;
    staged.rename()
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
    let _section = CriticalSection::enter();
    let mut staged = Vec::new();
    for (path, text) in files {
        staged.push(Staged::new(path, text.as_bytes(), force)?);
    }
    for file in staged.into_iter().rev() {
        file.rename()?;
    }
    Ok(())
}

/// Like [`write_file`] for a path that the user named, which may be a link, a pipe or a device.
pub(crate) fn write_named(path: &Path, bytes: impl AsRef<[u8]>, force: bool) -> Result<()> {
    let bytes = bytes.as_ref();
    // A rename would put a plain file in the place of the pipe or the device.
    if fs::metadata(path).is_ok_and(|metadata| !metadata.is_file()) {
        return fs::write(path, bytes)
            .map_err(|error| Failure::io("write", path.display(), &error));
    }
    check_free(path, force)?;
    // A link stays, and the file behind it is replaced.
    let target = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    write_file(&target, bytes, force)
}

/// Refuses early what [`write_named`] would refuse, so that no work is lost.
pub(crate) fn check_free(path: &Path, force: bool) -> Result<()> {
    if !path.is_file() {
        return Ok(());
    }
    if Input::is_protected(path) {
        let message = format!("{} is an input of this command", path.display());
        return Err(Failure::input(message).with_help("write to another name"));
    }
    if !force {
        return Err(already_exists(path));
    }
    Ok(())
}

/// Whether [`write_named`] would write one plain file for both paths.
pub(crate) fn is_same_file(one: &Path, other: &Path) -> bool {
    let target = plain_target(one);
    target.is_some() && target == plain_target(other)
}

/// The canonical path of the plain file that `path` is, or will be.
fn plain_target(path: &Path) -> Option<PathBuf> {
    if let Ok(existing) = path.canonicalize() {
        return existing.is_file().then_some(existing);
    }
    let absolute = std::path::absolute(path).ok()?;
    // The folder may be one that the command has yet to make.
    let Ok(folder) = absolute.parent()?.canonicalize() else { return Some(absolute) };
    Some(folder.join(absolute.file_name()?))
}

/// The file that `--out` names. `-` names none, and means standard output.
pub(crate) fn file_unless_dash(out: Option<&Path>) -> Option<&Path> {
    out.filter(|path| path.as_os_str() != "-")
}

pub(super) fn already_exists(path: &Path) -> Failure {
    Failure::input(format_args!("{} exists", path.display())).with_help("--force replaces it")
}
