//! OASIS XML Catalogs 1.1, which map public and system identifiers and URIs to local files.
//!
//! A look-up goes through the catalogs in order, each before those that it names as next, and asks
//! each for the system identifier and then for the public one. The first matching entry decides: it
//! gives a file, or delegates to other catalogs, and then only those and that identifier count
//! (7.1.2 and 7.2.2). A catalog file is read when a look-up first reaches it.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use tree_core::xml::{Document, Element, Options};
use tree_core::{Context, Error, HashMap, HashSet, InputError};

use super::identifier::{Key, Query, normalize};
use super::location::{self, join, local_path, unescape};
use super::log::FileLog;
use crate::names::XML;

const NAMESPACE: &str = "urn:oasis:names:tc:entity:xmlns:xml:catalog";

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
    /// Whether it counts as a public entry only where there is no system identifier.
    prefers_system: bool,
}

/// What an element of a catalog hands down to those in it.
#[derive(Clone)]
struct Scope {
    base: String,
    prefers_system: bool,
}

impl Scope {
    /// Applies the `xml:base` and the `prefer` of `element`.
    fn enter(&mut self, element: Element<'_>) {
        if let Some(own) = element.attribute_in(XML, "base") {
            self.base = join(&self.base, own);
        }
        match element.attribute("prefer") {
            Some("system") => self.prefers_system = true,
            Some("public") => self.prefers_system = false,
            _ => {}
        }
    }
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
        let outermost = Scope { base: name.into_owned(), prefers_system: false };
        let mut pending = vec![(document.root(), outermost)];
        while let Some((element, mut scope)) = pending.pop() {
            scope.enter(element);
            let children: Vec<_> =
                element.children().filter(|child| child.name().namespace() == NAMESPACE).collect();
            for child in children.into_iter().rev() {
                pending.push((child, scope.clone()));
            }
            if element.name().local() == "nextCatalog" {
                let location = element.attribute("catalog").map(|next| join(&scope.base, next));
                catalog.next.extend(location.as_deref().and_then(local_path));
            } else {
                catalog.entries.extend(Entry::read(element, scope));
            }
        }
        Ok(catalog)
    }

    /// The first identifier of `query` that some entries match, with those entries, best first.
    fn first_match(&self, query: &Query) -> Option<(Key, String, Vec<&Entry>)> {
        for (key, id) in &query.0 {
            let mut found = self.matches(*key, id);
            if *key == Key::Public && query.has_system_id() {
                found.retain(|entry| !entry.prefers_system);
            }
            if !found.is_empty() {
                return Some((*key, id.clone(), found));
            }
        }
        None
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

/// The local file that a catalog gives for an identifier.
#[derive(Debug)]
pub(super) struct Mapped {
    pub(super) path: PathBuf,
    /// Whether the end of a rewritten identifier led out of the place that the catalog named.
    pub(super) has_escaped: bool,
}

impl Entry {
    /// `None` if `element` is no entry, or lacks an attribute. The standard has such ignored.
    fn read(element: Element<'_>, scope: Scope) -> Option<Self> {
        let kind = element.name().local();
        let &(_, key, rule, pattern_attribute, target_attribute) =
            KINDS.iter().find(|(name, ..)| *name == kind)?;
        let pattern = normalize(key, element.attribute(pattern_attribute)?);
        let target = element.attribute(target_attribute)?.to_owned();
        let Scope { base, prefers_system } = scope;
        Some(Self { key, rule, pattern, target, base, prefers_system })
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
pub(super) struct Catalogs {
    roots: Vec<PathBuf>,
    loaded: Mutex<HashMap<PathBuf, Arc<Catalog>>>,
    log: Option<FileLog>,
}

impl Catalogs {
    pub(super) fn new(roots: Vec<PathBuf>, log: Option<FileLog>) -> Self {
        Self { roots, loaded: Mutex::default(), log }
    }

    /// Where the catalogs say that the resource is, unless that is remote.
    pub(super) fn look_up(
        &self,
        mut query: Query,
        context: &Context,
    ) -> Result<Option<Mapped>, Error> {
        let mut pending: Vec<_> = self.roots.iter().rev().cloned().collect();
        let mut seen = HashSet::default();
        while let Some(path) = pending.pop() {
            // Delegation drops identifiers, after which a catalog may have another answer.
            let file = path.canonicalize().unwrap_or_else(|_| path.clone());
            if !seen.insert((file, query.0.len())) {
                continue;
            }
            let catalog = self.load(&path, context)?;
            let Some((key, id, found)) = catalog.first_match(&query) else {
                pending.extend(catalog.next.iter().rev().cloned());
                continue;
            };
            if found[0].rule != Rule::Delegate {
                return Ok(found[0].apply(&id));
            }
            query = Query(vec![(key, id)]);
            let path = |entry: &&Entry| local_path(&join(&entry.base, &entry.target));
            pending = found.iter().rev().filter_map(path).collect();
        }
        Ok(None)
    }

    fn load(&self, path: &Path, context: &Context) -> Result<Arc<Catalog>, Error> {
        let mut loaded = self.loaded.lock().unwrap_or_else(PoisonError::into_inner);
        if !loaded.contains_key(path) {
            if let Some(log) = &self.log {
                log.add(path);
            }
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
