//! Scientific notation for fractions of counts, which are far outside the range of `f64`.

use std::cmp::Ordering;
use std::f64::consts::LOG10_2;

use combspec::BigUint;

/// The number `mantissa` × 10^`exponent`.
pub(crate) struct Scientific {
    /// Of the form `d.ddd`.
    pub(crate) mantissa: String,
    pub(crate) exponent: i64,
}

impl Scientific {
    /// The fraction to this many significant digits, correctly rounded.
    pub(crate) fn of_fraction(numerator: &BigUint, denominator: &BigUint, digits: usize) -> Self {
        // The lengths give a lower bound on the exponent, which is raised until the digits fit.
        let least_log2 = numerator.bits() as f64 - denominator.bits() as f64 - 1.0;
        let mut exponent = (least_log2 * LOG10_2).floor() as i64;
        loop {
            let shift = digits as i64 - 1 - exponent;
            let dividend = numerator * power_of_ten(shift.max(0));
            let divisor = denominator * power_of_ten((-shift).max(0));
            let rounded = ((dividend * 2u32 + &divisor) / (divisor * 2u32)).to_string();
            match rounded.len().cmp(&digits) {
                Ordering::Greater => exponent += 1,
                Ordering::Equal => {
                    let (first, rest) = rounded.split_at(1);
                    return Self { mantissa: format!("{first}.{rest}"), exponent };
                }
                // Only 0 has too few digits at a lower bound.
                Ordering::Less => {
                    return Self { mantissa: format!("0.{}", "0".repeat(digits - 1)), exponent: 0 };
                }
            }
        }
    }
}

fn power_of_ten(exponent: i64) -> BigUint {
    BigUint::from(10u32).pow(exponent as u32)
}
