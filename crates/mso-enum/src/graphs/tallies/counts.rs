//! The number of the markings of each state.
//!
//! A `BigUint` for each state would cost an allocation each. So a column is one buffer with a row
//! of words for each state, from the lowest word. The rows are made wide enough for any sum that
//! the step can give.

use num_bigint::BigUint;

use super::tally::{Move, Pair, Tally};
use crate::answers::Marks;
use crate::graphs::graph::Element;

/// From this many words on, `BigUint` multiplies faster than the schoolbook.
const LONG: usize = 96;

/// Each element that the variable `set` holds moves a marking's count up by `words`. So the total
/// is the polynomial of the sizes of that set, at the point 2^(64 · words).
#[derive(Clone, Copy, Debug, Default)]
pub(in crate::graphs) struct Counts {
    pub(in crate::graphs) set: Marks,
    pub(in crate::graphs) words: usize,
}

#[derive(Debug)]
pub(in crate::graphs) struct Column {
    digits: Vec<u64>,
    /// The words of a row.
    stride: usize,
    /// Of the largest number.
    bits: u64,
}

impl Column {
    /// The number of a state, in as many words as the largest has.
    #[inline]
    fn row(&self, state: u32) -> &[u64] {
        &self.digits[state as usize * self.stride..][..self.bits.div_ceil(64) as usize]
    }

    #[inline]
    fn row_mut(&mut self, state: u32) -> &mut [u64] {
        &mut self.digits[state as usize * self.stride..][..self.stride]
    }

    /// Makes sure that these states have rows.
    fn add_rows(&mut self, states: impl Iterator<Item = u32>) {
        let length = states.max().map_or(0, |last| (last as usize + 1) * self.stride);
        self.digits.resize(self.digits.len().max(length), 0);
    }

    /// The words of the first state's number, from the lowest.
    pub(in crate::graphs) fn first(&self) -> &[u64] {
        self.row(0)
    }
}

pub(in crate::graphs) fn to_number(words: &[u64]) -> BigUint {
    BigUint::new(words.iter().flat_map(|&word| [word as u32, (word >> 32) as u32]).collect())
}

/// Adds `factor` times `term`. The result fits, though `term` may have zeros past the end of `sum`.
#[inline]
fn add_multiple(sum: &mut [u64], term: &[u64], factor: u64) {
    let mut carry = 0;
    let length = term.len().min(sum.len());
    let (low, high) = sum.split_at_mut(length);
    for (digit, &other) in low.iter_mut().zip(term) {
        let total = u128::from(other) * u128::from(factor) + u128::from(*digit) + u128::from(carry);
        *digit = total as u64;
        carry = (total >> 64) as u64;
    }
    for digit in high {
        if carry == 0 {
            break;
        }
        let (total, overflows) = digit.overflowing_add(carry);
        *digit = total;
        carry = overflows.into();
    }
}

impl Tally for Counts {
    type Column = Column;

    fn unit(&mut self) -> Column {
        Column { digits: vec![1], stride: 1, bits: 1 }
    }

    fn start(&mut self, sources: &[&Column], terms: u64) -> Column {
        let bits = sources.iter().map(|source| source.bits).sum::<u64>()
            + u64::from(terms.max(1).ilog2())
            + 1;
        Column { digits: Vec::new(), stride: bits.div_ceil(64) as usize + self.words, bits: 0 }
    }

    fn bytes(column: &Column, states: usize) -> u64 {
        8 * column.stride as u64 * states as u64
    }

    fn steps(sources: &[&Column]) -> u64 {
        let words = sources.iter().map(|source| source.bits / 64 + 1);
        let schoolbook: u64 = words.clone().product();
        // Long numbers are multiplied in less than quadratic time.
        schoolbook.min(4 * LONG as u64 * words.sum::<u64>())
    }

    fn extend(&mut self, column: &mut Column, source: &Column, _: Option<Element>, moves: &[Move]) {
        column.add_rows(moves.iter().map(|step| step.to));
        for step in moves {
            let shift = if step.marks & self.set == 0 { 0 } else { self.words };
            add_multiple(&mut column.row_mut(step.to)[shift..], source.row(step.from), 1);
        }
    }

    fn combine(&mut self, column: &mut Column, [lefts, rights]: [&Column; 2], pairs: &[Pair]) {
        column.add_rows(pairs.iter().map(|pair| pair.to));
        for pair in pairs {
            let left = lefts.row(pair.left);
            let right = rights.row(pair.right);
            let sum = column.row_mut(pair.to);
            let (short, long) =
                if left.len() < right.len() { (left, right) } else { (right, left) };
            if short.len() >= LONG {
                add_multiple(sum, &(to_number(short) * to_number(long)).to_u64_digits(), 1);
                continue;
            }
            for (place, &factor) in short.iter().enumerate() {
                if factor != 0 {
                    add_multiple(&mut sum[place..], long, factor);
                }
            }
        }
    }

    /// Finds the bits of the largest number, so that the next rows are no wider than they must be.
    fn finish(&mut self, live: &mut [Column]) {
        let Some(column) = live.last_mut() else { return };
        column.bits = 0;
        for place in (0..column.stride).rev() {
            let used = column.digits.chunks(column.stride).fold(0, |used, row| used | row[place]);
            if used != 0 {
                column.bits = 64 * place as u64 + u64::from(used.ilog2()) + 1;
                break;
            }
        }
    }
}
