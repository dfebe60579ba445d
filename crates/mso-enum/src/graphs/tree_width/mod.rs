//! Tree decompositions.
//!
//! Inside the crate a decomposition is an `elimination` order. `greedy` and `paths` propose orders,
//! `anneal` narrows one by rotations of its `forest`, `search` picks one, and `program` builds the
//! graph along it. A [`Decomposition`] is the tree of bags that users read, write and `balance`.
//! `sweeps` has further orders, for counting alone.

mod anneal;
mod balance;
mod check;
mod decomposition;
mod elimination;
mod file;
mod forest;
mod greedy;
mod paths;
mod program;
mod search;
mod sweeps;

pub use decomposition::Decomposition;
pub(super) use elimination::Elimination;
pub(super) use greedy::min_degree_order;
pub(super) use paths::path_orders;
pub(super) use search::{Aim, Candidate, repays_a_try, search};
pub(super) use sweeps::{distances, leanest_sweep};
