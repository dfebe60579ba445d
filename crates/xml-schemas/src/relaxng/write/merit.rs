//! Steering a walk by a wish: each choice takes a branch with the most that is wished for, and
//! among those with the least that is not.

use super::Walk;
use crate::relaxng::ast::Operator;
use crate::relaxng::pattern::{Pattern, PatternId};
use crate::write::{AttributeId, Slot, Wish};

/// A wished value counts for more than any number of attributes that are wanted only for their values.
const VALUE_GAIN: i64 = 1 << 20;

/// How well a path through a pattern serves a wish. More is better, and `gain` comes first.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Merit {
    /// One for each wished attribute, [`VALUE_GAIN`] for each wished value, and minus one for each
    /// attribute that is wished away.
    gain: i64,
    /// Minus the number of attributes that nobody asked for.
    thrift: i64,
}

impl<'w, 'd: 'w> Walk<'w, '_, 'd> {
    /// Those of the `choices` that serve the wish best.
    pub(super) fn best_choices(&self, choices: &[PatternId], wish: &Wish<'_>) -> Vec<PatternId> {
        let merits: Vec<_> = choices.iter().map(|&choice| self.merit(choice, wish)).collect();
        let best = merits.iter().max();
        let choices = choices.iter().zip(&merits);
        choices.filter(|&(_, merit)| Some(merit) == best).map(|(&choice, _)| choice).collect()
    }

    /// Whether some path through `id` has something that is wished for and not yet written.
    pub(super) fn has_gain(&self, id: PatternId, wish: &Wish<'_>) -> bool {
        self.merit(id, wish).gain > 0
    }

    /// The one among the `names` of an attribute pattern with this `value` that serves the wish best.
    pub(super) fn best_name(
        &self,
        names: &[AttributeId],
        value: PatternId,
        wish: &Wish<'_>,
    ) -> Option<AttributeId> {
        names.iter().copied().max_by_key(|&name| self.attribute_merit(name, value, wish))
    }

    /// The merit of the best path through `id`.
    fn merit(&self, id: PatternId, wish: &Wish<'_>) -> Merit {
        match self.patterns.get(id) {
            Pattern::Attribute(names, value) => {
                let names = self.filler.attributes[names].iter();
                names
                    .map(|&name| self.attribute_merit(name, *value, wish))
                    .max()
                    .unwrap_or_default()
            }
            Pattern::Data { .. } | Pattern::List(_) => {
                Merit { gain: self.value_gain(Slot::Text(0), id, wish), thrift: 0 }
            }
            Pattern::OneOrMore(inner) => self.merit(*inner, wish),
            Pattern::Joined(Operator::Choice, choices) => {
                choices.iter().map(|&choice| self.merit(choice, wish)).max().unwrap_or_default()
            }
            Pattern::Joined(_, operands) => {
                let mut sum = Merit::default();
                for &operand in operands.iter() {
                    let own = self.merit(operand, wish);
                    sum.gain += own.gain;
                    sum.thrift += own.thrift;
                }
                sum
            }
            _ => Merit::default(),
        }
    }

    fn attribute_merit(&self, attribute: AttributeId, value: PatternId, wish: &Wish<'_>) -> Merit {
        if self.is_missing(attribute) {
            return Merit {
                gain: 1 + self.value_gain(Slot::Attribute(attribute), value, wish),
                thrift: 0,
            };
        }
        Merit { gain: -i64::from(wish.without.contains(&attribute)), thrift: -1 }
    }

    fn value_gain(&self, slot: Slot, value: PatternId, wish: &Wish<'_>) -> i64 {
        let fits = wish.value(slot).is_some_and(|text| self.matcher().matches(value, text));
        if fits { VALUE_GAIN } else { 0 }
    }
}
