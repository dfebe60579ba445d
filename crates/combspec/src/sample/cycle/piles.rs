//! The moves of an accepted try that have no place yet, to be drawn one by one.
//!
//! Given its counts, a batch is in a uniformly random order. So each state draws from its first
//! batch as from an urn, without putting back, and then from its next.
//!
//! The [parent module](super) has the method and defines its terms.

use std::cmp::Reverse;
use std::hint::select_unpredictable;

use rand::{Rng, RngExt};
use tree_core::graph::Lists;

use super::census::{Batch, Census, Tally};
use super::cut::Cut;
use super::moves::{MoveId, StateId};

/// The batch from which a state draws now.
#[derive(Clone, Copy, Default)]
struct Urn {
    /// Where the batch's tallies start.
    first: usize,
    /// The sum of their counts.
    left: u64,
    /// How many batches of the state have been begun.
    batches_begun: usize,
}

pub(super) struct Piles {
    tallies: Vec<Tally>,
    /// For each state, its batches in order.
    batches: Lists<Batch>,
    urns: Vec<Urn>,
    /// The moves that [`Piles::finish`] has met, in order.
    pub(super) record: Vec<MoveId>,
    /// The states that wait in the current block.
    pending: Vec<StateId>,
}

impl Piles {
    pub(super) fn new(cut: &Cut, census: Census) -> Self {
        let states = cut.states().len();
        let by_state = census.batches.into_iter().map(|batch| (batch.state.index(), batch));
        let mut piles = Self {
            tallies: census.tallies,
            batches: Lists::from_pairs(states, by_state),
            urns: vec![Urn::default(); states],
            record: Vec::new(),
            pending: Vec::new(),
        };
        if !piles.batches[cut.ordinary.index()].is_empty() {
            piles.begin_batch(cut.ordinary);
        }
        piles
    }

    /// Each move that is left, with how often.
    pub(super) fn tallies(&self) -> impl Iterator<Item = (MoveId, u64)> {
        self.tallies.iter().map(|tally| (tally.taken, tally.count))
    }

    /// The moves that are left in the current batch of `state`.
    #[inline]
    pub(super) fn left(&self, state: StateId) -> u64 {
        self.urns[state.index()].left
    }

    /// Removes `unwanted` from the only batch of `state`, and returns how often it was there.
    pub(super) fn take_all(&mut self, state: StateId, unwanted: MoveId) -> u64 {
        let Some(batch) = self.batches[state.index()].first() else { return 0 };
        let tallies = &mut self.tallies[batch.first_tally..batch.tally_end];
        let mut count = 0;
        for tally in tallies.iter_mut().filter(|tally| tally.taken == unwanted) {
            count += std::mem::take(&mut tally.count);
        }
        tallies.sort_by_key(|tally| Reverse(tally.count));
        self.urns[state.index()].left -= count;
        count
    }

    /// Records the head or block that starts with the move `taken`, and returns its holes.
    #[inline]
    pub(super) fn finish<R: Rng + ?Sized>(
        &mut self,
        cut: &Cut,
        mut taken: MoveId,
        rng: &mut R,
    ) -> u64 {
        let mut holes = 0;
        loop {
            self.record.push(taken);
            let step = cut.get(taken);
            holes += step.holes;
            for &child in &step.children {
                self.pending.push(child);
            }
            let Some(state) = self.pending.pop() else { return holes };
            taken = self.draw(state, rng);
        }
    }

    /// The next move of `state`: a uniformly random one of those left in its batch.
    #[inline]
    pub(super) fn draw<R: Rng + ?Sized>(&mut self, state: StateId, rng: &mut R) -> MoveId {
        if self.left(state) == 0 {
            self.begin_batch(state);
        }
        self.draw_at(state, below(self.left(state), rng))
    }

    /// Removes the move number `point` of those left in the batch of `state`.
    #[inline]
    fn draw_at(&mut self, state: StateId, mut point: u64) -> MoveId {
        let urn = &mut self.urns[state.index()];
        urn.left -= 1;
        // Passing the first tally or not is often a toss-up, so it is done without a branch.
        let first_count = self.tallies[urn.first].count;
        let passes_first = point >= first_count;
        let mut position = urn.first + usize::from(passes_first);
        point -= select_unpredictable(passes_first, first_count, 0);
        while point >= self.tallies[position].count {
            point -= self.tallies[position].count;
            position += 1;
        }
        self.tallies[position].count -= 1;
        self.tallies[position].taken
    }

    #[cold]
    fn begin_batch(&mut self, state: StateId) {
        let urn = &mut self.urns[state.index()];
        let batch = self.batches[state.index()][urn.batches_begun];
        let tallies = &mut self.tallies[batch.first_tally..batch.tally_end];
        // With the commonest first, the search of a draw is short.
        tallies.sort_by_key(|tally| Reverse(tally.count));
        urn.batches_begun += 1;
        urn.first = batch.first_tally;
        urn.left = tallies.iter().map(|tally| tally.count).sum();
    }
}

/// An exactly uniform number below `bound`, from half a random word where that is enough.
#[inline]
pub(super) fn below<R: Rng + ?Sized>(bound: u64, rng: &mut R) -> u64 {
    // Lemire's method: the high half of a product, unless the low half falls into the uneven rest.
    // A larger bound wraps the product around, and always takes the slow way.
    let product = u64::from(rng.next_u32()).wrapping_mul(bound);
    if u64::from(product as u32) >= bound {
        product >> 32
    } else {
        below_slowly(product, bound, rng)
    }
}

/// [`below`], where the low half of its `product` is less than `bound`.
#[cold]
#[inline(never)]
fn below_slowly<R: Rng + ?Sized>(product: u64, bound: u64, rng: &mut R) -> u64 {
    match u32::try_from(bound) {
        Ok(bound) if product as u32 >= bound.wrapping_neg() % bound => product >> 32,
        _ => rng.random_range(0..bound),
    }
}
