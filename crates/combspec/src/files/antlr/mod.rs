//! ANTLR 4 grammars. The parser rules are a grammar over tokens, and the lexer rules say how a token is written.

mod automaton;
mod case;
mod files;
mod lexicon;
mod literals;
mod model;
mod parser_rules;
mod syntax;
mod writer;

pub(super) use files::Imports;
pub(super) use lexicon::Lexicon;
pub(super) use parser_rules::parse;
