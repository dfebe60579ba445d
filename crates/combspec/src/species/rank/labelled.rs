//! The ranks of labelled sets and cycles.
//!
//! A set is the part with its least label, paired with the set of the other parts. A cycle is that part, paired with
//! the sequence of the others.

use num_bigint::BigUint;

use super::pairs::{Labels, Pairs, Ranked};
use crate::spec::Parts;

#[derive(Clone, Debug)]
pub(super) struct LabelledTable {
    parts: Parts,
    is_cycle: bool,
    /// By the [state](Parts::state) of the parts so far, and then by the size that is left: the ways to go on.
    completions: Vec<Vec<BigUint>>,
}

impl LabelledTable {
    /// `items` are the counts of the parts, by size.
    pub(super) fn new(items: &[BigUint], parts: Parts, is_cycle: bool, max_size: usize) -> Self {
        let states = 0..parts.states();
        let completions = states.clone().map(|used| vec![u32::from(used >= parts.min).into()]);
        let mut table = Self { parts, is_cycle, completions: completions.collect() };
        for size in 1..=max_size {
            for used in states.clone() {
                let count =
                    table.pairs(items, used).map_or(BigUint::ZERO, |pairs| pairs.count(size));
                table.completions[used as usize].push(count);
            }
        }
        table
    }

    /// The next part and the rest, after so many parts. `None` if no more may follow.
    fn pairs<'a>(&'a self, items: &'a [BigUint], used: u64) -> Option<Pairs<'a>> {
        let labels = if self.is_cycle && used > 0 { Labels::Any } else { Labels::Least };
        Some(Pairs { left: items, right: &self.completions[self.parts.state(used + 1)?], labels })
    }

    pub(super) fn split(&self, items: &[BigUint], mut rest: Ranked) -> Vec<Ranked> {
        let mut parts = Vec::new();
        while rest.size > 0 {
            let pairs = self.pairs(items, parts.len() as u64).expect("the rank is below the count");
            let part;
            (part, rest) = pairs.split(rest);
            parts.push(part);
        }
        parts
    }

    /// Undoes [`split`](Self::split), for `parts` in any order or rotation.
    pub(super) fn join(&self, items: &[BigUint], mut parts: Vec<Ranked>) -> Ranked {
        if self.is_cycle {
            let first = (0..parts.len()).min_by_key(|&position| parts[position].labels[0]);
            parts.rotate_left(first.unwrap_or(0));
        } else {
            parts.sort_by_key(|part| part.labels[0]);
        }
        let mut rest = Ranked::default();
        while let Some(part) = parts.pop() {
            let pairs = self.pairs(items, parts.len() as u64).expect("the parts are within bounds");
            rest = pairs.join(part, rest);
        }
        rest
    }
}
