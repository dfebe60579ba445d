//! Keeping only the members that a tree automaton accepts.

mod condition;
mod product;

pub use condition::{Condition, HasTag};
