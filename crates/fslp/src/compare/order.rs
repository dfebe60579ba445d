//! Equality and order of the forests of two grammars.
//!
//! A [scan](super::scan) decides it if the forests differ early, or are not much larger than their
//! grammars. Otherwise both are copied into one builder, which matches their labels by name and
//! shares their equal rules, and a [`Comparer`] does the rest.

use std::cmp::Ordering;

use num_bigint::BigUint;
use tree_core::{Context, Event, Limit, LimitError};

use super::comparer::Comparer;
use super::scan::{EVENTS_A_RULE, Scan, event_name, scan};
use crate::{Builder, Fslp};

/// These are exact, and match labels by name. Each rule takes expected time logarithmic in the
/// forest, and constant time if the forests are not much larger than the grammars. See the [crate] for an example.
impl Fslp {
    /// The order of the forests: by size, then by their events. A node's end comes before any
    /// label, and labels go by their names.
    ///
    /// # Errors
    ///
    /// If the tables of the comparison would pass [`Limit::Memory`].
    pub fn compare(&self, other: &Fslp, context: &Context) -> Result<Ordering, LimitError> {
        let by_size = self.size().cmp(&other.size());
        if by_size.is_ne() {
            return Ok(by_size);
        }
        match self.scan_against(other) {
            Scan::Equal => Ok(Ordering::Equal),
            Scan::Different(mismatch) => {
                let [a, b] = mismatch.events;
                Ok(event_name(a, &self.alphabet).cmp(&event_name(b, &other.alphabet)))
            }
            Scan::Undecided => {
                let mut builder = Builder::new();
                let a = builder.import(self);
                let b = builder.import(other);
                Comparer::default().compare(&builder, a, b, context)
            }
        }
    }

    /// The first preorder index at which the forests have nodes that differ in label or depth, or
    /// at which only one has a node. `None` if they are equal.
    ///
    /// # Errors
    ///
    /// If the tables of the comparison would pass [`Limit::Memory`].
    pub fn first_difference(
        &self,
        other: &Fslp,
        context: &Context,
    ) -> Result<Option<BigUint>, LimitError> {
        match self.scan_against(other) {
            Scan::Equal => Ok(None),
            Scan::Different(mismatch) => Ok(Some(mismatch.opened.into())),
            Scan::Undecided => {
                let mut builder = Builder::new();
                let a = builder.import(self);
                let b = builder.import(other);
                Comparer::default().first_difference(&builder, a, b, context)
            }
        }
    }

    fn scan_against(&self, other: &Fslp) -> Scan {
        // Compressing one document twice gives the same rules, however large the forest is.
        if self.start == other.start && self.rules == other.rules && self.alphabet == other.alphabet
        {
            return Scan::Equal;
        }
        let own_labels: Vec<_> =
            other.alphabet.iter().map(|(_, name)| self.alphabet.get(name)).collect();
        let is_same = |own: Event, theirs: Event| match (own, theirs) {
            (Event::Open(own), Event::Open(theirs)) => own_labels[theirs.index()] == Some(own),
            (Event::Close, Event::Close) => true,
            _ => false,
        };
        let mut budget = EVENTS_A_RULE * (self.rules.len() + other.rules.len());
        scan(self.events(), other.events(), is_same, &mut budget)
    }
}

/// Two grammars are equal if their forests are, with labels matched by name. Their rules and their
/// alphabets may differ. It costs a [`Fslp::first_difference`], but with no limit on memory.
impl PartialEq for Fslp {
    fn eq(&self, other: &Self) -> bool {
        let unlimited = Context::default().with_limit(Limit::Memory, u64::MAX);
        let difference = self.first_difference(other, &unlimited);
        difference.expect("only memory is limited").is_none()
    }
}

impl Eq for Fslp {}
