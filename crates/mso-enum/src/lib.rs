#![cfg_attr(docsrs, feature(doc_cfg))]
#![doc = include_str!("../README.md")]
//!
//! # Where to start
//!
//! A [`Query`] compiles to a minimal [`Automaton`]. On a word, a forest or a compressed forest that
//! gives a [`Run`], which counts the answers or builds their [`Index`]. An
//! [`UpdatableIndex`] follows changes of labels, and a [`Decision`] tells whether any input, or
//! every one, satisfies a formula.

mod answers;
mod automaton;
mod decide;
#[cfg(feature = "graphs")]
pub mod graphs;
mod logic;
mod position;
mod run;

pub use answers::{Answer, Answers, BestFirst, Goal, Index, WeightedAnswers};
pub use automaton::Automaton;
pub use decide::Decision;
pub use logic::{Comparison, Domain, Formula, Query, Relation, Test, Transduction, Variable};
pub use num_bigint::BigUint;
pub use num_traits::ToPrimitive;
pub use position::Position;
pub use run::{Run, UpdatableIndex};
pub use {fslp, rand, tree_core};
