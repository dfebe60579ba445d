//! Schemas in other notations and formalisms: files, graphs, grammars and tree automata.

pub(crate) mod automaton;
pub(crate) mod cfg;
pub(crate) mod dot;
pub(crate) mod edtd_file;
pub(crate) mod ranked;
#[cfg(feature = "serde")]
mod serialized;
mod timbuk;
