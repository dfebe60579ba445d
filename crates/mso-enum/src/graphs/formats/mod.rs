//! Graphs from and to files, and other libraries.

mod dot;
mod dot_lexer;
mod draw;
mod edge_list;
mod from_petgraph;
pub(super) mod pace;
pub(super) mod rows;
#[cfg(feature = "serde")]
mod stored;
