//! The values of Rust types as the members of a specification, after Haskell's FEAT.
//!
//! A type is a union of constructors, and a constructor is a tag followed by its fields. So a member is a value in
//! preorder, and reading it backwards with a stack builds the value without recursion.

mod catalogue;
mod describe;
mod enumeration;
#[cfg(feature = "proptest")]
mod shrink;
mod standard;
#[cfg(feature = "proptest")]
mod strategy;

pub use describe::{Constructors, Enumerable, Field, FieldValues};
pub use enumeration::{Enumeration, ValueSampler};
