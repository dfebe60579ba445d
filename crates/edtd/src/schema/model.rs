//! The EDTD and its builder.

use std::borrow::Cow;
use std::sync::Arc;

use tree_core::automata::Regex;
use tree_core::graph::Lists;
use tree_core::{Alphabet, Forest, IndexSet, Label, LimitError};

use crate::Content;

tree_core::id_type! {
    /// A type of an [`Edtd`]. Types are numbered from 0 in the order they were added.
    #[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
    pub struct TypeId;
}

tree_core::id_type! {
    /// A content model of an [`Edtd`]. Types with equal content models have the same id.
    #[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
    pub struct ContentId;
}

/// The content model that no children satisfy; it comes first in every schema.
pub(crate) const NO_CONTENT: ContentId = ContentId::new(0);

/// The names and labels of the types, which derived schemas share.
#[derive(Clone, Debug, Default)]
struct Names {
    alphabet: Alphabet,
    types: IndexSet<Box<str>>,
    labels: Vec<Label>,
}

/// An extended DTD: types, each with a label and a content model over types, and start types.
///
/// A tree is valid if its nodes can be given types so that the root has a start type, each node has
/// its type's label, and each node's children spell a word of its type's content model. Accessors
/// take constant time and panic on a foreign id.
///
/// ```
/// use edtd::EdtdBuilder;
/// use tree_core::automata::Regex;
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
        let mut starts: Vec<_> = starts.into_iter().collect();
        starts.sort_unstable();
        starts.dedup();
        assert!(starts.iter().all(|ty| ty.index() < self.type_count()), "a foreign start type");
        Self { starts, ..self.clone() }
    }

    /// The schema of the valid trees whose root has the label `name`, with the same type ids.
    /// `None` if no start type has that label. Linear in the number of types.
    pub fn with_root(&self, name: &str) -> Option<Self> {
        let starts = self.starts.iter().copied().filter(|&ty| self.label_name(ty) == name);
        Some(self.with_starts(starts)).filter(|schema| !schema.starts.is_empty())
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

    pub(crate) fn model(&self, content: ContentId) -> &Content {
        &self.contents[content.index()]
    }

    /// For each content model, the types that have it.
    pub(crate) fn owners(&self) -> Lists<TypeId> {
        Lists::from_pairs(
            self.contents.len(),
            self.types().map(|t| (self.content_id(t).index(), t)),
        )
    }

    /// The same schema with the content models for which `change` has a replacement replaced.
    pub(crate) fn map_contents(
        &self,
        mut change: impl FnMut(ContentId, &Content) -> Option<Content>,
    ) -> Self {
        let changed = |(id, old): (_, &Arc<Content>)| change(id, old).map_or(old.clone(), Arc::new);
        let contents = self.content_ids().zip(&self.contents).map(changed).collect();
        Self { contents, ..self.clone() }
    }

    /// The same schema, under the same ids, in which types that fail `keep` have no trees and
    /// nothing mentions them.
    pub(crate) fn restricted(&self, keep: impl Fn(TypeId) -> bool) -> Self {
        let owners = self.owners();
        let mut schema = self.map_contents(|id, content| match content.restricted(&keep) {
            _ if !owners[id.index()].iter().any(|&ty| keep(ty)) => Some(Regex::empty_set().into()),
            Cow::Borrowed(_) => None,
            Cow::Owned(part) => Some(part),
        });
        self.types()
            .filter(|&ty| !keep(ty))
            .for_each(|t| schema.content_of[t.index()] = NO_CONTENT);
        schema.starts.retain(|&ty| keep(ty));
        schema
    }

    /// Splits distinct `types` by label, and keeps the parts with two or more: the rivals.
    pub(crate) fn rivals(&self, types: &[TypeId]) -> Vec<Vec<TypeId>> {
        let mut types = types.to_vec();
        types.sort_unstable_by_key(|&ty| (self.label(ty), ty));
        let parts = types.chunk_by(|&a, &b| self.label(a) == self.label(b));
        parts.filter(|part| part.len() > 1).map(<[_]>::to_vec).collect()
    }
}

