//! Deterministic automata, and the class of all accessible ones.

mod accessible;
mod language;
mod layers;
mod minimize;
mod table;

pub use accessible::{DfaSampler, Dfas};
pub use table::Dfa;
pub(crate) use table::{Renumbered, Target};
