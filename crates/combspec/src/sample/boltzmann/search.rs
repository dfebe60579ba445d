//! Runs the branching process.
//!
//! Most runs are thrown away, so a run only records its moves. It goes breadth first, where steps do not
//! wait for each other and nothing branches on a random outcome.

use rand::Rng;
use tree_core::{Context, Limit, LimitError};

use super::process::{MAX_CHILDREN, Piece, Process, StateId};
use crate::Tag;
use crate::sample::problem::check_steps;

/// In the record, a pivot whose member is the next piece of the chain, or a state of a piece that has failed.
const CUT: u32 = u32::MAX;
/// So many links grow side by side, since the steps of one small link do wait for each other.
pub(super) const LANES: usize = 8;

/// What to do about the pivot while growing a piece.
#[derive(Clone, Copy)]
pub(super) enum Pivot {
    Ignore,
    /// The piece must not have it.
    Avoid(StateId),
    /// The piece must have it, and the first one is left for another piece.
    Cut(StateId),
}

/// The pieces of one member as they grow. A *piece* is what grows from one state, and ends at a cut.
pub(super) struct Search<'a> {
    process: &'a Process,
    context: &'a Context,
    max_index: u64,
    /// Moves up to `length`; while a piece grows, states that wait for a move follow.
    record: Vec<u32>,
    length: usize,
    /// Beside the record, while several pieces grow: which of them a state belongs to.
    lanes: Vec<u8>,
    /// Where each piece starts in the record, and where [`LANES`] of them start together.
    pieces: Vec<usize>,
    batches: Vec<usize>,
    index: u64,
    steps: u64,
}

impl<'a> Search<'a> {
    pub(super) fn new(process: &'a Process, max_index: u64, context: &'a Context) -> Self {
        // Room for a small member. It grows on demand.
        let record = vec![0; 1024];
        let lanes = vec![0; 1024];
        Self {
            process,
            context,
            max_index,
            record,
            length: 0,
            lanes,
            pieces: Vec::new(),
            batches: Vec::new(),
            index: 0,
            steps: 0,
        }
    }

    /// Forgets the pieces grown.
    pub(super) fn clear(&mut self) {
        self.length = 0;
        self.index = 0;
        self.pieces.clear();
        self.batches.clear();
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
        self.record[..self.length]
            .iter()
            .filter_map(|&taken| Some(self.process.moves.get(taken as usize)?.from))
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
        self.pieces.push(self.length);
        let [(is_whole, index)] = self.run(process, from, pivot, rng)?;
        self.index += index;
        Ok(is_whole)
    }

    /// As [`LANES`] calls of [`grow`](Self::grow) for a link, which stop at a failure or at the index `target`.
    pub(super) fn grow_links<R: Rng + ?Sized>(
        &mut self,
        pivot: StateId,
        target: u64,
        rng: &mut R,
    ) -> Result<bool, LimitError> {
        let start = self.length;
        self.batches.push(start);
        let links = self.run::<LANES, R>(self.process, pivot, Pivot::Cut(pivot), rng)?;
        for (root, (is_whole, index)) in (start..).zip(links) {
            self.pieces.push(root);
            self.index += index;
            if !is_whole || self.index >= target {
                return Ok(is_whole && self.index <= self.max_index);
            }
        }
        Ok(true)
    }

