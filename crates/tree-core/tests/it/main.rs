//! Tests of the public interface.

mod forest;
mod graph;
