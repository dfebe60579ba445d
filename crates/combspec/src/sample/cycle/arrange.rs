//! Puts the moves of an accepted try in a random order, and rotates its blocks into a member.
//!
//! The [parent module](super) has the method and defines its terms.

use std::hint::select_unpredictable;

use rand::{Rng, RngExt};

use super::census::Census;
use super::cut::Cut;
use super::moves::{MoveId, StateId};
use super::piles::Piles;
use super::shuffle::shuffled;
use crate::series::SeriesId;

/// The kinds of blocks are the two adjusters and this one, for those that come from the piles.
const FROM_PILES: u8 = 2;
/// A fall that is deeper than any level is high.
const STOP: i64 = i64::MIN / 2;

/// For each sum of the system, the terms that a member takes there, in order.
///
/// Any walk that takes the next term whenever it meets a sum uses up exactly these, by the abelian
/// property. So they stand for the member, whichever order the walk has.
pub(super) struct Choices {
    /// The pivot's terms are apart, as they are the most and need no sorting by series. One more follows
    /// them, so that a walk can always read ahead.
    pub(super) of_pivot: Vec<u16>,
    pub(super) of_others: OtherChoices,
}

/// The terms of all sums but the pivot.
pub(super) struct OtherChoices {
    terms: Vec<u32>,
    /// For each series, where its next term is.
    cursors: Vec<usize>,
}

impl OtherChoices {
    /// Sorts the choices of the moves in `parts` by their series.
    fn new(cut: &Cut, parts: [&[MoveId]; 3], mut counts: Vec<usize>) -> Self {
        let mut total = 0;
        for count in &mut counts {
            total += std::mem::replace(count, total);
        }
        let cursors = counts.clone();
        let mut ends = counts;
        let mut terms = vec![0; total];
        for part in parts {
            for &taken in part {
                for choice in &cut.get(taken).choices {
                    let end = &mut ends[choice.series.index()];
                    terms[*end] = choice.term;
                    *end += 1;
                }
            }
        }
        Self { terms, cursors }
    }

    #[inline]
    pub(super) fn next(&mut self, series: SeriesId) -> u32 {
        let cursor = &mut self.cursors[series.index()];
        *cursor += 1;
        self.terms[*cursor - 1]
    }
}

/// A place between two blocks.
#[derive(Clone, Copy)]
struct Gap {
    blocks_before: usize,
    moves_before: usize,
}

/// The member of an accepted try. `head` is the state that its head has started from, and
/// `adjusters` says how often each of the two is added. Linear time.
pub(super) fn arrange<R: Rng + ?Sized>(
    cut: &Cut,
    census: Census,
    head: StateId,
    adjusters: [u64; 2],
    rng: &mut R,
) -> Choices {
    let mut piles = Piles::new(cut, census);
    let counts = choice_counts(cut, &piles, adjusters);
    let head_move = piles.draw(head, rng);
    let head_holes = piles.finish(cut, head_move, rng);
    let head_end = piles.record.len();
    let (mut of_pivot, descents) = order_blocks(cut, &mut piles, adjusters, rng);

    // The cycle lemma: the h rotations that fill h holes start after the last h descents.
    let mut start = Gap { blocks_before: 0, moves_before: head_end };
    if head_holes > 0 {
        start = descents[descents.len() - 1 - rng.random_range(0..head_holes) as usize];
    }
    of_pivot.rotate_left(start.blocks_before);
    of_pivot.push(0);
    let (before, after) = piles.record.split_at(start.moves_before);
    let parts = [&before[..head_end], after, &before[head_end..]];
    Choices { of_pivot, of_others: OtherChoices::new(cut, parts, counts) }
}

/// For each series, how many choices the member makes there, but for the pivot.
fn choice_counts(cut: &Cut, piles: &Piles, adjusters: [u64; 2]) -> Vec<usize> {
    let mut counts = vec![0; cut.series_count];
    let twins = cut.adjusters.iter().map(|adjuster| adjuster.twin);
    for (taken, count) in piles.tallies().chain(twins.zip(adjusters)) {
        for choice in &cut.get(taken).choices {
            counts[choice.series.index()] += count as usize;
        }
    }
    counts
}

/// Draws the blocks in a uniformly random order, and returns the term at the root of each.
///
/// It also returns the *descents*. The level is the number of holes in the blocks so far, less the
/// number of those blocks. It falls by at most one a block, and a descent is where it is lower than
/// ever before.
fn order_blocks<R: Rng + ?Sized>(
    cut: &Cut,
    piles: &mut Piles,
    adjusters: [u64; 2],
    rng: &mut R,
) -> (Vec<u16>, Vec<Gap>) {
    // The adjusters are most of the blocks. With their twins they are counted apart from the piles.
    let twins = cut.adjusters.each_ref().map(|adjuster| adjuster.twin);
    let closed_count = adjusters[0] + piles.take_all(cut.ordinary, twins[0]);
    let open_count = adjusters[1] + piles.take_all(cut.ordinary, twins[1]);
    let kinds = shuffled([closed_count, open_count, piles.left(cut.ordinary)], rng);
    let twin_blocks = twins.map(|twin| cut.get(twin));
    let [closed_term, open_term] = twin_blocks.map(|block| block.pivot_term);
    let mut terms = Vec::with_capacity(kinds.len() + 1);
    terms.extend(kinds.iter().map(|&kind| select_unpredictable(kind == 0, closed_term, open_term)));

    // By kind, what a block adds to the level. One that has moves to record gets a value that stops the scan.
    let [closed_rise, open_rise] = twin_blocks
        .map(|block| if block.choices.is_empty() { block.holes as i64 - 1 } else { STOP });
    let rises = [closed_rise, open_rise, STOP, STOP];
    let mut descents = Vec::new();
    let mut above_lowest = 0;
    let mut place = 0;
    while let Some(stop) = scan(&kinds[place..], rises, &mut above_lowest) {
        place += stop;
        let kind = kinds[place];
        if rises[usize::from(kind)] == STOP {
            let taken = match kind {
                FROM_PILES => piles.draw(cut.ordinary, rng),
                _ => twins[usize::from(kind)],
            };
            terms[place] = cut.get(taken).pivot_term;
            above_lowest += piles.finish(cut, taken, rng) as i64 - 1 - STOP;
        }
        place += 1;
        if above_lowest < 0 {
            above_lowest = 0;
            descents.push(Gap { blocks_before: place, moves_before: piles.record.len() });
        }
    }
    (terms, descents)
}

/// Adds the rises of `kinds` to `level` until that is negative, and returns the position of the last one added.
#[inline]
fn scan(kinds: &[u8], rises: [i64; 4], level: &mut i64) -> Option<usize> {
    kinds.iter().position(|&kind| {
        *level += rises[usize::from(kind) % rises.len()];
        *level < 0
    })
}
