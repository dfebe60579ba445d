//! Exact decimal arithmetic.

use std::cmp::Ordering;
use std::fmt;

use num_bigint::{BigInt, Sign};

/// The digits after the point that a quotient keeps. XPath asks for 18 at least.
const QUOTIENT_DIGITS: u32 = 24;
/// The most digits in a number. A result with more is an overflow, so that no operation is dear.
const MAX_DIGITS: usize = 2000;

/// `mantissa` / 10^`scale`, with the least scale that will do.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Number {
    mantissa: BigInt,
    scale: u32,
}

fn power_of_ten(exponent: u32) -> BigInt {
    BigInt::from(10).pow(exponent)
}

impl Number {
    fn new(mut mantissa: BigInt, mut scale: u32) -> Self {
        while scale > 0 && (&mantissa % 10u32).sign() == Sign::NoSign {
            mantissa /= 10u32;
            scale -= 1;
        }
        Self { mantissa, scale }
    }

    /// Reads a valid `xs:decimal`. `None` if it is too long.
    pub(super) fn parse(text: &str) -> Option<Self> {
        if text.len() > MAX_DIGITS {
            return None;
        }
        let (whole, fraction) = text.split_once('.').unwrap_or((text, ""));
        let mantissa = [whole, fraction].concat().parse().ok()?;
        Some(Self::new(mantissa, fraction.len() as u32))
    }

    /// The shortest decimal that reads back as `real`. `None` for NaN and the infinities.
    pub(super) fn of_real(real: f64) -> Option<Self> {
        Self::parse(&real.to_string())
    }

    pub(super) fn to_real(&self) -> f64 {
        self.to_string().parse().unwrap_or(f64::NAN)
    }

    /// Its whole part, if that fits.
    pub(super) fn to_integer(&self) -> Option<i128> {
        i128::try_from(self.truncated().mantissa).ok()
    }

    pub(super) fn is_zero(&self) -> bool {
        self.mantissa.sign() == Sign::NoSign
    }

    pub(super) fn is_negative(&self) -> bool {
        self.mantissa.sign() == Sign::Minus
    }

    pub(super) fn is_overflow(&self) -> bool {
        // A digit takes less than four bits.
        self.mantissa.bits() > 4 * MAX_DIGITS as u64 || self.scale as usize > MAX_DIGITS
    }

    /// The mantissas of the two numbers at one scale, and that scale.
    fn aligned(&self, other: &Self) -> (BigInt, BigInt, u32) {
        let scale = self.scale.max(other.scale);
        let at_scale = |number: &Self| &number.mantissa * power_of_ten(scale - number.scale);
        (at_scale(self), at_scale(other), scale)
    }

    pub(super) fn plus(&self, other: &Self) -> Self {
        let (left, right, scale) = self.aligned(other);
        Self::new(left + right, scale)
    }

    pub(super) fn minus(&self, other: &Self) -> Self {
        self.plus(&other.negated())
    }

    pub(super) fn negated(&self) -> Self {
        Self { mantissa: -&self.mantissa, scale: self.scale }
    }

    pub(super) fn abs(&self) -> Self {
        if self.is_negative() { self.negated() } else { self.clone() }
    }

    pub(super) fn times(&self, other: &Self) -> Self {
        Self::new(&self.mantissa * &other.mantissa, self.scale + other.scale)
    }

    /// `None` if `other` is zero.
    pub(super) fn divided_by(&self, other: &Self) -> Option<Self> {
        if other.is_zero() {
            return None;
        }
        let (left, right, scale) = self.aligned(other);
        let digits = QUOTIENT_DIGITS + scale;
        Some(Self::new(left * power_of_ten(digits) / right, digits))
    }

    /// The quotient towards zero, and the remainder. `None` if `other` is zero.
    pub(super) fn quotient_and_remainder(&self, other: &Self) -> Option<(Self, Self)> {
        if other.is_zero() {
            return None;
        }
        let (left, right, scale) = self.aligned(other);
        Some((Self::new(&left / &right, 0), Self::new(left % right, scale)))
    }

    pub(super) fn truncated(&self) -> Self {
        Self::new(&self.mantissa / power_of_ten(self.scale), 0)
    }

    pub(super) fn floor(&self) -> Self {
        let is_raised = self.is_negative() && self.scale > 0;
        self.truncated().minus(&i128::from(is_raised).into())
    }

    /// The nearest integer, and of two the greater.
    pub(super) fn rounded(&self) -> Self {
        self.plus(&Self::new(5.into(), 1)).floor()
    }

    /// The nearest number with so many `digits` after the point, and of two the even one.
    pub(super) fn rounded_to_even(&self, digits: i128) -> Self {
        let digits = digits.clamp(-(MAX_DIGITS as i128), MAX_DIGITS as i128) as i32;
        let shifted = self.shifted(digits);
        let mut nearest = shifted.rounded();
        let is_tie = nearest.minus(&shifted) == Self::new(5.into(), 1);
        if is_tie && nearest.mantissa.bit(0) {
            nearest.mantissa -= 1;
        }
        nearest.shifted(-digits)
    }

    /// This number times 10^`exponent`.
    pub(super) fn shifted(&self, exponent: i32) -> Self {
        match u32::try_from(exponent) {
            Ok(exponent) => Self::new(&self.mantissa * power_of_ten(exponent), self.scale),
            Err(_) => Self::new(self.mantissa.clone(), self.scale + exponent.unsigned_abs()),
        }
    }
}

impl From<i128> for Number {
    fn from(integer: i128) -> Self {
        Self { mantissa: integer.into(), scale: 0 }
    }
}

impl Ord for Number {
    fn cmp(&self, other: &Self) -> Ordering {
        let (left, right, _) = self.aligned(other);
        left.cmp(&right)
    }
}

impl PartialOrd for Number {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// The canonical form, with a point only if there is a fraction.
impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let scale = self.scale as usize;
        let sign = if self.is_negative() { "-" } else { "" };
        let digits =
            format!("{:0>width$}", self.mantissa.magnitude().to_string(), width = scale + 1);
        let (whole, fraction) = digits.split_at(digits.len() - scale);
        let point = if scale > 0 { "." } else { "" };
        write!(f, "{sign}{whole}{point}{fraction}")
    }
}
