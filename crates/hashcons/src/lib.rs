//! Hash-consing that survives cycles, after Mauborgne, *An Incremental Unique Representation for Regular
//! Trees*.
//!
//! A [`Store`] gives each finite or regular tree one 32-bit handle, so equality is a comparison of numbers
//! however the trees were built. Cycles come from [`Equations`] or [`Store::recursive`]. [`Sets`] uses the
//! same store for sets of finite trees, and solves [`Constraints`] on them.
//!
//! ```
//! use hashcons::Store;
//!
//! let mut store = Store::new();
//! let (one, hole) = (store.leaf("1"), store.leaf("hole"));
//! let once = store.node("cons", &[one, hole]);
//! let twice = store.node("cons", &[one, once]);
//! let ones = store.recursive(hole, once).expect("the hole is below the root");
//! assert_eq!(store.recursive(hole, twice), Some(ones));
//! assert_eq!(store.node("cons", &[one, ones]), ones);
//! ```

mod cycles;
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
pub use sets::{Constraints, Expr, Set, Sets, State, TopDownAutomaton};
pub use store::{Store, Tree};
pub use text::{SetFile, TreeFile};
pub use tree_map::TreeMap;
pub use walk::KeyLabel;
