//! Laws other than the uniform one: balanced, like examples, and with target shares.
//!
//! Each is a mixture of weighted specifications. Fitting only chooses the weights. Given those, sampling is exact, so
//! a rough fit makes a law less even but never makes it other than its formula.

mod balance;
mod error;
mod expectations;
mod fit;
mod like;
mod mixture;
mod targets;
#[cfg(test)]
mod tests;
mod trials;

pub use balance::Balance;
pub use error::LawError;
pub use mixture::Law;
pub use targets::Target;
