//! Reading files: their kinds, what they may refer to, and forests, graphs and automata.

mod automata;
mod file;
mod forests;
mod graphs;
mod kind;
mod references;

pub(crate) use automata::load_automaton;
pub(crate) use file::{Input, read_source, word_of};
pub(crate) use forests::{ForestArgs, load_forest};
pub(crate) use graphs::{GraphArgs, LoadedGraph};
pub(crate) use kind::Kind;
pub(crate) use references::FileArgs;
