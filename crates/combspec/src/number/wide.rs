//! Floating point with a 64-bit exponent.

use std::ops::{Add, Div, Mul};

use num_traits::ToPrimitive;

use super::{Dyadic, power_of_two};

/// The bits of an `f64` that hold its fraction.
const FRACTION: u64 = (1 << 52) - 1;

/// A float of any magnitude, and never negative. Sums, products and quotients take constant time and are correctly
/// rounded, so every platform computes the same bits. See [`weights`](crate::weights) for an example.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct Wide {
    /// It comes first, so that the derived order is that of the numbers.
    exponent: i64,
    /// 0, or in `[1, 2)`.
    mantissa: f64,
}

impl Wide {
    /// The number 0.
    pub const ZERO: Wide = Wide { exponent: i64::MIN / 4, mantissa: 0.0 };
    pub(crate) const ONE: Wide = Wide { exponent: 0, mantissa: 1.0 };

    /// `normal * 2^exponent`, for a `normal` that is 0 or a positive normal `f64`. No bit is lost.
    #[inline]
    fn new(normal: f64, exponent: i64) -> Self {
        if normal == 0.0 {
            return Self::ZERO;
        }
        let bits = normal.to_bits();
        Self {
            exponent: exponent + (bits >> 52) as i64 - 1023,
            mantissa: f64::from_bits(bits & FRACTION | 1f64.to_bits()),
        }
    }

    /// The binary logarithm, rounded down.
    pub(crate) fn exponent(self) -> i64 {
        self.exponent
    }

    /// Times `2^exponent`.
    pub(crate) fn scaled(self, exponent: i64) -> Self {
        Self::new(self.mantissa, self.exponent + exponent)
    }

    /// An integer and the power of two that multiplies it.
    pub(super) fn decompose(self) -> (u64, i64) {
        if self == Self::ZERO {
            return (0, 0);
        }
        (self.mantissa.to_bits() & FRACTION | 1 << 52, self.exponent - 52)
    }

    /// Zero below the normal range of `f64`, and infinity above it.
    #[inline]
    pub fn to_f64(self) -> f64 {
        match self.exponent {
            ..-1022 => 0.0,
            1024.. => f64::INFINITY,
            exponent => self.mantissa * power_of_two(exponent),
        }
    }

    pub(crate) fn log2(self) -> f64 {
        self.exponent as f64 + self.mantissa.log2()
    }

    /// The natural logarithm, with the same bits on every platform.
    pub(crate) fn ln(self) -> f64 {
        self.exponent as f64 * std::f64::consts::LN_2 + libm::log(self.mantissa)
    }

    pub(crate) fn sqrt(self) -> Self {
        // An odd exponent gives a factor of 2 to the mantissa, so that it halves exactly.
        let mantissa = self.mantissa * power_of_two(self.exponent.rem_euclid(2));
        Self::new(mantissa.sqrt(), self.exponent.div_euclid(2))
    }

    /// With a relative error below 2^-52, whatever the power.
    pub(crate) fn pow(self, power: u64) -> Self {
        let base = Dyadic::from(self);
        let mut result = Dyadic::one();
        // Square and multiply. Each of at most 64 truncations loses 2^-127, which the later squarings
        // multiply by less than 2^64 in all. So only the final rounding counts.
        for bit in (0..u64::BITS - power.leading_zeros()).rev() {
            result = (&result * &result).truncated(128);
            if power >> bit & 1 == 1 {
                result = &result * &base;
            }
        }
        result.rounded()
    }
}

/// From a finite, non-negative number.
impl From<f64> for Wide {
    #[inline]
    fn from(value: f64) -> Self {
        if value.is_subnormal() {
            Self::new(value * power_of_two(64), -64)
        } else {
            Self::new(value, 0)
        }
    }
}

/// With a relative error below 2^-52.
impl From<&num_bigint::BigUint> for Wide {
    fn from(integer: &num_bigint::BigUint) -> Self {
        Dyadic::from(integer.clone()).rounded()
    }
}

impl Mul for Wide {
    type Output = Wide;

    #[inline]
    fn mul(self, other: Wide) -> Wide {
        Self::new(self.mantissa * other.mantissa, self.exponent + other.exponent)
    }
}

impl Div for Wide {
    type Output = Wide;

    #[inline]
    fn div(self, other: Wide) -> Wide {
        Self::new(self.mantissa / other.mantissa, self.exponent - other.exponent)
    }
}

impl Add for Wide {
    type Output = Wide;

    #[inline]
    fn add(self, other: Wide) -> Wide {
        // Scaling is exact, unless it takes a term so far below the other that it would be rounded away anyhow.
        let exponent = self.exponent.max(other.exponent);
        Self::new(self.scaled(-exponent).to_f64() + other.scaled(-exponent).to_f64(), exponent)
    }
}

impl Dyadic {
    /// With a relative error below 2^-52.
    pub(crate) fn rounded(&self) -> Wide {
        let top = self.truncated(64);
        Wide::from(top.mantissa().to_u64().unwrap_or(u64::MAX) as f64).scaled(top.exponent())
    }
}

impl From<Wide> for Dyadic {
    fn from(wide: Wide) -> Self {
        let (mantissa, exponent) = wide.decompose();
        let zeros = mantissa.trailing_zeros() % 64;
        Self::new((mantissa >> zeros).into(), exponent + i64::from(zeros))
    }
}
