//! The successors of a state in one step of an evaluation, and a cache of them.
//!
//! Under a local formula a step looks only at the bits of a few ports, its *footprint*. The states
//! of a large table have few different footprints, so the automaton runs once for each of those.

use super::program::Op;
use super::states::{Machine, Meter};
use super::table::Table;
use crate::answers::{Marks, subsets};

/// Few footprints repeat in a smaller table, or where a step leaves fewer ports alone.
const MIN_STATES: usize = 24;
const MIN_OTHER_PORTS: usize = 3;
/// With more ways to mark the element, the successors of a footprint are too many to keep.
const MAX_MARKINGS: u64 = 256;
/// A fuller cache starts again, and so stays small.
const MAX_SUCCESSORS: usize = 1 << 14;

/// The ops of a step. Only at the middle one does a state have several successors.
#[derive(Clone, Copy)]
pub(super) struct Ops<'a> {
    pub(super) before: &'a [Op],
    pub(super) branching: &'a Op,
    pub(super) after: &'a [Op],
}

impl Ops<'_> {
    /// Takes the ops before the branching. This and [`Self::finish`] tell whether an answer can
    /// still come of `state`.
    #[inline]
    pub(super) fn begin(
        self,
        machine: &mut Machine,
        state: &mut [u64],
        meter: &mut Meter<'_>,
    ) -> bool {
        self.before.iter().all(|op| machine.apply(state, op, 0, meter))
    }

    /// Takes the other ops, where the new element has these `marks`.
    #[inline]
    pub(super) fn finish(
        self,
        machine: &mut Machine,
        state: &mut [u64],
        marks: Marks,
        meter: &mut Meter<'_>,
    ) -> bool {
        machine.apply(state, self.branching, marks, meter)
            && self.after.iter().all(|op| machine.apply(state, op, 0, meter))
    }
}

/// The successors of the footprints that one step has met.
///
/// A step does not read the bits outside its footprint, but it clears those of a part whose truth
/// it settles. So the automaton runs on a *pattern*: the state with all of those bits set. Where
/// they are still set in a successor of the pattern, the state keeps its own.
pub(super) struct SuccessorCache {
    /// How many ports the program uses.
    ports: usize,
    /// The bits outside the footprint.
    outside: Vec<u64>,
    patterns: Table,
    /// By pattern, where its successors start. One more is at the end.
    starts: Vec<usize>,
    /// By successor, the marks that lead to it.
    marks: Vec<Marks>,
    /// The successors, end to end.
    successors: Vec<u64>,
    /// Room for a state.
    scratch: Vec<u64>,
}

impl SuccessorCache {
    pub(super) fn new(words: usize, ports: usize) -> Self {
        Self {
            ports,
            outside: vec![0; words],
            patterns: Table::new(words),
            starts: Vec::new(),
            marks: Vec::new(),
            successors: Vec::new(),
            scratch: vec![0; words],
        }
    }

    /// Gets ready for a step from so many `states`, each with at most so many `markings`. Tells
    /// whether the cache is of use there.
    pub(super) fn start(
        &mut self,
        machine: &Machine,
        ops: Ops<'_>,
        states: usize,
        markings: u64,
    ) -> bool {
        if states < MIN_STATES || markings > MAX_MARKINGS {
            return false;
        }
        let all_ops = ops.before.iter().chain([ops.branching]).chain(ops.after);
        let ports = all_ops.fold(0, |ports, op| ports | op.ports());
        if ports.count_ones() as usize + MIN_OTHER_PORTS > self.ports {
            return false;
        }
        let Some(footprint) = machine.footprint(ports) else { return false };
        for (outside, inside) in self.outside.iter_mut().zip(footprint) {
            *outside = !inside;
        }
        self.clear();
        true
    }

    fn clear(&mut self) {
        self.patterns.reset(MIN_STATES);
        self.starts.clear();
        self.starts.push(0);
        self.marks.clear();
        self.successors.clear();
    }

    /// Calls `emit` with each successor of `state` from which an answer can still come.
    #[inline]
    pub(super) fn for_each(
        &mut self,
        machine: &mut Machine,
        ops: Ops<'_>,
        state: &[u64],
        meter: &mut Meter<'_>,
        mut emit: impl FnMut(Marks, &[u64]),
    ) {
        if self.marks.len() + self.patterns.len() > MAX_SUCCESSORS {
            self.clear();
        }
        let words = state.len();
        for ((pattern, own), outside) in self.scratch.iter_mut().zip(state).zip(&self.outside) {
            *pattern = own | outside;
        }
        let pattern = self.patterns.insert(&self.scratch) as usize;
        if pattern + 1 == self.starts.len() {
            self.add_successors(machine, ops, meter);
        }
        for index in self.starts[pattern]..self.starts[pattern + 1] {
            let successor = &self.successors[index * words..][..words];
            for word in 0..words {
                self.scratch[word] = successor[word] & (state[word] | !self.outside[word]);
            }
            emit(self.marks[index], &self.scratch);
        }
    }

    /// Runs the automaton on the new pattern, which is in `scratch`.
    #[inline(never)]
    fn add_successors(&mut self, machine: &mut Machine, ops: Ops<'_>, meter: &mut Meter<'_>) {
        if ops.begin(machine, &mut self.scratch, meter) {
            for marks in subsets(machine.choices(&self.scratch, ops.branching)) {
                let start = self.successors.len();
                self.successors.extend_from_slice(&self.scratch);
                if ops.finish(machine, &mut self.successors[start..], marks, meter) {
                    self.marks.push(marks);
                } else {
                    self.successors.truncate(start);
                }
            }
        }
        self.starts.push(self.marks.len());
    }
}
