//! Non-negative numbers beyond `f64`: exact ones, and rounded ones of any magnitude.

mod dyadic;
mod float;
mod totient;
mod wide;

pub(crate) use dyadic::Dyadic;
pub(crate) use float::{check_non_negative, multiplication_cost, power_of_two};
pub(crate) use totient::totient;
pub use wide::Wide;
