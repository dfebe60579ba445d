//! Building a schema type by type.

use tree_core::automata::Regex;
use tree_core::{HashMap, IndexSet};

use super::ids::NO_CONTENT;
use super::model::Names;
use crate::{Content, ContentId, Edtd, TypeId};

/// Builds an [`Edtd`]; see the example there. Each step takes time linear in its arguments.
#[derive(Clone, Debug)]
pub struct EdtdBuilder {
    names: Names,
    /// For a name that was asked for twice, the last number put after it.
    suffixes: HashMap<String, usize>,
    content_of: Vec<ContentId>,
    /// By id, so [`NO_CONTENT`] comes first.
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
    ///
    /// # Panics
    ///
    /// If this builder did not give out the two ids.
    pub fn set_content(&mut self, ty: TypeId, content: ContentId) {
        assert!(content.index() < self.contents.len(), "a foreign content model");
        self.content_of[ty.index()] = content;
    }

    /// Adds a content model and gives it to `ty`.
    ///
    /// # Panics
    ///
    /// If this builder did not give out `ty`.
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
        Edtd::from_parts(self.names, self.content_of, self.contents).with_starts(self.starts)
    }

    /// Adds a type with the name and the label that `ty` has in `schema`.
    pub(crate) fn add_type_like(&mut self, schema: &Edtd, ty: TypeId) -> TypeId {
        self.add_type(schema.type_name(ty), schema.label_name(ty))
    }
}
