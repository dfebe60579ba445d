#![doc = include_str!("../README.md")]
//!
//! # Where to start
//!
//! A [`Schema`] is read from any supported format. It validates documents and gives its element structure as an
//! [`edtd::Edtd`]; its [`Writer`] turns such structures into valid documents.

#![cfg_attr(docsrs, feature(doc_cfg))]

mod accepted_shares;
mod compare;
mod dtd;
mod elements_only;
mod errors;
mod export;
mod facet_rules;
mod files;
mod filter;
mod format;
mod given;
mod hints;
mod keys;
mod laws;
mod load;
mod markup;
mod model;
mod names;
mod pattern_rules;
mod relaxng;
mod schema;
mod schema_violation;
mod shape;
mod structure;
mod validate;
mod value_rng;
mod values;
mod version;
mod write;
mod wsdl;
mod xpath;
mod xsd;

pub use accepted_shares::AcceptedShares;
pub use compare::{
    Change, ChangeRule, CompareOptions, Comparison, Documents, NoSimilarity, Scope, ValueChange,
    Verdict, Version,
};
pub use elements_only::{StructureValidator, validate_elements};
pub use export::{Export, ExportError, ExportFile, Target};
pub use files::FileLog;
pub use filter::Filter;
pub use given::Values;
pub use laws::Examples;
pub use schema::{Kind, Options, Schema};
pub use schema_violation::SchemaViolation;
pub use validate::{Violation, ViolationKind};
pub use version::XsdVersion;
pub use write::{Cover, ExampleError, Tally, Unmet, Writer};
pub use {edtd, rand, tree_core};
