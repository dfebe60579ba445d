//! Estimating the number of trees of a schema that is too ambiguous to count, and drawing them almost uniformly.

pub(crate) mod almost_uniform;
mod constraint;
pub(crate) mod estimate;
mod grammar;
mod problem;
mod tables;
#[cfg(test)]
mod tests;
mod typings;
mod unions;
