//! A coin whose probability is a product of huge powers and factorials, tossed exactly.
//!
//! The coin shows heads if a uniform number is below the product. Logarithms nearly always settle
//! that. Where they are too close, the product is enclosed between ever closer exact bounds.

use num_bigint::BigUint;
use rand::Rng;

use crate::number::{Dyadic, Wide, power_of_two};
use crate::sample::choice::Precision;

/// A logarithm, and its multiple in a sum, are off by a few roundings. This allows for 32.
const ROUNDINGS: f64 = 32.0;

/// A positive number with its logarithm.
#[derive(Clone, Debug)]
pub(super) struct Base {
    exact: Dyadic,
    ln: f64,
}

impl Base {
    pub(super) fn new(exact: impl Into<Dyadic>) -> Self {
        let exact = exact.into();
        Self { ln: exact.rounded().ln(), exact }
    }

    pub(super) fn ln(&self) -> f64 {
        self.ln
    }
}

/// A factor of a numerator or a denominator.
#[derive(Clone, Copy, Debug)]
pub(super) enum Factor<'a> {
    Power(&'a Base, u64),
    Factorial(u64),
}

impl Factor<'_> {
    /// The logarithm, and the number to which its error is proportional.
    fn ln(self) -> (f64, f64) {
        match self {
            Self::Power(base, exponent) => {
                // The 1 stands for the rounding of the base itself.
                (exponent as f64 * base.ln, exponent as f64 * (base.ln.abs() + 1.0))
            }
            Self::Factorial(number) => {
                let ln = libm::lgamma(number as f64 + 1.0);
                (ln, ln + 1.0)
            }
        }
    }
}

/// A uniform number in `[0, 1)`, of which the first bits are drawn.
#[derive(Clone, Copy, Debug)]
pub(super) struct Uniform {
    first_bits: u64,
    /// A lower bound on its logarithm.
    ln_low: f64,
}

impl Uniform {
    pub(super) fn draw<R: Rng + ?Sized>(rng: &mut R) -> Self {
        Self::starting_with(rng.next_u64())
    }

    fn starting_with(first_bits: u64) -> Self {
        // A logarithm down to that of 2^-64 is off by less than this.
        let error = power_of_two(-44);
        Self { first_bits, ln_low: libm::log(first_bits as f64 * power_of_two(-64)) - error }
    }

    /// Whether the number is surely at least the one with this logarithm.
    pub(super) fn is_surely_above(self, ln: f64) -> bool {
        self.ln_low > ln
    }

