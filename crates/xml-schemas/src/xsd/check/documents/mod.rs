//! The rules that an element of a schema file must meet whatever its names refer to.
//!
//! [`schema_for_schemas`](crate::xsd::schema_for_schemas) is the schema for schemas as a table, and [`attribute_values`] has the types of its
//! attributes. [`syntax`] applies both. [`representation`] has the constraints that the standard adds in
//! prose, with the syntax of [`pattern_rules`](crate::pattern_rules) and of the [`paths`] in identity constraints. [`xpath`] has that
//! of the tests of XSD 1.1.

mod attribute_values;
mod paths;
mod representation;
mod syntax;
mod xpath;

pub(super) use syntax::check;
