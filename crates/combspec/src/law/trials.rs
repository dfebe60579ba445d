//! Trial draws, which show how a law behaves at given sizes. Their seed is fixed, so a fit depends on its input alone.

use std::ops::RangeInclusive;

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use tree_core::graph::Lists;
use tree_core::{HashMap, LimitError};

use crate::sample::Branching;
use crate::{Sampler, Tag};

/// A narrow range with a tenth more on each side. Its members are much alike, and far cheaper to draw.
pub(super) fn widened(sizes: &RangeInclusive<u64>) -> RangeInclusive<u64> {
    let middle = sizes.start().midpoint(*sizes.end());
    let first = (middle - middle / 10).min(*sizes.start());
    let last = middle.saturating_add(middle / 10).max(*sizes.end());
    first..=last
}

/// How often each of some names came in each of some members.
pub(super) struct Tallies {
    /// By tag, the names that have it.
    names_of: HashMap<Tag, Vec<usize>>,
    name_count: usize,
    /// By member: pairs of a name and its count, which is not 0.
    pub(super) counts: Lists<(usize, f64)>,
    /// By member.
    pub(super) sizes: Vec<f64>,
}

impl Tallies {
    fn new(names: &[Vec<Tag>]) -> Self {
        let mut names_of = HashMap::<Tag, Vec<usize>>::default();
        for (name, tags) in names.iter().enumerate() {
            for &tag in tags {
                names_of.entry(tag).or_default().push(name);
            }
        }
        Self { names_of, name_count: names.len(), counts: Lists::default(), sizes: Vec::new() }
    }

    /// Up to `draws` members; fewer if the process seldom hits its sizes.
    pub(super) fn of_branching(
        branching: Option<&Branching>,
        names: &[Vec<Tag>],
        draws: u64,
    ) -> Result<Self, LimitError> {
        let mut tallies = Self::new(names);
        if let Some(branching) = branching {
            branching.trials(draws, |size, tags| tallies.add(size, tags))?;
        }
        Ok(tallies)
    }

    /// Exactly `draws` members.
    pub(super) fn of_sampler(
        sampler: &Sampler,
        names: &[Vec<Tag>],
        draws: u64,
    ) -> Result<Self, LimitError> {
        let mut tallies = Self::new(names);
        let mut rng = ChaCha8Rng::seed_from_u64(0);
        let mut tags = Vec::new();
        for _ in 0..draws {
            let size = sampler.sample(&mut rng, &mut tags)?;
            tallies.add(size, &tags);
        }
        Ok(tallies)
    }

    /// Counts the names in one more member.
    fn add(&mut self, size: u64, tags: &[Tag]) {
        let mut found = Vec::with_capacity(tags.len());
        for tag in tags {
            found.extend(self.names_of.get(tag).into_iter().flatten());
        }
        found.sort_unstable();
        let runs = found.chunk_by(usize::eq);
        self.counts.push(runs.map(|run| (run[0], run.len() as f64)));
        self.sizes.push(size as f64);
    }

    /// For each name, the share of the members that have it.
    pub(super) fn presences(&self) -> Vec<f64> {
        let mut presences = vec![0.0; self.name_count];
        for &(name, _) in self.counts.items() {
            presences[name] += 1.0 / self.sizes.len() as f64;
        }
        presences
    }

    /// For each name, its count in all members over their total size.
    pub(super) fn shares(&self) -> Vec<f64> {
        let total = self.sizes.iter().sum::<f64>().max(1.0);
        let mut shares = vec![0.0; self.name_count];
        for &(name, count) in self.counts.items() {
            shares[name] += count / total;
        }
        shares
    }
}
