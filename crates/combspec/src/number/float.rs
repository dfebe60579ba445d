//! Small computations in plain `f64`.

use tree_core::LimitError;

/// 2 to the power `exponent`, which must be within the normal range of `f64`.
#[inline]
pub(crate) const fn power_of_two(exponent: i64) -> f64 {
    f64::from_bits(((exponent + 1023) as u64) << 52)
}

/// Estimated steps for multiplying two numbers of `words` machine words each.
pub(crate) fn multiplication_cost(words: f64) -> f64 {
    30.0 + words * words.min(8.0 * words.sqrt())
}

/// Refuses a `value` that is negative, infinite or NaN. `what` names it in the message.
pub(crate) fn check_non_negative(value: f64, what: &str) -> Result<(), LimitError> {
    if (0.0..f64::INFINITY).contains(&value) {
        return Ok(());
    }
    Err(LimitError::invalid_argument(format!("{what} must be finite and at least 0, not {value}")))
}
