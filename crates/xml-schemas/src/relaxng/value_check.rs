//! Checks a value that the user gives for an attribute or a text, and says why it is refused.
//!
//! An element's pattern may have that attribute or text in several branches. The value passes if one
//! of these *alternatives* matches it, whatever else that branch needs.

use edtd::TypeId;
use tree_core::IndexSet;

use super::pattern::{Pattern, PatternId, Patterns};
use super::schema::RelaxNg;
use super::strings::TextMatcher;
use crate::names::{listing, split};
use crate::values::Namespaces;

impl TextMatcher<'_> {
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
    /// A function that tells why a text cannot be the value of `attribute`, or else the text, of an element of
    /// type `ty`, whatever else the element has. `None` if the element has no such place.
    pub(super) fn check_of_place<'a>(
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
