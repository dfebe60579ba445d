//! OASIS XML Catalogs 1.1, which map public and system identifiers and URIs to local files.
//!
//! A look-up goes through the catalogs in order, each before those that it names as next. The first
//! one with a matching entry decides: it gives a file, or delegates to other catalogs, and then only
//! those count. A catalog file is read when a look-up first reaches it.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use tree_core::xml::{Document, Element, Options};
use tree_core::{Context, Error, HashMap, HashSet, InputError};

use super::location::{self, join, local_path, unescape};
use crate::names::XML;

const NAMESPACE: &str = "urn:oasis:names:tc:entity:xmlns:xml:catalog";

/// What is looked up.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Key {
    Public,
    System,
    Uri,
}

/// How an entry matches, in order of precedence.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Rule {
    Exact,
    Rewrite,
    Suffix,
    Delegate,
}

/// Each kind of entry with the attributes that hold what it matches and where that leads.
const KINDS: [(&str, Key, Rule, &str, &str); 10] = [
    ("public", Key::Public, Rule::Exact, "publicId", "uri"),
    ("delegatePublic", Key::Public, Rule::Delegate, "publicIdStartString", "catalog"),
    ("system", Key::System, Rule::Exact, "systemId", "uri"),
    ("rewriteSystem", Key::System, Rule::Rewrite, "systemIdStartString", "rewritePrefix"),
    ("systemSuffix", Key::System, Rule::Suffix, "systemIdSuffix", "uri"),
    ("delegateSystem", Key::System, Rule::Delegate, "systemIdStartString", "catalog"),
    ("uri", Key::Uri, Rule::Exact, "name", "uri"),
    ("rewriteURI", Key::Uri, Rule::Rewrite, "uriStartString", "rewritePrefix"),
    ("uriSuffix", Key::Uri, Rule::Suffix, "uriSuffix", "uri"),
    ("delegateURI", Key::Uri, Rule::Delegate, "uriStartString", "catalog"),
];

/// One entry: identifiers that match `pattern` lead to `target`, which is relative to `base`.
#[derive(Debug)]
struct Entry {
    key: Key,
    rule: Rule,
    pattern: String,
    target: String,
    base: String,
}

/// One catalog file. `next` has the files of its `nextCatalog` entries.
#[derive(Debug, Default)]
struct Catalog {
    entries: Vec<Entry>,
    next: Vec<PathBuf>,
}

impl Catalog {
    fn read(path: &Path, context: &Context) -> Result<Self, Error> {
        let name = path.to_string_lossy();
        let file = std::fs::File::open(path)
            .map_err(|cause| InputError::new(format!("cannot read the catalog {name}: {cause}")))?;
        let document = Document::read(&*name, file, &Options::new(context))?;
        if !document.root().name().is(NAMESPACE, "catalog") {
            let message = format!("expected the element `catalog` in the namespace {NAMESPACE}");
            return Err(InputError::new(message).at(document.root().location()).into());
        }
        let mut catalog = Self::default();
        let mut pending = vec![(document.root(), name.into_owned())];
        while let Some((element, base)) = pending.pop() {
            let base = match element.attribute_in(XML, "base") {
                Some(own) => join(&base, own),
                None => base,
            };
            let children: Vec<_> =
                element.children().filter(|child| child.name().namespace() == NAMESPACE).collect();
            for child in children.into_iter().rev() {
                pending.push((child, base.clone()));
            }
            if element.name().local() == "nextCatalog" {
                let location = element.attribute("catalog").map(|next| join(&base, next));
                catalog.next.extend(location.as_deref().and_then(local_path));
            } else {
                catalog.entries.extend(Entry::read(element, base));
            }
        }
        Ok(catalog)
    }

    /// The entries that match, best first.
    fn matches(&self, key: Key, id: &str) -> Vec<&Entry> {
        let fits = |entry: &&Entry| match entry.rule {
            _ if entry.key != key => false,
            Rule::Exact => id == entry.pattern,
            Rule::Suffix => id.ends_with(&entry.pattern),
            Rule::Rewrite | Rule::Delegate => id.starts_with(&entry.pattern),
        };
        let mut found: Vec<_> = self.entries.iter().filter(fits).collect();
        found.sort_by_key(|entry| (entry.rule, std::cmp::Reverse(entry.pattern.len())));
        found
    }
}

/// The form in which identifiers are compared.
fn normalize(key: Key, id: &str) -> String {
    match key {
        Key::Public => crate::values::WhiteSpace::Collapse.apply(id).into(),
        Key::System | Key::Uri => id.replace(' ', "%20"),
    }
}

