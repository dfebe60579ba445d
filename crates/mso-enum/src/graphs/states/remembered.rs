//! Parts whose states have no fixed size. Each state is stored once under a number, and so is each transition.

use std::sync::Arc;

use tree_core::{HashMap, IndexSet};

use super::bits::{Field, Layout};
use super::quantifier::Quantifier;
use super::rule::Rule;
use super::{Meter, Verdict, classes};
use crate::answers::Marks;
use crate::graphs::program::{Op, Ports};

/// What an entry takes in its hash table, with the room to grow.
const ENTRY_BYTES: u64 = 128;

/// A state, or else the settled truth.
pub(super) type Next<State = Vec<u64>> = Result<State, bool>;

#[derive(Clone, Debug)]
pub(super) enum Recipe {
    Quantifier(Quantifier),
    /// Whether a vertex obeys the rule, where a port holds a class.
    Witness(Arc<Rule>),
    /// Whether its one free set is connected, where a port holds a class.
    Connected,
}

#[derive(Clone, Debug)]
pub(super) struct Remembered {
    recipe: Recipe,
    /// The marks that it looks at.
    free: Marks,
    number: Field,
    states: IndexSet<Box<[u64]>>,
    steps: HashMap<(u32, Op, Marks), Next<u32>>,
    joins: HashMap<([u32; 2], Ports), Next<u32>>,
}

impl Remembered {
    pub(super) fn new(recipe: Recipe, free: Marks, layout: &mut Layout) -> Self {
        let start = if let Recipe::Quantifier(quantifier) = &recipe {
            quantifier.start()
        } else {
            Vec::new()
        };
        let (steps, joins) = Default::default();
        Self {
            recipe,
            free,
            number: layout.field(32),
            states: IndexSet::from_iter([start.into()]),
            steps,
            joins,
        }
    }

    pub(super) fn apply(
        &mut self,
        state: &mut [u64],
        op: &Op,
        marks: Marks,
        meter: &mut Meter<'_>,
    ) -> Verdict {
        let key = (self.number.get(state) as u32, *op, marks & self.free);
        let next = self.steps.get(&key).copied().unwrap_or_else(|| {
            let (before, marks) = (&self.states[key.0 as usize], key.2);
            let next = match &mut self.recipe {
                Recipe::Quantifier(quantifier) => quantifier.apply(before, op, marks, meter),
                Recipe::Witness(rule) => classes::witness_after(rule, before, op, marks),
                Recipe::Connected => classes::components_after(before, op, marks != 0),
            };
            let next = self.remember(next, meter);
            *self.steps.entry(key).or_insert(next)
        });
        next.map(|number| self.number.set(state, number.into())).err()
    }

    pub(super) fn join(
        &mut self,
        state: &mut [u64],
        sides: [&[u64]; 2],
        common: Ports,
        meter: &mut Meter<'_>,
    ) -> Verdict {
        let [a, b] = sides.map(|side| self.number.get(side) as u32);
        let key = ([a.min(b), a.max(b)], common);
        let next = self.joins.get(&key).copied().unwrap_or_else(|| {
            let sides = key.0.map(|number| &*self.states[number as usize]);
            let next = match &mut self.recipe {
                Recipe::Quantifier(quantifier) => quantifier.join(sides, common, meter),
                Recipe::Witness(_) => Ok(classes::lanes_of_both(sides)),
                Recipe::Connected => classes::components_of_both(sides),
            };
            let next = self.remember(next, meter);
            *self.joins.entry(key).or_insert(next)
        });
        next.map(|number| self.number.set(state, number.into())).err()
    }

    fn remember(&mut self, next: Next, meter: &mut Meter<'_>) -> Next<u32> {
        meter.bytes += ENTRY_BYTES;
        let next = next?;
        let words = next.len() as u64;
        let (number, is_new) = self.states.insert_full(next.into());
        meter.bytes += if is_new { ENTRY_BYTES + 8 * words } else { 0 };
        meter.states = meter.states.max(self.states.len() as u64);
        if meter.affords(200 + 10 * words) { Ok(number as u32) } else { Err(false) }
    }

    pub(super) fn holds(&self, state: &[u64]) -> bool {
        let state = &self.states[self.number.get(state) as usize];
        match &self.recipe {
            Recipe::Quantifier(quantifier) => quantifier.holds(state),
            Recipe::Witness(_) => false,
            Recipe::Connected => true,
        }
    }
}
