//! Each recurrence is written once, for two kinds of number: exact ones count, and rounded ones
//! steer samplers.
//!
//! A sampler knows a bound on the error in its table. Where that leaves a random choice open, it
//! computes the exact numbers for that one choice. So its law is exact.

use std::ops::{Add, Mul};

use combspec::weights::{Wide, choose};
use num_bigint::BigUint;
use rand::Rng;
use tree_core::LimitError;

/// A number of things, exact or rounded.
pub(crate) trait Weight: Clone + Add<Output = Self> + Mul<Output = Self> {
    fn of(number: usize) -> Self;
    fn of_exact(number: &BigUint) -> Self;
    /// Multiplies by `factor`, and adds `term`.
    fn scale_and_add(&mut self, factor: usize, term: &Self);
    /// Adds the product of `a` and `b`.
    fn add_product(&mut self, a: &Self, b: &Self);
}

impl Weight for BigUint {
    fn of(number: usize) -> Self {
        number.into()
    }

    fn of_exact(number: &BigUint) -> Self {
        number.clone()
    }

    fn scale_and_add(&mut self, factor: usize, term: &Self) {
        *self *= factor;
        *self += term;
    }

    fn add_product(&mut self, a: &Self, b: &Self) {
        *self += a * b;
    }
}

impl Weight for Wide {
    #[inline]
    fn of(number: usize) -> Self {
        (number as f64).into()
    }

    fn of_exact(number: &BigUint) -> Self {
        number.into()
    }

    #[inline]
    fn scale_and_add(&mut self, factor: usize, term: &Self) {
        *self = *self * Self::of(factor) + *term;
    }

    #[inline]
    fn add_product(&mut self, a: &Self, b: &Self) {
        *self = *self + *a * *b;
    }
}

/// A bound on the relative error in a table, in units of 2^−52, which is two roundings.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Roundings(pub(crate) f64);

impl Roundings {
    #[cfg(test)]
    /// An overstatement, with which tests force the exact path.
    pub(crate) const TOO_MANY: Self = Self(1e17);

    /// The position of an option, each in proportion to its exact weight.
    pub(crate) fn choose<R: Rng + ?Sized>(
        self,
        rounded: &[Wide],
        exact: impl FnOnce() -> Vec<BigUint>,
        rng: &mut R,
    ) -> usize {
        choose(rounded, self.0 * f64::EPSILON, exact, rng)
    }

    /// As [`Self::choose`], where the exact weights may be too dear to compute.
    pub(crate) fn try_choose<R: Rng + ?Sized>(
        self,
        rounded: &[Wide],
        exact: impl FnOnce() -> Result<Vec<BigUint>, LimitError>,
        rng: &mut R,
    ) -> Result<usize, LimitError> {
        // `choose` cannot be stopped. So it gets a single option, and its answer is thrown away.
        let mut refusal = None;
        let exact_or_any = || match exact() {
            Ok(weights) => weights,
            Err(error) => {
                refusal = Some(error);
                vec![BigUint::of(1)]
            }
        };
        let option = self.choose(rounded, exact_or_any, rng);
        match refusal {
            Some(error) => Err(error),
            None => Ok(option),
        }
    }
}

/// A row of Pascal's triangle.
pub(crate) fn binomials(n: usize) -> Vec<BigUint> {
    let mut row = vec![BigUint::from(1u32)];
    for k in 0..n {
        let next = &row[k] * (n - k) / (k + 1);
        row.push(next);
    }
    row
}

/// The row 1, 0, 0… with which a recurrence begins. It has at least one entry.
pub(crate) fn unit_row<W: Weight>(length: usize) -> Vec<W> {
    let mut row = vec![W::of(0); length];
    row[0] = W::of(1);
    row
}

/// The products of two sequences, entry by entry, as far as both go.
pub(crate) fn products<'a, W: Weight + 'a>(
    a: impl IntoIterator<Item = &'a W>,
    b: impl IntoIterator<Item = &'a W>,
) -> Vec<W> {
    a.into_iter().zip(b).map(|(a, b)| a.clone() * b.clone()).collect()
}

pub(crate) fn sum<W: Weight>(terms: Vec<W>) -> W {
    terms.into_iter().fold(W::of(0), |sum, term| sum + term)
}
