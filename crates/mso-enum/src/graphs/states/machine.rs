//! A formula together with the variables whose values are guessed: those of the query, or those of
//! a quantifier.
//!
//! The machine keeps the guesses consistent. A variable for one element holds exactly one, and the
//! copies of a shared vertex have the same marks on both sides of a join.

use std::sync::Arc;

use super::bits::Field;
use super::meter::Meter;
use super::verdict::Verdict;
use crate::answers::Marks;
use crate::graphs::program::{Op, Ports};

/// A formula that keeps what it knows in some bits of a state.
///
/// A formula holds quantifiers, which hold machines, which hold formulas. This trait is where that
/// recursion is cut.
pub(in crate::graphs) trait Subformula {
    /// Moves `state` on by `op`, whose element has `marks`.
    fn apply(&mut self, state: &mut [u64], op: &Op, marks: Marks, meter: &mut Meter<'_>)
    -> Verdict;

    /// Makes `state` that of the union of two parts of the graph, which both have the vertices at
    /// the `common` ports. It starts with every bit that either side has.
    fn join(
        &mut self,
        state: &mut [u64],
        sides: [&[u64]; 2],
        common: Ports,
        meter: &mut Meter<'_>,
    ) -> Verdict;

    /// Sets in `bits` all that [`Self::apply`] reads or writes for an op at these `ports`, apart
    /// from what it clears in a part that it settles. Tells whether the formula is local like that.
    fn add_footprint(&self, bits: &mut [u64], ports: Ports) -> bool;

    /// Its truth, if that is settled in `state`.
    fn verdict(&self, state: &[u64]) -> Verdict;

    /// Whether it holds of the graph so far, all of whose ports have been forgotten.
    fn holds(&self, state: &[u64]) -> bool;
}

/// A variable whose value a [`Machine`] guesses.
#[derive(Clone, Debug)]
pub(super) struct Guessed {
    pub(super) mark: Marks,
    pub(super) is_edge: bool,
    /// The ports whose shared vertex it holds. The two sides of a join have to agree on them.
    pub(super) ports: Field,
    /// Whether it holds something yet. A set has no such bit.
    pub(super) is_placed: Option<Field>,
}

/// A formula together with some of its variables. The state of the empty graph is all zeros.
#[derive(Clone, Debug)]
pub(in crate::graphs) struct Machine<F> {
    pub(super) guessed: Arc<[Guessed]>,
    pub(super) root: F,
    /// The length of a state.
    pub(in crate::graphs) words: usize,
}

impl<F: Subformula> Machine<F> {
    /// Whether some variable may hold what `op` makes.
    pub(in crate::graphs) fn guesses_at(&self, op: &Op) -> bool {
        self.choices(&vec![0; self.words], op) != 0
    }

    /// The variables that may hold what `op` makes.
    #[inline]
    pub(in crate::graphs) fn choices(&self, state: &[u64], op: &Op) -> Marks {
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

    /// Moves `state` on by `op`, whose element these variables hold. Tells whether an answer can
    /// still come of it.
    #[inline]
    pub(in crate::graphs) fn apply(
        &mut self,
        state: &mut [u64],
        op: &Op,
        marks: Marks,
        meter: &mut Meter<'_>,
    ) -> bool {
        for variable in self.guessed.iter() {
            if marks & variable.mark != 0 {
                if let Some(is_placed) = variable.is_placed {
                    is_placed.set(state, 1);
                }
                if let Op::Vertex { port, is_shared: true, .. } = op {
                    variable.ports.set(state, variable.ports.get(state) | 1 << port);
                }
            } else if let Op::Forget(port) = op {
                variable.ports.set(state, variable.ports.get(state) & !(1 << port));
            }
        }
        self.root.apply(state, op, marks, meter) != Some(false)
    }

    /// The bits of a state on which ops at these `ports` depend, if the formula is local.
    pub(in crate::graphs) fn footprint(&self, ports: Ports) -> Option<Vec<u64>> {
        let mut bits = vec![0; self.words];
        for variable in self.guessed.iter() {
            variable.ports.fill_some(&mut bits, ports);
            if let Some(is_placed) = variable.is_placed {
                is_placed.fill(&mut bits);
            }
        }
        self.root.add_footprint(&mut bits, ports).then_some(bits)
    }

    /// What the two sides of a join have to agree on.
    pub(in crate::graphs) fn common_marks(
        &self,
        state: &[u64],
        common: Ports,
    ) -> impl Iterator<Item = Ports> {
        self.guessed.iter().map(move |variable| variable.ports.get(state) & common)
    }

    /// Like [`Self::apply`] for two `sides` that have the same [common marks](Self::common_marks).
    #[inline]
    pub(in crate::graphs) fn join(
        &mut self,
        state: &mut [u64],
        sides: [&[u64]; 2],
        common: Ports,
        meter: &mut Meter<'_>,
    ) -> bool {
        // Both sides may have placed a variable only on the two copies of one vertex.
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
    pub(in crate::graphs) fn accepts(&self, state: &[u64]) -> bool {
        self.is_complete(state) && self.root.holds(state)
    }

    /// Whether the formula holds however the graph goes on.
    pub(super) fn is_certain(&self, state: &[u64]) -> bool {
        self.root.verdict(state) == Some(true) && self.is_complete(state)
    }

    /// Whether each variable for one element holds one.
    fn is_complete(&self, state: &[u64]) -> bool {
        self.guessed
            .iter()
            .filter_map(|variable| variable.is_placed)
            .all(|field| field.get(state) == 1)
    }
}
