//! The Boltzmann sampler: a branching process, run until its size lands in a range.
//!
//! The process gives a member a probability in proportion to its weight times `t^index`. Members of one size
//! share that power, so rejecting the other sizes leaves them in proportion to their weights, whatever `t` is.
//! Tuning `t` only makes hits more frequent.

mod branching;
mod chain;
mod pivot;
mod process;
mod search;

use std::ops::RangeInclusive;

use rand::Rng;
use tree_core::{Context, LimitError};

use crate::Tag;
use crate::sample::problem::Problem;
pub(crate) use branching::Branching;
use chain::Chain;
use process::Process;
use search::{Pivot, Search};

/// Elementary steps in one step of a search.
const WORK_PER_STEP: f64 = 10.0;
/// A sample is given up after this many times its expected work. That happens where the sizes asked
/// for are rare under every tuning, between two far more populous ranges.
const GIVE_UP_FACTOR: f64 = 200.0;
/// A range narrower than this share of its sizes is worth the search for a pivot.
const NARROW: f64 = 1.0 / 64.0;
/// A chain is tuned for so many times its size, so that it seldom ends by chance before that.
const OVERREACH: u64 = 16;

#[derive(Clone, Debug)]
pub(super) struct Boltzmann {
    process: Process,
    chain: Option<Chain>,
    /// Steps of the search for one sample.
    expected_steps: f64,
}

impl Boltzmann {
    pub(super) fn new(problem: &Problem) -> Result<Self, LimitError> {
        let first = *problem.indices.start();
        let last = *problem.indices.end();
        let process = Process::new(problem, first.midpoint(last))?;
        let length = last as f64 + 1.0;
        let width = (last - first) as f64 + 1.0;
        let mut sampler =
            Self { process, chain: None, expected_steps: 4.0 * length * length / width };
        if width < NARROW * length
            && let Some((state, steps)) = pivot::best(&sampler.process, last, &problem.context)?
            && steps < sampler.expected_steps
        {
            let process = Process::new(problem, last.saturating_mul(OVERREACH))?;
            let mut chain = Chain::new(&process, state);
            if chain.is_mostly_links(&process, last, &problem.context)? {
                sampler.process = process;
            } else {
                chain = Chain::new(&sampler.process, state);
            }
            sampler.chain = Some(chain);
            sampler.expected_steps = steps;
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

    /// The index of the member drawn, or `None` if it gives up.
    pub(super) fn sample<R: Rng + ?Sized>(
        &self,
        indices: RangeInclusive<u64>,
        rng: &mut R,
        tags: &mut Vec<Tag>,
        context: &Context,
    ) -> Result<Option<u64>, LimitError> {
        let start = self.process.start();
        let mut search = Search::new(&self.process, *indices.end(), context);
        // A million steps are quick, and keep a low estimate from giving up by chance.
        let max_steps = (GIVE_UP_FACTOR * self.expected_steps).max(1e6) as u64;
        while search.steps() < max_steps {
            search.clear();
            let grown = match &self.chain {
                None => search.grow(start, Pivot::Ignore, rng)?,
                Some(chain) => chain.grow(&mut search, *indices.end(), rng)?,
            };
            if grown && indices.contains(&search.index()) {
                search.write_tags(tags);
                return Ok(Some(search.index()));
            }
        }
        Ok(None)
    }

    /// The same process, cut at each of its states in turn and at none.
    #[cfg(test)]
    pub(super) fn with_every_pivot(problem: &Problem, overreach: u64) -> Vec<Self> {
        let process = || Process::new(problem, overreach * problem.indices.end()).unwrap();
        let pivots = (0..process().state_count()).map(|state| Some(process::StateId::new(state)));
        let sampler = |pivot: Option<_>| Self {
            process: process(),
            chain: pivot.map(|pivot| Chain::new(&process(), pivot)),
            expected_steps: 1e9,
        };
        pivots.chain([None]).map(sampler).collect()
    }
}
