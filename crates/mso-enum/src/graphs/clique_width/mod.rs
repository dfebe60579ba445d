//! Clique-width expressions (appendix 9.3): what they are, how one is found for a graph, and the
//! program that follows one.

mod balance;
mod construct;
mod expression;
mod file;
mod hereditary;
mod program;
mod twins;

pub use expression::{Expression, Operation};