    /// Records `N` independent pieces. For each: whether it came out well, and its index.
    fn run<const N: usize, R: Rng + ?Sized>(
        &mut self,
        process: &Process,
        from: StateId,
        pivot: Pivot,
        rng: &mut R,
    ) -> Result<[(bool, u64); N], LimitError> {
        // No state has the number `CUT`, so watching that watches nothing.
        let (watched, cutting) = match pivot {
            Pivot::Ignore => (CUT, false),
            Pivot::Avoid(state) => (state.index() as u32, false),
            Pivot::Cut(state) => (state.index() as u32, true),
        };
        let start = self.length;
        let room = self.max_index - self.index;
        // The record from `head` to `tail` is the queue of states that wait for a move.
        let mut head = start;
        let mut tail = start + N;
        let mut indices = [0; N];
        // A bit for each piece: whether it can still come out well, and whether it has met the pivot.
        let mut alive = (1u32 << N) - 1;
        let mut cut = 0;
        self.reserve(tail)?;
        self.record[start..tail].fill(from.index() as u32);
        for lane in 0..N {
            self.lanes[start + lane] = lane as u8;
        }
        'growing: loop {
            // One random word serves eight steps.
            self.reserve(tail + 8 * MAX_CHILDREN)?;
            let record = &mut self.record[..];
            let lanes = &mut self.lanes[..];
            for byte in rng.next_u64().to_le_bytes() {
                let lane = if N == 1 { 0 } else { usize::from(lanes[head]) % N };
                let bit = 1 << lane;
                // The entry stays a cut unless the state moves.
                let state = std::mem::replace(&mut record[head], CUT);
                // The first N entries are the roots, which may be the pivot themselves.
                if state == watched && head >= start + N && cut & bit == 0 {
                    cut |= bit;
                    alive &= if cutting { !0 } else { !bit };
                } else if alive & bit != 0
                    && let Some(taken) = process.draw(state, byte, rng)
                {
                    let step = &process.moves[taken as usize];
                    record[head] = taken;
                    record[tail..tail + MAX_CHILDREN].copy_from_slice(&step.children);
                    if N > 1 {
                        lanes[tail..tail + MAX_CHILDREN].fill(lane as u8);
                    }
                    tail += step.child_count;
                    indices[lane] += step.shift;
                    if indices[lane] > room {
                        alive &= !bit;
                    }
                } else {
                    alive &= !bit;
                }
                head += 1;
                if head == tail || alive == 0 {
                    break 'growing;
                }
            }
        }
        self.length = head;
        self.steps += (head - start + N) as u64;
        // The expected work was held to the limit beforehand, at several times this rate. So bad luck
        // alone hardly ever ends a search, but a wrong estimate does.
        self.context.check(Limit::Work, self.steps, "drawing a member of such a size")?;
        let whole = if cutting { alive & cut } else { alive };
        Ok(std::array::from_fn(|lane| (whole >> lane & 1 == 1, indices[lane])))
    }

    /// Makes the record longer than `length`, within the limit on memory.
    #[inline]
    fn reserve(&mut self, length: usize) -> Result<(), LimitError> {
        if self.record.len() <= length {
            check_steps(2 * length, self.context)?;
            self.record.resize(2 * length, 0);
            self.lanes.resize(2 * length, 0);
        }
        Ok(())
    }

    /// For each entry of the record, where its children start. The record is breadth first, so the children
    /// of one entry follow those of the entry before.
    fn first_children(&self) -> Vec<u32> {
        let mut first_child = Vec::with_capacity(self.length);
        let mut next = 0;
        let mut batches = self.batches.iter().peekable();
        for (at, &taken) in self.record[..self.length].iter().enumerate() {
            // An entry that is nobody's child is a root, alone or the first of a batch.
            if next == at {
                next += if batches.next_if_eq(&&at).is_some() { LANES } else { 1 };
            }
            first_child.push(next as u32);
            if taken != CUT {
                next += self.process.moves[taken as usize].child_count;
            }
        }
        first_child
    }

    /// Writes the member out. It is one piece, or an end followed by the head and the links.
    pub(super) fn write_tags(&self, tags: &mut Vec<Tag>) {
        let process = self.process;
        let record = &self.record[..self.length];
        let first_child = self.first_children();
        // The walk meets the cuts in the order of the chain, since each lies below the one before.
        let mut chain = self.pieces[1..].iter().chain(&self.pieces[..1]);
        // What the entry `at` writes, and its first child. A cut, like the very start, takes the next piece.
        let mut enter = |at: Option<usize>| {
            let at = match at {
                Some(at) if record[at] != CUT => at,
                _ => *chain.next().expect("every cut has a piece"),
            };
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
