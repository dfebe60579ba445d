//! Exact fractions whose denominator is a power of two.

use std::ops::{AddAssign, Mul};

use num_bigint::BigUint;
use num_traits::{Pow, Zero};

/// `mantissa * 2^exponent`. Sums and products of integers keep the exponent 0.
#[derive(Clone, Debug, Default)]
pub(crate) struct Dyadic {
    mantissa: BigUint,
    exponent: i64,
}

impl Dyadic {
    pub(super) fn new(mantissa: BigUint, exponent: i64) -> Self {
        Self { mantissa, exponent }
    }

    pub(super) fn mantissa(&self) -> &BigUint {
        &self.mantissa
    }

    pub(crate) fn one() -> Self {
        Self::from(1)
    }

    pub(crate) fn is_zero(&self) -> bool {
        self.mantissa.is_zero()
    }

    pub(crate) fn bits(&self) -> u64 {
        self.mantissa.bits()
    }

    pub(crate) fn exponent(&self) -> i64 {
        self.exponent
    }

    /// The number of times that `2^unit` goes into this number, rounded down.
    pub(crate) fn in_units(&self, unit: i64) -> BigUint {
        match self.exponent - unit {
            up @ 0.. => &self.mantissa << up,
            down => &self.mantissa >> -down,
        }
    }

    pub(crate) fn pow(&self, power: u64) -> Self {
        Self { mantissa: Pow::pow(&self.mantissa, power), exponent: self.exponent * power as i64 }
    }

    /// Rounded down to `bits` significant bits.
    pub(crate) fn truncated(&self, bits: u64) -> Self {
        let exponent = self.exponent + self.bits().saturating_sub(bits) as i64;
        Self { mantissa: self.in_units(exponent), exponent }
    }

    /// An upper bound with about `bits` significant bits.
    pub(crate) fn rounded_up(&self, bits: u64) -> Self {
        let mut rounded = self.truncated(bits);
        if self.bits() > bits {
            rounded.mantissa += 1u32;
        }
        rounded
    }

    /// Whether `self <= other`, in time linear in their digits however far apart they are.
    pub(crate) fn is_at_most(&self, other: &Self) -> bool {
        if self.is_zero() || other.is_zero() {
            return self.is_zero();
        }
        let magnitude = |number: &Self| number.exponent + number.bits() as i64;
        if magnitude(self) != magnitude(other) {
            return magnitude(self) < magnitude(other);
        }
        let unit = self.exponent.min(other.exponent);
        self.in_units(unit) <= other.in_units(unit)
    }

    /// Appends words that are equal exactly for equal numbers.
    pub(crate) fn write_key(&self, out: &mut Vec<u32>) {
        // Equal numbers have the same odd mantissa. Its length goes first, so that keys can follow each other.
        let exponent = self.exponent + self.mantissa.trailing_zeros().unwrap_or(0) as i64;
        let odd = self.in_units(exponent);
        out.extend([exponent as u32, (exponent >> 32) as u32, odd.bits() as u32]);
        out.extend(odd.iter_u32_digits());
    }
}

impl From<u64> for Dyadic {
    fn from(integer: u64) -> Self {
        Self { mantissa: integer.into(), exponent: 0 }
    }
}

impl From<BigUint> for Dyadic {
    fn from(mantissa: BigUint) -> Self {
        Self { mantissa, exponent: 0 }
    }
}

impl Mul for &Dyadic {
    type Output = Dyadic;

    fn mul(self, other: &Dyadic) -> Dyadic {
        let mantissa = &self.mantissa * &other.mantissa;
        Dyadic { mantissa, exponent: self.exponent + other.exponent }
    }
}

impl AddAssign<&Dyadic> for Dyadic {
    fn add_assign(&mut self, other: &Dyadic) {
        if self.is_zero() {
            self.clone_from(other);
        } else if self.exponent == other.exponent {
            self.mantissa += &other.mantissa;
        } else if !other.is_zero() {
            let exponent = self.exponent.min(other.exponent);
            *self = Self { mantissa: self.in_units(exponent) + other.in_units(exponent), exponent };
        }
    }
}
