//! Counting, listing and numbering the answers.

mod circuit;
mod counting;
mod grammar;
mod index;
mod listing;
mod numbering;
mod ranking;
mod tables;

pub(crate) use grammar::Grammar;
pub use index::{Goal, Index};
pub use listing::Answers;
#[cfg(feature = "graphs")]
pub(crate) use {
    circuit::Circuit,
    ranking::{Ranker, Ranks},
    tables::{Algebra, Outcome},
};

use crate::Position;

/// The variables that mark a node, a bit each.
pub(crate) type Marks = u64;

/// A value for each variable of a query. See the [crate] for an example.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Answer {
    /// Ascending, and each with some mark.
    nodes: Vec<(Position, Marks)>,
}

impl Answer {
    /// The answer in which each of these variables, by index, holds these positions. O(n log n) time.
    ///
    /// # Panics
    ///
    /// If an index is 64 or more.
    pub fn new(members: impl IntoIterator<Item = (usize, Position)>) -> Self {
        let mark = |variable: usize| {
            Marks::checked_shl(1, variable.try_into().unwrap_or(u32::MAX))
                .expect("at most 64 variables")
        };
        let mut nodes: Vec<_> =
            members.into_iter().map(|(variable, position)| (position, mark(variable))).collect();
        nodes.sort_unstable();
        nodes.dedup_by(|later, earlier| {
            (later.0 == earlier.0).then(|| earlier.1 |= later.1).is_some()
        });
        Self { nodes }
    }

    /// The positions in the variable with this index, ascending. Linear in the answer.
    #[inline]
    pub fn values(&self, variable: usize) -> impl Iterator<Item = &Position> {
        self.nodes
            .iter()
            .filter(move |(_, marks)| variable < 64 && marks >> variable & 1 == 1)
            .map(|(position, _)| position)
    }

    /// The variables that hold `position`. Logarithmic time.
    #[cfg(feature = "graphs")]
    pub(crate) fn marks_at(&self, position: &Position) -> Marks {
        self.nodes.binary_search_by(|node| node.0.cmp(position)).map_or(0, |at| self.nodes[at].1)
    }

    /// Sorts the nodes. A word is stored backwards, so with its `last` position they are turned round.
    #[inline]
    fn arrange(&mut self, last: Option<u64>) {
        if let Some(last) = last {
            // What is past the end stays so.
            let turned = |position: &Position| {
                position
                    .to_u64()
                    .and_then(|position| last.checked_sub(position))
                    .unwrap_or(u64::MAX)
            };
            self.nodes.iter_mut().for_each(|(position, _)| *position = turned(position).into());
        }
        self.nodes.sort_unstable_by(|a, b| a.0.cmp(&b.0));
    }
}
