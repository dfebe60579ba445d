//! The extended DTD.
//!
//! Real schemas have many types with one content model, so each model is stored once. Many operations
//! derive a schema *under the same ids*: it shares the names, and its typed trees are also trees of the
//! original. A schema is *trimmed* if its useless types have [`NO_CONTENT`] and nothing mentions them.

use std::borrow::Cow;
use std::sync::Arc;

use tree_core::automata::Regex;
use tree_core::graph::Lists;
use tree_core::{Alphabet, Context, ErrorKind, Forest, IndexSet, Label, Limit, LimitError};

use super::expansion::expanded_states;
use super::ids::NO_CONTENT;
pub(crate) use super::ids::TypeId;
use super::slices::sorted_set;
use crate::{Content, ContentId};

/// The names and labels of the types, which derived schemas share.
#[derive(Clone, Debug, Default)]
pub(super) struct Names {
    pub(super) alphabet: Alphabet,
    /// By type.
    pub(super) types: IndexSet<Box<str>>,
    /// By type.
    pub(super) labels: Vec<Label>,
}

/// An extended DTD: types, each with a label and a content model over types, and start types.
///
/// A tree is valid if its nodes can be given types so that the root has a start type, each node has
/// its type's label, and each node's children spell a word of its type's content model. Accessors
/// take constant time and panic on a foreign id.
///
/// ```
/// use edtd::EdtdBuilder;
/// use edtd::tree_core::automata::Regex;
///
/// let mut builder = EdtdBuilder::new();
/// let list = builder.add_type("list", "ul");
/// let item = builder.add_type("item", "li");
/// builder.define(list, Regex::symbol(item).plus());
/// builder.define(item, Regex::symbol(list).optional());
/// builder.add_start(list);
/// let schema = builder.build();
/// assert_eq!((schema.type_name(item), schema.label_name(item)), ("item", "li"));
/// ```
#[derive(Clone, Debug)]
pub struct Edtd {
    names: Arc<Names>,
    content_of: Vec<ContentId>,
    contents: Vec<Arc<Content>>,
    starts: Vec<TypeId>,
}

impl Edtd {
    /// Whether the two are clones of one schema. Linear in the types.
    pub(crate) fn is_clone_of(&self, other: &Self) -> bool {
        let mut contents = self.contents.iter().zip(&other.contents);
        Arc::ptr_eq(&self.names, &other.names)
            && self.starts == other.starts
            && self.content_of == other.content_of
            && contents.all(|(own, other)| Arc::ptr_eq(own, other))
    }

    /// A schema without start types.
    pub(super) fn from_parts(
        names: Names,
        content_of: Vec<ContentId>,
        contents: impl IntoIterator<Item = Content>,
    ) -> Self {
        let contents = contents.into_iter().map(Arc::new).collect();
        Self { names: Arc::new(names), content_of, contents, starts: Vec::new() }
    }

    /// The labels.
    pub fn alphabet(&self) -> &Alphabet {
        &self.names.alphabet
    }

    /// The number of types.
    pub fn type_count(&self) -> usize {
        self.content_of.len()
    }

    /// All types in order.
    pub fn types(&self) -> impl DoubleEndedIterator<Item = TypeId> + ExactSizeIterator + use<> {
        (0..self.type_count()).map(TypeId::new)
    }

    /// The type called `name`, if there is one.
    pub fn type_named(&self, name: &str) -> Option<TypeId> {
        self.names.types.get_index_of(name).map(TypeId::new)
    }

    /// The name of `ty`, which no other type has.
    pub fn type_name(&self, ty: TypeId) -> &str {
        &self.names.types[ty.index()]
    }

    /// The label of the nodes of type `ty`.
    #[inline]
    pub fn label(&self, ty: TypeId) -> Label {
        self.names.labels[ty.index()]
    }

    /// The name of that label.
    pub fn label_name(&self, ty: TypeId) -> &str {
        self.alphabet().name(self.label(ty))
    }

    /// The content model of `ty`.
    pub fn content(&self, ty: TypeId) -> &Content {
        &self.contents[self.content_id(ty).index()]
    }

    /// Which content model `ty` has.
    #[inline]
    pub fn content_id(&self, ty: TypeId) -> ContentId {
        self.content_of[ty.index()]
    }

    /// The content models, in the order of their ids.
    pub fn contents(&self) -> impl ExactSizeIterator<Item = &Content> {
        self.contents.iter().map(|content| &**content)
    }

    /// The types that a root may have, sorted.
    pub fn starts(&self) -> &[TypeId] {
        &self.starts
    }

    /// The same types, under the same ids, with other start types. Linear in the number of types.
    ///
    /// # Panics
    ///
    /// On a foreign type.
    #[must_use]
    pub fn with_starts(&self, starts: impl IntoIterator<Item = TypeId>) -> Self {
        let starts = sorted_set(starts);
        assert!(starts.iter().all(|ty| ty.index() < self.type_count()), "a foreign start type");
        Self { starts, ..self.clone() }
    }

