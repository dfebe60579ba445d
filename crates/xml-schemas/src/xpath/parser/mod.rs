//! Reads an expression by recursive descent (XPath 2.0, appendix A.1).
//!
//! Names are resolved on the way, so all static errors are found here. What XPath has and this crate
//! does not evaluate is an error of the kind [`Unsupported`](tree_core::ErrorKind::Unsupported).

mod calls;
mod cursor;
mod operators;
mod paths;
mod types;

pub(crate) use cursor::StaticContext;
pub(super) use operators::parse;
