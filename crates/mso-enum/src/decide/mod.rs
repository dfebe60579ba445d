//! Satisfiability and validity, over all trees or all words.
//!
//! A formula is satisfiable if its automaton can reach a final state, and valid if that of its
//! negation cannot. `smallest` finds the smallest input that gets there.

mod decision;
mod smallest;

pub use decision::Decision;
