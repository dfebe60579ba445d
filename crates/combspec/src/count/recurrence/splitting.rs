//! One term of a recurrence with polynomial coefficients, by binary splitting.
//!
//! A step of the recurrence multiplies the vector of the last terms by a matrix of short integers, and divides it
//! by one more. Multiplying those up in a balanced tree leaves few long products, and one division at the end.
//!
//! The numerator and the denominator would be many times longer than their quotient. But the division is exact, so
//! their low bits determine it, and everything is worked out modulo a power of two.

use std::collections::VecDeque;
use std::ops::Range;

use num_bigint::{BigInt, BigUint};
use num_traits::One;

use super::cost::Cost;
use super::equation::{Recurrence, twos_in_values};
use crate::count::big::integer::{
    PRODUCT_BYTES_A_WORD, product, product_steps, quotient_modulo, truncated,
};

/// Up to this many steps are taken one by one.
const LEAF_STEPS: u64 = 32;

/// A matrix of fractions with one denominator. Row `i` gives the term `i` places before the latest.
struct Matrix {
    rows: VecDeque<Vec<BigInt>>,
    denominator: BigInt,
}

/// The cost of the term at `index`, which has `bits` bits.
pub(super) fn cost(recurrence: &Recurrence, index: u64, bits: f64) -> Cost {
    let order = recurrence.order() as f64;
    let degree = recurrence.degree() as f64;
    let steps = index as f64;
    // Each linear factor of the divisor brings about one factor 2 a step.
    let precision = bits + steps * (degree + 1.0);
    let step_bits = recurrence.coefficient_bits(index);
    let block = block_length(recurrence, index, precision) as f64;

    let leaves = steps * (order + 1.0) * (order + degree) * (100.0 + step_bits * step_bits / 100.0);
    let blocks = (steps / block + 4.0) * (order * order + 1.0) * product_steps(precision);
    let mut trees = 0.0;
    let mut length = LEAF_STEPS as f64;
    while length < block {
        trees += steps / length / 2.0 * (order.powi(3) + 1.0) * product_steps(length * step_bits);
        length *= 2.0;
    }
    let bytes = precision / 64.0 * (2.0 * PRODUCT_BYTES_A_WORD + 48.0 * order);
    Cost { steps: leaves + trees + blocks, bytes: bytes + 8.0 * order * order * step_bits }
}

/// The term at `index`, which is beyond the initial ones and has at most `bits` bits.
pub(super) fn term(recurrence: &Recurrence, index: u64, bits: u64) -> BigUint {
    let indices = recurrence.initial.len() as u64..index + 1;
    let twos: u64 = twos_in_values(&recurrence.coefficients[0], indices.clone())
        .map(|(_, twos)| twos.expect("the roots are among the initial terms"))
        .sum();
    let precision = bits + twos;

    let latest = recurrence.initial.iter().rev().take(recurrence.order());
    let rows = latest.map(|term| vec![BigInt::from(term.clone())]).collect();
    let mut terms = Matrix { rows, denominator: BigInt::one() };
    let block = block_length(recurrence, index, precision as f64);
    for start in indices.clone().step_by(block as usize) {
        let steps = Matrix::of_steps(recurrence, start..indices.end.min(start + block));
        terms = steps.times(&terms);
        terms.truncate(precision);
    }
    quotient_modulo(&terms.rows[0][0] >> twos, &(terms.denominator >> twos), bits)
}

/// How many steps are multiplied up before they are applied to the vector. A product of matrices costs `order`
/// times as much as applying one, so their entries stay that much shorter than those of the vector.
fn block_length(recurrence: &Recurrence, index: u64, precision: f64) -> u64 {
    let step_bits = recurrence.coefficient_bits(index) + 1.0;
    ((precision / step_bits / recurrence.order() as f64) as u64).max(LEAF_STEPS)
}

impl Matrix {
    /// The product of the steps that give the terms at `indices`.
    fn of_steps(recurrence: &Recurrence, indices: Range<u64>) -> Self {
        let length = indices.end - indices.start;
        if length > LEAF_STEPS {
            let middle = indices.start + length / 2;
            let earlier = Self::of_steps(recurrence, indices.start..middle);
            return Self::of_steps(recurrence, middle..indices.end).times(&earlier);
        }
        let order = recurrence.order();
        let unit_row = |row| (0..order).map(|column| u32::from(row == column).into()).collect();
        let rows = (0..order).map(unit_row).collect();
        let mut matrix = Self { rows, denominator: BigInt::one() };
        for n in indices {
            matrix.step(recurrence, n);
        }
        matrix
    }

    /// Puts the row of the term at `n` first, and drops the last.
    fn step(&mut self, recurrence: &Recurrence, n: u64) {
        let mut next = vec![BigInt::ZERO; self.rows.len()];
        for (factor, row) in recurrence.factors(n).zip(&self.rows) {
            for (sum, entry) in next.iter_mut().zip(row) {
                *sum += &factor * entry;
            }
        }
        self.rows.pop_back();
        let divisor = recurrence.divisor(n);
        for entry in self.rows.iter_mut().flatten() {
            *entry *= &divisor;
        }
        self.denominator *= divisor;
        self.rows.push_front(next);
    }

    fn times(&self, right: &Self) -> Self {
        let mut rows = VecDeque::with_capacity(self.rows.len());
        for factors in &self.rows {
            let mut sums = vec![BigInt::ZERO; right.rows[0].len()];
            for (factor, row) in factors.iter().zip(&right.rows) {
                for (sum, entry) in sums.iter_mut().zip(row) {
                    *sum += product(factor, entry);
                }
            }
            rows.push_back(sums);
        }
        Self { rows, denominator: product(&self.denominator, &right.denominator) }
    }

    /// Keeps the low `bits` bits of every number.
    fn truncate(&mut self, bits: u64) {
        for number in self.rows.iter_mut().flatten().chain([&mut self.denominator]) {
            *number = truncated(std::mem::take(number), bits);
        }
    }
}
