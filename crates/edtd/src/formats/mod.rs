//! Schemas in other notations and formalisms: files, graphs, grammars and tree automata.

mod automaton;
mod cfg;
mod dot;
pub(crate) mod ranked;
mod read;
#[cfg(feature = "serde")]
mod serialized;
mod timbuk;
mod write;
