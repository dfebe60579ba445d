//! Specifications read from text: `.spec` files, context-free grammars and regular expressions.

mod cfg;
mod dictionary;
mod grammar;
mod names;
mod regex;
mod spec_file;

pub use dictionary::Dictionary;
pub use grammar::Grammar;
pub use spec_file::SpecFile;
