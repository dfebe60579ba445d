#![cfg_attr(docsrs, feature(doc_cfg))]
#![doc = include_str!("../README.md")]
//!
//! # Where to start
//!
//! An [`Fslp`] is [compressed](Fslp::compress) from a forest, [built](Builder), [parsed](Fslp::parse) or
//! [decoded](Fslp::from_bytes). Everything but its [events](Fslp::events) costs by the grammar and not by the forest.
//! [`TopDag`], [`Tslp`] and [`Sslp`] are the paper's other formalisms.

mod automaton;
mod binary;
mod builder;
mod compress;
mod cursor;
mod grammar;
mod hash;
mod laws;
mod layout;
mod measure;
mod memo;
mod normal;
mod order;
#[cfg(feature = "serde")]
mod serialized;
mod signatures;
mod strings;
mod text;
mod top_dag;
mod tslp;

pub use builder::{Builder, Invalid};
pub use compress::Method;
pub use cursor::{Cursor, Navigator};
pub use grammar::{Fslp, Rule, Var};
pub use laws::Laws;
pub use num_bigint::BigUint;
pub use num_traits::ToPrimitive;
pub use strings::{Factorisation, Sslp};
pub use top_dag::{Cluster, TopDag};
pub use tree_core;
pub use tslp::{Tslp, TslpRule};
