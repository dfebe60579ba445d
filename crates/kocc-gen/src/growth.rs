//! Strings whose symbols are old, or else new and then numbered in the order in which they first appear.

use combspec::weights::Wide;
use num_bigint::BigUint;
use rand::{Rng, RngExt};

use crate::weight::{Roundings, Weight};

/// The numbers of such strings, by their length and then by how many new symbols they have. With no old symbols
/// these are Stirling's numbers of the second kind.
#[derive(Clone, Debug)]
pub(crate) struct Growths<W> {
    old: usize,
    pub(crate) counts: Vec<Vec<W>>,
}

impl<W: Weight> Growths<W> {
    pub(crate) fn new(old: usize, max_length: usize, max_new: usize) -> Self {
        let mut counts = vec![Vec::from_iter((0..=max_new).map(|new| W::of((new == 0).into())))];
        for length in 0..max_length {
            let (mut row, zero) = (counts[length].clone(), W::of(0));
            for (new, count) in row.iter_mut().enumerate() {
                count.scale_and_add(
                    old + new,
                    new.checked_sub(1).map_or(&zero, |fewer| &counts[length][fewer]),
                );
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
        let mut string = vec![0; length];
        for (last, symbol) in string.iter_mut().enumerate().rev() {
            let exact = || {
                Growths::<BigUint>::new(self.old, last, new).by_last_symbol(last + 1, new).into()
            };
            if new > 0 && roundings.choose(&self.by_last_symbol(last + 1, new), exact, rng) == 0 {
                new -= 1;
                *symbol = (self.old + new) as u32;
            } else {
                *symbol = rng.random_range(0..(self.old + new) as u32);
            }
        }
        string
    }
}
