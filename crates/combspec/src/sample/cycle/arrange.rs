//! Puts the moves of an accepted try in a random order, and rotates its blocks into a member.

use std::cmp::Reverse;

use rand::{Rng, RngExt};
use tree_core::graph::Lists;

use super::census::{Census, Tally};
use super::cut::Cut;
use super::moves::{MoveId, StateId};
use crate::series::SeriesId;

/// For each sum of the system, the terms that a member takes there, in order.
///
/// Any walk that takes the next term whenever it meets a sum uses up exactly these, by the abelian
/// property. So they stand for the member, whichever order the walk has.
pub(super) struct Choices {
    terms: Vec<u32>,
    /// For each series, where its next term is.
    cursors: Vec<usize>,
}

impl Choices {
    #[inline]
    pub(super) fn next(&mut self, series: SeriesId) -> u32 {
        let cursor = &mut self.cursors[series.index()];
        *cursor += 1;
        self.terms[*cursor - 1]
    }
}

/// The member of an accepted try. `head` is the state that its head has started from, and
/// `adjusters` says how often each of the two is added. Linear time.
pub(super) fn arrange<R: Rng + ?Sized>(
    cut: &Cut,
    census: Census,
    head: StateId,
    adjusters: [u64; 2],
    series_count: usize,
    rng: &mut R,
) -> Choices {
    let mut piles = Piles::new(cut, census, adjusters);
    let mut choices = piles.room_for_choices(cut, series_count);
    let mut record = Vec::with_capacity(piles.moves_left() as usize);
    let mut pending = Vec::new();

    let head_holes = piles.grow(cut, head, &mut record, &mut pending, rng);
    let head_end = record.len();
    // The level is the number of holes that the blocks so far have made, less their own number. It
    // falls by at most one a block. `descents[d]` is where the block ends that first reaches -d - 1.
    let mut level = 0i64;
    let mut descents = Vec::new();
    for _ in 0..piles.blocks {
        level += piles.grow(cut, cut.ordinary, &mut record, &mut pending, rng) as i64 - 1;
        if level < -(descents.len() as i64) {
            descents.push(record.len());
        }
    }
    debug_assert_eq!(level, -(head_holes as i64));

    // The cycle lemma: the h rotations that fill h holes start after the last h descents.
    let mut rotation = head_end;
    if head_holes > 0 {
        rotation = descents[descents.len() - 1 - rng.random_range(0..head_holes) as usize];
    }
    let mut ends = choices.cursors.clone();
    for part in [&record[..head_end], &record[rotation..], &record[head_end..rotation]] {
        for &taken in part {
            for choice in &cut.get(taken).choices {
                let end = &mut ends[choice.series.index()];
                choices.terms[*end] = choice.term;
                *end += 1;
            }
        }
    }
    choices
}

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

/// The moves of a try that have no place yet: for each state its batches, in order.
struct Piles {
    tallies: Vec<Tally>,
    /// For each state, the range of the tallies of each batch.
    batches: Lists<(usize, usize)>,
    urns: Vec<Urn>,
    /// The number of all blocks.
    blocks: u64,
}

impl Piles {
    fn new(cut: &Cut, census: Census, adjusters: [u64; 2]) -> Self {
        let mut tallies = census.tallies;
        let mut batches = Vec::new();
        let mut roots = Vec::new();
        for batch in census.batches {
            if batch.state == cut.ordinary {
                // These move to the end, where the adjusters can join them.
                for tally in &mut tallies[batch.tallies] {
                    roots.push(*tally);
                    tally.count = 0;
                }
            } else {
                batches.push((batch.state.index(), (batch.tallies.start, batch.tallies.end)));
            }
        }
        // The roots of all blocks are one batch, so the adjusters land in uniformly random places.
        for (adjuster, count) in cut.adjusters.iter().zip(adjusters) {
            match roots.iter_mut().find(|tally| tally.taken == adjuster.twin) {
                Some(tally) => tally.count += count,
                None => roots.push(Tally { taken: adjuster.twin, count }),
            }
        }
        let blocks = roots.iter().map(|tally| tally.count).sum();
        batches.push((cut.ordinary.index(), (tallies.len(), tallies.len() + roots.len())));
        tallies.extend(roots);
        let states = cut.states().len();
        let batches = Lists::from_pairs(states, batches);
        Self { tallies, batches, urns: vec![Urn::default(); states], blocks }
    }

    fn moves_left(&self) -> u64 {
        self.tallies.iter().map(|tally| tally.count).sum()
    }

    /// Choices with room for the terms of all moves, and each cursor at the start of its series.
    fn room_for_choices(&self, cut: &Cut, series_count: usize) -> Choices {
        let mut cursors = vec![0; series_count];
        for tally in &self.tallies {
            for choice in &cut.get(tally.taken).choices {
                cursors[choice.series.index()] += tally.count as usize;
            }
        }
        let mut total = 0;
        for cursor in &mut cursors {
            total += std::mem::replace(cursor, total);
        }
        Choices { terms: vec![0; total], cursors }
    }

    /// Appends the moves of a head or a block to `record`, and returns its holes. `pending` is
    /// empty before and after.
    #[inline]
    fn grow<R: Rng + ?Sized>(
        &mut self,
        cut: &Cut,
        mut state: StateId,
        record: &mut Vec<MoveId>,
        pending: &mut Vec<StateId>,
        rng: &mut R,
    ) -> u64 {
        let mut holes = 0;
        loop {
            let taken = self.draw(state, rng);
            record.push(taken);
            let step = cut.get(taken);
            holes += step.holes;
            for &child in &step.children {
                pending.push(child);
            }
            match pending.pop() {
                Some(next) => state = next,
                None => return holes,
            }
        }
    }

    /// The next move of `state`: a uniformly random one of those left in its batch.
    #[inline]
    fn draw<R: Rng + ?Sized>(&mut self, state: StateId, rng: &mut R) -> MoveId {
        if self.urns[state.index()].left == 0 {
            self.begin_batch(state);
        }
        let urn = &mut self.urns[state.index()];
        let mut point = below(urn.left, rng);
        urn.left -= 1;
        // Passing the first tally or not is often a toss-up, so it is done without a branch.
        let first_count = self.tallies[urn.first].count;
        let passes_first = point >= first_count;
        let mut position = urn.first + usize::from(passes_first);
        point -= std::hint::select_unpredictable(passes_first, first_count, 0);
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
        let (first, end) = self.batches[state.index()][urn.batches_begun];
        let tallies = &mut self.tallies[first..end];
        // With the commonest first, the search of a draw is short.
        tallies.sort_by_key(|tally| Reverse(tally.count));
        urn.batches_begun += 1;
        urn.first = first;
        urn.left = tallies.iter().map(|tally| tally.count).sum();
    }
}

/// An exactly uniform number below `bound`, from half a random word where that is enough.
#[inline]
pub(super) fn below<R: Rng + ?Sized>(bound: u64, rng: &mut R) -> u64 {
    let Ok(bound) = u32::try_from(bound) else { return rng.random_range(0..bound) };
    // Lemire's method: the high half of a product, unless the low half falls into the uneven rest.
    loop {
        let product = u64::from(rng.next_u32()) * u64::from(bound);
        let low = product as u32;
        if low >= bound || low >= bound.wrapping_neg() % bound {
            return product >> 32;
        }
    }
}
