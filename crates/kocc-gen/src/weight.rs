//! Each recurrence is written once, for two kinds of number: exact ones count, and rounded ones steer samplers.

use std::ops::{Add, Mul};

use combspec::weights::{Wide, choose};
use num_bigint::BigUint;
use rand::Rng;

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

/// A bound on the relative error in a table, in units of 2^−52, which is two roundings. Tests overstate it, which forces the exact path.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Roundings(pub(crate) f64);

impl Roundings {
    #[cfg(test)]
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
}

/// A row of Pascal's triangle.
pub(crate) fn binomials(n: usize) -> Vec<BigUint> {
    let mut row = vec![BigUint::from(1u32)];
    (0..n).for_each(|k| row.push(&row[k] * (n - k) / (k + 1)));
    row
}
