//! The tools with which every class is counted, drawn from and listed.

pub(crate) mod cost;
pub(crate) mod growth;
pub(crate) mod odometer;
pub(crate) mod weight;
