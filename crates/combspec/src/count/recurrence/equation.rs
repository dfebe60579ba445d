//! A proved recurrence.

use std::ops::Range;

use num_bigint::{BigInt, BigUint, Sign};

use crate::count::big::polynomial::{evaluate, height};

/// `Σ coefficients[j](n) · a(n − j) = 0`, for every `n` beyond the initial terms.
#[derive(Debug)]
pub(super) struct Recurrence {
    /// Polynomials in `n`, all of one length. The first, the *leading* one, has no root among the indices that
    /// are beyond the initial terms and not beyond the last one wanted.
    pub(super) coefficients: Vec<Vec<BigInt>>,
    /// At least as many terms as the order.
    pub(super) initial: Vec<BigUint>,
}

impl Recurrence {
    /// How many terms it takes to give the next.
    pub(super) fn order(&self) -> usize {
        self.coefficients.len() - 1
    }

    /// The degree of the coefficients.
    pub(super) fn degree(&self) -> usize {
        self.coefficients[0].len() - 1
    }

    /// About the bits of the largest coefficient at index `n`.
    pub(super) fn coefficient_bits(&self, n: u64) -> f64 {
        let constant_bits = self.coefficients.iter().map(|it| height(it)).max().unwrap_or(0);
        constant_bits as f64 + self.degree() as f64 * (n as f64 + 1.0).log2()
    }

    /// The term at index `n` is the sum of the terms before it, each times its factor, divided by this.
    pub(super) fn divisor(&self, n: u64) -> BigInt {
        -evaluate(&self.coefficients[0], n)
    }

    /// The factors of the terms `n − 1`, `n − 2` and so on.
    pub(super) fn factors(&self, n: u64) -> impl Iterator<Item = BigInt> {
        self.coefficients[1..].iter().map(move |coefficient| evaluate(coefficient, n))
    }
}

/// For each of `indices`, how often 2 divides the value of `polynomial` there, or `None` at a root.
pub(super) fn twos_in_values(
    polynomial: &[BigInt],
    indices: Range<u64>,
) -> impl DoubleEndedIterator<Item = (u64, Option<u64>)> {
    let low_word = |coefficient: &BigInt| {
        let word = coefficient.iter_u64_digits().next().unwrap_or(0);
        if coefficient.sign() == Sign::Minus { word.wrapping_neg() } else { word }
    };
    let low_words: Vec<u64> = polynomial.iter().map(low_word).collect();
    indices.map(move |n| {
        // The low word of the value nearly always tells.
        let low = low_words.iter().rfold(0u64, |sum, &word| sum.wrapping_mul(n).wrapping_add(word));
        if low != 0 {
            return (n, Some(low.trailing_zeros().into()));
        }
        (n, evaluate(polynomial, n).trailing_zeros())
    })
}
