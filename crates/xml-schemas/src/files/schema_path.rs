//! The directories in which a remote or missing schema file is looked up.

use std::cmp::Reverse;
use std::collections::VecDeque;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use tree_core::xml::{self, Document};
use tree_core::{Context, HashSet, InputError};

use super::language::has_extension;
use super::location::{base_of, join, normalize, unescape};
use crate::names::XSD;

/// The most files and directories that are listed.
const MAX_ENTRIES: usize = 200_000;

/// What the search needs to know of one XSD file.
#[derive(Debug)]
struct Summary {
    path: PathBuf,
    namespace: String,
    /// The files that it includes, redefines or overrides, normalised.
    parts: Vec<PathBuf>,
}

impl Summary {
    /// `None` if the file is no XSD.
    fn read(path: &Path, context: &Context) -> Option<Self> {
        let name = path.to_string_lossy();
        let file = std::fs::File::open(path).ok()?;
        let document = Document::read(&*name, file, &xml::Options::new(context)).ok()?;
        let root = document.root();
        if !root.name().is(XSD, "schema") {
            return None;
        }
        let mut parts = Vec::new();
        for child in root.children() {
            if matches!(child.name().local(), "include" | "redefine" | "override")
                && let Some(reference) = child.attribute("schemaLocation")
            {
                parts.push(normalize(Path::new(&join(&base_of(child, &name), reference.trim()))));
            }
        }
        let namespace = root.attribute("targetNamespace").unwrap_or_default().trim().to_owned();
        Some(Self { path: path.to_owned(), namespace, parts })
    }
}

/// The directories are listed, and their XSD files read, only when a look-up needs that.
#[derive(Debug, Default)]
pub(super) struct SchemaPath {
    directories: Vec<PathBuf>,
    files: OnceLock<Result<Vec<PathBuf>, InputError>>,
    summaries: OnceLock<Vec<Summary>>,
}

impl SchemaPath {
    pub(super) fn new(directories: &[PathBuf]) -> Self {
        Self { directories: directories.to_vec(), ..Self::default() }
    }

    /// All files: by directory as given, then the shallowest first, then by name.
    fn files(&self) -> Result<&[PathBuf], InputError> {
        self.files.get_or_init(|| list(&self.directories)).as_deref().map_err(InputError::clone)
    }

    /// The file with the same name as `location`. Of several, it is the one whose directories agree
    /// with those of `location` for longest.
    pub(super) fn by_name(&self, location: &str) -> Result<Option<&Path>, InputError> {
        Ok(closest(self.files()?.iter().map(PathBuf::as_path), location))
    }

    /// The XSD file for a target namespace. Of several, it is the one named as in `location`, or
    /// else the first that no other one includes.
    pub(super) fn by_namespace(
        &self,
        namespace: &str,
        location: &str,
        context: &Context,
    ) -> Result<Option<&Path>, InputError> {
        let files = self.files()?.iter().filter(|path| has_extension(path, "xsd"));
        let summaries = self
            .summaries
            .get_or_init(|| files.filter_map(|path| Summary::read(path, context)).collect());
        let candidates = summaries.iter().filter(|summary| summary.namespace == namespace);
        let mut paths = candidates.clone().map(|summary| &*summary.path);
        let named = closest(paths.clone(), location);
        // Having no namespace says nothing about what a file is for.
        if named.is_some() || namespace.is_empty() {
            return Ok(named);
        }
        let parts: HashSet<_> = candidates.flat_map(|summary| &summary.parts).collect();
        let whole = paths.clone().find(|path| !parts.contains(&normalize(path)));
        Ok(whole.or(paths.next()))
    }
}

/// The first of the `paths` that share the most final components with `location`, one at least.
fn closest<'p>(paths: impl Iterator<Item = &'p Path>, location: &str) -> Option<&'p Path> {
    let location = unescape(location);
    let shared = |path: &Path| {
        let pairs = path.iter().rev().zip(location.rsplit(['/', '\\']));
        pairs.take_while(|(own, wanted)| own == wanted).count()
    };
    paths.filter(|path| shared(path) > 0).min_by_key(|path| Reverse(shared(path)))
}

fn list(directories: &[PathBuf]) -> Result<Vec<PathBuf>, InputError> {
    let mut files = Vec::new();
    // Symbolic links can form cycles.
    let mut visited = HashSet::default();
    for top in directories {
        let mut pending = VecDeque::from([top.clone()]);
        while let Some(directory) = pending.pop_front() {
            let entries = match directory.read_dir() {
                Ok(entries) => entries,
                Err(_) if directory != *top => continue,
                Err(cause) => {
                    let message = format!("cannot read the directory {}: {cause}", top.display());
                    return Err(InputError::new(message));
                }
            };
            if !visited.insert(directory.canonicalize().unwrap_or(directory)) {
                continue;
            }
            let mut paths: Vec<_> = entries.flatten().map(|entry| entry.path()).collect();
            paths.sort();
            for path in paths {
                if path.is_dir() {
                    pending.push_back(path);
                } else if path.is_file() {
                    files.push(path);
                }
            }
            if files.len() + visited.len() > MAX_ENTRIES {
                let message = format!("the schema path has more than {MAX_ENTRIES} files");
                return Err(InputError::new(message).with_help("name a smaller directory"));
            }
        }
    }
    Ok(files)
}
