#![cfg_attr(docsrs, feature(doc_cfg))]
#![doc = include_str!("../README.md")]
//!
//! # Where to start
//!
//! A [`Store`] holds the trees. Cycles come from [`Equations`] or [`Store::recursive`]. [`Sets`] uses the same store for
//! sets of finite trees, and solves [`Constraints`] on them.

mod cyclic;
mod dot;
mod files;
mod ids;
#[cfg(feature = "petgraph")]
mod petgraphs;
mod rewrite;
#[cfg(feature = "serde")]
mod serialized;
mod sets;
mod store;
mod tree_map;
mod walk;

pub use cyclic::{Equations, Undefined};
pub use files::{SetFile, TreeFile};
pub use ids::{Part, Tree, Var};
/// Needs the feature `petgraph`.
#[cfg(feature = "petgraph")]
pub use petgraph;
pub use sets::{Constraints, Expr, Set, Sets, State, TopDownAutomaton};
pub use store::Store;
pub use tree_core;
pub use tree_map::TreeMap;
pub use walk::KeyLabel;
