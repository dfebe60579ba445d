#![doc = include_str!("../README.md")]
//!
//! # Where to start
//!
//! Read an [`Edtd`] or build one with an [`EdtdBuilder`]. Then [count](Edtd::count) its trees, draw them with a
//! [`Sampler`], check documents with a [`Validator`], [test](Edtd::check) which [`Class`] it is in, [cover](Edtd::cover)
//! it, or spoil valid trees with a [`Mutator`]. A [`Listing`] numbers the trees, and a [`Comparison`] relates two schemas.

mod algebra;
mod approx;
mod arrange;
mod automaton;
mod cfg;
mod cheapest;
mod classes;
mod compare;
mod content;
mod count;
mod cover;
mod determinize;
mod dot;
mod encode;
mod expansion;
mod file;
mod law;
mod list;
mod machine;
mod model;
mod mutate;
mod overlap;
mod product;
mod ranked;
mod require;
mod rules;
mod sample;
mod smallest;
mod sums;
mod translate;
mod typing;
mod validate;
mod violation;

pub use approx::{Estimate, Guarantee};
pub use classes::{Class, Counterexample};
pub use combspec::{BigUint, Bounds, Method, SizeFunction};
pub use compare::{Comparison, Relation, Similarity};
pub use content::Content;
pub use count::CountOptions;
pub use cover::{Checklist, Cover, CoverLevel, Goal, Planner, Search, Useless};
pub use law::{FitError, Law};
pub use list::Listing;
pub use model::{ContentId, Edtd, EdtdBuilder, TypeId};
pub use mutate::{Mutation, Mutator, NearMiss};
pub use ranked::RankedAutomaton;
pub use rules::{Demand, Rule, Selector, Step};
pub use sample::{SampleOptions, Sampler};
pub use validate::Validator;
pub use violation::{ValidationError, Violation};
pub use {combspec, rand, tree_core};
