//! Specifications read from text: `.spec` files, context-free grammars and regular expressions.

mod automaton;
mod cfg;
mod dictionary;
mod filtered;
mod grammar;
mod names;
mod regex;
mod spec_file;
mod word_order;

pub use dictionary::Dictionary;
pub use grammar::Grammar;
pub use spec_file::SpecFile;
pub use word_order::WordOrder;
