//! Exact modular arithmetic in `f64`, with a different prime in each SIMD lane.
//!
//! With primes `p < 2^48`, sums stay exact up to `32 p`. A fused multiply-add recovers the rounding error of a
//! product, so nothing is ever lost.
//!
//! Everything is `inline(always)`, because only code inlined into the dispatch uses the wider
//! instructions.

use pulp::{Simd, bytemuck};

use super::field::Field;
use crate::number::power_of_two;

/// Adding this rounds anything below 2^51 to an integer.
const ROUNDER: f64 = 1.5 * power_of_two(52);
/// Keeps the exponent of an [`Accumulator`]'s high part fixed.
const BIAS: f64 = 1.5 * power_of_two(100);

/// The integers modulo one prime in each lane.
#[derive(Clone, Copy)]
pub(super) struct Fused<S: Simd, Alignment> {
    simd: S,
    primes: Vector<S, Alignment>,
    reciprocals: S::f64s,
}

/// Lanes that are aligned like `Alignment`, so that no vector in an array straddles two lines of the cache.
#[derive(Clone, Copy)]
pub(super) struct Vector<S: Simd, Alignment>(S::f64s, [Alignment; 0]);

/// An exact sum of products, `high - BIAS + low`.
#[derive(Clone, Copy)]
pub(super) struct Accumulator<S: Simd> {
    high: S::f64s,
    low: S::f64s,
}

impl<S: Simd, Alignment: Copy> Field for Fused<S, Alignment> {
    type Processor = S;
    type Vector = Vector<S, Alignment>;
    type Accumulator = Accumulator<S>;

    const LANES: usize = S::F64_LANES;

    #[inline(always)]
    fn new(simd: S, primes: &[u64]) -> Self {
        let primes = Vector::from_fn(simd, |lane| primes[lane] as f64);
        Self { simd, primes, reciprocals: simd.div_f64s(simd.splat_f64s(1.0), primes.0) }
    }

    #[inline(always)]
    fn each(self, residue: impl Fn(u64) -> u64) -> Self::Vector {
        let of_lane = |lane| residue(self.primes.lane(lane) as u64) as f64;
        self.reduce(Vector::from_fn(self.simd, of_lane))
    }

    #[inline(always)]
    fn word(self, word: u64) -> Self::Vector {
        // An `f64` holds each half exactly.
        let high = self.splat(f64::from((word >> 32) as u32) * power_of_two(32));
        let low = self.splat(f64::from(word as u32));
        self.reduce(self.add(self.reduce(high), low))
    }

    #[inline(always)]
    fn residue(self, value: &Self::Vector, lane: usize) -> u64 {
        let signed = value.lane(lane) as i64;
        let prime = self.primes.lane(lane) as i64;
        (if signed < 0 { signed + prime } else { signed }) as u64
    }

    #[inline(always)]
    fn zero(self) -> Self::Vector {
        self.splat(0.0)
    }

    #[inline(always)]
    fn add(self, a: Self::Vector, b: Self::Vector) -> Self::Vector {
        Vector(self.simd.add_f64s(a.0, b.0), [])
    }

    #[inline(always)]
    fn sub(self, a: Self::Vector, b: Self::Vector) -> Self::Vector {
        Vector(self.simd.sub_f64s(a.0, b.0), [])
    }

    /// Reduces an integer below 2^53. One up to 2^99 comes out at most `p` in magnitude.
    #[inline(always)]
    fn reduce(self, value: Self::Vector) -> Self::Vector {
        // The quotient need only be near the true one, since any integer keeps the residue. The fused
        // `value - quotient * p` is a small integer, so its one rounding changes nothing.
        let rounder = self.simd.splat_f64s(ROUNDER);
        let shifted = self.simd.mul_add_f64s(value.0, self.reciprocals, rounder);
        let quotient = self.simd.sub_f64s(shifted, rounder);
        Vector(self.simd.negate_mul_add_f64s(quotient, self.primes.0, value.0), [])
    }

    #[inline(always)]
    fn reduce_factor(self, value: Self::Vector) -> Self::Vector {
        self.reduce(value)
    }

