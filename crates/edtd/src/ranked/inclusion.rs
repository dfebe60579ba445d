//! Inclusion by antichains, bottom-up and without determinising (Bouajjani, Habermehl, Holík, Touili and
//! Vojnar, 2008).
//!
//! A tree gives a *pair*: one state that it reaches in the own automaton, and the set of all that it reaches
//! in the other. It is a witness if the state is final and the set has no final state. A pair with the same
//! state and a subset does at least as well in every context, so it *subsumes* the first.
//!
//! Pairs are settled in order of the size of their trees, as in Knuth's generalisation of Dijkstra's
//! algorithm. A pair is dropped only for one whose tree is no larger, so the first witness is a smallest.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use tree_core::automata::StateId;
use tree_core::graph::Lists;
use tree_core::{Context, Event, Forest, HashMap, Limit, LimitError};

use super::subsets::{SetId, Subsets};
use super::table::{LeftSides, Occurrence, SymbolId, Table, next_tuple};
use crate::schema::trees::check_size;

const WHAT: &str = "comparing the automata";
/// About what a pair takes in all tables.
const PAIR_BYTES: usize = 96;
/// About what a node of a witness takes, with its copies while it is labelled and checked.
const WITNESS_NODE_BYTES: u64 = 128;
/// About the elementary steps for each node and child of a tree that is tried, and for a test of subsets.
const WORK_PER_NODE: u64 = 40;
const WORK_PER_SUBSET_TEST: u64 = 2;

tree_core::id_type! {
    /// An index into [`Search::pairs`].
    struct PairId;
}

#[derive(Clone, Copy)]
struct Pair {
    state: StateId,
    set: SetId,
    /// The root and the size of its tree.
    symbol: SymbolId,
    size: u64,
}

/// The order in which pairs are settled. Among trees of one size, a subset comes before its supersets.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Priority {
    size: u64,
    set_len: usize,
    pair: PairId,
}

/// A smallest tree that `own` accepts and `other` does not. The two number their symbols alike.
pub(crate) fn tree_outside(
    own: &Table,
    other: &Table,
    context: &Context,
) -> Result<Option<Forest<SymbolId>>, LimitError> {
    let sides = LeftSides::new(own);
    let mut search = Search::new(own, &sides, other, context);
    match search.find_witness()? {
        Some(pair) => Ok(Some(search.tree(pair)?)),
        None => Ok(None),
    }
}

/// Whether there is no [`tree_outside`]. This builds no tree, so the size of one does not matter.
pub(crate) fn is_included(
    own: &Table,
    other: &Table,
    context: &Context,
) -> Result<bool, LimitError> {
    let sides = LeftSides::new(own);
    let witness = Search::new(own, &sides, other, context).find_witness()?;
    Ok(witness.is_none())
}

struct Search<'a> {
    own: &'a Table,
    /// Of the own automaton.
    sides: &'a LeftSides,
    /// Of the other automaton.
    subsets: Subsets<'a>,
    context: &'a Context,
    pairs: Vec<Pair>,
    /// By pair, those of the subtrees.
    children: Lists<PairId>,
    queue: BinaryHeap<Reverse<Priority>>,
    /// By state. None is subsumed by an earlier one.
    settled: Vec<Vec<(PairId, SetId)>>,
    /// For each pair that has turned up, the least size so far, or 0 if it was subsumed.
    size_to_beat: HashMap<(StateId, SetId), u64>,
    work: u64,
    /// Scratch space.
    child_sets: Vec<SetId>,
}

impl<'a> Search<'a> {
    fn new(own: &'a Table, sides: &'a LeftSides, other: &'a Table, context: &'a Context) -> Self {
        Self {
            own,
            sides,
            subsets: Subsets::new(other),
            context,
            pairs: Vec::new(),
            children: Lists::default(),
            queue: BinaryHeap::new(),
            settled: vec![Vec::new(); own.state_count()],
            size_to_beat: HashMap::default(),
            work: 0,
            child_sets: Vec::new(),
        }
    }

    /// Settles pairs until one is a witness.
    fn find_witness(&mut self) -> Result<Option<PairId>, LimitError> {
        let sides = self.sides;
        for side in sides.constants() {
            self.try_tree(side, &[])?;
        }
        while let Some(Reverse(Priority { pair, .. })) = self.queue.pop() {
            let Pair { state, set, .. } = self.pairs[pair.index()];
            if self.is_subsumed(state, set) {
                continue;
            }
            if self.own.is_final(state) && !self.subsets.has_final(set) {
                return Ok(Some(pair));
            }
            self.settled[state.index()].push((pair, set));
            for &occurrence in &sides.occurrences[state.index()] {
                self.try_trees_above(pair, occurrence)?;
            }
        }
        Ok(None)
    }

