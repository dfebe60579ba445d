#![cfg_attr(docsrs, feature(doc_cfg))]
#![doc = include_str!("../README.md")]
//!
//! # Where to start
//!
//! An [`Fslp`] is [compressed](Fslp::compress) from a forest, [built](Builder), [parsed](Fslp::parse) or
//! [decoded](Fslp::from_bytes). Everything but its [events](Fslp::events) costs by the grammar and not by the forest.
//! [`TopDag`], [`Tslp`] and [`Sslp`] are the paper's other formalisms.

mod automaton;
mod builder;
mod compare;
mod compress;
mod cursor;
mod expansion;
mod formalisms;
mod formats;
mod grammar;
mod hash;
mod measure;
mod memo;
mod normal;

pub use builder::{Builder, Invalid};
pub use compare::Laws;
pub use compress::Method;
pub use cursor::{Cursor, Navigator};
pub use formalisms::{Cluster, Factorisation, Sslp, TopDag, Tslp, TslpRule};
pub use grammar::{Fslp, Rule, Var};
pub use num_bigint::BigUint;
pub use num_traits::ToPrimitive;
pub use tree_core;
