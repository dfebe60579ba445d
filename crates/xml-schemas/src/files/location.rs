//! Locations: plain paths and remote URIs.

use std::path::{Component, MAIN_SEPARATOR, Path, PathBuf};

/// The scheme of a URI. A single letter is a drive.
fn scheme(location: &str) -> Option<&str> {
    let (scheme, _) = location.split_once(':')?;
    let is_scheme =
        scheme.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"+-.".contains(&byte));
    (is_scheme && scheme.len() > 1).then_some(scheme)
}

pub(super) fn is_remote(location: &str) -> bool {
    scheme(location).is_some_and(|scheme| !scheme.eq_ignore_ascii_case("file"))
}

/// Whether a URI reference starts at the file that holds it.
pub(super) fn is_relative(reference: &str) -> bool {
    scheme(reference).is_none() && !Path::new(&unescape(reference)).has_root()
}

/// The location that the URI reference `reference` has in the file at `base`.
pub(crate) fn join(base: &str, reference: &str) -> String {
    let directory = &base[..base.rfind(['/', MAIN_SEPARATOR]).map_or(0, |at| at + 1)];
    match scheme(reference) {
        Some(_) if is_remote(reference) => reference.into(),
        Some(file) => {
            let path = &reference[file.len() + 1..];
            let local = path.strip_prefix("//localhost").or(path.strip_prefix("//"));
            unescape(local.unwrap_or(path))
        }
        None if is_remote(base) => format!("{directory}{reference}"),
        None if Path::new(reference).has_root() => unescape(reference),
        None => format!("{directory}{}", unescape(reference)),
    }
}

pub(super) fn local_path(location: &str) -> Option<PathBuf> {
    (!is_remote(location)).then(|| location.into())
}

/// Decodes `%20` and its like.
pub(super) fn unescape(text: &str) -> String {
    let mut pieces = text.split('%');
    let mut bytes = Vec::from(pieces.next().unwrap_or_default());
    for piece in pieces {
        if let Some(byte) = piece.get(..2).and_then(|digits| u8::from_str_radix(digits, 16).ok()) {
            bytes.push(byte);
            bytes.extend_from_slice(&piece.as_bytes()[2..]);
        } else {
            bytes.push(b'%');
            bytes.extend_from_slice(piece.as_bytes());
        }
    }
    String::from_utf8(bytes).unwrap_or_else(|_| text.into())
}

/// An absolute path without `.` and `..`. Symbolic links stay: whoever put one in a schema's tree
/// made its target a part of that tree.
pub(super) fn normalize(path: &Path) -> PathBuf {
    let absolute = std::path::absolute(Path::new(".").join(path)).unwrap_or_default();
    let mut normal = PathBuf::new();
    for component in absolute.components() {
        if component == Component::ParentDir {
            normal.pop();
        } else {
            normal.push(component);
        }
    }
    normal
}

/// The same file as [`normalize`] gives, but spelled as before if that needs no `..`. Messages then
/// have the short name that the user knows.
pub(super) fn without_parent_steps(path: &Path) -> PathBuf {
    if path.components().any(|component| component == Component::ParentDir) {
        normalize(path)
    } else {
        path.to_owned()
    }
}
