//! Conditions on the value of a token that no small automaton can check.
//!
//! Whether `1.5e3` is below 2000, or one date with a time zone is before another, is such a question.
//! A [term](super::terms) holds it as an opaque [`Condition`], and the search goes through the
//! [cells](super::cells) of tokens that meet the same ones.

use std::cmp::Ordering;

use tree_core::IndexSet;

use crate::values::facets::Bound;
use crate::values::{Primitive, Value};

tree_core::id_type! {
    /// A [`Condition`] in the terms.
    pub(super) struct ConditionId;
}

/// A demand on floats with an exponent, dates, times, durations or QNames. In a term it always
/// stands beside the lexical space of `primitive`, so it says nothing of other tokens.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Condition {
    pub(super) primitive: Primitive,
    pub(super) demand: Demand,
}

/// What a [`Condition`] asks of a value.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Demand {
    /// The token has a value. A QName has one if its prefix is declared.
    Valid,
    /// The limit admits it.
    Beyond(Limit),
    /// It is one of these.
    Among(IndexSet<Value>),
}

/// The values on one `side` of `value`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Limit {
    pub(super) value: Value,
    pub(super) side: Ordering,
    pub(super) inclusive: bool,
}

impl Condition {
    pub(super) fn is_met(&self, value: &Value) -> bool {
        match &self.demand {
            Demand::Valid => true,
            Demand::Beyond(limit) => limit.admits(value),
            Demand::Among(values) => values.contains(value),
        }
    }

    /// The values that it mentions.
    pub(super) fn constants(&self) -> Vec<&Value> {
        match &self.demand {
            Demand::Valid => Vec::new(),
            Demand::Beyond(limit) => vec![&limit.value],
            Demand::Among(values) => values.iter().collect(),
        }
    }
}

impl Limit {
    pub(super) fn new(bound: &Bound, side: Ordering) -> Self {
        Self { value: bound.value.clone(), side, inclusive: bound.inclusive }
    }

    /// The two limits that leave only `value`.
    pub(super) fn around(value: &Value) -> [Self; 2] {
        [Ordering::Greater, Ordering::Less].map(|side| Self {
            value: value.clone(),
            side,
            inclusive: true,
        })
    }

    pub(super) fn admits(&self, value: &Value) -> bool {
        match value.compare(&self.value) {
            Some(Ordering::Equal) => self.inclusive,
            order => order == Some(self.side),
        }
    }

    /// Whether `other` admits all that this one does, by transitivity.
    pub(super) fn implies(&self, other: &Self) -> bool {
        self.side == other.side
            && match self.value.compare(&other.value) {
                Some(Ordering::Equal) => other.inclusive || !self.inclusive,
                order => order == Some(self.side),
            }
    }

    /// Whether `other` admits nothing that this one does, by transitivity.
    pub(super) fn excludes(&self, other: &Self) -> bool {
        let opposite = Self {
            value: other.value.clone(),
            side: other.side.reverse(),
            inclusive: !other.inclusive,
        };
        self.implies(&opposite)
    }
}
