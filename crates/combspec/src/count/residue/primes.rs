//! Primes just below 2^48 that have the roots of unity a transform needs.

use num_bigint::BigUint;
use num_traits::ToPrimitive;

/// Leaves five bits of an `f64` free, so that most additions need no reduction.
pub(super) const BITS: u32 = 48;
const BOUND: u64 = 1 << BITS;

/// How many primes from [`largest`] have a product above `2^bits`, rounded up to fill SIMD lanes.
pub(crate) fn needed(bits: f64) -> usize {
    ((bits / 47.9).min(1e15) as usize + 1).next_multiple_of(4)
}

/// The primes below the bound that are 1 modulo `order`, a power of two, from the largest down.
pub(crate) fn descending(order: u64) -> impl Iterator<Item = u64> {
    let candidates = (1..).map(move |step| BOUND - step * order + 1);
    // 2^48 - 2^44 is above 2^47.9. Running out would take petabytes of tables.
    candidates.take_while(|&n| n > BOUND - (BOUND >> 4)).filter(|&n| is_prime(n))
}

/// The first `count` of [`descending`].
pub(crate) fn largest(count: usize, order: usize) -> Vec<u64> {
    let primes: Vec<u64> = descending(order as u64).take(count).collect();
    assert_eq!(primes.len(), count, "too few primes for transforms of length {order}");
    primes
}

/// Miller and Rabin's test, which these bases make exact below 3.4e14.
fn is_prime(n: u64) -> bool {
    const BASES: [u64; 7] = [2, 3, 5, 7, 11, 13, 17];
    let twos = (n - 1).trailing_zeros();
    if BASES.iter().any(|&base| n.is_multiple_of(base)) {
        return false;
    }
    BASES.iter().all(|&base| {
        let first = power(base, (n - 1) >> twos, n);
        let squares = std::iter::successors(Some(first), |&x| Some(multiply(x, x, n)));
        first == 1 || squares.take(twos as usize).any(|x| x == n - 1)
    })
}

/// An element of exactly this `order`, a power of two that divides `prime - 1`.
pub(crate) fn root_of_unity(order: usize, prime: u64) -> u64 {
    // By Euler's criterion, the result to the power `order / 2` is -1. So its order is no smaller.
    let non_square = (2..prime).find(|&n| power(n, prime / 2, prime) != 1);
    power(non_square.expect("half of all residues are not squares"), prime / order as u64, prime)
}

/// By Fermat's little theorem.
pub(crate) fn inverse(value: u64, prime: u64) -> u64 {
    power(value, prime - 2, prime)
}

/// The inverse of `odd` modulo 2^64.
pub(crate) const fn inverse_of_odd_word(odd: u64) -> u64 {
    // An odd number is its own inverse modulo 8, and each of Newton's steps doubles the bits that are right.
    let mut inverse = odd;
    while odd.wrapping_mul(inverse) != 1 {
        inverse = inverse.wrapping_mul(2u64.wrapping_sub(odd.wrapping_mul(inverse)));
    }
    inverse
}

/// The least non-negative residue of `value`.
pub(crate) fn residue(value: &BigUint, prime: u64) -> u64 {
    (value % prime).to_u64().unwrap_or(0)
}

/// For `a` and `b` below `prime`.
#[inline]
pub(crate) fn add(a: u64, b: u64, prime: u64) -> u64 {
    (a + b).min((a + b).wrapping_sub(prime))
}

/// For a `value` below `prime`.
pub(crate) fn negate(value: u64, prime: u64) -> u64 {
    if value == 0 { 0 } else { prime - value }
}

/// Adds `factor` times `source` to `target`. All numbers are below `prime`.
pub(crate) fn add_multiple(target: &mut [u64], factor: u64, source: &[u64], prime: u64) {
    // Shoup's multiplication: with this fraction, the quotient of each product is off by at most one.
    let fraction = (u128::from(factor) << 64) / u128::from(prime);
    let fraction = u128::from(fraction as u64);
    for (sum, &value) in target.iter_mut().zip(source) {
        let quotient = ((fraction * u128::from(value)) >> 64) as u64;
        let product = factor.wrapping_mul(value).wrapping_sub(quotient.wrapping_mul(prime));
        *sum = add(*sum, product.min(product.wrapping_sub(prime)), prime);
    }
}

/// For `a` and `b` below 2^48 and a modulus above 2^47. The quotient from `f64` is off by at most one.
#[inline]
pub(crate) fn multiply(a: u64, b: u64, modulus: u64) -> u64 {
    let quotient = (a as i64 as f64 * b as i64 as f64 / modulus as i64 as f64) as i64 as u64;
    // The true remainder is small, so arithmetic modulo 2^64 gets it right. It may be one modulus too low
    // or too high. A negative number wraps to a huge one, so each `min` picks the one that is in range.
    let remainder = a.wrapping_mul(b).wrapping_sub(quotient.wrapping_mul(modulus));
    let raised = remainder.min(remainder.wrapping_add(modulus));
    raised.min(raised.wrapping_sub(modulus))
}

fn power(base: u64, exponent: u64, modulus: u64) -> u64 {
    let mut result = 1;
    for bit in (0..u64::BITS - exponent.leading_zeros()).rev() {
        result = multiply(result, result, modulus);
        if exponent >> bit & 1 == 1 {
            result = multiply(result, base, modulus);
        }
    }
    result
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;

    #[test]
    fn multiplication_agrees_with_128_bit_division() {
        let mut rng = crate::testing::rng(1);
        for prime in largest(20, 1 << 20) {
            let edges = [0, 1, 2, prime / 2, prime - 2, prime - 1, BOUND - 1];
            let values: Vec<u64> =
                (0..40).map(|_| rng.random_range(0..BOUND)).chain(edges).collect();
            for (&a, &b) in values.iter().flat_map(|a| values.iter().map(move |b| (a, b))) {
                let plain = u128::from(a) * u128::from(b) % u128::from(prime);
                assert_eq!(u128::from(multiply(a, b, prime)), plain);
            }
        }
    }

    #[test]
    fn the_largest_primes_are_the_published_ones() {
        // Primes just below a power of two: 2^48 - 59, - 65, - 89, - 93.
        assert_eq!(largest(4, 2), [59, 65, 89, 93].map(|gap| BOUND - gap));
    }
}
