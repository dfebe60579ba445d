//! RELAX NG, in the XML and the compact syntax.
//!
//! Both syntaxes ([`xml_syntax`], [`compact`]) are read into one [`ast`], with the files that they
//! refer to ([`modules`]). That is [simplified](simplify) into a [`grammar`] of [`pattern`]s, which
//! must meet the [`restrictions`] of the standard.
//!
//! Each element pattern, with each of its names, is a type of the EDTD, whose content model is the
//! pattern without its attributes and text ([`structure`]). Those can depend on the children, so
//! [validation](validate) and [generation](mod@write) work on the whole patterns, by
//! [derivatives](mod@derive).

mod ast;
mod compact;
mod derive;
mod format;
mod grammar;
mod ids;
mod model;
mod modules;
mod name_class;
mod pattern;
mod print;
mod references;
mod restrictions;
mod schema;
mod shape;
mod simplify;
mod strings;
mod structure;
mod validate;
mod value_check;
mod write;
mod xml_syntax;

pub(crate) use format::{check, load};
use grammar::Grammar;
pub(crate) use modules::Syntax;
pub(crate) use schema::RelaxNg;
