//! The files of a schema: includes, imports and redefinitions (part 1, 4.2).
//!
//! A file without a target namespace takes on that of the file that includes it, so one file may be
//! read in several. A file in one namespace is called a unit, and its elements are [`Node`]s.

mod built_in;
mod missing;
mod node;
mod overrides;
mod read;
mod second_imports;
mod start;

use std::path::PathBuf;

use node::{FileSettings, UnitId};
pub(super) use node::{Node, NodeKey};
pub(super) use overrides::{Redefinition, TopLevel};
pub(crate) use start::{Hint, Start};
use tree_core::xml::Document;
use tree_core::{HashMap, HashSet, IndexMap, IndexSet, Location};

use crate::files::Missing;
use crate::version::XsdVersion;

/// A file in a target namespace.
#[derive(Debug, PartialEq, Eq, Hash)]
struct Unit {
    /// Its index in [`Sources::documents`].
    document: usize,
    target: String,
}

/// An `include`, `redefine`, `override` or `import`. A document's hint counts as an import.
#[derive(Debug)]
struct Reference {
    /// Its unit and its element; `None` for a hint.
    from: Option<(UnitId, NodeKey)>,
    is_import: bool,
    /// The target namespace that its file must have.
    namespace: String,
    schema_location: Option<String>,
    /// What its location is relative to.
    base: String,
    place: Location,
}

/// A reference that led to no file.
#[derive(Debug)]
struct Unmet {
    reference: Reference,
    /// `None` for an import without a location.
    missing: Option<Missing>,
}

/// A reference that was followed, as the unit that it led to.
#[derive(Debug)]
struct Link {
    to: UnitId,
    /// The element of the reference.
    via: NodeKey,
    is_import: bool,
    place: Location,
}

/// The files, and the namespaces that they are read in.
#[derive(Debug, Default)]
pub(super) struct Sources {
    version: XsdVersion,
    documents: Vec<Document>,
    /// By document.
    settings: Vec<FileSettings>,
    /// The index of each document, by its canonical path.
    by_path: HashMap<PathBuf, usize>,
    /// The base URI of each document that is no file of its own, by its index.
    inline_bases: HashMap<usize, String>,
    units: IndexSet<Unit>,
    /// How many of the units have had their references followed.
    followed_units: usize,
    /// The units that the reading started from.
    first_units: Vec<UnitId>,
    /// By unit, in the order of its references.
    links: Vec<Vec<Link>>,
    /// Whether the files are only to be checked, so that faults in them do not stop the reading.
    is_lenient: bool,
    unmet: Vec<Unmet>,
    /// The units that only a second import of a namespace leads to.
    second_imports: HashSet<UnitId>,
    /// The second imports that lead to a file which is reached without them.
    needless_imports: HashSet<NodeKey>,
}

impl Sources {
    /// The version of XSD by which the files are read.
    pub(super) fn version(&self) -> XsdVersion {
        self.version
    }

    fn has_namespace(&self, namespace: &str) -> bool {
        self.units.iter().any(|unit| unit.target == namespace)
    }

    /// The `schema` element that an `include`, an `import` or the like has led to.
    pub(super) fn linked(&self, reference: Node<'_>) -> Option<Node<'_>> {
        let mut links = self.links[reference.unit().index()].iter();
        Some(self.root(links.find(|link| link.via == reference.key())?.to))
    }

    /// The `schema` element of a unit.
    fn root(&self, unit: UnitId) -> Node<'_> {
        let Unit { document, target } = &self.units[unit.index()];
        Node::root(&self.documents[*document], &self.settings[*document], unit, target)
    }

    fn target(&self, unit: UnitId) -> &str {
        &self.units[unit.index()].target
    }

    fn unit_ids(&self) -> impl DoubleEndedIterator<Item = UnitId> + use<> {
        (0..self.units.len()).map(UnitId::new)
    }

    /// The `schema` elements, the first file's first.
    pub(super) fn roots(&self) -> impl DoubleEndedIterator<Item = Node<'_>> {
        self.unit_ids().map(|unit| self.root(unit))
    }

    /// Those of them that `vc:` attributes leave in. Of the others nothing counts but the target namespace.
    pub(super) fn included_roots(&self) -> impl Iterator<Item = Node<'_>> {
        self.roots().filter(|root| root.is_included())
    }

    /// The `schema` elements, each after those that it includes or redefines.
    fn roots_in_postorder(&self) -> Vec<Node<'_>> {
        let mut order = Vec::new();
        let mut seen = HashSet::default();
        for top in self.unit_ids() {
            if !seen.insert(top) {
                continue;
            }
            let mut path = vec![(top, self.links[top.index()].iter())];
            while let Some((unit, links)) = path.last_mut() {
                if let Some(link) = links.find(|link| !link.is_import && seen.insert(link.to)) {
                    path.push((link.to, self.links[link.to.index()].iter()));
                } else {
                    order.push(self.root(*unit));
                    path.pop();
                }
            }
        }
        order
    }

    /// For each namespace, the first prefix that a file declares for it.
    pub(super) fn prefixes(&self) -> IndexMap<String, String> {
        let mut prefixes = IndexMap::default();
        let attributes = self.documents.iter().flat_map(|document| document.root().attributes());
        for declaration in attributes.filter(|attribute| attribute.name().prefix() == "xmlns") {
            prefixes
                .entry(declaration.value().into())
                .or_insert_with(|| declaration.name().local().into());
        }
        prefixes
    }
}
