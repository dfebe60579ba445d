//! The ranks of unlabelled multisets and sets: by the largest size of a part, then by how many parts have it, then by
//! which those are, and then by the smaller parts in the same way.

use std::convert::Infallible;

use num_bigint::BigUint;
use num_integer::Integer;
use num_traits::{One, Zero};

use super::pairs::{Ranked, first_passing};
use crate::spec::Parts;

#[derive(Clone, Debug)]
pub(super) struct MultisetTable {
    parts: Parts,
    is_set: bool,
    /// The sizes that parts have, ascending.
    sizes: Vec<usize>,
    /// For each of those, the ways to choose 0, 1, 2, … parts of it, as far as they fit.
    choices: Vec<Vec<BigUint>>,
    /// By the size that is left, the [state](Parts::state) of the parts so far, and how many of the least sizes are
    /// still allowed: the ways to go on. Allowing sizes above what is left makes no difference, and has no entry.
    completions: Vec<Vec<Vec<BigUint>>>,
}

/// A collection of which the larger parts are chosen.
#[derive(Clone, Copy)]
struct Rest {
    size: usize,
    used: u64,
    /// How many of the least sizes its parts may have.
    allowed: usize,
}

impl MultisetTable {
    /// `items` are the counts of the parts, by size.
    pub(super) fn new(items: &[BigUint], parts: Parts, is_set: bool, max_size: usize) -> Self {
        let sizes: Vec<usize> = (0..items.len()).filter(|&size| !items[size].is_zero()).collect();
        let mut table = Self { parts, is_set, sizes, choices: Vec::new(), completions: Vec::new() };
        for &size in &table.sizes {
            let room = max_size.checked_div(size).map_or(u64::MAX, |room| room as u64);
            let mut choices = vec![BigUint::one()];
            for count in 1..=room.min(parts.max.unwrap_or(u64::MAX)) {
                let more = table.one_more(&choices[count as usize - 1], &items[size], count);
                if more.is_zero() {
                    break;
                }
                choices.push(more);
            }
            table.choices.push(choices);
        }
        for size in 0..=max_size {
            table.completions.push(vec![Vec::new(); parts.states() as usize]);
            // Parts of size 0 leave the size as it is, and lead to a later state.
            for used in (0..parts.states()).rev() {
                let mut total = BigUint::from(u32::from(size == 0 && used >= parts.min));
                let mut row = vec![total.clone()];
                for allowed in 1..=table.sizes.partition_point(|&part| part <= size) {
                    for (choices, rest) in table.blocks(Rest { size, used, allowed }) {
                        total += choices * table.count(rest);
                    }
                    row.push(total.clone());
                }
                table.completions[size][used as usize] = row;
            }
        }
        table
    }

    /// The ways to choose `count` of so many `kinds`, from those to choose one less.
    fn one_more(&self, fewer: &BigUint, kinds: &BigUint, count: u64) -> BigUint {
        if !self.is_set {
            fewer * (kinds + (count - 1)) / count
        } else if *kinds >= count.into() {
            fewer * (kinds - (count - 1)) / count
        } else {
            BigUint::ZERO
        }
    }

    /// The ways to choose `count` of so many `kinds`.
    fn selections(&self, kinds: &BigUint, count: usize) -> BigUint {
        (1..=count as u64).fold(BigUint::one(), |fewer, count| self.one_more(&fewer, kinds, count))
    }

    fn row(&self, rest: Rest) -> &[BigUint] {
        let state = self.parts.state(rest.used).expect("the parts are within bounds");
        &self.completions[rest.size][state]
    }

    fn count(&self, rest: Rest) -> &BigUint {
        let row = self.row(rest);
        &row[rest.allowed.min(row.len() - 1)]
    }

    /// For 1, 2, … parts of the largest size that `whole` allows: the ways to choose them, and what is then left.
    fn blocks(&self, whole: Rest) -> impl Iterator<Item = (&BigUint, Rest)> {
        let largest = whole.allowed - 1;
        self.choices[largest].iter().enumerate().skip(1).map_while(move |(count, choices)| {
            let used = whole.used + count as u64;
            self.parts.state(used)?;
            let size = whole.size.checked_sub(count * self.sizes[largest])?;
            Some((choices, Rest { size, used, allowed: largest }))
        })
    }

    pub(super) fn split(&self, items: &[BigUint], whole: Ranked) -> Vec<Ranked> {
        let mut parts = Vec::new();
        let mut rank = whole.rank;
        let mut rest = Rest { size: whole.size, used: 0, allowed: self.sizes.len() };
        loop {
            // The collections that need fewer sizes come first.
            let row = self.row(rest);
            rest.allowed = row.partition_point(|count| *count <= rank);
            let Some(largest) = rest.allowed.checked_sub(1) else { return parts };
            rank -= &row[largest];
            for (choices, smaller) in self.blocks(rest) {
                let block = choices * self.count(smaller);
                if rank >= block {
                    rank -= block;
                    continue;
                }
                let selection;
                (selection, rank) = rank.div_rem(self.count(smaller));
                let size = self.sizes[largest];
                for rank in self.selected(&items[size], smaller.used - rest.used, selection) {
                    parts.push(Ranked { size, rank, labels: Vec::new() });
                }
                rest = smaller;
                break;
            }
        }
    }

    /// Selection number `index` of `count` of so many `kinds`, descending. Selections go by their largest kind.
    fn selected(&self, kinds: &BigUint, count: u64, mut index: BigUint) -> Vec<BigUint> {
        let mut selected = Vec::new();
        let mut highest = kinds - 1u32;
        for count in (2..=count as usize).rev() {
            let mut suffices = |kind: &BigUint| Ok(self.selections(&(kind + 1u32), count) > index);
            let Ok(kind) = first_passing::<Infallible>(BigUint::ZERO, highest, &mut suffices);
            if !kind.is_zero() {
                index -= self.selections(&kind, count);
            }
            selected.push(kind.clone());
            highest = kind;
        }
        selected.push(index);
        selected
    }

    /// Undoes [`split`](Self::split), for `parts` in any order. `None` if a set has a part twice.
    pub(super) fn join(&self, mut parts: Vec<Ranked>) -> Option<Ranked> {
        parts.sort_by(|a, b| b.cmp(a));
        if self.is_set && parts.windows(2).any(|pair| pair[0] == pair[1]) {
            return None;
        }
        let size = parts.iter().map(|part| part.size).sum();
        let mut rank = BigUint::ZERO;
        let mut rest = Rest { size, used: 0, allowed: self.sizes.len() };
        for equals in parts.chunk_by(|a, b| a.size == b.size) {
            let largest = self.sizes.binary_search(&equals[0].size).ok()?;
            rank += &self.row(rest)[largest];
            let mut blocks = self.blocks(Rest { allowed: largest + 1, ..rest });
            for (choices, smaller) in blocks.by_ref().take(equals.len() - 1) {
                rank += choices * self.count(smaller);
            }
            (_, rest) = blocks.next()?;
            let mut selection = BigUint::ZERO;
            for (before, part) in equals.iter().enumerate() {
                selection += self.selections(&part.rank, equals.len() - before);
            }
            rank += selection * self.count(rest);
        }
        Some(Ranked { size, rank, labels: Vec::new() })
    }
}
