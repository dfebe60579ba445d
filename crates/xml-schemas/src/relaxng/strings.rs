//! Whether one given text can stand in an attribute or as an element's text.

use edtd::TypeId;
use tree_core::{HashMap, IndexSet};

use super::ast::Operator;
use super::grammar::Grammar;
use super::pattern::{Kind, NamesId, Pattern, PatternId, Patterns};
use super::schema::RelaxNg;
use crate::names::{listing, split};
use crate::values::{Namespaces, is_blank, tokens};
use crate::write::{AttributeId, ElementBuilder, Slot};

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

    /// Why `text` matches none of the `alternatives`, as a clause.
    fn refusal(&self, alternatives: &IndexSet<PatternId>, text: &str) -> String {
        let mut listed = IndexSet::default();
        let mut causes = IndexSet::default();
        for &id in alternatives {
            let cause = match *self.patterns.get(id) {
                Pattern::Data { data, .. } => {
                    let simple = &self.grammar.datatypes[data.index()];
                    if let Some(values) = &simple.facets.enumeration {
                        listed.extend(values.values());
                        continue;
                    }
                    let cause = simple.parse(text, self.namespaces).err();
                    cause.unwrap_or_else(|| "it is an exception of its datatype".into())
                }
                Pattern::List(_) => "its items do not match the list".into(),
                _ => "it is not empty".into(),
            };
            causes.insert(cause);
        }
        if !listed.is_empty() {
            causes.insert(format!("it is not {}", listing(listed)));
        }
        Vec::from_iter(causes).join(", and ")
    }
}

impl RelaxNg {
    /// What tells why a text cannot be the value of `attribute`, or else the text, of an element of
    /// type `ty`, whatever else the element has. `None` if the element has no such place.
    pub(crate) fn value_check<'a>(
        &'a self,
        ty: TypeId,
        attribute: Option<&str>,
        namespaces: &'a dyn Namespaces,
    ) -> Option<impl Fn(&str) -> Result<(), String> + use<'a>> {
        let grammar = &*self.grammar;
        let content = self.content_of(ty);
        let mut alternatives = IndexSet::default();
        for leaf in leaves(&grammar.patterns, content) {
            match (grammar.patterns.get(leaf), attribute.map(split)) {
                (Pattern::Attribute(names, value), Some((uri, local)))
                    if grammar.names(*names).contains(uri, local) =>
                {
                    alternatives.extend(leaves(&grammar.patterns, *value));
                }
                (Pattern::Text | Pattern::Data { .. } | Pattern::List(_), None) => {
                    alternatives.insert(leaf);
                }
                _ => {}
            }
        }
        if alternatives.is_empty() {
            return None;
        }
        let matcher = TextMatcher { grammar, patterns: &grammar.patterns, namespaces };
        Some(move |text: &str| {
            if alternatives.iter().any(|&id| matcher.matches(id, text)) {
                return Ok(());
            }
            Err(matcher.refusal(&alternatives, text))
        })
    }
}

/// The parts of `id` that are no choice, group, interleave or repetition, in order.
fn leaves(patterns: &Patterns, id: PatternId) -> Vec<PatternId> {
    let mut seen = IndexSet::default();
    let mut pending = vec![id];
    let mut leaves = Vec::new();
    while let Some(id) = pending.pop() {
        if !seen.insert(id) {
            continue;
        }
        match patterns.get(id) {
            Pattern::Joined(_, operands) => pending.extend(operands.iter().rev()),
            Pattern::OneOrMore(inner) => pending.push(*inner),
            _ => leaves.push(id),
        }
    }
    leaves
}
