//! The Boltzmann sampler: a branching process, run until its size lands in a range.

mod pivot;
mod process;
mod search;

use std::ops::RangeInclusive;

use rand::Rng;
use tree_core::{Context, LimitError};

use super::Problem;
use crate::Tag;
use process::{CHANCE_UNIT, Process, StateId};
use search::{Pivot, Search};

/// Elementary steps in one step of a search.
const WORK_PER_STEP: f64 = 10.0;
/// A sample is given up after this many times its expected work. That happens where the sizes asked
/// for are rare under every tuning, between two far more populous ranges.
const PATIENCE: f64 = 200.0;
/// A range narrower than this share of its sizes is worth the search for a pivot.
const NARROW: f64 = 1.0 / 64.0;

#[derive(Debug)]
pub(super) struct Boltzmann {
    process: Process,
    chain: Option<Chain>,
    /// Steps of the search for one sample.
    expected_steps: f64,
}

#[derive(Debug)]
struct Chain {
    /// A state that usually leads to itself, so that members have long chains of it.
    pivot: StateId,
    /// The process of the other members, and how often it is to be run for each try at a chain.
    others: (Process, f64),
}

impl Chain {
    fn new(process: &Process, pivot: StateId) -> Self {
        Self { pivot, others: process.avoiding(pivot) }
    }
}

impl Boltzmann {
    pub(super) fn new(problem: &Problem) -> Result<Self, LimitError> {
        let (first, last) = (*problem.indices.start(), *problem.indices.end());
        let process = Process::new(problem, first.midpoint(last))?;
        let (length, width) = (last as f64 + 1.0, (last - first) as f64 + 1.0);
        let mut sampler =
            Self { process, chain: None, expected_steps: 4.0 * length * length / width };
        if width < NARROW * length
            && let Some((state, steps)) = pivot::best(&sampler.process, last, &problem.context)?
            && steps < sampler.expected_steps
        {
            (sampler.chain, sampler.expected_steps) =
                (Some(Chain::new(&sampler.process, state)), steps);
        }
        Ok(sampler)
    }

    pub(super) fn expected_work(&self) -> f64 {
        WORK_PER_STEP * self.expected_steps
    }

    /// Whether [`sample`](Self::sample) takes a single index only.
    pub(super) fn aims_exactly(&self) -> bool {
        self.chain.is_some()
    }

    /// The index of the member drawn, or `None` if patience runs out.
    pub(super) fn sample<R: Rng + ?Sized>(
        &self,
        indices: RangeInclusive<u64>,
        rng: &mut R,
        tags: &mut Vec<Tag>,
        context: &Context,
    ) -> Result<Option<u64>, LimitError> {
        let start = self.process.start();
        let mut search = Search::new(&self.process, *indices.end(), context);
        while search.steps() < (PATIENCE * self.expected_steps).max(1e6) as u64 {
            search.clear();
            // Members with and without the pivot are tried for equally often.
            let grown = match &self.chain {
                None => search.grow(start, Pivot::Ignore, rng)?,
                Some(Chain { others: (process, chance), .. }) if rng.next_u32() & 1 == 0 => {
                    f64::from(rng.next_u32()) * CHANCE_UNIT < *chance
                        && search.grow_by(process, start, Pivot::Ignore, rng)?
                }
                Some(chain) => self.grow_chain(&mut search, chain.pivot, *indices.end(), rng)?,
            };
            if grown && indices.contains(&search.index()) {
                search.write_tags(tags);
                return Ok(Some(search.index()));
            }
        }
        Ok(None)
    }

    /// Cut at its chain of pivots, a member is a head, some links and an end, and the order in which
    /// they are drawn does not change its probability. An end is the rare piece, so it comes first,
    /// when failing is cheap. Links then follow until `target` is reached, where the plain process
    /// would have to end there by chance.
    fn grow_chain<R: Rng + ?Sized>(
        &self,
        search: &mut Search<'_>,
        pivot: StateId,
        target: u64,
        rng: &mut R,
    ) -> Result<bool, LimitError> {
        let mut alive = search.grow(pivot, Pivot::Avoid(pivot), rng)?
            && search.grow(self.process.start(), Pivot::Cut(pivot), rng)?;
        while alive && search.index() < target {
            alive = search.grow(pivot, Pivot::Cut(pivot), rng)?;
        }
        Ok(alive)
    }

    /// The same process, cut at each of its states in turn and at none.
    #[cfg(test)]
    pub(super) fn with_every_pivot(problem: &Problem) -> Vec<Self> {
        let process = || Process::new(problem, *problem.indices.end()).unwrap();
        let pivots = (0..process().state_count()).map(|state| Some(StateId::new(state)));
        let sampler = |pivot: Option<_>| Self {
            process: process(),
            chain: pivot.map(|pivot| Chain::new(&process(), pivot)),
            expected_steps: 1e9,
        };
        pivots.chain([None]).map(sampler).collect()
    }
}
