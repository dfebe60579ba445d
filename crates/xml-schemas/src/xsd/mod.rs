//! XML Schema 1.0 and 1.1.
//!
//! A schema goes through three stages.
//!
//! 1. [`sources`] reads its files, [`versioning`] settles what each version sees of them, and
//!    [`grammar`] checks what stands where in each.
//! 2. [`compile`] resolves names, derivations and groups. The result is the [`components`]: the
//!    element declarations and type definitions of the standard.
//! 3. [`lower`] derives the EDTD, whose trees are the element structures of the documents.
//!
//! A [`schema`] holds the results of all three. [`validate`] checks a document against the
//! components, [`model`] turns them into what two versions are compared by, and [`merge`] writes the
//! sources again. [`identity`] has `key`, `keyref` and `unique`. [`mod@check`] finds the rules of the
//! standard that the sources break.
//!
//! The XPath tests of XSD 1.1 lie outside the EDTD. [`repair`] makes samples meet them,
//! [`conditions`] hands them to a comparison, and [`beyond_1_0`] names them to counts and exports.

mod abstracts;
mod beyond_1_0;
mod check;
mod compile;
mod components;
mod conditions;
mod constraint;
mod entities;
mod filler;
mod format;
mod grammar;
mod identity;
mod lower;
mod merge;
mod model;
mod namesakes;
mod omissions;
mod repair;
mod retyping;
mod schema;
mod schema_for_schemas;
mod scopes;
mod selection;
mod sources;
mod symbol_table;
mod validate;
mod versioning;
mod xsi_types;

pub(crate) use format::{check, has_global_element, load};
pub(crate) use retyping::Retyping;
pub(crate) use schema::Xsd;
pub(crate) use sources::{Hint, Start};
