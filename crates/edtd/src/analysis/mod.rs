//! Smallest words and trees, and what they tell about a schema. Nothing here expands a content model.

pub(crate) mod cheapest;
pub(crate) mod cost;
mod reduction;
pub(crate) mod smallest;
pub(crate) mod useless;
