//! Comparing forests by their grammars: exactly, and up to associativity and commutativity.

mod comparer;
mod laws;
mod order;
mod scan;
mod signatures;
mod sort;

pub use laws::Laws;
pub(crate) use sort::Sorter;
