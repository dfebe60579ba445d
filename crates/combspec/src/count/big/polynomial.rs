//! Polynomials with long integer coefficients, each a list from the constant term up.

use num_bigint::{BigInt, Sign};
use num_traits::One;

use super::integer::{self, from_words};

/// Up to this length, the coefficients differ too much in size for packing them to pay.
const SHORT: usize = 4;

/// The value at `x`, by Horner's rule.
pub(crate) fn evaluate(polynomial: &[BigInt], x: u64) -> BigInt {
    let mut value = BigInt::ZERO;
    for coefficient in polynomial.iter().rev() {
        value *= x;
        value += coefficient;
    }
    value
}

/// The bits of the largest coefficient.
pub(crate) fn height(polynomial: &[BigInt]) -> u64 {
    polynomial.iter().map(BigInt::bits).max().unwrap_or(0)
}

/// Estimated steps of [`product`] for two factors with `length` coefficients of `bits` bits.
pub(crate) fn product_steps(length: usize, bits: f64) -> f64 {
    if length <= SHORT {
        return (length * length) as f64 * integer::product_steps(bits);
    }
    integer::product_steps(length as f64 * (2.0 * bits + 64.0))
}

/// The first `length` coefficients of `a * b`, or all if it has fewer.
pub(crate) fn product(a: &[BigInt], b: &[BigInt], length: usize) -> Vec<BigInt> {
    let a = &a[..a.len().min(length)];
    let b = &b[..b.len().min(length)];
    let length = length.min((a.len() + b.len()).saturating_sub(1));
    let shorter = a.len().min(b.len());
    if shorter <= SHORT {
        return schoolbook_product(a, b, length);
    }
    // Kronecker's substitution: evaluate at a power of two so large that the coefficients of the product,
    // with their signs, do not overlap.
    let slot_bits = height(a) + height(b) + u64::from(shorter.ilog2()) + 2;
    let slot = slot_bits.div_ceil(64) as usize;
    let packed = pack(a, slot);
    if std::ptr::eq(a, b) {
        return unpack(&integer::product(&packed, &packed), slot, length);
    }
    unpack(&integer::product(&packed, &pack(b, slot)), slot, length)
}

fn schoolbook_product(a: &[BigInt], b: &[BigInt], length: usize) -> Vec<BigInt> {
    let is_square = std::ptr::eq(a, b);
    let mut result = vec![BigInt::ZERO; length];
    for (i, x) in a.iter().enumerate() {
        for (j, y) in b.iter().enumerate().take(length.saturating_sub(i)) {
            if !is_square || i == j {
                result[i + j] += integer::product(x, y);
            } else if i < j {
                result[i + j] += integer::product(x, y) << 1;
            }
        }
    }
    result
}

/// The value at `2^(64 slot)`.
fn pack(polynomial: &[BigInt], slot: usize) -> BigInt {
    let mut positive = vec![0; polynomial.len() * slot];
    let mut negative = positive.clone();
    for (power, coefficient) in polynomial.iter().enumerate() {
        let side = if coefficient.sign() == Sign::Minus { &mut negative } else { &mut positive };
        for (place, word) in side[power * slot..].iter_mut().zip(coefficient.iter_u64_digits()) {
            *place = word;
        }
    }
    BigInt::from(from_words(&positive)) - BigInt::from(from_words(&negative))
}

/// The first `length` coefficients of the polynomial that packs to `packed`.
fn unpack(packed: &BigInt, slot: usize, length: usize) -> Vec<BigInt> {
    let mut words = packed.magnitude().to_u64_digits();
    words.resize(length * slot, 0);
    let base = BigInt::one() << (64 * slot);
    let mut coefficients = Vec::with_capacity(length);
    let mut has_borrowed = false;
    for words in words.chunks(slot) {
        let mut coefficient = BigInt::from(from_words(words)) + u32::from(has_borrowed);
        // A negative coefficient has borrowed one from the next, and so fills the top bit of its slot.
        has_borrowed = coefficient.bits() >= 64 * slot as u64;
        if has_borrowed {
            coefficient -= &base;
        }
        coefficients.push(if packed.sign() == Sign::Minus { -coefficient } else { coefficient });
    }
    coefficients
}
