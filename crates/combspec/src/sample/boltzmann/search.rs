//! Runs the branching process.
//!
//! Most runs are thrown away, so a run only records its moves. It goes breadth first, where steps do not
//! wait for each other and nothing branches on a random outcome.

use rand::Rng;
use tree_core::{Context, LimitError};

use super::process::{MAX_CHILDREN, Piece, Process, StateId};
use crate::Tag;
use crate::sample::check_steps;

/// In the record, a pivot whose member is the next piece of the chain.
const CUT: u32 = u32::MAX;

/// What to do about the pivot while growing a piece.
#[derive(Clone, Copy)]
pub(super) enum Pivot {
    Ignore,
    /// The piece must not have it.
    Avoid(StateId),
    /// The piece must have it, and the first one is left for another piece.
    Cut(StateId),
}

pub(super) struct Search<'a> {
    process: &'a Process,
    context: &'a Context,
    max_index: u64,
    /// Moves up to `length`; while a piece grows, states that wait for a move follow.
    record: Vec<u32>,
    length: usize,
    /// Where each piece starts in the record.
    pieces: Vec<usize>,
    index: u64,
    steps: u64,
}

impl<'a> Search<'a> {
    pub(super) fn new(process: &'a Process, max_index: u64, context: &'a Context) -> Self {
        let (record, pieces) = (vec![0; 1024], Vec::new());
        Self { process, context, max_index, record, length: 0, pieces, index: 0, steps: 0 }
    }

    /// Forgets the pieces grown.
    pub(super) fn clear(&mut self) {
        (self.length, self.index) = (0, 0);
        self.pieces.clear();
    }

    /// The index of the pieces together.
    pub(super) fn index(&self) -> u64 {
        self.index
    }

    /// The work done since the search was made.
    pub(super) fn steps(&self) -> u64 {
        self.steps
    }

    /// The states that have moved in a piece without a cut.
    pub(super) fn visited(&self) -> impl Iterator<Item = StateId> {
        self.record[..self.length].iter().map(|&taken| self.process.moves[taken as usize].from)
    }

    /// Grows one more piece, and tells whether it came out whole, small enough and as `pivot` asks.
    pub(super) fn grow<R: Rng + ?Sized>(
        &mut self,
        from: StateId,
        pivot: Pivot,
        rng: &mut R,
    ) -> Result<bool, LimitError> {
        self.grow_by(self.process, from, pivot, rng)
    }

    /// The same by another process, which has the same moves.
    pub(super) fn grow_by<R: Rng + ?Sized>(
        &mut self,
        process: &Process,
        from: StateId,
        pivot: Pivot,
        rng: &mut R,
    ) -> Result<bool, LimitError> {
        let (mut watched, cutting) = match pivot {
            Pivot::Ignore => (CUT, false),
            Pivot::Avoid(state) => (state.index() as u32, false),
            Pivot::Cut(state) => (state.index() as u32, true),
        };
        let start = self.length;
        let (mut head, mut tail, mut index) = (start, start + 1, self.index);
        self.pieces.push(start);
        self.record[start] = from.index() as u32;
        let whole = 'growing: loop {
            // One random word serves eight steps.
            if self.record.len() <= tail + 8 * MAX_CHILDREN {
                check_steps(2 * tail, self.context)?;
                self.record.resize(2 * tail, 0);
            }
            let record = &mut self.record[..];
            for byte in rng.next_u64().to_le_bytes() {
                if record[head] == watched && head > start {
                    if !cutting {
                        break 'growing false;
                    }
                    (record[head], watched) = (CUT, CUT);
                } else {
                    let Some(taken) = process.draw(record[head], byte, rng) else {
                        break 'growing false;
                    };
                    let step = &process.moves[taken as usize];
                    record[head] = taken;
                    record[tail..tail + MAX_CHILDREN].copy_from_slice(&step.children);
                    tail += step.child_count;
                    index += step.shift;
                }
                head += 1;
                if head == tail || index > self.max_index {
                    break 'growing index <= self.max_index && (!cutting || watched == CUT);
                }
            }
        };
        (self.length, self.index) = (head, index);
        self.steps += (head - start) as u64 + 1;
        Ok(whole)
    }

    /// Writes the member out. It is one piece, or an end followed by the head and the links.
    pub(super) fn write_tags(&self, tags: &mut Vec<Tag>) {
        let (process, record) = (self.process, &self.record[..self.length]);
        let mut first_child = Vec::with_capacity(record.len());
        let mut next = 0;
        for (at, &taken) in record.iter().enumerate() {
            next = next.max(at + 1);
            first_child.push(next as u32);
            next += if taken == CUT { 0 } else { process.moves[taken as usize].child_count };
        }
        // The walk meets the cuts in the order of the chain, since each lies below the one before.
        let mut chain = self.pieces[1..].iter().chain(&self.pieces[..1]);
        let mut enter = |at: Option<usize>| {
            let at = at.filter(|&at| record[at] != CUT).or_else(|| chain.next().copied());
            let at = at.expect("every cut has a piece");
            (&process.pieces[record[at] as usize], first_child[at] as usize)
        };
        tags.clear();
        let mut pending = vec![enter(None)];
        while let Some((mut pieces, mut child)) = pending.pop() {
            while let [piece, rest @ ..] = pieces {
                match *piece {
                    Piece::Tag(tag) => {
                        tags.push(tag);
                        pieces = rest;
                    }
                    Piece::NextChild => {
                        if !rest.is_empty() {
                            pending.push((rest, child + 1));
                        }
                        (pieces, child) = enter(Some(child));
                    }
                }
            }
        }
    }
}
