//! Tests of the public interface.

mod automata;
mod forest;
mod graph;
