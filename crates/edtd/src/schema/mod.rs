//! What a schema is: types, their labels and their content models. All other modules build on it.

pub(crate) mod builder;
pub(crate) mod content;
pub(crate) mod expansion;
pub(crate) mod ids;
mod lookup;
pub(crate) mod matchers;
pub(crate) mod model;
pub(crate) mod slices;
pub(crate) mod trees;
