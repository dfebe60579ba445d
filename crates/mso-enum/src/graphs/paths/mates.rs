//! The states of a sweep, and their transitions: Knuth's mate arrays, packed into an integer.
//!
//! A state has a *lane* for each slot. That tells whether its vertex has no edge or two, or else
//! where the other end of its path is. The bits above the lanes count the edges, if that matters.

use super::family::Family;
use super::steps::{Slot, Slots, Step};
use crate::graphs::ones::ones;

/// The most slots of any kind of state.
pub(super) const MAX_SLOTS: usize = <u128 as Mates>::SLOTS;

/// The lane of a vertex without edges, and of a free slot.
const UNTOUCHED: u32 = 0;
/// The lane of a vertex with two edges.
const INTERIOR: u32 = 1;
/// The lane of the end of a path is this plus the slot of the other end. Where that has left the
/// frontier, the end has its own slot.
const FIRST_MATE: u32 = 2;

/// An integer that holds a state. The default has no edges.
pub(super) trait Mates: Copy + Default + Eq + Send + Sync {
    const SLOTS: usize;
    /// The most edges that it can count.
    const MAX_SIZE: u64;

    fn lane(self, slot: Slot) -> u32;
    fn with_lane(self, slot: Slot, lane: u32) -> Self;
    fn size(self) -> u64;
    fn with_more_edges(self, edges: u32) -> Self;
    /// A hash whose high bits are the best.
    fn hash(self) -> u64;

    #[inline]
    fn degree(self, slot: Slot) -> u32 {
        match self.lane(slot) {
            UNTOUCHED => 0,
            INTERIOR => 2,
            _ => 1,
        }
    }
}

macro_rules! impl_mates {
    ($integer:ty, slots: $slots:literal, lane_bits: $bits:literal) => {
        impl Mates for $integer {
            const SLOTS: usize = $slots;
            const MAX_SIZE: u64 = (Self::MAX >> ($slots * $bits)) as u64;

            #[inline]
            fn lane(self, slot: Slot) -> u32 {
                (self >> (slot * $bits)) as u32 & ((1 << $bits) - 1)
            }

            #[inline]
            fn with_lane(self, slot: Slot, lane: u32) -> Self {
                self ^ (Self::from(self.lane(slot) ^ lane) << (slot * $bits))
            }

            #[inline]
            fn size(self) -> u64 {
                (self >> ($slots * $bits)) as u64
            }

            #[inline]
            fn with_more_edges(self, edges: u32) -> Self {
                self + (Self::from(edges) << ($slots * $bits))
            }

            #[inline]
            fn hash(self) -> u64 {
                hash(u128::from(self))
            }
        }
    };
}

impl_mates!(u64, slots: 14, lane_bits: 4);
impl_mates!(u128, slots: 23, lane_bits: 5);

#[inline]
fn hash(state: u128) -> u64 {
    /// 2^64 over the golden ratio, as in Fibonacci hashing.
    const SPREAD: u64 = 0x9E37_79B9_7F4A_7C15;
    let high = ((state >> 64) as u64).wrapping_mul(SPREAD);
    let mixed = (high ^ state as u64).wrapping_mul(SPREAD);
    (mixed ^ mixed >> 32).wrapping_mul(SPREAD)
}

/// Where a path ends.
#[derive(Clone, Copy, PartialEq, Eq)]
enum End {
    At(Slot),
    /// At a vertex that has left the frontier.
    Behind,
}

/// What a choice of edges leads to.
pub(super) enum Outcome<M> {
    State(M),
    /// The set is an answer as it is, and with any further edge it is none.
    Answer,
}

/// The transitions of one step.
pub(super) struct Transitions<'a> {
    pub(super) family: &'a Family,
    pub(super) step: &'a Step,
}

