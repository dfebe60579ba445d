//! Exact counts of the valid trees, and their numbering.

pub(crate) mod count;
pub(crate) mod list;
pub(crate) mod scientific;
