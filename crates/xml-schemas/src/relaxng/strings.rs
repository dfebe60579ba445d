//! Whether one given text matches the pattern of an attribute's value or of an element's text.
//!
//! Outside a `list`, a text is one string, which one datatype has to accept. A `list` splits it at
//! white space, and is a regular expression over the items. That is matched by following the set of
//! positions that each part of it can reach.

use tree_core::IndexSet;

use super::ast::Operator;
use super::grammar::Grammar;
use super::pattern::{Kind, Pattern, PatternId, Patterns};
use crate::values::{Namespaces, is_blank, tokens};

/// Matches texts against the `patterns` of a grammar, or those derived from them.
#[derive(Clone, Copy)]
pub(super) struct TextMatcher<'a> {
    pub(super) grammar: &'a Grammar,
    pub(super) patterns: &'a Patterns,
    pub(super) namespaces: &'a dyn Namespaces,
}

impl TextMatcher<'_> {
    /// Whether `text` matches `id`, the pattern of an attribute's value or a piece of content.
    pub(super) fn matches(&self, id: PatternId, text: &str) -> bool {
        match self.patterns.get(id) {
            Pattern::Text => true,
            Pattern::Empty => is_blank(text),
            Pattern::Data { .. } => self.grammar.is_value(id, text, self.namespaces),
            Pattern::List(inner) => {
                let items: Vec<&str> = tokens(text).collect();
                self.ends(*inner, &items, &IndexSet::from_iter([0])).contains(&items.len())
            }
            Pattern::Joined(Operator::Choice, choices) => {
                choices.iter().any(|&choice| self.matches(choice, text))
            }
            // Only `text` can be repeated or joined with something else outside a list.
            Pattern::OneOrMore(_) | Pattern::Joined(..) => self.patterns.has(id, Kind::String),
            Pattern::NotAllowed | Pattern::Attribute(..) | Pattern::Element(_) => false,
        }
    }

    /// The positions in `items` at which a match of `id` can end, if it begins at one of `starts`.
    fn ends(&self, id: PatternId, items: &[&str], starts: &IndexSet<usize>) -> IndexSet<usize> {
        match self.patterns.get(id) {
            Pattern::Empty => starts.clone(),
            Pattern::Data { .. } => {
                let fits = |&&at: &&usize| items.get(at).is_some_and(|item| self.matches(id, item));
                starts.iter().filter(fits).map(|at| at + 1).collect()
            }
            Pattern::Joined(Operator::Choice, choices) => {
                choices.iter().flat_map(|&choice| self.ends(choice, items, starts)).collect()
            }
            Pattern::Joined(_, operands) => {
                let mut ends = starts.clone();
                for &operand in operands.iter() {
                    ends = self.ends(operand, items, &ends);
                }
                ends
            }
            Pattern::OneOrMore(inner) => {
                let mut ends = IndexSet::default();
                // Each further round starts from the ends that the last one was the first to reach.
                let mut fresh = starts.clone();
                while !fresh.is_empty() {
                    fresh = self.ends(*inner, items, &fresh);
                    fresh.retain(|&end| ends.insert(end));
                }
                ends
            }
            _ => IndexSet::default(),
        }
    }
}
