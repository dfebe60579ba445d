//! The element structure of a document, and its labels in a schema.
//!
//! A document is read once, into a [`Structure`] that has its own names. That can then be labelled for
//! several EDTDs, such as that of a schema and the one whose wildcards stand for more names.

use edtd::{ContentId, Edtd, TypeId};
use tree_core::{
    Context, Event, Forest, ForestBuilder, HashMap, IndexSet, Label, Limit, LimitError, xml,
};

use crate::names::{XSI, expand, split};
use crate::values::Value;

/// What the label of an element comes from.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Naming {
    element: String,
    /// The value of `xsi:type`.
    type_name: Option<String>,
}

/// Collects the elements of one document.
#[derive(Debug)]
pub(crate) struct StructureReader {
    has_namespaces: bool,
    namings: IndexSet<Naming>,
    tree: ForestBuilder<usize>,
}

/// The elements of a document, by the names that it gives them.
#[derive(Clone, Debug)]
pub(crate) struct Structure {
    namings: IndexSet<Naming>,
    /// Positions in `namings`.
    tree: Forest<usize>,
}

impl StructureReader {
    pub(crate) fn new(has_namespaces: bool) -> Self {
        Self { has_namespaces, namings: IndexSet::default(), tree: ForestBuilder::new() }
    }

    pub(crate) fn read(
        &mut self,
        event: xml::Event<'_>,
        context: &Context,
    ) -> Result<(), LimitError> {
        match event {
            xml::Event::Start(tag) => {
                let name = tag.name();
                let element = if self.has_namespaces {
                    expand(name.namespace(), name.local())
                } else {
                    name.qualified().into()
                };
                let type_name = tag.attribute(XSI, "type").and_then(|text| {
                    let (uri, local) = Value::qname(text.trim(), &tag).ok()?;
                    Some(expand(uri, local))
                });
                let (naming, _) = self.namings.insert_full(Naming { element, type_name });
                let node = self.tree.open(naming);
                context.check(Limit::Size, node.index() as u64, "this document")?;
            }
            xml::Event::End(_) => {
                self.tree.close();
            }
            _ => {}
        }
        Ok(())
    }

    pub(crate) fn finish(self) -> Structure {
        Structure { namings: self.namings, tree: self.tree.finish() }
    }
}

impl Naming {
    /// The labels that it may have, the most particular first.
    fn labels(&self, edtd: &Edtd) -> Vec<Label> {
        let mut names = Vec::new();
        if let Some(type_name) = &self.type_name {
            names.push(format!("{}@{type_name}", self.element));
            names.push(format!("{}@{}", self.element, split(type_name).1));
        }
        names.push(self.element.clone());
        names.iter().filter_map(|name| edtd.alphabet().get(name)).collect()
    }
}

impl Structure {
    pub(crate) fn len(&self) -> usize {
        self.tree.len()
    }

    pub(crate) fn element_names(&self) -> impl Iterator<Item = &str> {
        self.namings.iter().map(|naming| &*naming.element)
    }

    /// The tree in the labels of `edtd`, or `None` if an element has none.
    ///
    /// An `xsi:type` that names the declared type is no part of the label. Which type is declared depends on the
    /// parent, so an element gets the first of its labels that its parent can have for a child.
    pub(crate) fn labelled(&self, edtd: &Edtd) -> Option<Forest> {
        let labels: Vec<_> = self.namings.iter().map(|naming| naming.labels(edtd)).collect();
        let mut mentions = HashMap::<ContentId, Vec<TypeId>>::default();
        let mut labelled = ForestBuilder::new();
        // For the place above the root and for each open element, the types that its children may have.
        let mut open = vec![edtd.starts().to_vec()];
        for event in self.tree.events() {
            let Event::Open(naming) = event else {
                labelled.close();
                open.pop();
                continue;
            };
            let candidates = open.last()?;
            let is_expected =
                |label: &&Label| candidates.iter().any(|&ty| edtd.label(ty) == **label);
            let own = &labels[naming];
            let label = *own.iter().find(is_expected).or(own.first())?;
            let mut below = Vec::new();
            for &ty in candidates.iter().filter(|&&ty| edtd.label(ty) == label) {
                let mentioned = mentions.entry(edtd.content_id(ty));
                below.extend_from_slice(mentioned.or_insert_with(|| edtd.content(ty).types()));
            }
            below.sort_unstable();
            below.dedup();
            labelled.open(label);
            open.push(below);
        }
        Some(labelled.finish())
    }
}
