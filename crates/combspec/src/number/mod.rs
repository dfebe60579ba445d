//! Non-negative numbers beyond `f64`: exact ones, and rounded ones of any magnitude.

mod divisors;
mod dyadic;
mod float;
mod wide;

pub(crate) use divisors::{divisors, totient};
pub(crate) use dyadic::Dyadic;
pub(crate) use float::{check_non_negative, multiplication_cost, power_of_two};
pub use wide::Wide;
