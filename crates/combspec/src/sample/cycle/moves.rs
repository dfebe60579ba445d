//! The states and moves of the process of heads and blocks.
//!
//! The [parent module](super) has the method and defines its terms.

use crate::number::Dyadic;
use crate::series::SeriesId;

tree_core::id_type! {
    /// A state of a [`Cut`].
    pub(super) struct StateId;
}

tree_core::id_type! {
    /// A move of a [`Cut`].
    pub(super) struct MoveId;
}

/// The choice of one term of a sum.
#[derive(Clone, Copy, Debug)]
pub(super) struct Choice {
    pub(super) series: SeriesId,
    pub(super) term: u32,
}

/// One step of the process.
#[derive(Clone, Debug)]
pub(super) struct Move {
    pub(super) weight: Dyadic,
    /// What the move adds to the index.
    pub(super) shift: u64,
    pub(super) holes: u64,
    pub(super) children: Vec<StateId>,
    /// At the root of a block, the term of the pivot that the move takes.
    pub(super) pivot_term: u16,
    /// The terms of other sums that it takes: none in a product, and any number at the root.
    pub(super) choices: Vec<Choice>,
}

impl Move {
    /// The move that does nothing.
    pub(super) fn empty() -> Self {
        Self {
            weight: Dyadic::one(),
            shift: 0,
            holes: 0,
            children: vec![],
            pivot_term: 0,
            choices: vec![],
        }
    }

    /// This move, and at once `next` in its first child.
    pub(super) fn followed_by(&self, next: &Move) -> Self {
        Self {
            weight: &self.weight * &next.weight,
            shift: self.shift + next.shift,
            holes: self.holes + next.holes,
            children: [&next.children, &self.children[1..]].concat(),
            pivot_term: self.pivot_term,
            choices: [&self.choices[..], &next.choices].concat(),
        }
    }
}
