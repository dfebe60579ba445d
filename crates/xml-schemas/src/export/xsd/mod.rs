//! Writes XSD: the roots are global elements, and each element type is a named complex type.
//!
//! Each namespace has a file. A content model can declare only elements of its own file's namespace,
//! or of none. So an element of another one is declared in a named group of that namespace's file.
//! Being local there, it is no root, and its name may have other types in other groups.

mod all_groups;
mod attributes;
mod elements;
mod plan;
mod simple_types;
mod wildcards;
mod writer;

pub(super) use elements::write;
pub(super) use plan::{Layout, namespaces};
pub(super) use wildcards::keep_wildcards;
pub(super) use writer::XsdFiles;
