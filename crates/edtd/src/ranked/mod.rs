//! Bottom-up automata on ranked trees.
//!
//! The algorithms work on a [`table::Table`], which has only numbers. A `RankedAutomaton` adds the names of
//! its symbols and states. Unranked schemas reach the same algorithms through an encoding, in `algebra`.

pub(crate) mod automaton;
mod bits;
mod boolean;
mod conversion;
pub(crate) mod determinize;
pub(crate) mod inclusion;
pub(crate) mod minimize;
mod operations;
mod subsets;
pub(crate) mod table;
mod timbuk;
