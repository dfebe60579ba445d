//! From the elements of schema files to [`Components`](super::components::Components).
//!
//! [`globals`] finds the element of a file that a name stands for. [`passes`] then takes a
//! [`compiler`] through the schema, and the other modules each give that one kind of component.
//!
//! An element only reserves the id of its type, which is compiled later. That is how a type can
//! hold elements of its own type. So recursion follows nothing but bases, groups and substitution
//! heads, which may not be cyclic, and it stays within the limit on nesting.

mod assertions;
mod attributes;
mod compiler;
mod complex;
mod constraints;
mod elements;
pub(super) mod globals;
mod particles;
mod passes;
mod properties;
mod simple;
mod substitution;
mod types;
mod wildcards;

pub(super) use assertions::assertion_facet;
pub(super) use compiler::BYTES_PER_EXPRESSION;
pub(super) use passes::compile;
