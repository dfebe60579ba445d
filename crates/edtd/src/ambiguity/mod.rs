//! Whether a tree can have two typings, and how to get a schema in which none has.

pub(crate) mod classes;
pub(crate) mod determinize;
mod doubly_typed;
pub(crate) mod merge;
pub(crate) mod overlap;
mod word_pairs;
