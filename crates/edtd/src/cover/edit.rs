//! The cheapest change to one word of children that keeps it in its content model.
//!
//! This is the edit distance from a word to a regular language, found as a shortest path. A vertex
//! ([`Progress`]) is a position in the old word and a state of the content model's automaton. An edge
//! keeps a child, deletes one or inserts one.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use tree_core::IndexMap;
use tree_core::automata::StateId;

use tree_core::automata::Matcher;

use crate::TypeId;
use crate::analysis::cost::{NEVER, add};

/// The search gives up after this many vertices, as an interleave has exponentially many states.
const MAX_VISITS: usize = 2000;
/// It may visit this many more for each child, since it must at least pass them all.
const VISITS_PER_CHILD: usize = 8;

/// A child in a changed word.
#[derive(Clone, Copy, Debug)]
pub(super) enum Child {
    /// The old child with this index.
    Kept(usize),
    /// A new child that the content model needs.
    Filler(TypeId),
    /// The new child for whose sake the word was changed.
    Wanted(TypeId),
}

/// What a change must do, and what each part of it costs. [`NEVER`] forbids a part.
pub(super) struct Edit<'a> {
    pub(super) word: &'a [TypeId],
    /// The index of a child that must go, at no cost.
    pub(super) unwanted: Option<usize>,
    /// If one new child is wanted, its cost by its type.
    pub(super) wanted: Option<&'a dyn Fn(TypeId) -> u64>,
    /// The cost of inserting any other child, by its type.
    pub(super) filler: &'a dyn Fn(TypeId) -> u64,
    /// The cost of deleting a child, by its index.
    pub(super) deletion: &'a dyn Fn(usize) -> u64,
}

/// How far a changed word has come.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Progress {
    /// The old children that were kept or deleted.
    passed: usize,
    state: StateId,
    lacks_wanted: bool,
}

/// The cheapest known way to a [`Progress`].
struct Arrival {
    cost: u64,
    /// The index of the [`Progress`] before, and the child that was written since.
    from: Option<(usize, Option<Child>)>,
}

impl Edit<'_> {
    /// The cheapest such word, by Dijkstra's algorithm.
    pub(super) fn solve(&self, matcher: &mut Matcher<'_, TypeId>) -> Option<Vec<Child>> {
        let lacks_wanted = self.wanted.is_some();
        let mut arrivals = IndexMap::default();
        let start = Progress { passed: 0, state: matcher.start(), lacks_wanted };
        arrivals.insert(start, Arrival { cost: 0, from: None });
        // Among equal costs, the one that is furthest along goes first.
        let mut heap = BinaryHeap::from([(Reverse(0), 0, 0)]);
        while let Some((Reverse(cost), _, index)) = heap.pop() {
            let (&here, arrival) = arrivals.get_index(index)?;
            // A cheaper way here was found after this entry was pushed.
            if arrival.cost < cost {
                continue;
            }
            if here.passed == self.word.len() && !here.lacks_wanted && matcher.is_final(here.state)
            {
                return Some(trace(&arrivals, index));
            }
            if arrivals.len() > MAX_VISITS + VISITS_PER_CHILD * self.word.len() {
                return None;
            }
            self.expand(here, matcher, |next, child, step_cost| {
                let cost = add(cost, step_cost);
                if cost < arrivals.get(&next).map_or(NEVER, |known| known.cost) {
                    let arrival = Arrival { cost, from: Some((index, child)) };
                    let (at, _) = arrivals.insert_full(next, arrival);
                    heap.push((Reverse(cost), next.passed, at));
                }
            });
        }
        None
    }

    /// Calls `go` with each way on from `here`, the child that it writes, and its cost.
    fn expand(
        &self,
        here: Progress,
        matcher: &mut Matcher<'_, TypeId>,
        mut go: impl FnMut(Progress, Option<Child>, u64),
    ) {
        let passed = here.passed + 1;
        let is_unwanted = self.unwanted == Some(here.passed);
        let old = self.word.get(here.passed).copied();
        if old.is_some() {
            let cost = if is_unwanted { 0 } else { (self.deletion)(here.passed) };
            go(Progress { passed, ..here }, None, cost);
        }
        let kept = if is_unwanted { None } else { old };
        let wanted = |ty| match self.wanted {
            Some(cost) if here.lacks_wanted => cost(ty),
            _ => NEVER,
        };
        let is_useful = |ty| Some(ty) == kept || wanted(ty) != NEVER || (self.filler)(ty) != NEVER;
        matcher.moves(here.state, is_useful, |ty, state| {
            if Some(ty) == kept {
                go(Progress { passed, state, ..here }, Some(Child::Kept(here.passed)), 0);
            }
            go(
                Progress { state, lacks_wanted: false, ..here },
                Some(Child::Wanted(ty)),
                wanted(ty),
            );
            go(Progress { state, ..here }, Some(Child::Filler(ty)), (self.filler)(ty));
        });
    }
}

/// The children that were written on the way to the arrival with this index.
fn trace(arrivals: &IndexMap<Progress, Arrival>, mut index: usize) -> Vec<Child> {
    let mut word = Vec::new();
    while let Some((before, child)) = arrivals[index].from {
        word.extend(child);
        index = before;
    }
    word.reverse();
    word
}