/// Builds an [`Edtd`]; see the example there. Each step takes time linear in its arguments.
#[derive(Clone, Debug)]
pub struct EdtdBuilder {
    names: Names,
    /// For a name that was asked for twice, the last number put after it.
    suffixes: tree_core::HashMap<String, usize>,
    content_of: Vec<ContentId>,
    contents: IndexSet<Content>,
    starts: Vec<TypeId>,
}

impl Default for EdtdBuilder {
    fn default() -> Self {
        Self {
            names: Names::default(),
            suffixes: Default::default(),
            content_of: Vec::new(),
            contents: [Regex::empty_set().into()].into_iter().collect(),
            starts: Vec::new(),
        }
    }
}

impl EdtdBuilder {
    /// A builder without types.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a type, which has no trees until it is given a content model. A name that is taken gets
    /// a suffix: `name.2`, `name.3`, …
    pub fn add_type(&mut self, name: &str, label: &str) -> TypeId {
        let mut free = name.to_owned();
        while self.names.types.contains(&*free) {
            let suffix = self.suffixes.entry(name.to_owned()).or_insert(1);
            *suffix += 1;
            free = format!("{name}.{suffix}");
        }
        self.names.types.insert(free.into());
        self.names.labels.push(self.names.alphabet.intern(label));
        self.content_of.push(NO_CONTENT);
        TypeId::new(self.content_of.len() - 1)
    }

    /// Adds a content model for any number of types to use. Equal ones are stored once.
    pub fn add_content(&mut self, content: impl Into<Content>) -> ContentId {
        let content = match content.into() {
            Content::Dfa(dfa) => Content::Dfa(dfa.minimized()),
            regex => regex,
        };
        ContentId::new(self.contents.insert_full(content).0)
    }

    /// Gives `ty` a content model from [`EdtdBuilder::add_content`].
    pub fn set_content(&mut self, ty: TypeId, content: ContentId) {
        assert!(content.index() < self.contents.len(), "a foreign content model");
        self.content_of[ty.index()] = content;
    }

    /// Adds a content model and gives it to `ty`.
    pub fn define(&mut self, ty: TypeId, content: impl Into<Content>) -> ContentId {
        let content = self.add_content(content);
        self.set_content(ty, content);
        content
    }

    /// Lets roots have type `ty`.
    pub fn add_start(&mut self, ty: TypeId) {
        self.starts.push(ty);
    }

    /// The schema, with the ids that this builder gave out.
    ///
    /// # Panics
    ///
    /// If a content model or a start names a type that was not added.
    pub fn build(self) -> Edtd {
        let count = self.content_of.len();
        let known = |content: &Content| content.types().iter().all(|ty| ty.index() < count);
        assert!(self.contents.iter().all(known), "a content model names a foreign type");
        let schema = Edtd {
            names: Arc::new(self.names),
            content_of: self.content_of,
            contents: self.contents.into_iter().map(Arc::new).collect(),
            starts: Vec::new(),
        };
        schema.with_starts(self.starts)
    }
}

/// The name of `label`, or an error if `alphabet` is too small to be the one that it is from.
pub(crate) fn label_name_in(alphabet: &Alphabet, label: Label) -> Result<&str, LimitError> {
    alphabet.try_name(label).ok_or_else(|| {
        let number = label.index();
        let message = format!(
            "label number {number} is not of this alphabet, which has {} names",
            alphabet.len()
        );
        LimitError::invalid_argument(message)
    })
}

/// Each two of `items`, once.
pub(crate) fn pairs<T: Copy>(items: &[T]) -> impl Iterator<Item = [T; 2]> {
    (0..items.len()).flat_map(move |i| items[..i].iter().map(move |&first| [first, items[i]]))
}