    #[inline(always)]
    fn mul(self, a: Self::Vector, b: Self::Vector) -> Self::Vector {
        let rounded = self.simd.mul_f64s(a.0, b.0);
        // The error of a rounded product is itself an `f64`, so the fused `rounded - a * b` is exact.
        let excess = self.simd.negate_mul_add_f64s(a.0, b.0, rounded);
        self.sub(self.reduce(Vector(rounded, [])), Vector(excess, []))
    }

    #[inline(always)]
    fn accumulator(self) -> Accumulator<S> {
        Accumulator { high: self.simd.splat_f64s(BIAS), low: self.simd.splat_f64s(0.0) }
    }

    #[inline(always)]
    fn add_product(self, sum: &mut Accumulator<S>, a: Self::Vector, b: Self::Vector) {
        // The bias keeps `high` in one binade, so it is a multiple of 2^48 and the difference of two is
        // exact. What its rounding drops is an integer of at most 2^47, which `low` takes exactly.
        let high = self.simd.mul_add_f64s(a.0, b.0, sum.high);
        let minus_taken = self.simd.sub_f64s(sum.high, high);
        let dropped = self.simd.mul_add_f64s(a.0, b.0, minus_taken);
        sum.low = self.simd.add_f64s(sum.low, dropped);
        sum.high = high;
    }

    #[inline(always)]
    fn join(self, a: Accumulator<S>, b: Accumulator<S>) -> Accumulator<S> {
        let unbiased = self.simd.sub_f64s(b.high, self.simd.splat_f64s(BIAS));
        let high = self.simd.add_f64s(a.high, unbiased);
        Accumulator { high, low: self.simd.add_f64s(a.low, b.low) }
    }

    #[inline(always)]
    fn finish(self, sum: Accumulator<S>, extra: Self::Vector) -> Self::Vector {
        let high = self.reduce(self.sub(Vector(sum.high, []), self.splat(BIAS)));
        self.reduce(self.add(high, self.add(Vector(sum.low, []), extra)))
    }
}

impl<S: Simd, Alignment> Fused<S, Alignment> {
    #[inline(always)]
    fn splat(&self, value: f64) -> Vector<S, Alignment> {
        Vector(self.simd.splat_f64s(value), [])
    }
}

impl<S: Simd, Alignment> Vector<S, Alignment> {
    #[inline(always)]
    fn from_fn(simd: S, lane_value: impl Fn(usize) -> f64) -> Self {
        let mut vector = [simd.splat_f64s(0.0)];
        for (lane, value) in bytemuck::cast_slice_mut(&mut vector).iter_mut().enumerate() {
            *value = lane_value(lane);
        }
        Self(vector[0], [])
    }

    #[inline(always)]
    fn lane(&self, lane: usize) -> f64 {
        bytemuck::cast_slice(std::slice::from_ref(&self.0))[lane]
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::super::field::CAPACITY;
    use super::*;

    #[test]
    fn products_at_the_stated_bounds_are_exact() {
        let mut rng = crate::testing::rng(2);
        for prime in super::super::primes::largest(50, 16) {
            let field = Fused::<_, f64>::new(pulp::Scalar::new(), &[prime]);
            let p = i128::from(prime);
            let half = prime as i64 / 2;
            let splat = |value: i64| field.splat(value as f64);
            let mut near = |bound: i64| bound - rng.random_range(0..1000);
            for sign in [1, -1] {
                let a = sign * near(16 * half);
                let b = near(half);
                let product = field.mul(splat(a), splat(b)).lane(0);
                assert!(product.abs() <= 0.75 * prime as f64);
                assert_eq!((product as i128 - i128::from(a) * i128::from(b)) % p, 0);

                let mut sum = field.accumulator();
                let mut plain = i128::from(a);
                for _ in 0..CAPACITY {
                    let x = sign * near(half);
                    let y = near(half);
                    field.add_product(&mut sum, splat(x), splat(y));
                    plain += i128::from(x) * i128::from(y);
                }
                let total = field.residue(&field.finish(sum, splat(a)), 0);
                assert_eq!(i128::from(total), plain.rem_euclid(p));
            }
        }
    }
}