/// The local file that a catalog gives for an identifier.
#[derive(Debug)]
pub(super) struct Mapped {
    pub(super) path: PathBuf,
    /// Whether the end of a rewritten identifier led out of the place that the catalog named.
    pub(super) has_escaped: bool,
}

impl Entry {
    /// `None` if `element` is no entry, or lacks an attribute. The standard has such ignored.
    fn read(element: Element<'_>, base: String) -> Option<Self> {
        let kind = element.name().local();
        let &(_, key, rule, pattern_attribute, target_attribute) =
            KINDS.iter().find(|(name, ..)| *name == kind)?;
        let pattern = normalize(key, element.attribute(pattern_attribute)?);
        let target = element.attribute(target_attribute)?.to_owned();
        Some(Self { key, rule, pattern, target, base })
    }

    /// Where this entry, which does not delegate, leads for an `id` that it matches; `None` if that
    /// is remote.
    fn apply(&self, id: &str) -> Option<Mapped> {
        let target = join(&self.base, &self.target);
        let named = resolve_dots(&local_path(&target)?);
        if self.rule != Rule::Rewrite {
            return Some(Mapped { path: named, has_escaped: false });
        }
        let last_step = target.rsplit(['/', std::path::MAIN_SEPARATOR]).next();
        let ends_a_step = matches!(last_step, Some("" | "." | ".."));
        let prefix = if ends_a_step { named.join("") } else { named.clone() };
        let mut path = prefix.into_os_string();
        path.push(unescape(&id[self.pattern.len()..]));
        let path = PathBuf::from(path);
        let normal = location::normalize(&path);
        let bound = location::normalize(&named);
        // A prefix may also stop inside a name, as `lib/v` does for `lib/v1` and `lib/v2`.
        let is_inside = if ends_a_step || named.is_dir() {
            normal.starts_with(bound)
        } else {
            normal.as_os_str().as_encoded_bytes().starts_with(bound.as_os_str().as_encoded_bytes())
        };
        Some(Mapped { path, has_escaped: !is_inside })
    }
}

/// A catalog's own path without `..`: as in a URI, or if nothing is there, as the system follows it
/// through symbolic links.
fn resolve_dots(path: &Path) -> PathBuf {
    if path.as_os_str().is_empty() {
        return PathBuf::from(".");
    }
    let lexical = location::without_parent_steps(path);
    if lexical.exists() { lexical } else { path.canonicalize().unwrap_or(lexical) }
}

/// A list of catalogs with all that they lead to.
#[derive(Debug)]
pub(crate) struct Catalogs {
    roots: Vec<PathBuf>,
    loaded: Mutex<HashMap<PathBuf, Arc<Catalog>>>,
}

impl Catalogs {
    pub(crate) fn new(roots: Vec<PathBuf>) -> Self {
        Self { roots, loaded: Mutex::default() }
    }

    /// Where the catalogs say that `id` is, unless that is remote.
    pub(super) fn look_up(
        &self,
        key: Key,
        id: &str,
        context: &Context,
    ) -> Result<Option<Mapped>, Error> {
        let id = normalize(key, id);
        let mut pending: Vec<_> = self.roots.iter().rev().cloned().collect();
        let mut seen = HashSet::default();
        while let Some(path) = pending.pop() {
            if !seen.insert(path.canonicalize().unwrap_or_else(|_| path.clone())) {
                continue;
            }
            let catalog = self.load(&path, context)?;
            let found = catalog.matches(key, &id);
            let Some(best) = found.first() else {
                pending.extend(catalog.next.iter().rev().cloned());
                continue;
            };
            if best.rule != Rule::Delegate {
                return Ok(best.apply(&id));
            }
            let path = |entry: &&Entry| local_path(&join(&entry.base, &entry.target));
            pending = found.iter().rev().filter_map(path).collect();
        }
        Ok(None)
    }

    fn load(&self, path: &Path, context: &Context) -> Result<Arc<Catalog>, Error> {
        let mut loaded = self.loaded.lock().unwrap_or_else(PoisonError::into_inner);
        if !loaded.contains_key(path) {
            // The standard has a broken catalog skipped; one that the user named is worth an error.
            let catalog = match Catalog::read(path, context) {
                Err(_) if !self.roots.iter().any(|root| root == path) => Catalog::default(),
                catalog => catalog?,
            };
            loaded.insert(path.to_owned(), Arc::new(catalog));
        }
        Ok(loaded[path].clone())
    }
}
