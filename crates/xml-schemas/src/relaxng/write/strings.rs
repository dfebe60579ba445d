//! The value of an attribute or a text, from a pattern of datatypes, choices and lists.

use std::borrow::Cow;
use std::sync::Arc;

use super::{Extent, Walk};
use crate::relaxng::Grammar;
use crate::relaxng::ast::Operator;
use crate::relaxng::pattern::{Pattern, PatternId};
use crate::value_rng::ValueRng;
use crate::write::{AttributeId, Exceptions, Fill, Presence, Slot, ValueId, Vocabulary};

/// Values drawn in search of one that is no exception. A datatype with so few others counts as empty.
const MAX_DRAWS: usize = 200;
/// A repetition in a list has up to this many rounds.
const MAX_ROUNDS: usize = 3;
/// From this many items on it has one, or nested repetitions would multiply without end.
const LONG_LIST: usize = 32;

pub(super) const NO_VALUE: &str = "found no value of a datatype outside its exceptions";

/// The `except` of a datatype.
#[derive(Debug)]
pub(super) struct Except {
    grammar: Arc<Grammar>,
    pattern: PatternId,
    prefixes: Vec<(String, String)>,
}

impl Except {
    pub(super) fn new(grammar: &Arc<Grammar>, pattern: PatternId, vocabulary: &Vocabulary) -> Self {
        Self { grammar: grammar.clone(), pattern, prefixes: vocabulary.prefixes().clone() }
    }
}

impl Exceptions for Except {
    fn contains(&self, text: &str) -> bool {
        self.grammar.is_value(self.pattern, text, &self.prefixes)
    }
}

/// A text from the generator of `value` that is not among the exceptions of the datatype `id`.
pub(super) fn draw_value(
    grammar: &Grammar,
    vocabulary: &Vocabulary,
    id: PatternId,
    value: ValueId,
    rng: &mut ValueRng,
) -> Option<String> {
    let Pattern::Data { except, .. } = *grammar.patterns.get(id) else { return None };
    for _ in 0..MAX_DRAWS {
        let mut text = String::new();
        vocabulary.plan(value).generator.write(rng, &mut text);
        if !grammar.is_value(except, &text, vocabulary.prefixes()) {
            return Some(text);
        }
    }
    None
}

/// What a walk has chosen for a string.
enum Chosen<'t> {
    /// The draft is to choose among the values of this type.
    Type(ValueId),
    Text(Cow<'t, str>),
}

impl Chosen<'_> {
    fn as_fill(&self) -> Fill<'_> {
        match self {
            Self::Type(value) => Fill::Value(*value),
            Self::Text(text) => Fill::Literal(text),
        }
    }
}

impl<'w, 'd: 'w> Walk<'w, '_, 'd> {
    /// Gives the element a text that matches `id`.
    pub(super) fn write_text(&mut self, id: PatternId) {
        match self.choose_string(id, Slot::Text(0)) {
            Some(chosen) => self.builder.text(chosen.as_fill()),
            None => self.builder.fail(NO_VALUE),
        }
    }

    /// Gives the element an attribute whose value matches `id`.
    pub(super) fn write_attribute(
        &mut self,
        attribute: AttributeId,
        id: PatternId,
        presence: Presence,
    ) {
        match self.choose_string(id, Slot::Attribute(attribute)) {
            Some(chosen) => self.builder.attribute(attribute, chosen.as_fill(), presence),
            None => self.builder.fail(NO_VALUE),
        }
    }

    /// A string for `slot` that matches `pattern`. A wish comes first, and then the user's values.
    fn choose_string(&mut self, pattern: PatternId, slot: Slot) -> Option<Chosen<'d>> {
        let matcher = self.matcher();
        if let Some(wish) = self.builder.wish()
            && let Some(text) = wish.value(slot)
            && matcher.matches(pattern, text)
        {
            return Some(Chosen::Text(text.into()));
        }
        let given = self.builder.given_text(slot, |text| matcher.matches(pattern, text));
        // Go down the choices, towards the user's text if there is one.
        let mut id = pattern;
        while let Pattern::Joined(Operator::Choice, branches) = self.patterns.get(id) {
            let fitting = given
                .and_then(|text| branches.iter().find(|&&branch| matcher.matches(branch, text)));
            id = *fitting.unwrap_or_else(|| self.builder.rng().pick(branches));
        }
        // With a type, the draft itself looks at the user's values, and knows IDs for what they are.
        if let Some(value) = self.exact_type(id) {
            return Some(Chosen::Type(value));
        }
        if let Some(text) = given {
            return Some(Chosen::Text(text.into()));
        }
        let mut items = Vec::new();
        self.draw_items(id, slot, Extent::Whole, &mut items)?;
        Some(Chosen::Text(items.join(" ").into()))
    }

    /// The simple type all of whose values match `id`, if there is one.
    fn exact_type(&self, id: PatternId) -> Option<ValueId> {
        match *self.patterns.get(id) {
            Pattern::Text => Some(self.filler.any_text),
            Pattern::Data { except, .. } => {
                let value = self.filler.values[&(id, Extent::Whole)]?;
                let knows_exceptions = self.builder.vocabulary().plan(value).exceptions.is_some();
                (except == PatternId::NOT_ALLOWED || knows_exceptions).then_some(value)
            }
            _ => None,
        }
    }

    /// Adds the strings of a random path through `id`; `None` if one of them was not found.
    fn draw_items(
        &mut self,
        id: PatternId,
        slot: Slot,
        extent: Extent,
        items: &mut Vec<String>,
    ) -> Option<()> {
        match *self.patterns.get(id) {
            Pattern::Data { .. } => items.push(self.draw_datum(id, slot, extent)?),
            Pattern::List(inner) => self.draw_items(inner, slot, Extent::Item, items)?,
            Pattern::OneOrMore(inner) => {
                let rounds = if items.len() < LONG_LIST {
                    1 + self.builder.rng().below(MAX_ROUNDS)
                } else {
                    1
                };
                for _ in 0..rounds {
                    self.draw_items(inner, slot, extent, items)?;
                }
            }
            Pattern::Joined(Operator::Choice, ref branches) => {
                let branch = *self.builder.rng().pick(branches);
                self.draw_items(branch, slot, extent, items)?;
            }
            Pattern::Joined(_, ref operands) => {
                for &operand in operands.iter() {
                    self.draw_items(operand, slot, extent, items)?;
                }
            }
            _ => {}
        }
        Some(())
    }

    /// A value of the datatype `id`; a plausible one if the writer prefers those.
    fn draw_datum(&mut self, id: PatternId, slot: Slot, extent: Extent) -> Option<String> {
        let value = self.filler.values[&(id, extent)]?;
        if let Some(text) = self.builder.plausible_value(slot, value)
            && self.matcher().matches(id, &text)
        {
            return Some(text.into_owned());
        }
        let vocabulary = self.builder.vocabulary();
        draw_value(&self.filler.grammar, vocabulary, id, value, self.builder.rng())
    }
}
