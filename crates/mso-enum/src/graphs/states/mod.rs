//! The automaton of a query on the programs that build graphs, computed as it is run.
//!
//! A state is a few words, in which each [`Part`] of the formula has bits of its own. A part whose truth is settled,
//! however the graph goes on, gives its bits up, and a state whose whole formula is false is dropped.

mod bits;
mod classes;
mod compile;
mod components;
mod local;
mod meter;
mod part;
mod quantifier;
mod remembered;
mod rule;
mod size;
mod witness;

use std::sync::Arc;

pub(super) use compile::compile;
pub(super) use meter::Meter;

use super::program::{Op, Ports};
use crate::answers::Marks;
use bits::Field;
use part::Part;

/// The truth of a formula, once nothing that is added to the graph can change it.
type Verdict = Option<bool>;

/// A variable whose value a [`Machine`] guesses.
#[derive(Clone, Debug)]
struct Guessed {
    mark: Marks,
    is_edge: bool,
    /// The ports whose shared vertex it holds. The two sides of a join have to agree on them.
    ports: Field,
    /// Whether it holds something yet, unless it is a set.
    is_placed: Option<Field>,
}

/// A formula together with some of its variables. The state of the empty graph is all zeros.
#[derive(Clone, Debug)]
pub(super) struct Machine {
    guessed: Arc<[Guessed]>,
    root: Part,
    pub(super) words: usize,
}

impl Machine {
    /// Whether some variable may hold what `op` makes.
    pub(super) fn guesses_at(&self, op: &Op) -> bool {
        self.choices(&vec![0; self.words], op) != 0
    }

    /// The variables that may hold what `op` makes.
    #[inline]
    pub(super) fn choices(&self, state: &[u64], op: &Op) -> Marks {
        let is_edge = match op {
            Op::Vertex { .. } => false,
            Op::Edge { .. } => true,
            _ => return 0,
        };
        let is_free = |variable: &&Guessed| {
            variable.is_edge == is_edge
                && variable.is_placed.is_none_or(|field| field.get(state) == 0)
        };
        self.guessed.iter().filter(is_free).map(|variable| variable.mark).sum()
    }

    /// Moves `state` on by `op`, whose element these variables hold. Tells whether an answer can still come of it.
    #[inline]
    pub(super) fn apply(
        &mut self,
        state: &mut [u64],
        op: &Op,
        marks: Marks,
        meter: &mut Meter<'_>,
    ) -> bool {
        for variable in self.guessed.iter() {
            if marks & variable.mark != 0 {
                variable.is_placed.iter().for_each(|field| field.set(state, 1));
                if let Op::Vertex { port, is_shared: true, .. } = op {
                    variable.ports.set(state, variable.ports.get(state) | 1 << port);
                }
            } else if let Op::Forget(port) = op {
                variable.ports.set(state, variable.ports.get(state) & !(1 << port));
            }
        }
        self.root.apply(state, op, marks, meter) != Some(false)
    }

    /// What the two sides of a join have to agree on.
    pub(super) fn common_marks(&self, state: &[u64], common: Ports) -> impl Iterator<Item = Ports> {
        self.guessed.iter().map(move |variable| variable.ports.get(state) & common)
    }

    /// Like [`Self::apply`] for two `sides` that have the same [common marks](Self::common_marks).
    #[inline]
    pub(super) fn join(
        &mut self,
        state: &mut [u64],
        sides: [&[u64]; 2],
        common: Ports,
        meter: &mut Meter<'_>,
    ) -> bool {
        let is_placed_twice = |variable: &Guessed| {
            variable.is_placed.is_some_and(|field| {
                field.get(sides[0]) & field.get(sides[1]) == 1
                    && variable.ports.get(sides[0]) & common == 0
            })
        };
        for (word, (a, b)) in state.iter_mut().zip(sides[0].iter().zip(sides[1])) {
            *word = a | b;
        }
        !self.guessed.iter().any(is_placed_twice)
            && self.root.join(state, sides, common, meter) != Some(false)
    }

    /// Whether the formula holds of the graph so far, all of whose ports have been forgotten.
    pub(super) fn accepts(&self, state: &[u64]) -> bool {
        self.is_complete(state) && self.root.holds(state)
    }

    /// Whether the formula holds however the graph goes on.
    fn is_certain(&self, state: &[u64]) -> bool {
        self.root.verdict(state) == Some(true) && self.is_complete(state)
    }

    fn is_complete(&self, state: &[u64]) -> bool {
        self.guessed
            .iter()
            .filter_map(|variable| variable.is_placed)
            .all(|field| field.get(state) == 1)
    }
}

/// Every subset of `marks`, ascending.
#[inline]
pub(super) fn subsets(marks: Marks) -> impl Iterator<Item = Marks> {
    std::iter::successors(Some(0), move |&subset: &Marks| {
        (subset != marks).then(|| subset.wrapping_sub(marks) & marks)
    })
}
