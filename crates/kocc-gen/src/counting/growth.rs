//! Restricted growth strings: each symbol is old, or else new and then numbered in the order in
//! which the new ones first appear. The targets in a canonically numbered table are such strings.
//!
//! With o old symbols, the strings of length n with j new ones number
//! g(n, j) = g(n − 1, j − 1) + (o + j)·g(n − 1, j), by whether the last symbol is a first appearance.
//! For o = 0 these are Stirling's numbers of the second kind.

use combspec::weights::Wide;
use num_bigint::BigUint;
use rand::{Rng, RngExt};

use super::weight::{Roundings, Weight, unit_row};

/// The numbers of restricted growth strings.
#[derive(Clone, Debug)]
pub(crate) struct Growths<W> {
    old: usize,
    /// By length, and then by the number of new symbols.
    pub(crate) counts: Vec<Vec<W>>,
}

impl<W: Weight> Growths<W> {
    pub(crate) fn new(old: usize, max_length: usize, max_new: usize) -> Self {
        let zero = W::of(0);
        let mut counts = vec![unit_row::<W>(max_new + 1)];
        for length in 0..max_length {
            let shorter = &counts[length];
            let mut row = shorter.clone();
            for (new, count) in row.iter_mut().enumerate() {
                let ending_in_new = if new == 0 { &zero } else { &shorter[new - 1] };
                count.scale_and_add(old + new, ending_in_new);
            }
            counts.push(row);
        }
        Self { old, counts }
    }

    /// The strings whose last symbol is a new one's first appearance, and the others.
    fn by_last_symbol(&self, length: usize, new: usize) -> [W; 2] {
        let shorter = &self.counts[length - 1];
        [shorter[new - 1].clone(), shorter[new].clone() * W::of(self.old + new)]
    }
}

impl Growths<Wide> {
    /// A uniform string, of which there must be one. Old symbols come first in the numbering.
    pub(crate) fn sample<R: Rng + ?Sized>(
        &self,
        length: usize,
        mut new: usize,
        roundings: Roundings,
        rng: &mut R,
    ) -> Vec<u32> {
        // The recurrence splits off the last symbol, so the string is drawn from its end.
        let mut string = vec![0; length];
        for (position, symbol) in string.iter_mut().enumerate().rev() {
            let exact = || {
                let table = Growths::<BigUint>::new(self.old, position, new);
                table.by_last_symbol(position + 1, new).into()
            };
            let is_first_appearance = new > 0
                && roundings.choose(&self.by_last_symbol(position + 1, new), exact, rng) == 0;
            if is_first_appearance {
                new -= 1;
                *symbol = (self.old + new) as u32;
            } else {
                *symbol = rng.random_range(0..(self.old + new) as u32);
            }
        }
        string
    }
}