    fn is_subsumed(&mut self, state: StateId, set: SetId) -> bool {
        let settled = &self.settled[state.index()];
        self.work += WORK_PER_SUBSET_TEST * settled.len() as u64;
        settled.iter().any(|&(_, known)| self.subsets.is_subset(known, set))
    }

    /// Tries the trees that have the `newest` settled pair at `occurrence` and at no earlier position,
    /// and settled pairs as their other children. So each tuple of pairs is tried once.
    fn try_trees_above(
        &mut self,
        newest: PairId,
        Occurrence { side, position }: Occurrence,
    ) -> Result<(), LimitError> {
        let states = &self.sides.children[side];
        debug_assert_eq!(
            self.settled[states[position].index()].last().map(|&(pair, _)| pair),
            Some(newest)
        );
        // The child at each position is chosen among the first so many settled pairs of its state.
        let choices_at = |settled: &[Vec<_>], at: usize| {
            if at == position {
                return 1;
            }
            let all = settled[states[at].index()].len();
            if at < position && states[at] == states[position] {
                // The newest pair was settled last, so one choice fewer leaves out just that one.
                return all - 1;
            }
            all
        };
        if (0..states.len()).any(|at| choices_at(&self.settled, at) == 0) {
            return Ok(());
        }
        let mut choices = vec![0; states.len()];
        let mut children = vec![newest; states.len()];
        loop {
            for at in (0..states.len()).filter(|&at| at != position) {
                (children[at], _) = self.settled[states[at].index()][choices[at]];
            }
            self.try_tree(side, &children)?;
            if !next_tuple(&mut choices, |at| choices_at(&self.settled, at)) {
                return Ok(());
            }
        }
    }

    /// Queues the pairs of the tree that a left side makes of `children`, unless better ones are known.
    fn try_tree(&mut self, side: usize, children: &[PairId]) -> Result<(), LimitError> {
        let sides = self.sides;
        let mut size = 1u64;
        self.child_sets.clear();
        for child in children {
            let child = self.pairs[child.index()];
            size = size.saturating_add(child.size);
            self.child_sets.push(child.set);
        }
        let symbol = sides.symbols[side];
        let set = self.subsets.post(symbol, &self.child_sets);
        for &state in &sides.targets[side] {
            if self.size_to_beat.get(&(state, set)).is_some_and(|&known| known <= size) {
                continue;
            }
            if self.is_subsumed(state, set) {
                self.size_to_beat.insert((state, set), 0);
                continue;
            }
            self.size_to_beat.insert((state, set), size);
            let pair = PairId::new(self.pairs.len());
            self.pairs.push(Pair { state, set, symbol, size });
            self.children.push(children.iter().copied());
            self.queue.push(Reverse(Priority { size, set_len: self.subsets.len(set), pair }));
        }
        self.work += WORK_PER_NODE * (1 + children.len() as u64);
        self.check_limits()
    }

    fn check_limits(&self) -> Result<(), LimitError> {
        let bytes = self.subsets.bytes()
            + PAIR_BYTES * self.size_to_beat.len().max(self.pairs.len())
            + size_of_val(self.children.items());
        self.context.check(Limit::Memory, bytes as u64, WHAT)?;
        self.context.check(Limit::Work, self.work, WHAT)
    }

    /// The tree of `root`. Pairs share their subtrees, so it can be exponentially larger than the search.
    fn tree(&self, root: PairId) -> Result<Forest<SymbolId>, LimitError> {
        let size = self.pairs[root.index()].size;
        check_size(size, self.context)?;
        self.context.check(Limit::Memory, size * WITNESS_NODE_BYTES, "the witness")?;
        let mut events = Vec::new();
        let mut pending = vec![Event::Open(root)];
        while let Some(event) = pending.pop() {
            let Event::Open(pair) = event else {
                events.push(Event::Close);
                continue;
            };
            events.push(Event::Open(self.pairs[pair.index()].symbol));
            pending.push(Event::Close);
            pending.extend(self.children[pair.index()].iter().rev().copied().map(Event::Open));
        }
        Ok(events.into_iter().collect())
    }
}
