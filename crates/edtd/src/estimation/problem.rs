//! What the two estimators have in common.

use combspec::BigUint;
use tree_core::Context;
use tree_core::automata::Dfa;

use crate::{Edtd, TypeId};

/// The number of trees of one size, to be estimated.
pub(super) struct Problem<'a> {
    /// Trimmed.
    pub(super) schema: Edtd,
    /// By content model.
    pub(super) automata: Vec<Dfa<TypeId>>,
    pub(super) size: u64,
    /// The estimate is to be within a factor `1 + epsilon`.
    pub(super) epsilon: f64,
    /// The probability of a larger error.
    pub(super) delta: f64,
    pub(super) seed: u64,
    pub(super) context: &'a Context,
}

/// `number * 2^log2`, rounded to an integer.
pub(super) fn scaled(number: &BigUint, log2: f64) -> BigUint {
    // The factor is split into a power of two and an integer with all the precision of an `f64`.
    let shift = log2.floor() as i64 - i64::from(f64::MANTISSA_DIGITS - 1);
    let mantissa = (log2 - shift as f64).exp2() as u64;
    let product = number * mantissa;
    if shift >= 0 {
        return product << shift;
    }
    let doubled = product >> (-shift - 1);
    (doubled + 1u32) >> 1
}
