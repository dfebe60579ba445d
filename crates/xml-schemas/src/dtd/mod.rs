//! DTDs. Names are as written: a DTD knows nothing of namespaces.
//!
//! tree-core's XML reader parses the declarations. [`lower`] makes a [`schema`] of them, with one
//! type of the EDTD for each declared element, and [`checks`] warns of their faults. Where a DTD
//! meets a format that has namespaces, [`namespaces`] works out those of its names.

mod attributes;
mod checks;
mod content;
mod format;
mod lower;
mod model;
mod namespaces;
mod prefixes;
mod schema;
mod standalone;
mod validate;
mod write;

use attributes::SimpleTypes;
pub(crate) use format::{OwnDoctype, check, load, load_doctype};
pub(crate) use namespaces::DtdNamespaces;
use schema::Dtd;
