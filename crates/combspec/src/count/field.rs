//! Exact modular arithmetic in `f64`, with a different prime in each SIMD lane.
//!
//! Residues are integers of either sign. With primes `p < 2^48`, a *reduced* one is at most about
//! `p / 2` in magnitude, and sums stay exact up to `32 p`. A fused multiply-add recovers the
//! rounding error of a product, so nothing is ever lost.
//!
//! Everything is `inline(always)`, because only code inlined into the dispatch uses the wider
//! instructions.

use pulp::{Simd, bytemuck};

use crate::number::power_of_two;

/// Adding this rounds anything below 2^51 to an integer.
const ROUNDER: f64 = 1.5 * power_of_two(52);
/// Keeps the exponent of an [`Accumulator`]'s high part fixed.
const BIAS: f64 = 1.5 * power_of_two(100);
/// How many products of reduced residues an [`Accumulator`] holds.
pub(super) const CAPACITY: usize = 32;

/// The integers modulo one prime in each lane.
#[derive(Clone, Copy)]
pub(super) struct Field<S: Simd> {
    pub(super) simd: S,
    primes: S::f64s,
    reciprocals: S::f64s,
}

/// An exact sum of products, `high - BIAS + low`.
#[derive(Clone, Copy)]
pub(super) struct Accumulator<S: Simd> {
    high: S::f64s,
    low: S::f64s,
}

impl<S: Simd> Field<S> {
    /// Takes one prime for each lane.
    #[inline(always)]
    pub(super) fn new(simd: S, primes: &[u64]) -> Self {
        let primes = vector(simd, |lane| primes[lane] as f64);
        Self { simd, primes, reciprocals: simd.div_f64s(simd.splat_f64s(1.0), primes) }
    }

    /// The reduced vector with `residue(prime)` in each lane.
    #[inline(always)]
    pub(super) fn each(self, residue: impl Fn(u64) -> u64) -> S::f64s {
        self.reduce(vector(self.simd, |lane| residue(lanes::<S>(&self.primes)[lane] as u64) as f64))
    }

    /// The least non-negative residue in one lane of a reduced vector.
    #[inline(always)]
    pub(super) fn residue(self, value: &S::f64s, lane: usize) -> u64 {
        let value = lanes::<S>(value)[lane];
        (if value < 0.0 { value + lanes::<S>(&self.primes)[lane] } else { value }) as u64
    }

    #[inline(always)]
    pub(super) fn zero(self) -> S::f64s {
        self.simd.splat_f64s(0.0)
    }

    #[inline(always)]
    pub(super) fn add(self, a: S::f64s, b: S::f64s) -> S::f64s {
        self.simd.add_f64s(a, b)
    }

    #[inline(always)]
    pub(super) fn sub(self, a: S::f64s, b: S::f64s) -> S::f64s {
        self.simd.sub_f64s(a, b)
    }

    /// Reduces an integer below 2^53. One up to 2^99 comes out at most `p` in magnitude.
    #[inline(always)]
    pub(super) fn reduce(self, value: S::f64s) -> S::f64s {
        // The quotient need only be near the true one, since any integer keeps the residue. The fused
        // `value - quotient * p` is a small integer, so its one rounding changes nothing.
        let rounder = self.simd.splat_f64s(ROUNDER);
        let shifted = self.simd.mul_add_f64s(value, self.reciprocals, rounder);
        let quotient = self.sub(shifted, rounder);
        self.simd.negate_mul_add_f64s(quotient, self.primes, value)
    }

    /// For `|a| <= 8 p` and a reduced `b`. The result is at most `3 p / 4` in magnitude.
    #[inline(always)]
    pub(super) fn mul(self, a: S::f64s, b: S::f64s) -> S::f64s {
        let rounded = self.simd.mul_f64s(a, b);
        // The error of a rounded product is itself an `f64`, so the fused `rounded - a * b` is exact.
        let excess = self.simd.negate_mul_add_f64s(a, b, rounded);
        self.sub(self.reduce(rounded), excess)
    }

    #[inline(always)]
    pub(super) fn accumulator(self) -> Accumulator<S> {
        Accumulator { high: self.simd.splat_f64s(BIAS), low: self.zero() }
    }

    /// Adds the product of two reduced residues.
    #[inline(always)]
    pub(super) fn add_product(self, sum: &mut Accumulator<S>, a: S::f64s, b: S::f64s) {
        // The bias keeps `high` in one binade, so it is a multiple of 2^48 and the difference of two is
        // exact. What its rounding drops is an integer of at most 2^47, which `low` takes exactly.
        let high = self.simd.mul_add_f64s(a, b, sum.high);
        let minus_taken = self.sub(sum.high, high);
        let dropped = self.simd.mul_add_f64s(a, b, minus_taken);
        sum.low = self.add(sum.low, dropped);
        sum.high = high;
    }

    /// The sum of two accumulators that hold at most [`CAPACITY`] products between them.
    #[inline(always)]
    pub(super) fn join(self, a: Accumulator<S>, b: Accumulator<S>) -> Accumulator<S> {
        let high = self.add(a.high, self.sub(b.high, self.simd.splat_f64s(BIAS)));
        Accumulator { high, low: self.add(a.low, b.low) }
    }

    /// The reduced value of `sum + extra`, for `|extra| <= 8 p`.
    #[inline(always)]
    pub(super) fn finish(self, sum: Accumulator<S>, extra: S::f64s) -> S::f64s {
        let high = self.reduce(self.sub(sum.high, self.simd.splat_f64s(BIAS)));
        self.reduce(self.add(high, self.add(sum.low, extra)))
    }
}

#[inline(always)]
fn lanes<S: Simd>(vector: &S::f64s) -> &[f64] {
    bytemuck::cast_slice(std::slice::from_ref(vector))
}

#[inline(always)]
fn vector<S: Simd>(simd: S, lane_value: impl Fn(usize) -> f64) -> S::f64s {
    let mut vector = [simd.splat_f64s(0.0)];
    for (lane, value) in bytemuck::cast_slice_mut(&mut vector).iter_mut().enumerate() {
        *value = lane_value(lane);
    }
    vector[0]
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;

    #[test]
    fn products_at_the_stated_bounds_are_exact() {
        let mut rng = crate::testing::rng(2);
        for prime in super::super::primes::largest(50, 16) {
            let field = Field::new(pulp::Scalar::new(), &[prime]);
            let (p, half) = (i128::from(prime), prime as i64 / 2);
            let mut near = |bound: i64| bound - rng.random_range(0..1000);
            for sign in [1, -1] {
                let (a, b) = (sign * near(16 * half), near(half));
                let product = field.mul(a as f64, b as f64);
                assert!(product.abs() <= 0.75 * prime as f64);
                assert_eq!((product as i128 - i128::from(a) * i128::from(b)) % p, 0);

                let (mut sum, mut plain) = (field.accumulator(), i128::from(a));
                for _ in 0..CAPACITY {
                    let (x, y) = (sign * near(half), near(half));
                    field.add_product(&mut sum, x as f64, y as f64);
                    plain += i128::from(x) * i128::from(y);
                }
                let total = field.residue(&field.finish(sum, a as f64), 0);
                assert_eq!(i128::from(total), plain.rem_euclid(p));
            }
        }
    }
}
