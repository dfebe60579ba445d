//! Checks the attributes of a start tag, and finds those that it lacks.

use smallvec::SmallVec;
use tree_core::IndexSet;
use tree_core::xml::{Attribute, StartTag};

use super::validator::Validator;
use crate::relaxng::derive::{Deriver, Edit};
use crate::relaxng::grammar::Grammar;
use crate::relaxng::name_class::NameClass;
use crate::relaxng::pattern::{Kind, Pattern, PatternId};

/// The two halves of a leaf of the kind [`Kind::Attribute`].
struct AttributeLeaf<'g> {
    names: &'g NameClass,
    value: PatternId,
}

impl<'g> AttributeLeaf<'g> {
    fn of(grammar: &'g Grammar, leaf: PatternId) -> Self {
        match *grammar.patterns.get(leaf) {
            Pattern::Attribute(names, value) => Self { names: grammar.names(names), value },
            _ => unreachable!("the leaf is an attribute"),
        }
    }
}

/// The name classes of attribute `leaves` in words, each once.
fn names_of(grammar: &Grammar, leaves: &[PatternId]) -> Vec<String> {
    let names = leaves.iter().map(|&leaf| AttributeLeaf::of(grammar, leaf).names.to_string());
    names.collect::<IndexSet<_>>().into_iter().collect()
}

/// What is left of `id` once the start tag is over.
fn without_more_attributes(deriver: &mut Deriver, id: PatternId) -> PatternId {
    deriver.edit(id, Edit::Forbid(Kind::Attribute))
}

fn needs_attribute(deriver: &mut Deriver, id: PatternId) -> bool {
    without_more_attributes(deriver, id) == PatternId::NOT_ALLOWED
}

/// An attribute in the first part of `id` that cannot do without one.
fn first_required_attribute(deriver: &mut Deriver, mut id: PatternId) -> Option<PatternId> {
    loop {
        id = match deriver.patterns.get(id).clone() {
            Pattern::Attribute(..) => return Some(id),
            Pattern::OneOrMore(inner) => inner,
            Pattern::Joined(_, operands) => {
                operands.iter().copied().find(|&operand| needs_attribute(deriver, operand))?
            }
            _ => return None,
        };
    }
}

impl Validator<'_> {
    pub(super) fn check_attributes(&mut self, tag: StartTag<'_>) {
        for attribute in tag.attributes() {
            if !attribute.is_namespace_declaration() {
                let matched = self.match_attribute(tag, attribute);
                self.candidates
                    .advance(|deriver, rest| deriver.after(rest, Kind::Attribute, &matched));
            }
        }
        if !self.candidates.advance(without_more_attributes) {
            let missing = names_of(self.grammar, &self.missing_attributes());
            self.report.missing_attribute(tag, &missing.join("` or `"));
            self.candidates
                .advance(|deriver, rest| deriver.edit(rest, Edit::Waive(Kind::Attribute)));
        }
    }

    /// The leaves that `attribute` matches. With a bad value, it counts as matching those of its name.
    fn match_attribute(&mut self, tag: StartTag<'_>, attribute: Attribute<'_>) -> Vec<PatternId> {
        let grammar = self.grammar;
        let name = attribute.name();
        let text = attribute.value();
        let allowed = self.candidates.next(Kind::Attribute);

        let mut named = allowed.to_vec();
        named.retain(|&leaf| {
            AttributeLeaf::of(grammar, leaf).names.contains(name.namespace(), name.local())
        });
        if named.is_empty() {
            let allowed = names_of(grammar, &allowed);
            let allowed = allowed.iter().map(String::as_str);
            self.report.undeclared_attribute(tag, name.qualified(), allowed);
            return named;
        }

        let mut matched = named.clone();
        matched.retain(|&leaf| self.matches(AttributeLeaf::of(grammar, leaf).value, text, &tag));
        if matched.is_empty() {
            let mut strings = Vec::new();
            for &leaf in &named {
                let value = AttributeLeaf::of(grammar, leaf).value;
                strings.extend_from_slice(&self.candidates.deriver.next(value, Kind::String));
            }
            let cause = self.why_refused(&strings, text, &tag);
            self.report.bad_value(tag.location(), name.qualified(), text, &cause);
            return named;
        }

        let values = self.matched_values(&matched, text, tag);
        self.note_ids(&values, name.qualified(), text, &tag, &|| tag.location());
        matched
    }

    /// The value patterns of the `matched` attribute leaves. Of a choice that has an ID or a
    /// reference among its operands, those count that `text` matches.
    fn matched_values(
        &mut self,
        matched: &[PatternId],
        text: &str,
        tag: StartTag<'_>,
    ) -> SmallVec<[PatternId; 2]> {
        let grammar = self.grammar;
        let mut values = SmallVec::new();
        for &leaf in matched {
            let value = AttributeLeaf::of(grammar, leaf).value;
            let Some(alternatives) = grammar.alternatives_with_ids(value) else {
                values.push(value);
                continue;
            };
            for &alternative in alternatives {
                if self.matches(alternative, text, &tag) {
                    values.push(alternative);
                }
            }
        }
        values
    }

    /// The attributes of which any one would complete the tag, or else one of several that it needs.
    fn missing_attributes(&mut self) -> Vec<PatternId> {
        let allowed = self.candidates.next(Kind::Attribute);
        let candidates = self.candidates.current().to_vec();
        let deriver = &mut self.candidates.deriver;
        let mut missing = Vec::new();
        for &leaf in allowed.iter() {
            for candidate in &candidates {
                let rest = deriver.after(candidate.rest, Kind::Attribute, &[leaf]);
                if !needs_attribute(deriver, rest) {
                    missing.push(leaf);
                    break;
                }
            }
        }
        if missing.is_empty() {
            missing.extend(first_required_attribute(deriver, candidates[0].rest));
        }
        missing
    }
}
