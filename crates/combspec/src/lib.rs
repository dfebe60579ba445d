#![doc = include_str!("../README.md")]
//!
//! # Where to start
//!
//! The members of a specification are derivations, and a member's size is its number of atoms. Build one with a
//! [`SpecBuilder`] or read a [`SpecFile`]; then [count](Spec::count) members, draw them with a [`Sampler`], list them
//! with a [`Lister`] or number them with a [`Ranking`]. A [`Law`] draws them other than uniformly. A [`Grammar`] gives
//! the specification of a set of words, and a [`Dag`] does the same jobs for the trees embedded in an AND/OR DAG.

mod backtrack;
mod bounded;
mod builder;
mod count;
mod dag;
mod filter;
mod law;
mod list;
mod names;
mod normal_form;
mod number;
mod oracle;
mod sample;
mod shape;
mod size_function;
mod spec;
mod spec_file;
mod support;
mod system;
#[cfg(test)]
mod testing;
pub mod weights;
mod words;

pub use bounded::{Bounded, Bounds};
pub use builder::{Class, SpecBuilder, SpecError, Tag};
pub use count::Method;
pub use dag::{Dag, DagIndex, Embedding, Embeddings, Gate, VertexId};
pub use filter::{Condition, HasTag};
pub use law::{Balance, Law, LawError, Target};
pub use list::{Lister, Ranking, SpecDag};
pub use num_bigint::BigUint;
pub use sample::Sampler;
pub use shape::{Role, Shape};
pub use size_function::SizeFunction;
pub use spec::Spec;
pub use spec_file::SpecFile;
pub use words::{Dictionary, Grammar};
pub use {rand, tree_core};
