//! A schema in the simple syntax of the standard: a start, and the elements that it leads to.
//!
//! No references are left. The one way to recur is through an element, whose content is kept apart
//! from the patterns that have it as a leaf. So every pattern is finite.

use std::sync::Arc;

use tree_core::IndexSet;

use super::ast::Operator;
use super::name_class::NameClass;
use super::pattern::{ElementId, NamesId, Pattern, PatternId, Patterns};
use crate::model::Site;
use crate::values::{Namespaces, SimpleType};

/// The ids in the patterns are indices into these lists.
#[derive(Debug)]
pub(super) struct Grammar {
    pub(super) patterns: Patterns,
    pub(super) start: PatternId,
    pub(super) elements: Vec<ElementRule>,
    pub(super) names: IndexSet<NameClass>,
    pub(super) datatypes: Vec<Arc<SimpleType>>,
}

/// An `element` pattern.
#[derive(Debug)]
pub(super) struct ElementRule {
    pub(super) names: NamesId,
    pub(super) content: PatternId,
    /// Where it is written.
    pub(super) site: Site,
}

impl Grammar {
    pub(super) fn names(&self, names: NamesId) -> &NameClass {
        &self.names[names.index()]
    }

    pub(super) fn element_names(&self, element: ElementId) -> &NameClass {
        self.names(self.elements[element.index()].names)
    }

    pub(super) fn content(&self, element: ElementId) -> PatternId {
        self.elements[element.index()].content
    }

    /// The type of a `data` or `value` pattern, without its exception. `None` for any other pattern.
    pub(super) fn datatype_of(&self, id: PatternId) -> Option<&SimpleType> {
        match self.patterns.get(id) {
            Pattern::Data { data, .. } => Some(&self.datatypes[data.index()]),
            _ => None,
        }
    }

    /// Whether `text` matches a datatype or a choice of them, which is all that an exception can be.
    pub(super) fn is_value(&self, id: PatternId, text: &str, namespaces: &dyn Namespaces) -> bool {
        match self.patterns.get(id) {
            Pattern::Data { data, except } => {
                self.datatypes[data.index()].parse(text, namespaces).is_ok()
                    && !self.is_value(*except, text, namespaces)
            }
            Pattern::Joined(_, choices) => {
                choices.iter().any(|&choice| self.is_value(choice, text, namespaces))
            }
            _ => false,
        }
    }

    /// The operands of `value`, if it is a choice and one of them is an ID, a reference or an
    /// entity's name.
    pub(super) fn alternatives_with_ids(&self, value: PatternId) -> Option<&[PatternId]> {
        let Pattern::Joined(Operator::Choice, operands) = self.patterns.get(value) else {
            return None;
        };
        let has_role =
            |&operand: &PatternId| self.datatype_of(operand).and_then(SimpleType::role).is_some();
        if operands.iter().any(has_role) { Some(operands) } else { None }
    }
}
