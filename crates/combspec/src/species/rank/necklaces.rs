//! The ranks of unlabelled cycles, in the lexicographic order of their least rotations.
//!
//! The parts are the *letters*, ordered by size and rank. Let `w` begin some least rotation. Every rotation of a cycle
//! is above `w` exactly if the cycle splits into *blocks*, each a proper prefix of `w` and then a letter above the next
//! of `w`. It splits so in one way only, so Pólya's formula for the cycles of blocks counts the cycles above `w`. That
//! is the idea of Kociumaka, Radoszewski and Rytter, and of Kopparty, Kumar and Saks.

use num_bigint::BigUint;
use num_traits::{One, Zero};
use tree_core::{LimitError, WorkMeter};

use super::pairs::{Ranked, first_passing};
use crate::number::{divisors, multiplication_cost, totient};
use crate::spec::Parts;
use crate::species::member::least_rotation;

/// The cycles of one class.
pub(super) struct Necklaces<'a> {
    /// The counts of the letters, by size.
    pub(super) items: &'a [BigUint],
    pub(super) parts: Parts,
    pub(super) meter: &'a WorkMeter,
}

/// So many blocks have this size and this many letters.
struct Blocks {
    size: usize,
    letters: u64,
    count: BigUint,
}

impl Necklaces<'_> {
    /// Where letters of size 0 let one cycle begin another of the same size, cycles go by their number of parts first.
    fn groups(&self) -> Vec<Parts> {
        if self.items.first().is_none_or(Zero::is_zero) {
            return vec![self.parts];
        }
        self.parts.range().map(|count| Parts { min: count, max: Some(count) }).collect()
    }

    pub(super) fn split(&self, whole: Ranked) -> Result<Vec<Ranked>, LimitError> {
        let mut rank = whole.rank;
        for parts in self.groups() {
            let total = self.count_above(&[], whole.size, parts)?;
            if rank < total {
                return self.with_so_many_above(&(total - rank - 1u32), whole.size, parts);
            }
            rank -= total;
        }
        unreachable!("the rank is below the count")
    }

    /// Undoes [`split`](Self::split), for `word` in any rotation.
    pub(super) fn join(&self, mut word: Vec<Ranked>) -> Result<Ranked, LimitError> {
        let first = least_rotation(&word, Ranked::cmp);
        word.rotate_left(first);
        let size = word.iter().map(|letter| letter.size).sum();
        let mut rank = BigUint::ZERO;
        for parts in self.groups() {
            rank += self.count_above(&[], size, parts)?;
            if parts.range().contains(&(word.len() as u64)) {
                rank -= self.count_above(&word, size, parts)? + 1u32;
                break;
            }
        }
        Ok(Ranked { size, rank, labels: Vec::new() })
    }

    /// The least rotation of the cycle that has so many `above` it. Each of its letters is the least that leaves no more
    /// than that above the prefix.
    fn with_so_many_above(
        &self,
        above: &BigUint,
        size: usize,
        parts: Parts,
    ) -> Result<Vec<Ranked>, LimitError> {
        let mut word: Vec<Ranked> = Vec::new();
        let mut period = 1;
        let mut room = size;
        while room > 0 || (word.len() as u64) < parts.min {
            // A smaller letter than the one a period before would make another rotation the least.
            let least =
                word.len().checked_sub(period).map(|at| word[at].clone()).unwrap_or_default();
            let mut suffices = |letter_size: usize, rank: &BigUint| {
                word.push(Ranked { size: letter_size, rank: rank.clone(), labels: Vec::new() });
                let count = self.count_above(&word, size, parts);
                word.pop();
                Ok(count? <= *above)
            };
            let mut letter = least.clone();
            while self.items[letter.size].is_zero()
                || !suffices(letter.size, &(&self.items[letter.size] - 1u32))?
            {
                letter = Ranked { size: letter.size + 1, ..Ranked::default() };
            }
            let last = &self.items[letter.size] - 1u32;
            let mut test = |rank: &BigUint| suffices(letter.size, rank);
            letter.rank = first_passing::<LimitError>(letter.rank, last, &mut test)?;
            room -= letter.size;
            if letter != least {
                period = word.len() + 1;
            }
            word.push(letter);
        }
        Ok(word)
    }

    /// The number of cycles whose least rotation begins with a word above `prefix`. All are above the empty one.
    fn count_above(
        &self,
        prefix: &[Ranked],
        size: usize,
        parts: Parts,
    ) -> Result<BigUint, LimitError> {
        let blocks = self.blocks(prefix, size, parts);
        let sequences = self.sequences(&blocks, size, parts)?;
        // Burnside's lemma, for the rotations by atoms or, where their number is fixed, by letters.
        let by_letters = parts.max == Some(parts.min);
        let positions = if by_letters { parts.min } else { size as u64 };
        let mut fixed_points = BigUint::ZERO;
        for times in divisors(positions).into_iter().filter(|&it| (size as u64).is_multiple_of(it))
        {
            let period = size / times as usize;
            for block in blocks.iter().filter(|block| block.size <= period) {
                // The first position is one of the first block's.
                let starts = if by_letters { block.letters } else { block.size as u64 };
                for (letters, rest) in (block.letters..).zip(&sequences[period - block.size]) {
                    if !rest.is_zero() && parts.range().contains(&letters.saturating_mul(times)) {
                        fixed_points += &block.count * rest * (starts * totient(times));
                    }
                }
            }
        }
        Ok(fixed_points / positions.max(1))
    }

    /// The blocks of `prefix` up to `max_size`. Numbers of letters that are one [state](Parts::state) are merged.
    fn blocks(&self, prefix: &[Ranked], max_size: usize, parts: Parts) -> Vec<Blocks> {
        let mut blocks = Vec::new();
        let mut size_before = 0;
        for before in 0..prefix.len().max(1) {
            let Some(state) = parts.state(before as u64 + 1) else { break };
            let next = prefix.get(before);
            let least_size = next.map_or(0, |letter| letter.size);
            for (size, count) in self.items.iter().enumerate().skip(least_size) {
                if size_before + size > max_size {
                    break;
                }
                let count = match next {
                    Some(letter) if letter.size == size => count - &letter.rank - 1u32,
                    _ => count.clone(),
                };
                if !count.is_zero() {
                    blocks.push(Blocks { size: size_before + size, letters: state as u64, count });
                }
            }
            size_before += least_size;
        }
        blocks.sort_by_key(|block| (block.size, block.letters));
        blocks.dedup_by(|later, earlier| {
            let alike = (later.size, later.letters) == (earlier.size, earlier.letters);
            if alike {
                earlier.count += &later.count;
            }
            alike
        });
        blocks
    }

    /// The numbers of sequences of `blocks`, by size and by the state of their letters.
    fn sequences(
        &self,
        blocks: &[Blocks],
        max_size: usize,
        parts: Parts,
    ) -> Result<Vec<Vec<BigUint>>, LimitError> {
        let states = parts.states() as usize;
        let mut sequences = vec![vec![BigUint::ZERO; states]; max_size + 1];
        sequences[0][0] = BigUint::one();
        for size in 0..=max_size {
            // Blocks of size 0 lead to a later state, so each count is complete when its turn comes.
            for used in 0..states {
                let count = sequences[size][used].clone();
                if count.is_zero() {
                    continue;
                }
                let cost = multiplication_cost(count.bits() as f64 / 64.0);
                self.meter.add(blocks.len() as u64 * cost as u64)?;
                for block in blocks.iter().take_while(|block| size + block.size <= max_size) {
                    if let Some(state) = parts.state(used as u64 + block.letters) {
                        sequences[size + block.size][state] += &count * &block.count;
                    }
                }
            }
        }
        Ok(sequences)
    }
}
