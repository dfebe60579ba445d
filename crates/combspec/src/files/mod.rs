//! Specifications read from text: `.spec` files, context-free grammars and regular expressions.

mod abnf;
mod ambiguity;
mod antlr;
mod automaton;
mod cfg;
mod chars;
mod cover;
mod cursor;
mod dictionary;
mod ebnf;
mod filtered;
mod grammar;
mod names;
mod pattern;
mod reader;
mod regex;
mod rules;
mod spec_file;
mod spec_reader;
mod species_file;
mod symbols;
mod word_builder;
mod word_order;
mod writer;

pub use cover::GrammarCover;
pub use dictionary::Dictionary;
pub use grammar::Grammar;
pub use reader::{GrammarReader, Notation};
pub use spec_file::SpecFile;
pub use species_file::{AnySpecFile, SpeciesFile};
pub use word_order::WordOrder;
pub use writer::WordWriter;
