//! Context-free grammars with regular right-hand sides: what every notation is read into, and its equations.

mod analysis;
mod difference;
mod end_of_input;
mod lowering;
mod syntax;

pub(super) use lowering::{Purpose, lower};
pub(super) use syntax::{Bounds, Expr, Kind, Rule, Rules};
