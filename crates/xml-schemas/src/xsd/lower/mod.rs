//! From the components to an EDTD.
//!
//! The EDTD has one type for each element declaration and each complex type that the element can
//! have. A type other than the declared one needs `xsi:type`, which shows in the label as `@Type`.
//! What the EDTD cannot hold, the attributes and the text, is in a [`Shape`](crate::shape::Shape)
//! for each type.

mod child_counts;
mod competition;
mod nonempty;
mod shapes;
mod types;
mod wildcards;

pub(super) use nonempty::without_empty_word;
pub(super) use shapes::{for_writing, with_global_attributes};
pub(super) use types::{Typing, lower};
