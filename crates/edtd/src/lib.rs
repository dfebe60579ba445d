#![cfg_attr(docsrs, feature(doc_cfg))]
#![doc = include_str!("../README.md")]
//!
//! # Where to start
//!
//! Read an [`Edtd`] or build one with an [`EdtdBuilder`]. Then [count](Edtd::count) its trees, draw them with a
//! [`Sampler`], check documents with a [`Validator`], [test](Edtd::check) which [`Class`] it is in, [cover](Edtd::cover)
//! it, or spoil valid trees with a [`Mutator`]. A [`Listing`] numbers the trees, and a [`Comparison`] relates two schemas.
//! A [`RankedAutomaton`] has the operations of tree automata on ranked trees.

mod algebra;
mod ambiguity;
mod analysis;
mod counting;
mod cover;
mod estimation;
mod formats;
mod ranked;
mod rules;
mod sampling;
mod schema;
mod translation;
mod validation;

pub use algebra::compare::{Comparison, Relation, Similarity};
pub use ambiguity::classes::{Class, Counterexample};
pub use analysis::useless::Useless;
pub use combspec::{Asymptotic, BigUint, Bounds, Decimal, Method, SampleMethod, SizeFunction};
pub use counting::count::CountOptions;
pub use counting::list::Listing;
pub use cover::checklist::{Checklist, CoverLevel, Goal};
pub use cover::covering::Cover;
pub use cover::planner::Planner;
pub use cover::search::Search;
pub use estimation::estimate::{Accuracy, Estimate, Guarantee};
pub use num_traits::ToPrimitive;
pub use ranked::automaton::RankedAutomaton;
pub use rules::rule::{Demand, Rule};
pub use rules::selector::{Selector, Step};
pub use sampling::invalid::InvalidSample;
pub use sampling::law::{FitError, Law};
pub use sampling::mutate::{Mutation, Mutator, NearMiss};
pub use sampling::options::SampleOptions;
pub use sampling::sampler::Sampler;
pub use sampling::shares::Frequency;
pub use sampling::terms::TermSampler;
pub use schema::builder::EdtdBuilder;
pub use schema::content::Content;
pub use schema::ids::{ContentId, TypeId};
pub use schema::model::Edtd;
pub use validation::validator::Validator;
pub use validation::violation::{ValidationError, Violation};
pub use {combspec, rand, tree_core};
