#![cfg_attr(docsrs, feature(doc_cfg))]
#![doc = include_str!("../README.md")]
//!
//! # Where to start
//!
//! A [`Store`] holds the trees. Cycles come from [`Equations`] or [`Store::recursive`]. [`Sets`] uses the same store for
//! sets of finite trees, and solves [`Constraints`] on them.

mod colours;
mod cycles;
mod dot;
mod equations;
#[cfg(any(feature = "petgraph", feature = "serde"))]
mod interchange;
mod rewrite;
mod sets;
mod store;
mod syntax;
mod table;
mod text;
mod tree_map;
mod walk;

pub use equations::{Equations, Part, Undefined, Var};
#[cfg(feature = "petgraph")]
pub use petgraph;
pub use sets::{Constraints, Expr, Set, Sets, State, TopDownAutomaton};
pub use store::{Store, Tree};
pub use text::{SetFile, TreeFile};
pub use tree_core;
pub use tree_map::TreeMap;
pub use walk::KeyLabel;
