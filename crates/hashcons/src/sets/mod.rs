//! Sets of finite trees as tree skeletons (section 6 of the paper).

mod automaton;
mod constraints;
mod operations;
mod skeletons;
mod solver;

pub use automaton::{State, TopDownAutomaton};
pub(crate) use constraints::Operation;
pub use constraints::{Constraints, Expr};
pub use skeletons::{Set, Sets};
