//! Finding the files that a schema or document refers to, and keeping to those it may read.

use std::path::{Component, Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use tree_core::xml::{Resolver, Resource};
use tree_core::{Context, Error, InputError};

use crate::catalog::{Catalogs, Key};

/// The scheme of a URI. A single letter is a drive.
fn scheme(location: &str) -> Option<&str> {
    let (scheme, _) = location.split_once(':')?;
    let is_scheme =
        scheme.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"+-.".contains(&byte));
    (is_scheme && scheme.len() > 1).then_some(scheme)
}

pub(crate) fn is_remote(location: &str) -> bool {
    scheme(location).is_some_and(|scheme| !scheme.eq_ignore_ascii_case("file"))
}

/// The location that the URI reference `reference` has in the file at `base`. A location is a
/// plain path or a remote URI.
pub(crate) fn join(base: &str, reference: &str) -> String {
    let directory = &base[..base.rfind(['/', std::path::MAIN_SEPARATOR]).map_or(0, |at| at + 1)];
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

pub(crate) fn local_path(location: &str) -> Option<PathBuf> {
    (!is_remote(location)).then(|| location.into())
}

/// Decodes `%20` and its like.
fn unescape(text: &str) -> String {
    let mut pieces = text.split('%');
    let mut bytes = Vec::from(pieces.next().unwrap_or_default());
    for piece in pieces {
        match piece.get(..2).and_then(|digits| u8::from_str_radix(digits, 16).ok()) {
            Some(byte) => bytes.extend([byte].into_iter().chain(piece.bytes().skip(2))),
            None => bytes.extend([b'%'].into_iter().chain(piece.bytes())),
        }
    }
    String::from_utf8(bytes).unwrap_or_else(|_| text.into())
}

/// An absolute path without `.` and `..`. Symbolic links stay: whoever put one in a schema's tree
/// made its target a part of that tree.
fn normalize(path: &Path) -> PathBuf {
    let mut normal = PathBuf::new();
    for component in std::path::absolute(Path::new(".").join(path)).unwrap_or_default().components()
    {
        match component {
            Component::ParentDir => _ = normal.pop(),
            _ => normal.push(component),
        }
    }
    normal
}

/// Reads what one schema or document refers to. It never uses the network.
#[derive(Debug)]
pub(crate) struct Files {
    catalogs: Arc<Catalogs>,
    context: Context,
    /// Directories that the user opened.
    allowed: Vec<PathBuf>,
    /// The directories of the first file and of those that catalogs led to.
    trees: Mutex<Vec<PathBuf>>,
}

impl Files {
    /// For the references in the file called `first`.
    pub(crate) fn new(
        first: &str,
        catalogs: Arc<Catalogs>,
        allowed: &[PathBuf],
        context: &Context,
    ) -> Self {
        let allowed = allowed.iter().map(|path| normalize(path)).collect();
        let files = Self { catalogs, context: context.clone(), allowed, trees: Mutex::default() };
        files.trust(Path::new(first));
        files
    }

    fn trust(&self, file: &Path) {
        let mut trees = self.trees.lock().unwrap_or_else(PoisonError::into_inner);
        for file in [Ok(normalize(file)), file.canonicalize()].into_iter().flatten() {
            let new = file.parent().filter(|directory| !trees.iter().any(|tree| tree == directory));
            trees.extend(new.map(Path::to_owned));
        }
    }

    /// Modular schemas keep shared parts in a sibling directory, so they may go up one level.
    fn may_read(&self, path: &Path, is_module: bool) -> bool {
        let trees = self.trees.lock().unwrap_or_else(PoisonError::into_inner);
        let parents = trees.iter().filter_map(|tree| tree.parent());
        let parents = parents.filter(|parent| is_module && parent.parent().is_some());
        let own = trees.iter().chain(&self.allowed).map(PathBuf::as_path);
        own.chain(parents).any(|tree| path.starts_with(tree))
    }

    /// The name and bytes of the schema file that `reference` names in the file called `base`.
    pub(crate) fn module(&self, reference: &str, base: &str) -> Result<(String, Vec<u8>), Error> {
        self.fetch(None, reference, base, true)
    }

    /// The schema file that a catalog gives for a namespace.
    pub(crate) fn for_namespace(&self, uri: &str) -> Result<Option<(String, Vec<u8>)>, Error> {
        self.through_catalogs(&[(Key::Uri, uri), (Key::System, uri)])
    }

    fn through_catalogs(&self, ids: &[(Key, &str)]) -> Result<Option<(String, Vec<u8>)>, Error> {
        for &(key, id) in ids {
            let found = self.catalogs.look_up(key, id, &self.context)?;
            if let Some(path) = found.as_deref().and_then(local_path) {
                // A device or a pipe might never end.
                if path.exists() && !path.is_file() {
                    return Err(InputError::new(format!(
                        "a catalog names {}, which is no plain file",
                        path.display()
                    ))
                    .into());
                }
                self.trust(&path);
                return read(&path).map(Some);
            }
        }
        Ok(None)
    }

    /// A local file that is there wins over the catalogs, which then need not be read.
    fn fetch(
        &self,
        public: Option<&str>,
        reference: &str,
        base: &str,
        is_module: bool,
    ) -> Result<(String, Vec<u8>), Error> {
        let location = join(base, reference);
        let linked = || Some(join(Path::new(base).canonicalize().ok()?.to_str()?, reference));
        let present =
            |location: &str| Some(normalize(&local_path(location)?)).filter(|path| path.is_file());
        let local = present(&location).or_else(|| present(&linked()?));
        if let Some(path) = local.as_ref().filter(|path| self.may_read(path, is_module)) {
            // The shorter name is for messages.
            let is_same = path.canonicalize().ok() == Path::new(&location).canonicalize().ok();
            return read(if is_same && !location.contains("..") {
                Path::new(&location)
            } else {
                path
            });
        }
        let mut ids = vec![(Key::System, &*location), (Key::Uri, &*location)];
        ids.extend([(Key::System, reference), (Key::Uri, reference)]);
        ids.extend(public.map(|public| (Key::Public, public)));
        ids.dedup();
        if let Some(found) = self.through_catalogs(&ids)? {
            return Ok(found);
        }
        let error = match local {
            Some(path) => InputError::new(format!("{} is outside this file's own tree", path.display()))
                .with_help("to let it be read, name its directory with --allow-path"),
            None if is_remote(&location) => {
                InputError::new(format!("{location} is remote, and nothing is read from the network"))
                    .with_help(format!(
                        "save a copy, and pass --catalog with a file that holds <catalog xmlns=\"\
                         urn:oasis:names:tc:entity:xmlns:xml:catalog\"><system systemId=\"{location}\" \
                         uri=\"COPY\"/></catalog>"
                    ))
            }
            None => InputError::new(format!("cannot find the file {location}"))
                .with_help("put it there, or map it in an XML catalog and pass that with --catalog"),
        };
        Err(error.into())
    }
}

impl Resolver for Files {
    fn resolve(&self, public: Option<&str>, system: &str, base: &str) -> Result<Resource, Error> {
        self.fetch(public, system, base, false).map(|(name, bytes)| Resource::new(name, bytes))
    }
}

/// The name and the bytes of a file.
pub(crate) fn read(path: &Path) -> Result<(String, Vec<u8>), Error> {
    let name = path.to_string_lossy().into_owned();
    match std::fs::read(path) {
        Ok(bytes) => Ok((name, bytes)),
        Err(cause) => Err(InputError::new(format!("cannot read {name}: {cause}")).into()),
    }
}
