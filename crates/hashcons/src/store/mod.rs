//! How trees are kept: their nodes, the hash table over those, and their cyclic components.

mod component;
mod nodes;
mod table;

pub(crate) use component::{Component, Edge};
pub use nodes::Store;
