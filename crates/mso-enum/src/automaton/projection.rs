//! The automaton of an existential quantifier: it guesses one bit, and the subset construction
//! makes it deterministic again.
//!
//! A transition is the union of many diagrams. The partial unions have leaves that are no states of
//! the result, so they are built in a store of their own, and only the whole is copied out.

use std::cell::RefCell;

use smallvec::{SmallVec, smallvec};
use tree_core::{Context, HashMap, IndexSet, LimitError};

use super::diagram::{Bit, Diagram, Diagrams, Fork};
use super::explore::{Draft, explore};
use super::machine::{Machine, Sources, State};

/// States of the body, ascending.
type Subset = SmallVec<[State; 4]>;

/// An index into [`Projection::subsets`].
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct SubsetId(u32);

/// The first two subsets are the empty one and that of the start.
const EMPTY: Diagram = Diagram::leaf(0);
const START: SubsetId = SubsetId(1);

/// So many states of a subset take the memory of one entry of a cache.
const STATES_PER_ENTRY: usize = 12;

struct Projection<'a> {
    body: &'a Machine,
    /// The bit that is guessed.
    bit: Bit,
    rejecting_sink: Option<State>,
    accepting_sink: Option<State>,
    subsets: IndexSet<Subset>,
    /// Diagrams whose leaves are subsets.
    diagrams: Diagrams,
    /// The results of [`Self::project`], by fork of the body.
    projected: Vec<Option<Diagram>>,
    /// The results of [`Self::union`].
    unions: HashMap<[Diagram; 2], Diagram>,
    /// The results of [`Self::copy`].
    copies: HashMap<Diagram, Diagram>,
}

impl Projection<'_> {
    fn subset(&self, id: SubsetId) -> &Subset {
        &self.subsets[id.0 as usize]
    }

    /// The leaf of a subset. A guess that has lost adds nothing, and beside one that has won no
    /// other matters.
    fn leaf(&mut self, mut states: Subset) -> Diagram {
        match self.accepting_sink {
            Some(sink) if states.contains(&sink) => states = smallvec![sink],
            _ => states.retain(|state| Some(*state) != self.rejecting_sink),
        }
        let (index, _) = self.subsets.insert_full(states);
        Diagram::leaf(index as u32)
    }

    fn step(&mut self, draft: &mut Draft<SubsetId>, sources: Sources) -> Diagram {
        let belows = self.subset(draft.key(sources.below)).clone();
        let besides = self.subset(draft.key(sources.beside)).clone();
        let mut whole = EMPTY;
        for &below in &belows {
            for &beside in &besides {
                let part = self.project(draft, self.body.step(Sources { below, beside }));
                whole = self.union(draft, whole, part);
            }
        }
        self.copy(draft, whole)
    }

    /// The states that a transition of the body leads to, for either value of the guessed bit.
    fn project(&mut self, draft: &mut Draft<SubsetId>, diagram: Diagram) -> Diagram {
        if let Some(state) = diagram.value() {
            return self.leaf(smallvec![State(state)]);
        }
        if let Some(known) = self.projected[diagram.index()] {
            return known;
        }
        let Fork { bit, branches } = self.body.diagrams.root(diagram);
        let [without, with] = branches.map(|branch| self.project(draft, branch));
        let whole = if bit == self.bit {
            self.union(draft, without, with)
        } else {
            self.diagrams.fork(bit, [without, with])
        };
        self.projected[diagram.index()] = Some(whole);
        whole
    }

    /// The diagram whose leaves are the unions of those of `a` and `b`.
    fn union(&mut self, draft: &mut Draft<SubsetId>, a: Diagram, b: Diagram) -> Diagram {
        if a == EMPTY {
            return b;
        }
        if b == EMPTY || a == b || draft.is_too_large() {
            return a;
        }
        let key = [a.min(b), a.max(b)];
        if let Some(&known) = self.unions.get(&key) {
            return known;
        }
        let whole = if let (Some(a), Some(b)) = (a.value(), b.value()) {
            let mut states = self.subset(SubsetId(a)).clone();
            states.extend_from_slice(self.subset(SubsetId(b)));
            states.sort_unstable();
            states.dedup();
            draft.cache_entries += states.len() / STATES_PER_ENTRY;
            self.leaf(states)
        } else {
            let bit = self.diagrams.top(a).min(self.diagrams.top(b));
            let [a_without, a_with] = self.diagrams.branches(a, bit);
            let [b_without, b_with] = self.diagrams.branches(b, bit);
            let without = self.union(draft, a_without, b_without);
            let with = self.union(draft, a_with, b_with);
            self.diagrams.fork(bit, [without, with])
        };
        // One entry for the union, and one for its new fork or subset.
        draft.cache_entries += 2;
        self.unions.insert(key, whole);
        whole
    }

    /// `diagram` in the draft, where its subsets become states.
    fn copy(&mut self, draft: &mut Draft<SubsetId>, diagram: Diagram) -> Diagram {
        if let Some(subset) = diagram.value() {
            return draft.leaf(SubsetId(subset));
        }
        if let Some(&known) = self.copies.get(&diagram) {
            return known;
        }
        let Fork { bit, branches } = self.diagrams.root(diagram);
        let branches = branches.map(|branch| self.copy(draft, branch));
        let copy = draft.diagrams.fork(bit, branches);
        self.copies.insert(diagram, copy);
        copy
    }
}

impl Machine {
    /// The automaton that accepts if this one does for some values of `bit`.
    pub(super) fn projected(&self, bit: Bit, context: &Context) -> Result<Self, LimitError> {
        // Both closures below need the subsets, though never at the same time.
        let projection = RefCell::new(Projection {
            body: self,
            bit,
            rejecting_sink: self.rejecting_sink(),
            accepting_sink: self.accepting_sink(),
            subsets: IndexSet::from_iter([Subset::new(), smallvec![State::START]]),
            diagrams: Diagrams::default(),
            projected: vec![None; self.diagrams.len()],
            unions: HashMap::default(),
            copies: HashMap::default(),
        });
        let is_final = |id| projection.borrow().subset(id).iter().any(|&state| self.accepts(state));
        let machine = explore(self.domain, START, is_final, context, |draft, sources| {
            projection.borrow_mut().step(draft, sources)
        })?;
        let singletons = self.singletons.iter().copied().filter(|&other| other != bit).collect();
        Ok(machine.with_singletons(singletons))
    }
}