impl Transitions<'_> {
    /// Calls `emit` for each choice of the vertex's later edges from which an answer may come.
    #[inline]
    pub(super) fn for_each<M: Mates>(&self, mut state: M, mut emit: impl FnMut(Outcome<M>)) {
        let step = self.step;
        let mut degree = 0;
        // The far end of the vertex's path. Without an edge yet, that is the vertex itself.
        let mut far_end = End::Behind;
        if let Some(slot) = step.slot {
            degree = state.degree(slot);
            if degree == 1 {
                far_end = other_end(state, slot);
            }
            state = state.with_lane(slot, UNTOUCHED);
        }

        // The neighbours that can take the edge, and those that cannot do without.
        let mut possible: Slots = 0;
        let mut forced: Slots = 0;
        for neighbour in &step.neighbours {
            let its_degree = state.degree(neighbour.slot);
            possible |= Slots::from(neighbour.viable.contains(its_degree + 1)) << neighbour.slot;
            forced |= Slots::from(!neighbour.viable.contains(its_degree)) << neighbour.slot;
        }

        if forced == 0 && step.degrees.contains(degree) {
            if degree == 1 {
                self.make_path(state, far_end, End::Behind, &mut emit);
            } else {
                emit(Outcome::State(state));
            }
        }
        if step.degrees.contains(degree + 1) {
            for slot in slots(possible) {
                if forced & !(1 << slot) == 0 {
                    self.extend(state, far_end, slot, &mut emit);
                }
            }
        }
        if step.degrees.contains(degree + 2) {
            for first in slots(possible) {
                for second in slots(possible & ((1 << first) - 1)) {
                    if forced & !(1 << first | 1 << second) == 0 {
                        self.pass_through(state, first, second, &mut emit);
                    }
                }
            }
        }
    }

    /// Adds the edge to `slot`, where the vertex's path leads to `far_end`.
    #[inline(always)]
    fn extend<M: Mates>(
        &self,
        state: M,
        far_end: End,
        slot: Slot,
        emit: &mut impl FnMut(Outcome<M>),
    ) {
        let Some(state) = self.counted(state, 1) else { return };
        if far_end == End::At(slot) {
            self.close_cycle(state.with_lane(slot, INTERIOR), emit);
            return;
        }
        let (state, new_end) = attach(state, slot);
        self.make_path(state, far_end, new_end, emit);
    }

    /// Adds the edges to two slots, where the vertex has had none.
    #[inline(always)]
    fn pass_through<M: Mates>(
        &self,
        state: M,
        first: Slot,
        second: Slot,
        emit: &mut impl FnMut(Outcome<M>),
    ) {
        let Some(state) = self.counted(state, 2) else { return };
        let (state, first_end) = attach(state, first);
        let (state, second_end) = attach(state, second);
        if first_end == End::At(second) {
            self.close_cycle(state, emit);
        } else {
            self.make_path(state, first_end, second_end, emit);
        }
    }

    /// The state with so many more edges, unless they are too many.
    #[inline(always)]
    fn counted<M: Mates>(&self, state: M, edges: u32) -> Option<M> {
        let Some(sizes) = &self.family.sizes else { return Some(state) };
        if state.size() + u64::from(edges) > *sizes.end() {
            return None;
        }
        Some(state.with_more_edges(edges))
    }

    /// Notes that a path now has these two ends.
    #[inline(always)]
    fn make_path<M: Mates>(&self, state: M, a: End, b: End, emit: &mut impl FnMut(Outcome<M>)) {
        let state = match (a, b) {
            (End::At(a), End::At(b)) => {
                state.with_lane(a, FIRST_MATE + b).with_lane(b, FIRST_MATE + a)
            }
            (End::At(slot), End::Behind) | (End::Behind, End::At(slot)) => {
                state.with_lane(slot, FIRST_MATE + slot)
            }
            (End::Behind, End::Behind) if self.family.is_connected => {
                if self.is_answer(state) {
                    emit(Outcome::Answer);
                }
                return;
            }
            (End::Behind, End::Behind) => state,
        };
        emit(Outcome::State(state));
    }

    /// A family that allows cycles is connected, so the cycle has to be the whole set.
    #[inline(always)]
    fn close_cycle<M: Mates>(&self, state: M, emit: &mut impl FnMut(Outcome<M>)) {
        if !self.family.is_acyclic && self.is_answer(state) {
            emit(Outcome::Answer);
        }
    }

    /// Whether the component that has just been finished is an answer by itself.
    fn is_answer<M: Mates>(&self, state: M) -> bool {
        let is_content = |slot: Slot| match state.lane(slot) {
            UNTOUCHED => self.step.needy >> slot & 1 == 0,
            INTERIOR => true,
            _ => false,
        };
        self.step.is_rest_optional
            && self.family.allows_size(state.size())
            && slots(self.step.frontier).all(is_content)
    }
}

/// The members of a set of slots, ascending.
#[inline]
pub(super) fn slots(set: Slots) -> impl Iterator<Item = Slot> {
    ones(set.into()).map(Slot::from)
}

/// The other end of the path that ends at `slot`.
#[inline]
fn other_end<M: Mates>(state: M, slot: Slot) -> End {
    let mate = state.lane(slot) - FIRST_MATE;
    if mate == slot { End::Behind } else { End::At(mate) }
}

/// Gives the vertex at `slot` one more edge, and tells where a path that comes by it ends. The lane
/// of that end is left to the caller.
#[inline]
fn attach<M: Mates>(state: M, slot: Slot) -> (M, End) {
    if state.lane(slot) == UNTOUCHED {
        return (state, End::At(slot));
    }
    (state.with_lane(slot, INTERIOR), other_end(state, slot))
}
