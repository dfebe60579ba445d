//! Equality and order of the forests of two grammars.
//!
//! Both grammars are copied into one builder, which matches their labels by name and shares their
//! equal rules. A [`Comparer`] does the rest.

use std::cmp::Ordering;

use num_bigint::BigUint;
use tree_core::{Context, Limit, LimitError};

use super::comparer::Comparer;
use crate::{Builder, Fslp};

/// These are exact, and match labels by name. Each rule takes expected time logarithmic in the
/// forest. See the [crate] for an example.
impl Fslp {
    /// The order of the forests: by size, then by their events. A node's end comes before any
    /// label, and labels go by their names.
    ///
    /// # Errors
    ///
    /// If the tables of the comparison would pass [`Limit::Memory`].
    pub fn compare(&self, other: &Fslp, context: &Context) -> Result<Ordering, LimitError> {
        let mut builder = Builder::new();
        let a = builder.import(self);
        let b = builder.import(other);
        Comparer::default().compare(&builder, a, b, context)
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
        let mut builder = Builder::new();
        let a = builder.import(self);
        let b = builder.import(other);
        Comparer::default().first_difference(&builder, a, b, context)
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
