//! The automaton of a query on the programs that build graphs, computed as it is run.
//!
//! A state is a few words, in which each `part` of the formula has `bits` of its own. A part whose
//! truth is settled, however the graph goes on, gives its bits up, and a state whose whole formula
//! is false is dropped.
//!
//! `compile` chooses the cheapest kind of state that will do for each part: a counter for a `size`,
//! a partition of the ports for `components`, a few bits at each port for a `witness` of a local
//! `rule`, and for any other `quantifier` a set of states.

mod bits;
mod classes;
mod compile;
mod components;
mod local;
mod machine;
mod meter;
mod part;
mod quantifier;
mod remembered;
mod rule;
mod scope;
mod size;
mod total;
mod verdict;
mod witness;

pub(super) use compile::compile;
pub(super) use meter::Meter;

/// The automaton of a whole query.
pub(super) type Machine = machine::Machine<part::Part>;
