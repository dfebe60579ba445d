//! The exact weighted choice.
//!
//! A uniform real number in `[0, 1)`, times the total, falls into the interval of one option or beyond
//! them all. Floating point decides where it can prove the answer, and integers decide the rest.

use num_bigint::BigUint;
use rand::Rng;

use crate::number::{Dyadic, power_of_two};

/// How coarsely to compute. Only tests ask for less than the full precision.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Precision {
    /// The relative error allowed for in each operation that fills a table.
    pub(crate) table: f64,
    /// The same in each operation of a choice.
    pub(crate) choice: f64,
}

impl Precision {
    pub(crate) const FULL: Self = Self { table: power_of_two(-52), choice: power_of_two(-52) };

    /// Bounds the error, relative to the total, in a running sum of `count` weights that each have a
    /// relative error of at most 2^-47, and in the point drawn.
    #[inline]
    pub(crate) fn margin(self, count: usize) -> f64 {
        (count + 40) as f64 * self.choice
    }
}

/// Weights whose sum is at most the total.
pub(crate) struct Exact {
    pub(crate) weights: Vec<Dyadic>,
    pub(crate) total: Dyadic,
}

/// The position of an option, each with probability (its exact weight) / (the exact total), or `None`
/// with the probability left over. `first_bits` starts the uniform number, and `rng` continues it.
///
/// `weights` and `total` approximate the exact ones, up to a common factor and to within `margin`.
#[inline]
pub(crate) fn choose<R: Rng + ?Sized>(
    first_bits: u64,
    (weights, total): (impl Iterator<Item = f64>, f64),
    margin: f64,
    exact: impl FnOnce() -> Exact,
    rng: &mut R,
) -> Option<usize> {
    // The top 53 bits convert exactly. The exact point lies between `low` and `high`.
    let point = (first_bits >> 11) as i64 as f64 * power_of_two(-53) * total;
    let low = point - margin * total;
    let high = point + margin * total;
    let mut sum = 0.0;
    for (position, weight) in weights.enumerate() {
        sum += weight;
        // All earlier sums are surely below the point. If this one is surely above it, the exact numbers
        // would choose the same option.
        if sum > low {
            if sum > high {
                return Some(position);
            }
            break;
        }
    }
    choose_exactly(first_bits, &exact(), rng)
}

/// Draws further bits only while the exact weights leave the answer open.
#[cold]
pub(super) fn choose_exactly<R: Rng + ?Sized>(
    first_bits: u64,
    exact: &Exact,
    rng: &mut R,
) -> Option<usize> {
    // In a unit that divides every number, all of them are integers.
    let nonzero = exact.weights.iter().filter(|weight| !weight.is_zero());
    let unit = nonzero.map(Dyadic::exponent).fold(exact.total.exponent(), i64::min);
    let total = exact.total.in_units(unit);
    // The point lies in `[low, low + total) / 2^bits`.
    let mut low = &total * first_bits;
    let mut bits = 64u64;
    let mut sum = BigUint::ZERO;
    for (position, weight) in exact.weights.iter().enumerate() {
        sum += weight.in_units(unit);
        debug_assert!(sum <= total, "the total must be an upper bound");
        // While the point may be below `sum`: take the option if it surely is, and else narrow it down.
        while low < &sum << bits {
            if &low + &total <= &sum << bits {
                return Some(position);
            }
            low = (low << 64) + &total * rng.next_u64();
            bits += 64;
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_point_on_a_border_is_settled_by_further_bits() {
        // The first 64 bits of 1/3 leave a third of their interval below it.
        let exact = || Exact { weights: vec![Dyadic::one(); 2], total: 3.into() };
        let mut rng = crate::testing::rng(3);
        let mut tally = |first_bits| {
            let mut counts = [0; 3];
            for _ in 0..3000 {
                let approximate = ([1.0, 1.0].into_iter(), 3.0);
                let margin = Precision::FULL.margin(2);
                counts[choose(first_bits, approximate, margin, exact, &mut rng).unwrap_or(2)] += 1;
            }
            counts
        };
        assert_eq!(tally(u64::MAX / 3 - 1), [3000, 0, 0]);
        assert_eq!(tally(u64::MAX / 3 + 1), [0, 3000, 0]);
        assert_eq!(tally(u64::MAX), [0, 0, 3000]);
        let [first, second, leftover] = tally(u64::MAX / 3);
        assert!((900..1100).contains(&first) && first + second == 3000 && leftover == 0);
    }
}
