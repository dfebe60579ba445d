//! A loaded RELAX NG schema.

use std::any::Any;
use std::sync::Arc;

use edtd::TypeId;
use tree_core::IndexMap;

use super::grammar::Grammar;
use super::name_class::NameClass;
use super::pattern::{ElementId, PatternId};
use crate::schema::Schema;

/// A grammar, and what ties the types of its EDTD to it.
#[derive(Debug)]
pub(crate) struct RelaxNg {
    pub(super) grammar: Arc<Grammar>,
    /// For each type of the EDTD, its element pattern.
    pub(super) elements: Vec<ElementId>,
    /// The one name that the root must have, if the user chose one.
    pub(super) root: Option<String>,
    /// The prefix that documents are to have for each namespace. Others are numbered.
    pub(super) prefixes: IndexMap<String, String>,
}

impl RelaxNg {
    /// The grammar behind `schema`, if it is in RELAX NG.
    pub(crate) fn of(schema: &Schema) -> Option<&Self> {
        (schema.format() as &dyn Any).downcast_ref()
    }

    /// The name class of the element pattern that `ty` comes from.
    pub(super) fn names_of(&self, ty: TypeId) -> &NameClass {
        self.grammar.element_names(self.elements[ty.index()])
    }

    /// The content of that pattern.
    pub(super) fn content_of(&self, ty: TypeId) -> PatternId {
        self.grammar.content(self.elements[ty.index()])
    }
}