    /// Whether the number is below the fraction. More of its bits are drawn only if that is close.
    pub(super) fn is_below<R: Rng + ?Sized>(
        self,
        numerator: &[Factor<'_>],
        denominator: &[Factor<'_>],
        precision: Precision,
        rng: &mut R,
    ) -> bool {
        let mut ln = 0.0;
        let mut scale = 1.0;
        for (factors, sign) in [(numerator, 1.0), (denominator, -1.0)] {
            for factor in factors {
                let (own_ln, own_scale) = factor.ln();
                ln += sign * own_ln;
                scale += own_scale;
            }
        }
        let error = scale * ROUNDINGS * precision.choice;
        debug_assert!(ln - error <= 0.0, "a probability is at most 1");
        if self.is_surely_above(ln + error) {
            return false;
        }
        // The bits that are not drawn yet add less than 1 / first_bits to the logarithm.
        let ln_high = self.ln_low + power_of_two(-43) + 1.0 / self.first_bits as f64;
        ln_high < ln - error || self.is_below_exactly(numerator, denominator, rng)
    }

    /// The time is linear in the numbers under the factorials.
    #[cold]
    fn is_below_exactly<R: Rng + ?Sized>(
        self,
        numerator: &[Factor<'_>],
        denominator: &[Factor<'_>],
        rng: &mut R,
    ) -> bool {
        // The number lies in `[known, known + 1) / 2^bits`.
        let mut known = BigUint::from(self.first_bits);
        let mut bits = 64;
        loop {
            let above = Enclosure::of_product(numerator, 2 * bits);
            let below = Enclosure::of_product(denominator, 2 * bits);
            let unit = Dyadic::from(Wide::ONE.scaled(-(bits as i64)));
            let low = &Dyadic::from(known.clone()) * &unit;
            let high = &Dyadic::from(&known + 1u32) * &unit;
            if (&high * &below.high).is_at_most(&above.low) {
                return true;
            }
            if above.high.is_at_most(&(&low * &below.low)) {
                return false;
            }
            known = (known << 64) + rng.next_u64();
            bits += 64;
        }
    }
}

/// Bounds on a positive number, each with about `bits` significant bits.
#[derive(Clone)]
struct Enclosure {
    low: Dyadic,
    high: Dyadic,
    bits: u64,
}

impl Enclosure {
    fn of_product(factors: &[Factor<'_>], bits: u64) -> Self {
        let mut product = Self::of(Dyadic::one(), bits);
        for factor in factors {
            product = product.times(&match *factor {
                Factor::Power(base, exponent) => Self::of_power(&base.exact, exponent, bits),
                Factor::Factorial(number) => Self::of_factorial(number, bits),
            });
        }
        product
    }

    fn of(number: Dyadic, bits: u64) -> Self {
        Self { low: number.clone(), high: number, bits }
    }

    fn of_power(base: &Dyadic, exponent: u64, bits: u64) -> Self {
        let base = Self::of(base.clone(), bits);
        let mut power = Self::of(Dyadic::one(), bits);
        for bit in (0..u64::BITS - exponent.leading_zeros()).rev() {
            power = power.times(&power);
            if exponent >> bit & 1 == 1 {
                power = power.times(&base);
            }
        }
        power
    }

    fn of_factorial(number: u64, bits: u64) -> Self {
        // Rounding is the dear part, so factors are gathered exactly for a while.
        const GATHERED_BITS: u64 = 1024;
        let mut product = Self::of(Dyadic::one(), bits);
        let mut gathered = BigUint::from(1u32);
        for factor in 2..=number {
            gathered *= factor;
            if gathered.bits() > GATHERED_BITS || factor == number {
                let full = std::mem::replace(&mut gathered, BigUint::from(1u32));
                product = product.times(&Self::of(full.into(), bits));
            }
        }
        product
    }

    fn times(&self, other: &Self) -> Self {
        Self {
            low: (&self.low * &other.low).truncated(self.bits),
            high: (&self.high * &other.high).rounded_up(self.bits),
            bits: self.bits,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{assert_chi_square, rng};

    /// 3^1000 · 999! / (3^1001 · 1000!) · 1000 = 1/3.
    fn a_third(uniform: Uniform, choice: f64, rng: &mut impl Rng) -> bool {
        let three = Base::new(3);
        let thousand = Base::new(1000);
        uniform.is_below(
            &[Factor::Power(&three, 1000), Factor::Factorial(999), Factor::Power(&thousand, 1)],
            &[Factor::Power(&three, 1001), Factor::Factorial(1000)],
            Precision { choice, ..Precision::FULL },
            rng,
        )
    }

    #[test]
    fn logarithms_and_exact_bounds_agree_with_the_fraction() {
        let mut rng = rng(1);
        for _ in 0..200 {
            let uniform = Uniform::draw(&mut rng);
            let expected = uniform.first_bits < u64::MAX / 3;
            assert_eq!(a_third(uniform, Precision::FULL.choice, &mut rng), expected);
            assert_eq!(a_third(uniform, 1.0, &mut rng), expected);
        }
    }

    #[test]
    fn a_number_on_the_border_is_settled_by_further_bits() {
        let mut rng = rng(2);
        let mut toss =
            |bits| a_third(Uniform::starting_with(bits), Precision::FULL.choice, &mut rng);
        assert!(toss(0) && toss(u64::MAX / 3 - 1) && !toss(u64::MAX / 3 + 1));
        let mut tallies = [0; 2];
        for _ in 0..600 {
            tallies[usize::from(toss(u64::MAX / 3))] += 1;
        }
        assert_chi_square(&tallies, &[2.0, 1.0]);
    }
}
