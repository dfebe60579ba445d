//! Whether a branch of a pattern can take the values that the user has given.
//!
//! The writer asks this at a choice, so that it can avoid the branches that would refuse them.

use tree_core::HashMap;

use crate::relaxng::ast::Operator;
use crate::relaxng::pattern::{NamesId, Pattern, PatternId};
use crate::relaxng::strings::TextMatcher;
use crate::write::{AttributeId, ElementBuilder, Slot};

impl TextMatcher<'_> {
    /// Whether each path through the content `id` has an attribute or a text that takes none of the
    /// user's values for it. `attributes` has the names that are written for each class of names.
    pub(super) fn refuses(
        &self,
        id: PatternId,
        attributes: &HashMap<NamesId, Vec<AttributeId>>,
        builder: &ElementBuilder<'_, '_>,
    ) -> bool {
        let refuses_all = |slot, value| {
            let texts = builder.given_texts(slot);
            texts.is_some_and(|texts| !texts.iter().any(|text| self.matches(value, text)))
        };
        let refuses = |&part: &PatternId| self.refuses(part, attributes, builder);
        match self.patterns.get(id) {
            Pattern::Data { .. } | Pattern::List(_) => refuses_all(Slot::Text(0), id),
            Pattern::Attribute(names, value) => {
                attributes[names].iter().all(|&name| refuses_all(Slot::Attribute(name), *value))
            }
            Pattern::OneOrMore(inner) => refuses(inner),
            Pattern::Joined(Operator::Choice, choices) => choices.iter().all(refuses),
            Pattern::Joined(_, operands) => operands.iter().any(refuses),
            _ => false,
        }
    }
}
