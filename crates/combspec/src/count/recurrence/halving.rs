//! One term of a recurrence with constant coefficients, by Bostan and Mori's algorithm.
//!
//! The series is a quotient `P(t) / Q(t)`. Multiplying both by `Q(−t)` makes the denominator even, so only the even
//! or only the odd part of the numerator matters for one coefficient. That halves the index with a few products.

use num_bigint::{BigInt, BigUint};
use num_traits::One;

use super::cost::Cost;
use super::equation::Recurrence;
use crate::count::big::integer::PRODUCT_BYTES_A_WORD;
use crate::count::big::polynomial::{product, product_steps};

/// The cost of the term at `index`, which has `bits` bits. `None` unless the coefficients are constant and the
/// leading one is 1 or −1, as it is in the shortest such recurrence of integers (Fatou).
pub(super) fn cost(recurrence: &Recurrence, index: u64, bits: f64) -> Option<Cost> {
    if recurrence.degree() > 0 || !recurrence.coefficients[0][0].magnitude().is_one() {
        return None;
    }
    let mut cost = Cost::default();
    // Each step squares the roots of the denominator, and so at most doubles the length of its coefficients. The
    // last step multiplies two of them into the result, so half of its bits is the cap.
    let mut coefficient_bits = recurrence.coefficient_bits(0) + 1.0;
    let mut remaining = index;
    while remaining > 0 {
        let length = recurrence.initial.len().min(remaining as usize) / 2 + 1;
        cost.steps += 4.0 * product_steps(length, coefficient_bits);
        let words = length as f64 * (coefficient_bits / 16.0 + 2.0);
        cost.bytes = cost.bytes.max(words * PRODUCT_BYTES_A_WORD);
        coefficient_bits = (2.0 * coefficient_bits).min(bits / 2.0);
        remaining /= 2;
    }
    Some(cost)
}

/// The term at `index`, for a recurrence that has a [`cost`].
pub(super) fn term(recurrence: &Recurrence, mut index: u64) -> BigUint {
    let initial: Vec<_> = recurrence.initial.iter().cloned().map(BigInt::from).collect();
    let mut denominator: Vec<_> = recurrence.coefficients.iter().map(|it| it[0].clone()).collect();
    let mut numerator = product(&denominator, &initial, initial.len());
    while index > 0 {
        let is_odd = index % 2 == 1;
        index /= 2;
        // Higher coefficients have no bearing on the one that is wanted.
        let length = index as usize + 1;
        let (p_even, p_odd) = even_and_odd(numerator);
        let (q_even, q_odd) = even_and_odd(denominator);
        numerator = if is_odd {
            difference(product(&p_odd, &q_even, length), product(&p_even, &q_odd, length), 0)
        } else {
            difference(product(&p_even, &q_even, length), product(&p_odd, &q_odd, length - 1), 1)
        };
        denominator =
            difference(product(&q_even, &q_even, length), product(&q_odd, &q_odd, length - 1), 1);
    }
    // The constant term of the denominator is 1 or −1, and a count is not negative.
    numerator.into_iter().next().unwrap_or_default().into_parts().1
}

/// The `E` and `O` with `polynomial(t) = E(t²) + t O(t²)`.
fn even_and_odd(polynomial: Vec<BigInt>) -> (Vec<BigInt>, Vec<BigInt>) {
    let mut even = Vec::new();
    let mut odd = Vec::new();
    for (power, coefficient) in polynomial.into_iter().enumerate() {
        if power % 2 == 0 { even.push(coefficient) } else { odd.push(coefficient) }
    }
    (even, odd)
}

/// `a − t^shift b`.
fn difference(mut a: Vec<BigInt>, b: Vec<BigInt>, shift: usize) -> Vec<BigInt> {
    a.resize(a.len().max(b.len() + shift), BigInt::ZERO);
    for (coefficient, subtrahend) in a[shift..].iter_mut().zip(b) {
        *coefficient -= subtrahend;
    }
    a
}
