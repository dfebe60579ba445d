//! Bounds on the height, width and Strahler number of the trees that the members stand for.

mod bounded;
mod extent;
mod forest_grammar;
mod measures;
mod restrict;
mod size_function;

pub use bounded::{Bounded, Bounds};
pub use measures::{Role, Shape};
pub use size_function::SizeFunction;
