//! The two bases in which long numbers are written. A number is a list of limbs, the lowest first.

use crate::count::residue::primes::inverse_of_odd_word;

/// A base whose digits, the limbs, fit a word.
pub(super) trait Radix {
    /// The quotient by the base, rounded down, and the remainder.
    fn split(value: i128) -> (i128, u64);

    const BASE: u128;
}

/// The base 2^64.
pub(super) struct Binary;

impl Radix for Binary {
    const BASE: u128 = 1 << 64;

    #[inline(always)]
    fn split(value: i128) -> (i128, u64) {
        (value >> 64, value as u64)
    }
}

/// The base 10^16. It leaves room to add up a million products of limbs in 128 bits.
pub(super) struct Denary;

impl Denary {
    /// The decimal digits in a limb.
    pub(super) const DIGITS: usize = 16;
    pub(super) const LIMB: u64 = 10u64.pow(Self::DIGITS as u32);
    /// Values below 2^117 have a quotient that fits a word.
    const QUICK_BITS: u32 = 117;

    /// The quotient and the remainder of a value below 2^117, by Barrett's method.
    #[inline(always)]
    pub(super) fn split_small(value: u128) -> (u64, u64) {
        const RECIPROCAL: u128 = (1 << Denary::QUICK_BITS) / Denary::BASE;
        let top = (value >> (Self::QUICK_BITS - 64)) as u64;
        // Three roundings down leave the quotient at most two too low.
        let mut quotient = ((u128::from(top) * RECIPROCAL) >> 64) as u64;
        let mut remainder = (value as u64).wrapping_sub(quotient.wrapping_mul(Self::LIMB));
        for _ in 0..2 {
            let is_over = remainder >= Self::LIMB;
            quotient += u64::from(is_over);
            remainder = std::hint::select_unpredictable(
                is_over,
                remainder.wrapping_sub(Self::LIMB),
                remainder,
            );
        }
        (quotient, remainder)
    }

    /// The quotient of a multiple of the base.
    #[inline(always)]
    pub(super) fn divide_exactly(multiple: i128) -> i128 {
        const INVERSE: u64 = inverse_of_odd_word(Denary::LIMB >> Denary::DIGITS);
        if multiple.unsigned_abs() >> (Self::QUICK_BITS - 1) != 0 {
            return multiple / Self::BASE as i128;
        }
        // The quotient fits a signed word, so it is enough to know it modulo 2^64.
        i128::from(((multiple >> Self::DIGITS) as u64).wrapping_mul(INVERSE) as i64)
    }
}

impl Radix for Denary {
    const BASE: u128 = Self::LIMB as u128;

    #[inline(always)]
    fn split(value: i128) -> (i128, u64) {
        // Adding this many times the base lifts the values that occur most into the range of `split_small`.
        const LIFT: i128 = 1 << 62;
        let base = Self::BASE as i128;
        let lifted = (value + LIFT * base) as u128;
        if lifted >> Self::QUICK_BITS != 0 {
            return (value.div_euclid(base), value.rem_euclid(base) as u64);
        }
        let (quotient, remainder) = Self::split_small(lifted);
        (i128::from(quotient) - LIFT, remainder)
    }
}

/// Drops the zeros at the high end.
pub(super) fn trim(limbs: &mut Vec<u64>) {
    while limbs.last() == Some(&0) {
        limbs.pop();
    }
}
