//! Graphs from and to files, and other libraries.

pub(super) mod dictionary;
mod dot;
mod dot_lexer;
mod draw;
pub(super) mod edge_list;
pub(super) mod facts;
pub(super) mod fields;
mod from_petgraph;
mod gml;
mod graph6;
#[cfg(feature = "xml")]
mod graphml;
pub(super) mod heading;
mod lines;
pub(super) mod pace;
pub(super) mod rows;
#[cfg(feature = "serde")]
mod stored;
