//! Schemas in other notations and formalisms: files, graphs, grammars and forest automata.

mod automaton;
mod cfg;
mod dot;
mod from_automaton;
mod read;
#[cfg(feature = "serde")]
mod serialized;
mod write;
