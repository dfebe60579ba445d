//! One try: runs the process, but only counts how often each move is taken.
//!
//! Think of each state as having an endless pile of independent moves. Which moves a run takes
//! from the piles does not depend on the order in which it serves the waiting states (the abelian
//! property of Diaconis and Fulton). So all that wait in one state are served as one *batch*, at a
//! few random bits each. The order within each batch is left for [`piles`](super::piles) to draw.
//!
//! The [parent module](super) has the method and defines its terms.

use std::collections::VecDeque;

use rand::Rng;

use super::cut::Cut;
use super::moves::{MoveId, StateId};
use super::tilt::Tilt;
use crate::sample::choice::Precision;

/// A batch costs about as many elementary steps, and as many again for each move that it takes.
const WORK_PER_TALLY: u64 = 30;
/// So many draws of a large batch cost one elementary step.
const DRAWS_PER_WORK: u64 = 4;

/// How often a move is taken in a batch.
#[derive(Clone, Copy, Debug)]
pub(super) struct Tally {
    pub(super) taken: MoveId,
    pub(super) count: u64,
}

/// The next moves on the pile of a state, as a range of the census' tallies.
#[derive(Clone, Copy, Debug)]
pub(super) struct Batch {
    pub(super) state: StateId,
    pub(super) first_tally: usize,
    pub(super) tally_end: usize,
}

/// The counts of one try. It is reused for the next.
pub(super) struct Census {
    pub(super) batches: Vec<Batch>,
    pub(super) tallies: Vec<Tally>,
    /// The index of all that was drawn.
    pub(super) index: u64,
    pub(super) holes: u64,
    /// The number of moves taken.
    pub(super) moves: u64,
    /// The elementary steps of all tries so far.
    pub(super) work: u64,
    /// For each state, how many wait in it; and the states in which some do.
    waiting: Vec<u64>,
    queue: VecDeque<StateId>,
}

/// Why a try has ended early.
pub(super) enum Stop {
    /// Its index is too large, or a draw was left over.
    Rejected,
    /// It has more moves than there is memory for.
    TooLong,
}

/// What a try may not pass.
#[derive(Clone, Copy)]
pub(super) struct Bounds {
    pub(super) index: u64,
    pub(super) moves: u64,
}

impl Census {
    pub(super) fn new(cut: &Cut) -> Self {
        Self {
            batches: Vec::new(),
            tallies: Vec::new(),
            index: 0,
            holes: 0,
            moves: 0,
            work: 0,
            waiting: vec![0; cut.states().len()],
            queue: VecDeque::new(),
        }
    }

    /// Starts a try with `head` and this many ordinary blocks.
    pub(super) fn start(&mut self, cut: &Cut, head: StateId, blocks: u64) {
        for state in self.queue.drain(..) {
            self.waiting[state.index()] = 0;
        }
        self.batches.clear();
        self.tallies.clear();
        self.index = 0;
        self.holes = 0;
        self.moves = 0;
        self.add_waiting(head, 1);
        if blocks > 0 {
            self.add_waiting(cut.ordinary, blocks);
        }
    }

    /// Serves the waiting states until there are none.
    pub(super) fn run<R: Rng + ?Sized>(
        &mut self,
        cut: &Cut,
        tilt: &Tilt,
        bounds: Bounds,
        precision: Precision,
        rng: &mut R,
    ) -> Result<(), Stop> {
        let laws = tilt.laws(cut, precision);
        while let Some(state) = self.queue.pop_front() {
            let count = std::mem::take(&mut self.waiting[state.index()]);
            self.moves = self.moves.saturating_add(count);
            if self.moves > bounds.moves {
                return Err(Stop::TooLong);
            }
            self.work += WORK_PER_TALLY + count / DRAWS_PER_WORK;

            let first = self.tallies.len();
            let mut tally = |position: usize, count: u64| {
                let taken = cut.move_id(state, position);
                match self.tallies[first..].last_mut() {
                    Some(last) if last.taken == taken => last.count += count,
                    _ => self.tallies.push(Tally { taken, count }),
                }
            };
            let exact = || tilt.exact(cut, state);
            laws[state.index()].draw_many(count, &exact, &mut tally, rng).ok_or(Stop::Rejected)?;
            self.batches.push(Batch { state, first_tally: first, tally_end: self.tallies.len() });

            for position in first..self.tallies.len() {
                self.take(cut, self.tallies[position]);
            }
            if self.index > bounds.index {
                return Err(Stop::Rejected);
            }
        }
        Ok(())
    }

    #[inline]
    fn take(&mut self, cut: &Cut, Tally { taken, count }: Tally) {
        let step = cut.get(taken);
        self.work += WORK_PER_TALLY;
        self.index = self.index.saturating_add(step.shift.saturating_mul(count));
        self.holes = self.holes.saturating_add(step.holes.saturating_mul(count));
        for &child in &step.children {
            self.add_waiting(child, count);
        }
    }

    #[inline]
    fn add_waiting(&mut self, state: StateId, count: u64) {
        let waiting = &mut self.waiting[state.index()];
        if *waiting == 0 {
            self.queue.push_back(state);
        }
        *waiting = waiting.saturating_add(count);
    }
}
