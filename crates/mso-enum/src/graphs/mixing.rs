//! Fixed hash functions. They take no seed from the system, so results repeat from run to run.

/// An arbitrary constant with well mixed bits, that of xorshift*.
pub(super) const SALT: u64 = 0x2545_F491_4F6C_DD1D;
/// 2^64 divided by the golden ratio, as in Fibonacci hashing.
const GOLDEN: u128 = 0x9E37_79B9_7F4A_7C15;

/// Multiplies, and folds the two halves of the product together.
#[inline]
pub(super) fn folded_multiply(bits: u64) -> u64 {
    let product = u128::from(bits) * GOLDEN;
    product as u64 ^ (product >> 64) as u64
}

/// A number that looks random. Heuristics break ties by it.
pub(super) fn scramble(seed: u64, value: u64) -> u64 {
    let mixed = (value ^ seed.rotate_left(32)).wrapping_add(seed).wrapping_add(1);
    folded_multiply(folded_multiply(mixed ^ SALT) ^ SALT)
}
