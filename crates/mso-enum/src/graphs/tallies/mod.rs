//! What is kept for each state of a table, about the markings that lead to it: their number, the
//! best of them, or all.

mod best;
mod counts;
mod sets;
mod tally;

pub(super) use best::Best;
pub(super) use counts::{Counts, to_number};
pub(super) use sets::Sets;
pub(super) use tally::{Move, Pair, Tally};
