//! Products and exact quotients of long integers.

use num_bigint::{BigInt, BigUint, Sign};
use num_traits::One;

use super::convolution::binary_product;
use crate::count::residue::Arithmetic;
use crate::number::multiplication_cost;

/// From this many words in the shorter factor on, transforms beat `num-bigint`'s Karatsuba.
const TRANSFORM_WORDS: u64 = 160;
/// The working memory of a product by transforms, for each word of the result.
pub(crate) const PRODUCT_BYTES_A_WORD: f64 = 240.0;

/// Estimated steps of [`product`] for two factors of `bits` bits each.
pub(crate) fn product_steps(bits: f64) -> f64 {
    let words = bits / 64.0;
    if words < TRANSFORM_WORDS as f64 {
        return 100.0 + 2.0 * multiplication_cost(words);
    }
    30.0 * words * words.log2()
}

/// `a * b`, in time O(n log n).
pub(crate) fn product(a: &BigInt, b: &BigInt) -> BigInt {
    if a.bits().min(b.bits()) < 64 * TRANSFORM_WORDS {
        return a * b;
    }
    let words = a.magnitude().to_u64_digits();
    let result = if std::ptr::eq(a, b) {
        binary_product(&words, &words, Arithmetic::Fastest)
    } else {
        binary_product(&words, &b.magnitude().to_u64_digits(), Arithmetic::Fastest)
    };
    BigInt::from_biguint(a.sign() * b.sign(), from_words(&result))
}

/// The number with these words, the lowest first.
pub(super) fn from_words(words: &[u64]) -> BigUint {
    let mut halves = Vec::with_capacity(2 * words.len());
    for &word in words {
        halves.extend([word as u32, (word >> 32) as u32]);
    }
    BigUint::new(halves)
}

/// A number that equals `value` modulo `2^bits`, has its sign, and has at most that many bits.
pub(crate) fn truncated(value: BigInt, bits: u64) -> BigInt {
    if value.bits() <= bits {
        return value;
    }
    let (sign, magnitude) = value.into_parts();
    BigInt::from_biguint(sign, magnitude & ((BigUint::one() << bits) - 1u32))
}

/// The number below `2^bits` whose product with `odd` equals `dividend` modulo `2^bits`.
pub(crate) fn quotient_modulo(dividend: BigInt, odd: &BigInt, bits: u64) -> BigUint {
    let mut precisions = vec![bits];
    while let Some(&precision @ 2..) = precisions.last() {
        precisions.push(precision.div_ceil(2));
    }
    // Newton's iteration doubles the number of low bits of the inverse that are right.
    let mut inverse = BigInt::one();
    for &precision in precisions.iter().rev() {
        let low_bits = truncated(odd.clone(), precision);
        let error = truncated(product(&low_bits, &inverse) - 1, precision);
        inverse -= product(&error, &inverse);
        inverse = truncated(inverse, precision);
    }
    let quotient = truncated(product(&truncated(dividend, bits), &inverse), bits);
    match quotient.into_parts() {
        (Sign::Minus, magnitude) => (BigUint::one() << bits) - magnitude,
        (_, magnitude) => magnitude,
    }
}
