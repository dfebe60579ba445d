//! Locations, which are plain paths or remote URIs, and how a URI reference leads to one (RFC 3986).
//!
//! A path has its escapes decoded, and keeps its `..` until it is opened. A remote URI is never
//! opened: it is only a name to look up.

use std::path::{Component, MAIN_SEPARATOR, Path, PathBuf};

use tree_core::xml::Element;

use crate::names::XML;

/// The parts of a URI reference, without its fragment.
#[derive(Clone, Copy)]
struct Uri<'a> {
    scheme: Option<&'a str>,
    authority: Option<&'a str>,
    path: &'a str,
    /// Empty, or with its `?`.
    query: &'a str,
}

impl<'a> Uri<'a> {
    fn parse(reference: &'a str) -> Self {
        let whole = reference.split_once('#').map_or(reference, |(whole, _)| whole);
        let (mut rest, query) = whole.split_at(whole.find('?').unwrap_or(whole.len()));
        let mut scheme = None;
        if let Some((first, after)) = rest.split_once(':')
            && is_scheme(first)
        {
            scheme = Some(first);
            rest = after;
        }
        let mut authority = None;
        if let Some(after) = rest.strip_prefix("//") {
            let (host, path) = after.split_at(after.find('/').unwrap_or(after.len()));
            authority = Some(host);
            rest = path;
        }
        Self { scheme, authority, path: rest, query }
    }

    /// Whether it names something that is no file of this machine (RFC 8089, 2).
    fn is_remote(self) -> bool {
        let is_file = self.scheme.is_none_or(|scheme| scheme.eq_ignore_ascii_case("file"));
        let is_here = |host: &str| host.is_empty() || host.eq_ignore_ascii_case("localhost");
        !is_file || !self.authority.is_none_or(is_here)
    }

    /// The absolute URI that this reference has at `base` (5.2.2).
    fn resolve(self, base: Uri<'_>) -> String {
        let has_own_start = self.scheme.is_some() || self.authority.is_some();
        let authority = if has_own_start { self.authority } else { base.authority };
        let mut query = self.query;
        let path = if has_own_start || self.path.starts_with('/') {
            self.path.to_owned()
        } else if self.path.is_empty() {
            if query.is_empty() {
                query = base.query;
            }
            base.path.to_owned()
        } else if base.authority.is_some() && base.path.is_empty() {
            format!("/{}", self.path)
        } else {
            format!("{}{}", directory_of(base.path), self.path)
        };
        let scheme = self.scheme.or(base.scheme).unwrap_or("file");
        let authority = authority.map(|host| format!("//{host}")).unwrap_or_default();
        format!("{scheme}:{authority}{}{query}", remove_dot_segments(&path))
    }
}

/// A single letter is a drive.
fn is_scheme(text: &str) -> bool {
    text.len() > 1
        && text.starts_with(|first: char| first.is_ascii_alphabetic())
        && text.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"+-.".contains(&byte))
}

/// All up to and including the last separator.
fn directory_of(path: &str) -> &str {
    &path[..path.rfind(['/', MAIN_SEPARATOR]).map_or(0, |at| at + 1)]
}

/// Whether the last segment is `.` or `..`, which names a directory.
fn ends_in_dots(path: &str) -> bool {
    matches!(path.rsplit('/').next(), Some("." | ".."))
}

/// RFC 3986, 5.2.4.
fn remove_dot_segments(path: &str) -> String {
    let (root, rest) = path.split_at(usize::from(path.starts_with('/')));
    let mut kept = Vec::new();
    for segment in rest.split('/') {
        if segment == ".." {
            kept.pop();
        } else if segment != "." {
            kept.push(segment);
        }
    }
    if ends_in_dots(path) {
        kept.push("");
    }
    format!("{root}{}", kept.join("/"))
}

pub(super) fn is_remote(location: &str) -> bool {
    let uri = Uri::parse(location);
    // Without a scheme it is a path, even if it starts with two slashes.
    uri.scheme.is_some() && uri.is_remote()
}

/// Whether a URI reference starts at the file that holds it.
pub(super) fn is_relative(reference: &str) -> bool {
    Uri::parse(reference).scheme.is_none() && !Path::new(&unescape(reference)).has_root()
}

/// The location that the URI reference `reference` has in the file at `base`.
pub(crate) fn join(base: &str, reference: &str) -> String {
    let uri = Uri::parse(reference);
    if uri.scheme.is_none() && is_remote(base) {
        return uri.resolve(Uri::parse(base));
    }
    if uri.is_remote() {
        return uri.resolve(Uri::parse("file:"));
    }
    if uri.path.is_empty() && uri.query.is_empty() {
        return base.to_owned();
    }
    let mut path = unescape(uri.path);
    if ends_in_dots(&path) {
        path.push('/');
    }
    // A downloaded file often has the query in its name.
    path.push_str(uri.query);
    if Path::new(uri.path).has_root() { path } else { format!("{}{path}", directory_of(base)) }
}

/// The base of the references on `element`, in a document whose own base is `outer` (XML Base, 4.2).
pub(crate) fn base_of(element: Element<'_>, outer: &str) -> String {
    let ancestry = std::iter::successors(Some(element), |element| element.parent());
    let own_bases: Vec<_> = ancestry.filter_map(|own| own.attribute_in(XML, "base")).collect();
    let mut base = outer.to_owned();
    for own in own_bases.into_iter().rev() {
        base = join(&base, own.trim());
    }
    base
}

pub(crate) fn local_path(location: &str) -> Option<PathBuf> {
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

#[cfg(test)]
mod tests {
    use super::join;

    /// The examples of RFC 3986, 5.4, less their fragments.
    #[test]
    fn references_resolve_as_in_the_standard() {
        for (reference, expected) in [
            ("g", "http://a/b/c/g"),
            ("./g", "http://a/b/c/g"),
            ("g/", "http://a/b/c/g/"),
            ("/g", "http://a/g"),
            ("//g", "http://g"),
            ("?y", "http://a/b/c/d;p?y"),
            ("g?y#s", "http://a/b/c/g?y"),
            ("#s", "http://a/b/c/d;p?q"),
            ("", "http://a/b/c/d;p?q"),
            (".", "http://a/b/c/"),
            ("..", "http://a/b/"),
            ("../..", "http://a/"),
            ("../../../g", "http://a/g"),
            ("/./g", "http://a/g"),
            ("..g", "http://a/b/c/..g"),
            ("./g/.", "http://a/b/c/g/"),
            ("g;x=1/../y", "http://a/b/c/y"),
            ("g?y/../x", "http://a/b/c/g?y/../x"),
        ] {
            assert_eq!(join("http://a/b/c/d;p?q", reference), expected, "{reference}");
        }
    }

    #[test]
    fn only_this_machine_has_paths() {
        for (reference, expected) in [
            ("a%20b.xsd#top", "dir/a b.xsd"),
            ("file:///lib/a.xsd", "/lib/a.xsd"),
            ("file://localhost/lib/a.xsd", "/lib/a.xsd"),
            ("file://lib/a.xsd", "file://lib/a.xsd"),
            ("//lib/a.xsd", "file://lib/a.xsd"),
        ] {
            assert_eq!(join("dir/in.xsd", reference), expected);
        }
    }
}
