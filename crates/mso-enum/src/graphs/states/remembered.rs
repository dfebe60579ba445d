//! Parts whose states have no fixed size. Each such state is stored once under a number, which is
//! all that the enclosing state holds. Transitions are memoised, as in a lazy DFA.

use std::sync::Arc;

use tree_core::{HashMap, IndexSet};

use super::bits::{Field, Layout};
use super::classes;
use super::machine::Subformula;
use super::meter::Meter;
use super::quantifier::Quantifier;
use super::rule::Rule;
use super::verdict::{Next, Verdict};
use crate::answers::Marks;
use crate::graphs::program::{Op, Ports};

/// What an entry takes in its hash table, with the room to grow.
const ENTRY_BYTES: u64 = 128;
/// About the nanoseconds of storing a transition, and of hashing each word of its target.
const STEPS_AN_ENTRY: u64 = 200;
const STEPS_A_WORD: u64 = 10;

/// An index into [`Remembered::states`]. That of the empty graph is 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct StateId(u32);

/// How the states are computed.
#[derive(Clone, Debug)]
pub(super) enum Recipe<F> {
    Quantifier(Quantifier<F>),
    /// Whether a vertex obeys the rule, where a port holds a class.
    Witness(Arc<Rule>),
    /// Whether its one free set is connected, where a port holds a class.
    Connected,
}

#[derive(Clone, Debug)]
pub(super) struct Remembered<F> {
    recipe: Recipe<F>,
    /// The marks that it looks at.
    free: Marks,
    /// Where the enclosing state has the [`StateId`].
    id_field: Field,
    states: IndexSet<Box<[u64]>>,
    steps: HashMap<(StateId, Op, Marks), Next<StateId>>,
    joins: HashMap<([StateId; 2], Ports), Next<StateId>>,
}

impl<F: Subformula> Remembered<F> {
    pub(super) fn new(recipe: Recipe<F>, free: Marks, layout: &mut Layout) -> Self {
        let start = match &recipe {
            Recipe::Quantifier(quantifier) => quantifier.start(),
            Recipe::Witness(_) | Recipe::Connected => Vec::new(),
        };
        Self {
            recipe,
            free,
            id_field: layout.field(u32::BITS),
            states: IndexSet::from_iter([start.into()]),
            steps: HashMap::default(),
            joins: HashMap::default(),
        }
    }

    fn id_in(&self, state: &[u64]) -> StateId {
        StateId(self.id_field.get(state) as u32)
    }

    fn store(&self, state: &mut [u64], next: Next<StateId>) -> Verdict {
        match next {
            Next::Settled(holds) => Some(holds),
            Next::Open(id) => {
                self.id_field.set(state, id.0.into());
                None
            }
        }
    }

    pub(super) fn apply(
        &mut self,
        state: &mut [u64],
        op: &Op,
        marks: Marks,
        meter: &mut Meter<'_>,
    ) -> Verdict {
        let id = self.id_in(state);
        let marks = marks & self.free;
        if let Some(&known) = self.steps.get(&(id, *op, marks)) {
            return self.store(state, known);
        }
        let before = &self.states[id.0 as usize];
        let next = match &mut self.recipe {
            Recipe::Quantifier(quantifier) => quantifier.apply(before, op, marks, meter),
            Recipe::Witness(rule) => classes::witness_after(rule, before, op, marks),
            Recipe::Connected => classes::components_after(before, op, marks != 0),
        };
        let next = self.remember(next, meter);
        self.steps.insert((id, *op, marks), next);
        self.store(state, next)
    }

    pub(super) fn join(
        &mut self,
        state: &mut [u64],
        sides: [&[u64]; 2],
        common: Ports,
        meter: &mut Meter<'_>,
    ) -> Verdict {
        // A join is symmetric, so one order of the sides serves for both.
        let [a, b] = sides.map(|side| self.id_in(side));
        let ids = [a.min(b), a.max(b)];
        if let Some(&known) = self.joins.get(&(ids, common)) {
            return self.store(state, known);
        }
        let sides = ids.map(|id| &*self.states[id.0 as usize]);
        let next = match &mut self.recipe {
            Recipe::Quantifier(quantifier) => quantifier.join(sides, common, meter),
            Recipe::Witness(_) => Next::Open(classes::lanes_of_both(sides)),
            Recipe::Connected => classes::components_of_both(sides),
        };
        let next = self.remember(next, meter);
        self.joins.insert((ids, common), next);
        self.store(state, next)
    }

    /// Numbers the target of a new transition, and charges both to `meter`.
    fn remember(&mut self, next: Next, meter: &mut Meter<'_>) -> Next<StateId> {
        meter.bytes += ENTRY_BYTES;
        let target = match next {
            Next::Open(target) => target,
            Next::Settled(holds) => return Next::Settled(holds),
        };
        let words = target.len() as u64;
        let (index, is_new) = self.states.insert_full(target.into());
        if is_new {
            meter.bytes += ENTRY_BYTES + 8 * words;
        }
        meter.states = meter.states.max(self.states.len() as u64);
        if !meter.affords(STEPS_AN_ENTRY + STEPS_A_WORD * words) {
            return Next::Settled(false);
        }
        Next::Open(StateId(index as u32))
    }

    pub(super) fn holds(&self, state: &[u64]) -> bool {
        match &self.recipe {
            Recipe::Quantifier(quantifier) => {
                quantifier.holds(&self.states[self.id_in(state).0 as usize])
            }
            // A witness would have settled it, and so would a second component.
            Recipe::Witness(_) => false,
            Recipe::Connected => true,
        }
    }
}
