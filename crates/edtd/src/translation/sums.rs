//! Unions that share their common parts.
//!
//! The automaton of `a?, b?, c?, …` has quadratically many transitions, but each state's sum is that of
//! the next state and one more term. Finding such parts makes the additions few.

use combspec::{Class, SpecBuilder};
use tree_core::{HashMap, HashSet, IndexMap};

/// How many earlier sums with the same last term are tried as parts of a later one. The bound keeps the
/// search near linear.
const CANDIDATES_PER_TERM: usize = 8;
/// A shorter sum saves too little to be looked for.
const LEAST_SHARED_TERMS: usize = 4;

/// Sums of distinct terms. Equal sums are one class, and a sum that holds all the terms of another uses it.
#[derive(Default)]
pub(super) struct Sums {
    /// By their sorted terms.
    classes: IndexMap<Box<[Class]>, Class>,
}

impl Sums {
    /// The class of the sum, which [`Sums::finish`] will define.
    pub(super) fn sum(&mut self, builder: &mut SpecBuilder, mut terms: Vec<Class>) -> Class {
        terms.sort_unstable();
        match terms[..] {
            [only] => only,
            _ => *self.classes.entry(terms.into()).or_insert_with(|| builder.declare("")),
        }
    }

    /// Defines the sums, each greedily from the largest smaller ones.
    pub(super) fn finish(mut self, builder: &mut SpecBuilder) {
        self.classes.sort_by(|a, _, b, _| a.len().cmp(&b.len()));
        let sums: Vec<_> = self.classes.iter().collect();
        // The indices of the sums that are defined. A part's last term is among the terms of the whole.
        let mut by_last_term: HashMap<Class, Vec<usize>> = HashMap::default();
        for (index, &(terms, &class)) in sums.iter().enumerate() {
            let mut candidates: Vec<usize> = Vec::new();
            for earlier in terms.iter().filter_map(|term| by_last_term.get(term)) {
                candidates.extend(earlier.iter().rev().take(CANDIDATES_PER_TERM));
            }
            candidates.sort_unstable();
            let mut uncovered: HashSet<_> = terms.iter().collect();
            let mut parts = Vec::new();
            for &candidate in candidates.iter().rev() {
                let (inner, &part) = sums[candidate];
                if inner.len() <= uncovered.len()
                    && inner.iter().all(|term| uncovered.contains(term))
                {
                    for term in inner {
                        uncovered.remove(term);
                    }
                    parts.push(part);
                }
            }
            parts.extend(terms.iter().filter(|term| uncovered.contains(term)));
            let body = builder.union(parts);
            builder.define(class, body);
            if terms.len() >= LEAST_SHARED_TERMS {
                by_last_term.entry(terms[terms.len() - 1]).or_default().push(index);
            }
        }
    }
}
