//! What counts of millions of digits need beyond `num-bigint`: products by transforms, and a decimal base.

mod combination;
mod convolution;
mod decimal;
pub(super) mod integer;
pub(super) mod polynomial;
mod radix;
#[cfg(test)]
mod tests;

pub use decimal::Decimal;
