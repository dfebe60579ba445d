//! A run of terms, each from those before it.

use std::collections::VecDeque;
use std::ops::RangeInclusive;

use num_bigint::{BigInt, BigUint};
use num_traits::Zero;
use tree_core::Context;

use super::cost::Cost;
use super::equation::Recurrence;
use crate::count::big::Decimal;

/// The bits of a limb in the decimal base.
const LIMB_BITS: f64 = 53.0;
/// A column of a decimal sum overflows beyond a million products.
const MOST_PRODUCTS: f64 = 500_000.0;

/// A type in which counts can be worked out.
pub(crate) trait Count: Clone + From<BigUint> {
    /// The number in the form that is best for arithmetic.
    fn operand(number: &BigUint) -> Self;

    /// `Σ factor · term / divisor`, which is a natural number.
    fn exact_combination(terms: &[(BigInt, &Self)], divisor: &BigInt) -> Self;
}

impl Count for BigUint {
    fn operand(number: &BigUint) -> Self {
        number.clone()
    }

    fn exact_combination(terms: &[(BigInt, &Self)], divisor: &BigInt) -> Self {
        let mut sum = BigInt::ZERO;
        for (factor, term) in terms {
            sum += BigInt::from_biguint(factor.sign(), factor.magnitude() * *term);
        }
        sum.into_parts().1 / divisor.magnitude()
    }
}

impl Count for Decimal {
    fn operand(number: &BigUint) -> Self {
        Decimal::converted(number)
    }

    fn exact_combination(terms: &[(BigInt, &Self)], divisor: &BigInt) -> Self {
        Decimal::exact_combination(terms, divisor)
    }
}

/// The cost of the terms up to `last`, which has `bits` bits. `None` if the recurrence is too large.
pub(super) fn cost(recurrence: &Recurrence, last: u64, bits: f64) -> Option<Cost> {
    let is_used = |coefficient: &&Vec<BigInt>| !coefficient.iter().all(BigInt::is_zero);
    let factors = recurrence.coefficients.iter().filter(is_used).count() as f64;
    let products = factors * (recurrence.coefficient_bits(last) / LIMB_BITS + 2.0);
    if products > MOST_PRODUCTS {
        return None;
    }
    let limbs = bits / LIMB_BITS;
    // The division takes some 50 steps a limb, and the short numbers some 500 a limb of theirs.
    let mean = limbs / 2.0 * (2.0 * products + 50.0) + 500.0 * products;
    let window = recurrence.order() as f64;
    Some(Cost { steps: last as f64 * (mean + 30.0 * window), bytes: 8.0 * limbs * (window + 4.0) })
}

/// The terms at `indices`.
pub(super) fn terms<C: Count>(
    recurrence: &Recurrence,
    indices: &RangeInclusive<u64>,
    context: &Context,
) -> Vec<C> {
    let end = indices.end() + 1;
    let task = context.task("counting", end.saturating_mul(end));
    // The terms so far, but for those that are neither wanted nor needed any more.
    let mut terms: VecDeque<C> = VecDeque::new();
    for n in 0..end {
        let term = match recurrence.initial.get(n as usize) {
            Some(known) => C::operand(known),
            None => {
                let mut earlier: Vec<_> = recurrence.factors(n).zip(terms.iter().rev()).collect();
                earlier.retain(|(factor, _)| !factor.is_zero());
                C::exact_combination(&earlier, &recurrence.divisor(n))
            }
        };
        terms.push_back(term);
        let wanted = (n + 1).saturating_sub(*indices.start()) as usize;
        if terms.len() > wanted.max(recurrence.order()) {
            terms.pop_front();
        }
        task.advance(2 * n + 1);
    }
    terms.drain(..terms.len() - (end - indices.start()) as usize);
    terms.into()
}
