//! The syntax of DTDs. Whether a DTD or a document is valid is for the caller to judge.

mod markup;
mod parser;

pub(super) use parser::parse_doctype;
