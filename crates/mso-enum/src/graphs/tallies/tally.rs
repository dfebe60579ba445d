//! What the evaluation asks of a tally. It works on batches, so that its loops are tight and its
//! numbers can lie in one buffer for each table.

use crate::answers::Marks;
use crate::graphs::graph::Element;

/// The markings of one state lead to another, with these marks on the step's element.
#[derive(Clone, Copy, Debug)]
pub(in crate::graphs) struct Move {
    pub(in crate::graphs) from: u32,
    pub(in crate::graphs) to: u32,
    pub(in crate::graphs) marks: Marks,
}

/// The pairs of markings of two states lead to a third.
#[derive(Clone, Copy, Debug)]
pub(in crate::graphs) struct Pair {
    pub(in crate::graphs) left: u32,
    pub(in crate::graphs) right: u32,
    pub(in crate::graphs) to: u32,
}

/// The new states of a step are numbered as they are first reached.
pub(in crate::graphs) trait Tally {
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
    /// Whether the value of `state` shows that no answer can come of it.
    fn is_hopeless(&self, _column: &Self::Column, _state: u32) -> bool {
        false
    }
    /// Adds to `column` what `moves` bring from `source`. Without an `element`, they have no marks.
    fn extend(
        &mut self,
        column: &mut Self::Column,
        source: &Self::Column,
        element: Option<Element>,
        moves: &[Move],
    );
    /// Adds to `column` the products of the `pairs` of values from `sources`.
    fn combine(&mut self, column: &mut Self::Column, sources: [&Self::Column; 2], pairs: &[Pair]);
    /// The last of the `live` columns is complete.
    fn finish(&mut self, _live: &mut [Self::Column]) {}
    /// The memory that it holds outside the columns.
    fn shared_bytes(&self) -> u64 {
        0
    }
}
