//! The best marking of each state: the (max, +) semiring, with back pointers.
//!
//! A marking is a tree of [`Piece`]s in an arena, which markings share. Most are soon beaten by
//! others, so from time to time those that no live state has are collected by mark and compact.

use super::tally::{Move, Pair, Tally};
use crate::answers::{Answer, Goal, Marks};
use crate::graphs::graph::{Element, Graph};
use crate::graphs::ones::ones;
use crate::graphs::weights::Weights;

/// Fewer pieces than this are not worth collecting.
const MIN_COLLECTED: usize = 1 << 16;
/// Half of the numbers that a [`Marking`] has, which leaves room to grow between two checks.
const MAX_PIECES: usize = 1 << 31;

/// The index of a piece, or else [`Self::NOTHING`], which is past all.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Marking(u32);

impl Marking {
    const NOTHING: Self = Self(u32::MAX);
}

/// Two earlier markings together, or one with the marks of one more element.
#[derive(Clone, Copy, Debug)]
struct Piece {
    first: Marking,
    second: Marking,
    /// The position of the element, if there are `marks`.
    position: u32,
    marks: Marks,
}

impl Piece {
    fn union(a: Marking, b: Marking) -> Self {
        Self { first: a.min(b), second: a.max(b), position: 0, marks: 0 }
    }
}

#[derive(Clone, Copy, Debug)]
pub(in crate::graphs) struct Entry {
    /// Negated for [`Goal::Min`].
    score: i128,
    /// The best offer so far. It goes into the arena only when its column is complete, and from
    /// then on `piece.first` is the whole marking.
    piece: Piece,
}

pub(in crate::graphs) struct Best<'a> {
    graph: &'a Graph,
    weights: &'a Weights,
    /// The variable whose elements are weighed.
    set: Marks,
    sign: i128,
    /// Each after its parts.
    pieces: Vec<Piece>,
    /// How many pieces were left by the last collection.
    kept: usize,
}

impl<'a> Best<'a> {
    pub(in crate::graphs) fn new(
        graph: &'a Graph,
        weights: &'a Weights,
        set: Marks,
        goal: Goal,
    ) -> Self {
        let sign = if goal == Goal::Max { 1 } else { -1 };
        Self { graph, weights, set, sign, pieces: Vec::new(), kept: 0 }
    }

    /// The weight of an entry's marking, and that marking.
    pub(in crate::graphs) fn answer(&self, entry: &Entry) -> (i128, Answer) {
        let mut members = Vec::new();
        let mut waiting = vec![entry.piece.first];
        while let Some(marking) = waiting.pop() {
            let Some(piece) = self.pieces.get(marking.0 as usize) else { continue };
            for variable in ones(piece.marks) {
                members.push((variable.into(), u64::from(piece.position).into()));
            }
            waiting.extend([piece.first, piece.second]);
        }
        (self.sign * entry.score, Answer::new(members))
    }

    /// For each piece, whether a marking of the `live` columns has it.
    fn reachable(&self, live: &[Vec<Entry>]) -> Vec<bool> {
        let mut is_reached = vec![false; self.pieces.len()];
        let reach = |is_reached: &mut [bool], marking: Marking| {
            if marking != Marking::NOTHING {
                is_reached[marking.0 as usize] = true;
            }
        };
        for entry in live.iter().flatten() {
            reach(&mut is_reached, entry.piece.first);
        }
        for (index, piece) in self.pieces.iter().enumerate().rev() {
            if is_reached[index] {
                reach(&mut is_reached, piece.first);
                reach(&mut is_reached, piece.second);
            }
        }
        is_reached
    }

    fn collect(&mut self, live: &mut [Vec<Entry>]) {
        let mut moved_to = vec![Marking::NOTHING; self.pieces.len()];
        let moved = |moved_to: &[Marking], old: Marking| {
            moved_to.get(old.0 as usize).copied().unwrap_or(Marking::NOTHING)
        };
        self.kept = 0;
        for (index, is_reached) in self.reachable(live).into_iter().enumerate() {
            if is_reached {
                let piece = self.pieces[index];
                self.pieces[self.kept] = Piece {
                    first: moved(&moved_to, piece.first),
                    second: moved(&moved_to, piece.second),
                    ..piece
                };
                moved_to[index] = Marking(self.kept as u32);
                self.kept += 1;
            }
        }
        self.pieces.truncate(self.kept);
        for entry in live.iter_mut().flatten() {
            entry.piece.first = moved(&moved_to, entry.piece.first);
        }
    }
}

/// Keeps `offered` for `state`, if it is the first or the best so far.
#[inline]
fn offer(column: &mut Vec<Entry>, state: u32, offered: Entry) {
    match column.get_mut(state as usize) {
        Some(entry) if offered.score > entry.score => *entry = offered,
        Some(_) => {}
        None => column.push(offered),
    }
}

impl Tally for Best<'_> {
    type Column = Vec<Entry>;

    fn unit(&mut self) -> Vec<Entry> {
        vec![Entry { score: 0, piece: Piece::union(Marking::NOTHING, Marking::NOTHING) }]
    }

    fn start(&mut self, sources: &[&Vec<Entry>], _: u64) -> Vec<Entry> {
        Vec::with_capacity(sources[0].len())
    }

    fn bytes(_: &Vec<Entry>, states: usize) -> u64 {
        (size_of::<Entry>() * states) as u64
    }

    fn extend(
        &mut self,
        column: &mut Vec<Entry>,
        source: &Vec<Entry>,
        element: Option<Element>,
        moves: &[Move],
    ) {
        let gain = element.map_or(0, |element| self.sign * self.weights.of(element));
        let position = element.map_or(0, |element| self.graph.number(element) as u32);
        for &Move { from, to, marks } in moves {
            let before = &source[from as usize];
            let score = if marks & self.set == 0 { before.score } else { before.score + gain };
            let piece =
                Piece { first: before.piece.first, second: Marking::NOTHING, position, marks };
            offer(column, to, Entry { score, piece });
        }
    }

    fn combine(
        &mut self,
        column: &mut Vec<Entry>,
        [lefts, rights]: [&Vec<Entry>; 2],
        pairs: &[Pair],
    ) {
        for pair in pairs {
            let left = &lefts[pair.left as usize];
            let right = &rights[pair.right as usize];
            let piece = Piece::union(left.piece.first, right.piece.first);
            offer(column, pair.to, Entry { score: left.score + right.score, piece });
        }
    }

    fn finish(&mut self, live: &mut [Vec<Entry>]) {
        for Entry { piece, .. } in live.last_mut().into_iter().flatten() {
            // A piece that adds nothing to its first part need not be stored.
            if piece.marks != 0 || piece.second != Marking::NOTHING {
                self.pieces.push(*piece);
                piece.first = Marking(self.pieces.len() as u32 - 1);
            }
        }
        // The new pieces have to outnumber what a collection keeps, so that they pay for it.
        let live_states: usize = live.iter().map(Vec::len).sum();
        if self.pieces.len() > MIN_COLLECTED + 2 * self.kept + live_states {
            self.collect(live);
        }
    }

    fn shared_bytes(&self) -> u64 {
        if self.pieces.len() < MAX_PIECES { size_of_val(&*self.pieces) as u64 } else { u64::MAX }
    }
}
