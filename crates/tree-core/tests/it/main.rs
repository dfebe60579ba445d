//! Tests of the public interface.

mod automata;
mod forest;
mod graph;
mod matcher;
mod names;
mod operations;
#[cfg(feature = "serde")]
mod stored;
mod strategies;
mod unambiguous;
