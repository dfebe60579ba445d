//! The part of XPath 2.0 that assertions and type alternatives use.
//!
//! The [`lexer`] and the [`parser`] turn a test into [`syntax`], with all names resolved. What is not
//! supported is refused there, so a test that was read can always be evaluated. [`evaluate`] runs it
//! on a [`tree`], whose values are [`atomic`] ones. A dynamic error makes a test false, as XSD says.
//!
//! Two modules serve other jobs than validation: [`repair`] finds edits of a document that bring a
//! test nearer to a wanted result, and [`reads`] says what a test depends on.

mod atomic;
mod cast;
mod evaluate;
mod expression;
mod functions;
mod item;
mod lexer;
mod number;
mod operators;
mod parser;
mod proposals;
mod reads;
mod regex;
mod repair;
mod sequence_type;
mod syntax;
#[cfg(test)]
mod tests;
mod time;
mod tree;

pub(crate) use expression::{AssertionFacet, Expression};
pub(crate) use parser::StaticContext;
pub(crate) use reads::ChildCounts;
pub(crate) use repair::Edit;
pub(crate) use tree::{Annotation, NodeId, Scope, Tree};
