//! Random specifications, and their members listed by brute force.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use tree_core::{Context, Source};

use crate::{Spec, SpecBuilder, SpecFile, Tag};

pub(crate) fn rng(seed: u64) -> ChaCha8Rng {
    ChaCha8Rng::seed_from_u64(seed)
}

pub(crate) fn parse(text: &str) -> SpecFile {
    SpecFile::parse(&Source::new("f", text), &Context::default()).unwrap()
}

#[derive(Clone, Copy, Debug)]
enum Symbol {
    Atom,
    Class(usize),
}

/// For each class, its alternatives. Each begins with a marker of its own, so a member's tags identify it.
#[derive(Debug)]
pub(crate) struct Grammar(Vec<Vec<(Tag, Vec<Symbol>)>>);

pub(crate) const ATOM: Tag = Tag::new(0);

impl Grammar {
    /// Well-founded and with members. Finite, linear, periodic and fully recursive ones all turn up.
    pub(crate) fn random(rng: &mut ChaCha8Rng) -> (Self, Spec) {
        loop {
            let count = rng.random_range(1..6);
            let recursion = rng.random_range(0.0..1.0);
            let mut tags = (1..).map(Tag::new);
            let symbol = |class: usize, rng: &mut ChaCha8Rng| {
                let lowest = if rng.random_bool(recursion) { 0 } else { class + 1 };
                let atom = lowest == count || rng.random_bool(0.5);
                if atom { Symbol::Atom } else { Symbol::Class(rng.random_range(lowest..count)) }
            };
            let mut alternative = |class, rng: &mut ChaCha8Rng| {
                let symbols = (0..rng.random_range(0..5)).map(|_| symbol(class, rng)).collect();
                (tags.next().unwrap(), symbols)
            };
            let class = |c| (0..rng.random_range(1..4)).map(|_| alternative(c, rng)).collect();
            let grammar = Self((0..count).map(class).collect());
            if let Some(spec) = grammar.spec().filter(|spec| spec.min_size().is_some()) {
                return (grammar, spec);
            }
        }
    }

    fn spec(&self) -> Option<Spec> {
        let mut builder = SpecBuilder::new();
        let classes: Vec<_> = self.0.iter().map(|_| builder.declare("")).collect();
        let atom = builder.atom(ATOM);
        for (alternatives, &class) in self.0.iter().zip(&classes) {
            let products = alternatives.iter().map(|(tag, symbols)| {
                let marker = builder.marker(*tag);
                let factors = symbols.iter().map(|symbol| match *symbol {
                    Symbol::Atom => atom,
                    Symbol::Class(class) => classes[class],
                });
                builder.product([marker].into_iter().chain(factors))
            });
            let products: Vec<_> = products.collect();
            let body = builder.union(products);
            builder.define(class, body);
        }
        builder.build(classes[0]).ok()
    }

    /// All members up to `max_size` by rewriting the leftmost class, or `None` if that takes too long.
    pub(crate) fn members(&self, max_size: usize) -> Option<Vec<Vec<Tag>>> {
        let mut members = Vec::new();
        let mut pending = vec![(Vec::new(), vec![Symbol::Class(0)], 0)];
        for _ in 0..20_000 {
            let Some((mut tags, mut rest, size)) = pending.pop() else { return Some(members) };
            while rest.pop_if(|symbol| matches!(symbol, Symbol::Atom)).is_some() {
                tags.push(ATOM);
            }
            let Some(Symbol::Class(class)) = rest.pop() else {
                members.push(tags);
                continue;
            };
            if tags.len() > 200 {
                return None;
            }
            for (tag, symbols) in &self.0[class] {
                let size = size + symbols.iter().filter(|s| matches!(s, Symbol::Atom)).count();
                let rest = rest.iter().chain(symbols.iter().rev()).copied().collect();
                if size <= max_size {
                    pending.push(([&tags[..], &[*tag]].concat(), rest, size));
                }
            }
        }
        None
    }
}

pub(crate) fn size(member: &[Tag]) -> u64 {
    member.iter().filter(|&&tag| tag == ATOM).count() as u64
}

/// Fails when the tallies are as far from the weights' proportions as one run in a million is.
#[track_caller]
pub(crate) fn assert_chi_square(tallies: &[u64], weights: &[f64]) {
    let scale = tallies.iter().sum::<u64>() as f64 / weights.iter().sum::<f64>();
    let cells = tallies.iter().zip(weights).map(|(&seen, weight)| (seen as f64, weight * scale));
    let statistic: f64 = cells.map(|(seen, expected)| (seen - expected).powi(2) / expected).sum();
    // Wilson and Hilferty's approximation.
    let freedom = (tallies.len() as f64 - 1.0).max(1.0);
    let spread = 2.0 / (9.0 * freedom);
    let bound = freedom * (1.0 - spread + 4.75 * spread.sqrt()).powi(3);
    assert!(statistic < bound, "chi-square {statistic} is over {bound}: {tallies:?}");
}
