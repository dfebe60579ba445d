//! Members in a fixed order.
//!
//! Smaller members come first. Within a size, a union lists its alternatives in turn, and a product goes by
//! the size of its first factor, then by that factor, then by the second.

mod across_sizes;
mod covering;
mod finite;
mod lister;
mod parse;
mod ranking;
#[cfg(test)]
mod tests;

pub use finite::SpecDag;
pub use lister::Lister;
pub(crate) use parse::parse;
pub use ranking::Ranking;
