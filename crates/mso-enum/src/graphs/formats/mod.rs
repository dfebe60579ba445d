//! The files of graphs.

mod dot;
mod dot_lexer;
mod draw;
pub(super) mod edge_list;
pub(super) mod pace;
