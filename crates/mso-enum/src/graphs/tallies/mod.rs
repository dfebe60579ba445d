//! What is kept for each state of a table: something about the markings that lead to it.

mod best;
mod counts;
mod sets;

pub(super) use best::Best;
pub(super) use counts::{Counts, to_number};
pub(super) use sets::Sets;

use super::Element;
use crate::answers::Marks;

/// The markings of one state lead to another, with these marks on the step's element.
#[derive(Clone, Copy, Debug)]
pub(super) struct Move {
    pub(super) from: u32,
    pub(super) to: u32,
    pub(super) marks: Marks,
}

/// The pairs of markings of two states lead to a third.
#[derive(Clone, Copy, Debug)]
pub(super) struct Pair {
    pub(super) from: [u32; 2],
    pub(super) to: u32,
}

/// The new states of a step are numbered as they are first reached.
pub(super) trait Tally {
    /// A value for each state of one table.
    type Column;

    /// One state, with the marking of nothing.
    fn unit(&mut self) -> Self::Column;
    /// No state yet, with room for sums of `terms` products of values from `sources`.
    fn start(&mut self, sources: &[&Self::Column], terms: u64) -> Self::Column;
    /// The memory of `column` once it has so many states.
    fn bytes(column: &Self::Column, states: usize) -> u64;
    /// About the nanoseconds that one term of `column` takes, beyond those of its state.
    fn steps(_: &[&Self::Column]) -> u64 {
        0
    }
    /// Without an `element`, the moves have no marks.
    fn extend(
        &mut self,
        column: &mut Self::Column,
        source: &Self::Column,
        element: Option<Element>,
        moves: &[Move],
    );
    fn combine(&mut self, column: &mut Self::Column, sources: [&Self::Column; 2], pairs: &[Pair]);
    /// The last of the `live` columns is complete.
    fn finish(&mut self, _live: &mut [Self::Column]) {}
    /// The memory that it holds outside the columns.
    fn shared_bytes(&self) -> u64 {
        0
    }
}
