//! Hitting one size along a long chain of one state.
//!
//! Cut at its chain of pivots, a member is a head, some links and an end, and the order in which they are drawn
//! does not change its probability. So the end comes first, and links follow until the size is reached, where the
//! plain process would have to end there by chance.

use rand::{Rng, RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use tree_core::{Context, LimitError};

use super::process::{Process, StateId};
use super::search::{LANES, Pivot, Search};

/// The tries by which [`Chain::is_mostly_links`] judges.
const TRIALS: u64 = 8;

#[derive(Clone, Debug)]
pub(super) struct Chain {
    /// A state that usually leads to itself.
    pivot: StateId,
    /// The process of what has no pivot: an end, or a whole member without a chain.
    avoiding: Process,
    /// How often each of those two is to be tried for.
    ends: u64,
    members: u64,
}

impl Chain {
    pub(super) fn new(process: &Process, pivot: StateId) -> Self {
        let (avoiding, chances) = process.avoiding(pivot);
        let [ends, members] = [pivot, process.start()].map(|state| chances[state.index()]);
        Self { pivot, avoiding, ends, members }
    }

    /// Whether what is not a link takes under a quarter of `index`, in trials with a fixed seed.
    pub(super) fn is_mostly_links(
        &self,
        process: &Process,
        index: u64,
        context: &Context,
    ) -> Result<bool, LimitError> {
        let rng = &mut ChaCha8Rng::seed_from_u64(0);
        let mut total = 0;
        let mut search = Search::new(process, 2 * index, context);
        for _ in 0..TRIALS {
            search.clear();
            self.grow(&mut search, 0, rng)?;
            total += search.index();
        }
        Ok(total < TRIALS * index / 4)
    }

    /// One try, which adds links while the index is below `target`. Tells whether it came out whole.
    pub(super) fn grow<R: Rng + ?Sized>(
        &self,
        search: &mut Search<'_>,
        target: u64,
        rng: &mut R,
    ) -> Result<bool, LimitError> {
        let start = self.avoiding.start();
        let cut = Pivot::Cut(self.pivot);
        // A member has either no pivot or an end. Trying each in proportion to its chance cancels the
        // division by that chance in the avoiding process.
        if rng.random_range(0..self.ends + self.members) < self.members {
            return search.grow_by(&self.avoiding, start, Pivot::Ignore, rng);
        }
        let mut alive = search.grow_by(&self.avoiding, self.pivot, Pivot::Ignore, rng)?
            && search.grow(start, cut, rng)?;
        let before = search.index();
        let mut links = 0;
        while alive && search.index() < target {
            // Links that are grown past the target are wasted, so a batch has to look like fitting.
            let covered = search.index() - before;
            let left = target - search.index();
            if links > 0 && left >= covered / links * LANES as u64 / 2 {
                alive = search.grow_links(self.pivot, target, rng)?;
                links += LANES as u64;
            } else {
                alive = search.grow(self.pivot, cut, rng)?;
                links += 1;
            }
        }
        Ok(alive)
    }
}
