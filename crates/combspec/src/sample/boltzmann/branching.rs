//! A fitted law as it stands: its steps have probabilities already, so it needs no oracle and no tuning.

use std::ops::RangeInclusive;
use std::sync::Arc;

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use tree_core::{Context, LimitError};

use super::process::Process;
use super::search::{Pivot, Search};
use crate::sample::Steps;
use crate::{Spec, Tag};

/// Trials may take this many steps for each node that they ask for.
const STEPS_PER_NODE: u64 = 200;
/// A draw takes about as many steps for each node as the sizes are larger than their range is wide.
const HOPELESS_RATIO: u64 = 10 * STEPS_PER_NODE;
/// [`Branching::hits_often`] asks for this many members.
const FEW_DRAWS: u64 = 8;
/// A range is narrow if its largest size is at most this many times its smallest.
const NARROW_RATIO: u64 = 4;
/// [`Branching::spreads_sizes`] asks for this many members.
const SPREAD_DRAWS: u64 = 32;

/// Draws members with sizes in a range, each in proportion to the product of the probabilities of its steps.
#[derive(Clone, Debug)]
pub(crate) struct Branching {
    spec: Arc<Spec>,
    process: Process,
    indices: RangeInclusive<u64>,
    context: Context,
}

impl Branching {
    /// `None` if `sizes` lie outside those of the specification.
    pub(crate) fn new(
        steps: &Steps,
        sizes: RangeInclusive<u64>,
        context: &Context,
    ) -> Result<Option<Self>, LimitError> {
        let Some(indices) = steps.spec.indices(&sizes) else { return Ok(None) };
        let process = Process::of_steps(steps, context)?;
        Ok(Some(Self { spec: steps.spec.clone(), process, indices, context: context.clone() }))
    }

    /// Whether `sizes` are wide enough to be worth the trials of [`Branching::hits_often`].
    pub(crate) fn may_hit(sizes: &RangeInclusive<u64>) -> bool {
        let width = sizes.end().saturating_sub(*sizes.start()).saturating_add(1);
        *sizes.end() / width <= HOPELESS_RATIO
    }

    /// Whether a draw takes few steps for its size. Only then may [`Branching::sample`] be called.
    pub(crate) fn hits_often(&self) -> Result<bool, LimitError> {
        let mut hits = 0;
        self.trials(FEW_DRAWS, |_, _| hits += 1)?;
        Ok(hits == FEW_DRAWS)
    }

    /// Whether the range is narrow, or most draws lie above its lowest quarter. A recursive process
    /// mostly stops early, so in a wide range it may give little but the smallest members.
    pub(crate) fn spreads_sizes(&self) -> Result<bool, LimitError> {
        let smallest = self.spec.size_at(*self.indices.start());
        let largest = self.spec.size_at(*self.indices.end());
        if largest <= smallest.saturating_mul(NARROW_RATIO) {
            return Ok(true);
        }
        let quarter = smallest + (largest - smallest) / 4;
        let mut above = 0;
        self.trials(SPREAD_DRAWS, |size, _| above += u64::from(size > quarter))?;
        Ok(2 * above > SPREAD_DRAWS)
    }

    /// Visits the size and the tags of `draws` members from a fixed seed, or of fewer if they are slow to come.
    pub(crate) fn trials(
        &self,
        draws: u64,
        mut visit: impl FnMut(u64, &[Tag]),
    ) -> Result<(), LimitError> {
        let size = self.spec.size_at(*self.indices.end()).max(1);
        let patience = STEPS_PER_NODE.saturating_mul(size).saturating_mul(draws);
        let mut rng = ChaCha8Rng::seed_from_u64(0);
        let mut search = Search::new(&self.process, *self.indices.end(), &self.context);
        let mut tags = Vec::new();
        let mut hits = 0;
        while hits < draws && search.steps() < patience {
            if let Some(size) = self.attempt(&mut search, &mut rng, &mut tags)? {
                visit(size, &tags);
                hits += 1;
            }
        }
        Ok(())
    }

    /// Runs the process until a member has one of the sizes, and returns that size.
    pub(crate) fn sample<R: Rng + ?Sized>(
        &self,
        rng: &mut R,
        tags: &mut Vec<Tag>,
    ) -> Result<u64, LimitError> {
        let mut search = Search::new(&self.process, *self.indices.end(), &self.context);
        loop {
            if let Some(size) = self.attempt(&mut search, rng, tags)? {
                return Ok(size);
            }
        }
    }

    /// One run of the process. Returns the size of its member if that is in the range.
    fn attempt<R: Rng + ?Sized>(
        &self,
        search: &mut Search<'_>,
        rng: &mut R,
        tags: &mut Vec<Tag>,
    ) -> Result<Option<u64>, LimitError> {
        search.clear();
        let is_whole = search.grow(self.process.start(), Pivot::Ignore, rng)?;
        if !is_whole || !self.indices.contains(&search.index()) {
            return Ok(None);
        }
        search.write_tags(tags);
        Ok(Some(self.spec.size_at(search.index())))
    }
}
