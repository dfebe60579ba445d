//! How counts grow, by singularity analysis.
//!
//! If the derivative of a generating function behaves like `C (1 - t/ρ)^-β` at its least singularity `ρ`, then its
//! coefficients behave like `C / Γ(β) · ρ^-n · n^(β - 2)`, on average over the residues of `n`. The three numbers
//! come from the equations. Exact counts then tell the period, and confirm them.

mod check;
mod extrapolation;
mod result;
mod singularity;
mod spec;
#[cfg(test)]
mod tests;

pub(crate) use check::{Average, confirmed};
pub use result::Asymptotic;
pub(crate) use singularity::{GeneratingFunction, Search, singularity};
