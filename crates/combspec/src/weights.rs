//! Exact choices among weights that are known only roughly, for samplers with tables of their own.
//!
//! ```
//! use combspec::weights::{Wide, choose};
//! use combspec::rand::{SeedableRng, rngs::Xoshiro256PlusPlus};
//!
//! let exact = [0, 5000].map(|bits| combspec::BigUint::from(3u32) << bits);
//! let rounded = exact.each_ref().map(Wide::from);
//! let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
//! assert_eq!(choose(&rounded, f64::EPSILON, || exact.to_vec(), &mut rng), 1);
//! ```

use num_bigint::BigUint;
use rand::Rng;
use tree_core::LimitError;

use crate::number::Dyadic;
pub use crate::number::Wide;
use crate::sample::choice::{self, Exact, Precision};

/// The position of an option, each with exactly the probability of its weight, in time linear in their number.
///
/// `rounded` approximates the weights up to a common factor, each with a relative error of at most `error`. It is
/// enough if each running sum, as a share of the total, is off by at most twice that. Only if that leaves the choice open is `exact` called.
///
/// # Panics
///
/// Where [`try_choose`] fails.
pub fn choose<R: Rng + ?Sized>(
    rounded: &[Wide],
    error: f64,
    exact: impl FnOnce() -> Vec<BigUint>,
    rng: &mut R,
) -> usize {
    try_choose(rounded, error, exact, rng).expect("the arguments are valid")
}

/// As [`choose`], for weights that may all be 0.
///
/// # Errors
///
/// An [invalid argument](tree_core::ErrorKind::InvalidArgument) if all weights are 0, or if `error` is
/// negative or NaN.
///
/// ```
/// use combspec::rand::{SeedableRng, rngs::Xoshiro256PlusPlus};
///
/// let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
/// assert!(combspec::weights::try_choose(&[], 0.0, Vec::new, &mut rng).is_err());
/// ```
pub fn try_choose<R: Rng + ?Sized>(
    rounded: &[Wide],
    error: f64,
    exact: impl FnOnce() -> Vec<BigUint>,
    rng: &mut R,
) -> Result<usize, LimitError> {
    let all_zero = || LimitError::invalid_argument("some weight must be positive");
    if error < 0.0 || error.is_nan() {
        return Err(LimitError::invalid_argument("the relative error must be at least 0"));
    }
    let total = rounded.iter().fold(Wide::ZERO, |sum, &weight| sum + weight);
    if total == Wide::ZERO {
        return Err(all_zero());
    }
    let shares = rounded.iter().map(|&weight| (weight / total).to_f64());
    // A share has the errors of its running sum and of the total. The margin covers both, with room
    // for their product, and then the rounding in the sums here and in the choice.
    let margin = 2.1 * error + 2.0 * Precision::FULL.margin(rounded.len());
    let exact = || {
        let weights = exact();
        Exact {
            total: weights.iter().sum::<BigUint>().into(),
            weights: weights.into_iter().map(Dyadic::from).collect(),
        }
    };
    choice::choose(rng.next_u64(), (shares, 1.0), margin, exact, rng).ok_or_else(all_zero)
}
