//! Opens and reads single files.

use std::io::Read;
use std::path::Path;

use tree_core::{Context, Error, InputError, Limit};

/// A file that was read.
#[derive(Clone, Debug)]
pub(crate) struct File {
    /// What messages call it, and the base of its own references.
    pub(crate) name: String,
    pub(crate) bytes: Vec<u8>,
}

fn unreadable(path: &Path, cause: &std::io::Error) -> InputError {
    InputError::new(format!("cannot read {}: {cause}", path.display()))
}

/// Reads a plain file up to the size that it states. A device, a pipe or a file of the kernel's
/// might never end.
pub(super) fn read_plain(path: &Path, context: &Context) -> Result<File, Error> {
    let name = path.to_string_lossy().into_owned();
    let metadata = path.metadata().map_err(|cause| unreadable(path, &cause))?;
    if !metadata.is_file() {
        return Err(InputError::new(format!("{name} is no plain file")).into());
    }
    context.check(Limit::Memory, metadata.len(), format_args!("reading {name}"))?;
    let mut bytes = Vec::with_capacity(metadata.len() as usize);
    std::fs::File::open(path)
        .and_then(|file| file.take(metadata.len()).read_to_end(&mut bytes))
        .map_err(|cause| unreadable(path, &cause))?;
    Ok(File { name, bytes })
}

/// Reads a file that the user named.
pub(crate) fn read(path: &Path) -> Result<File, Error> {
    let bytes = std::fs::read(path).map_err(|cause| unreadable(path, &cause))?;
    Ok(File { name: path.to_string_lossy().into_owned(), bytes })
}

/// Opens a file that the user named, to stream it.
pub(crate) fn open(path: &Path) -> Result<std::fs::File, Error> {
    Ok(std::fs::File::open(path).map_err(|cause| unreadable(path, &cause))?)
}
