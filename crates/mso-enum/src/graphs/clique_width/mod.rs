//! Clique-width expressions (appendix 9.3): what they are, how one is found for a graph, and the
//! program that follows one.

mod construct;
mod expression;
mod file;
mod program;
mod twins;

pub use expression::{Expression, Operation};
