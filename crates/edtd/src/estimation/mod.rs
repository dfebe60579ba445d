//! Estimating the number of trees of a schema that is too ambiguous to count.

pub(crate) mod estimate;
mod problem;
mod typings;
mod unions;
