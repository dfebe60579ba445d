//! The operations from which the set of all answers is built.
//!
//! The marking that marks nothing is kept apart from the sets. So a part of the input without
//! marks adds nothing to a set, which is what makes the delay independent of the input.

use tree_core::{Context, LimitError};

use super::grammar::Shift;
use super::marks::Marks;

/// What is computed of a set of markings, none of them empty.
pub(crate) trait Algebra {
    type Set: Clone;

    /// One node with `marks`, on which an answer that is being ranked puts `wanted`.
    fn node(&mut self, marks: Marks, wanted: Marks) -> Self::Set;

    /// Each marking of `a` together with each of `b`. They mark different parts of the input.
    fn product(&mut self, a: &Self::Set, b: &Self::Set) -> Self::Set;

    /// The union of two disjoint sets.
    fn union(&mut self, a: &Self::Set, b: &Self::Set) -> Self::Set;

    /// A part's set as one of the whole, in which its nodes have other positions.
    fn shifted(&mut self, set: &Self::Set, _: &Shift) -> Self::Set {
        set.clone()
    }

    /// [`Self::node`], at this position.
    #[cfg(feature = "graphs")]
    fn node_at(&mut self, position: &crate::Position, marks: Marks, wanted: Marks) -> Self::Set {
        let node = self.node(marks, wanted);
        self.shifted(&node, &Shift::by(position.clone()))
    }

    /// The memory that all sets share.
    fn bytes(&self) -> u64 {
        0
    }

    /// The operations cannot fail. Past a limit they give any result, and this tells.
    fn check(&self, context: &Context) -> Result<(), LimitError>;
}

/// Any set of markings.
#[derive(Clone, Debug)]
pub(crate) struct Markings<S> {
    /// Whether it has the marking of nothing.
    pub(crate) has_empty: bool,
    /// The other markings, if there are any.
    pub(crate) others: Option<S>,
}

impl<S> Markings<S> {
    pub(crate) const NONE: Self = Self { has_empty: false, others: None };

    /// Adds a set that is disjoint from this one.
    #[inline]
    pub(crate) fn add(&mut self, set: S, algebra: &mut impl Algebra<Set = S>) {
        self.others = Some(match &self.others {
            Some(others) => algebra.union(others, &set),
            None => set,
        });
    }
}
