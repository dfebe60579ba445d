#![doc = include_str!("../README.md")]
//!
//! # Where to start
//!
//! The members of a specification are derivations, and a member's size is its number of atoms. Build one with a
//! [`SpecBuilder`] or read a [`SpecFile`]; then [count](Spec::count) members, draw them with a [`Sampler`], list them
//! with a [`Lister`] or number them with a [`Ranking`]. A [`Law`] draws them other than uniformly. A [`Grammar`] gives
//! the specification of a set of words, and a [`Dag`] does the same jobs for the trees embedded in an AND/OR DAG.
//! A [`Species`] adds multisets, sets, cycles and labels. [`Spec::asymptotic`] tells how counts grow.

#![cfg_attr(docsrs, feature(doc_cfg))]

mod asymptotic;
mod backtrack;
mod count;
mod dag;
mod files;
mod filter;
mod law;
mod list;
mod number;
mod sample;
mod series;
mod shape;
mod spec;
mod species;
#[cfg(test)]
mod testing;
#[cfg(feature = "derive")]
mod types;
pub mod weights;

pub use asymptotic::Asymptotic;
#[cfg(feature = "derive")]
pub use combspec_derive::Enumerable;
pub use count::{Decimal, Method};
pub use dag::{Dag, DagIndex, Embedding, Embeddings, Gate, VertexId};
pub use files::{
    AnySpecFile, Dictionary, Grammar, GrammarCover, GrammarReader, Notation, SpecFile, SpeciesFile,
    WordOrder, WordWriter,
};
pub use filter::{AcceptedBy, Condition, HasTag, TagMeaning};
pub use law::{Balance, Law, LawError, Target};
pub use list::{Lister, Ranking, SpecDag};
pub use num_bigint::BigUint;
pub use num_traits::ToPrimitive;
pub use sample::{SampleMethod, Sampler, TextSampler};
pub use shape::{Bounded, Bounds, Role, Shape, SizeFunction};
pub use spec::{Class, Collection, Spec, SpecBuilder, SpecError, Tag};
pub use species::{Member, Species, SpeciesLister, SpeciesRanking, SpeciesSampler};
#[cfg(feature = "derive")]
pub use types::{Constructors, Enumerable, Enumeration, Field, FieldValues, ValueSampler};
pub use {rand, tree_core};
