//! Whether a tree can have two typings, and how to get a schema in which none has.

pub(crate) mod classes;
pub(crate) mod determinize;
pub(crate) mod merge;
pub(crate) mod overlap;
pub(crate) mod word_pairs;
