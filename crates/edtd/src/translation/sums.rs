//! Unions that share their common parts.

use combspec::{Class, SpecBuilder};
use tree_core::{HashMap, HashSet, IndexMap};

/// How many earlier sums with the same last term are tried as parts of a later one.
const TRIED: usize = 8;

/// Sums of distinct terms. Equal sums are one class, and a sum that holds all the terms of another
/// uses it, so `a?, b?, c?, …` and families of overlapping choices cost few additions.
#[derive(Default)]
pub(crate) struct Sums {
    classes: IndexMap<Box<[Class]>, Class>,
}

impl Sums {
    pub(crate) fn sum(&mut self, builder: &mut SpecBuilder, mut terms: Vec<Class>) -> Class {
        terms.sort_unstable();
        match terms[..] {
            [only] => only,
            _ => *self.classes.entry(terms.into()).or_insert_with(|| builder.declare("")),
        }
    }

    /// Defines the sums, each greedily from the largest smaller ones.
    pub(crate) fn finish(mut self, builder: &mut SpecBuilder) {
        self.classes.sort_by(|a, _, b, _| a.len().cmp(&b.len()));
        let sums: Vec<_> = self.classes.iter().collect();
        let mut by_last_term: HashMap<Class, Vec<usize>> = HashMap::default();
        for (index, &(terms, &class)) in sums.iter().enumerate() {
            let earlier = terms.iter().filter_map(|term| by_last_term.get(term));
            let mut tried: Vec<_> =
                earlier.flat_map(|list| list.iter().rev().take(TRIED)).collect();
            tried.sort_unstable();
            let mut left: HashSet<_> = terms.iter().collect();
            let mut parts = Vec::new();
            for &(inner, &part) in tried.into_iter().rev().map(|&other| &sums[other]) {
                if inner.len() <= left.len() && inner.iter().all(|term| left.contains(term)) {
                    inner.iter().for_each(|term| _ = left.remove(term));
                    parts.push(part);
                }
            }
            parts.extend(terms.iter().filter(|term| left.contains(term)));
            let body = builder.union(parts);
            builder.define(class, body);
            if let [_, _, _, .., last] = terms[..] {
                by_last_term.entry(last).or_default().push(index);
            }
        }
    }
}