    /// The schema of the valid trees whose root has the label `name`, with the same type ids.
    /// `None` if no start type has that label. Linear in the number of types.
    pub fn with_root(&self, name: &str) -> Option<Self> {
        let starts = self.starts.iter().copied().filter(|&ty| self.label_name(ty) == name);
        let schema = self.with_starts(starts);
        if schema.starts.is_empty() { None } else { Some(schema) }
    }

    /// A typed tree with each type replaced by its label. The result remembers the names of its
    /// labels, so it can be given to any schema or automaton. Linear time.
    ///
    /// # Panics
    ///
    /// On a foreign type.
    pub fn labelled(&self, typed: &Forest<TypeId>) -> Forest {
        self.labelled_without_names(typed).with_names(self.alphabet())
    }

    /// The cheaper [`Edtd::labelled`], for a tree that stays with this schema.
    pub(crate) fn labelled_without_names(&self, typed: &Forest<TypeId>) -> Forest {
        typed.map(|ty| self.label(ty))
    }

    /// Refuses an id that is none of this schema's types.
    pub(crate) fn check_types(
        &self,
        types: impl IntoIterator<Item = TypeId>,
    ) -> Result<(), LimitError> {
        let count = self.type_count();
        let Some(foreign) = types.into_iter().find(|ty| ty.index() >= count) else {
            return Ok(());
        };
        let number = foreign.index();
        let message =
            format!("type number {number} is not of this schema, which has {count} types");
        Err(LimitError::invalid_argument(message))
    }

    /// Whether each [`TypeId`] stands for the same type in both schemas.
    pub(crate) fn has_types_of(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.names, &other.names) || self.names.types.iter().eq(&other.names.types)
    }

    pub(crate) fn content_ids(&self) -> impl ExactSizeIterator<Item = ContentId> + use<> {
        (0..self.contents.len()).map(ContentId::new)
    }

    /// The content model with this id.
    pub(crate) fn model(&self, content: ContentId) -> &Content {
        &self.contents[content.index()]
    }

    /// For each content model, its *owners*: the types that have it.
    pub(crate) fn owners(&self) -> Lists<TypeId> {
        let pairs = self.types().map(|ty| (self.content_id(ty).index(), ty));
        Lists::from_pairs(self.contents.len(), pairs)
    }

    /// In a trimmed schema, the types that some valid tree uses.
    pub(crate) fn defined_types(&self) -> Vec<TypeId> {
        self.types().filter(|&ty| self.content_id(ty) != NO_CONTENT).collect()
    }

    /// Gives all owners of a content model another one.
    pub(crate) fn replace_content(&mut self, id: ContentId, content: impl Into<Content>) {
        self.contents[id.index()] = Arc::new(content.into());
    }

    /// The same schema, under the same ids, in which types that fail `keep` have no trees and
    /// nothing mentions them.
    pub(crate) fn restricted(&self, keep: impl Fn(TypeId) -> bool) -> Self {
        let mut schema = self.clone();
        for (id, owners) in self.content_ids().zip(self.owners().iter()) {
            if !owners.iter().any(|&ty| keep(ty)) {
                schema.replace_content(id, Regex::empty_set());
            } else if let Cow::Owned(part) = self.model(id).restricted(&keep) {
                schema.replace_content(id, part);
            }
        }
        for ty in self.types().filter(|&ty| !keep(ty)) {
            schema.content_of[ty.index()] = NO_CONTENT;
        }
        schema.starts.retain(|&ty| keep(ty));
        schema
    }

    /// The `types` with their labels, sorted.
    pub(crate) fn sorted_by_label(&self, types: &[TypeId]) -> Vec<(Label, TypeId)> {
        sorted_set(types.iter().map(|&ty| (self.label(ty), ty)))
    }

    /// Splits distinct `types` by label, and keeps the parts with two or more: the types that compete.
    pub(crate) fn competing(&self, types: &[TypeId]) -> Vec<Vec<TypeId>> {
        let mut types = types.to_vec();
        types.sort_unstable_by_key(|&ty| (self.label(ty), ty));
        let parts = types.chunk_by(|&a, &b| self.label(a) == self.label(b));
        parts.filter(|part| part.len() > 1).map(<[_]>::to_vec).collect()
    }

    /// Refuses at once to expand the content model of `ty` if an interleave in it is too large.
    pub(crate) fn check_expansion(&self, ty: TypeId, context: &Context) -> Result<(), LimitError> {
        let Content::Regex(regex) = self.content(ty) else { return Ok(()) };
        let what = format_args!("the interleave in `{}`", self.type_name(ty));
        let states = expanded_states(regex).largest_interleave;
        context.check(Limit::States, states, what).map_err(|error| {
            error.with_kind(ErrorKind::Interleave).with_help("it can be counted in a fixed order")
        })
    }
}
