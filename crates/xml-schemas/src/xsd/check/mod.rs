//! The constraints that XSD 1.0 and 1.1 put on schemas.
//!
//! The compiler reads whatever has a clear meaning, stops at its first error, and keeps only what
//! documents need. The constraints are about how a schema is written, and all violations are wanted.
//! So the checker has components of its own, and works in three stages.
//!
//! 1. [`documents`] checks each element of the files on its own: against the schema for schemas, and
//!    against the constraints on representations.
//! 2. [`symbols`] finds the named components, and [`model`] builds all components from them.
//! 3. [`constraints`] checks the components against each other.
//!
//! A part that cannot be built, such as a type without a base, is unknown. Every later check lets an
//! unknown part pass, so that one fault is reported once.

mod constraints;
mod documents;
mod model;
mod report;
mod run;
mod symbols;

pub(super) use run::{check, check_beside, fault_under_1_0};
