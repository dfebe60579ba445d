//! Small computations in plain `f64`.

/// 2 to the power `exponent`, which must be within the normal range of `f64`.
pub(crate) const fn power_of_two(exponent: i64) -> f64 {
    f64::from_bits(((exponent + 1023) as u64) << 52)
}

/// Estimated steps for multiplying two numbers of `words` machine words each.
pub(crate) fn multiplication_cost(words: f64) -> f64 {
    30.0 + words * words.min(8.0 * words.sqrt())
}
