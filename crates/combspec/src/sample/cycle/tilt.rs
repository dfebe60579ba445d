//! The process of a cut at one pair of parameters: `t` for a unit of the index, and a value for a hole.
//!
//! Cutting leaves blocks that are small, so their generating functions converge beyond the
//! singularity of the whole system. That gives room to tilt the process both ways: a larger `t`
//! favours members of few blocks, and a smaller one members of many.
//!
//! The [parent module](super) has the method. It cuts a member at a frequent sum, the *pivot*, into a
//! *head* and *blocks*, which have *holes* where the pivot was. Two fixed blocks are the *adjusters*,
//! and r is the number of the other, *ordinary* ones.

use std::sync::OnceLock;

use tree_core::HashMap;

use super::coin::Base;
use super::cut::Cut;
use super::moves::StateId;
use crate::number::{Dyadic, Wide};
use crate::sample::categorical::Categorical;
use crate::sample::choice::{Exact, Precision};
use crate::series::{Equation, Oracle, Powers, Series, SeriesId, Term};

/// In the equations of a cut: the series of a hole, and that of the first state.
const HOLE: SeriesId = SeriesId::new(1);
const FIRST_STATE: usize = 2;
/// Ordinary blocks keep at least this probability, which bounds the rounding errors of the
/// [envelope](super::envelope).
const LEAST_ORDINARY: f64 = 1e-3;

/// The equations of the states of `cut`, for the oracle.
pub(super) fn equations(cut: &Cut) -> Vec<Series> {
    let mut equations = vec![Equation::One; FIRST_STATE + cut.states().len()];
    let mut products = HashMap::default();
    for state in cut.states() {
        let mut terms = Vec::new();
        for step in cut.moves(state) {
            let children = step.children.iter().map(|&child| series_of(child));
            let mut factors = std::iter::repeat_n(HOLE, step.holes as usize).chain(children);
            let mut series = factors.next().unwrap_or(SeriesId::ONE);
            for factor in factors {
                series = *products.entry((series, factor)).or_insert_with(|| {
                    equations.push(Equation::Product(series, factor));
                    SeriesId::new(equations.len() - 1)
                });
            }
            terms.push(Term { series, shift: step.shift, factor: step.weight.clone() });
        }
        equations[series_of(state).index()] = Equation::Sum(terms);
    }
    equations.into_iter().map(|equation| Series { equation, last_index: u64::MAX }).collect()
}

fn series_of(state: StateId) -> SeriesId {
    SeriesId::new(FIRST_STATE + state.index())
}

/// Certified totals of the states: each is at least the sum of its moves' values, exactly.
#[derive(Clone, Debug)]
pub(super) struct Tilt {
    /// What a unit of the index weighs.
    pub(super) t: Base,
    /// What a hole weighs.
    pub(super) hole: Base,
    /// The total of the heads with one of their holes marked.
    pub(super) marked_head: Base,
    /// The total of the heads without a mark, if some member has no pivot.
    pub(super) plain_head: Option<Base>,
    /// The total of the ordinary blocks.
    pub(super) ordinary: Base,
    /// Upper bounds on the probabilities that a block is each adjuster. There are two, as a member
    /// must meet two equations.
    pub(super) adjusters: [f64; 2],
    rounded_t: Wide,
    rounded_hole: Wide,
    totals: Vec<Wide>,
    /// The law of each state's moves. Most tilts are never used, and so need none.
    laws: OnceLock<Vec<Categorical>>,
}

impl Tilt {
    /// `None` where the generating functions diverge, an adjuster is too rare for a float, or the
    /// adjusters leave too little to the ordinary blocks. `oracle` is over the [`equations`] of `cut`.
    pub(super) fn new(cut: &Cut, oracle: &mut Oracle<'_>, t: Wide, hole: Wide) -> Option<Self> {
        // The factor covers the few roundings in a probability.
        let adjusters = cut.adjuster_probabilities(t, hole).map(|rounded| rounded * (1.0 + 1e-14));
        if adjusters.contains(&0.0) || adjusters[0] + adjusters[1] > 1.0 - LEAST_ORDINARY {
            return None;
        }
        let point = oracle.solve_with_constant(t, HOLE, hole)?;
        let totals: Vec<Wide> = cut.states().map(|state| point.value(series_of(state))).collect();
        let total = |state: StateId| Base::new(totals[state.index()]);
        Some(Self {
            t: Base::new(t),
            hole: Base::new(hole),
            marked_head: total(cut.marked_head),
            plain_head: cut.plain_head.map(total),
            ordinary: total(cut.ordinary),
            adjusters,
            rounded_t: t,
            rounded_hole: hole,
            totals,
            laws: OnceLock::new(),
        })
    }

    /// The logarithm of λ: the weight of an ordinary block, with all the adjusters that may come
    /// before it. The bound on the members with r ordinary blocks grows like λ^r.
    pub(super) fn slope(&self) -> f64 {
        let ln_no_adjuster = libm::log1p(-self.adjusters[0] - self.adjusters[1]);
        self.ordinary.ln() - self.hole.ln() - ln_no_adjuster
    }

    /// The law of the moves of each state.
    pub(super) fn laws(&self, cut: &Cut, precision: Precision) -> &[Categorical] {
        self.laws.get_or_init(|| {
            let mut t_powers = Powers::of(self.rounded_t);
            let mut hole_powers = Powers::of(self.rounded_hole);
            let mut laws = Vec::new();
            for state in cut.states() {
                let mut probabilities = Vec::new();
                for step in cut.moves(state) {
                    // A move at the root can have many children, and an exact product keeps the error small.
                    let value = self.children_value(&step.children).rounded()
                        * step.weight.rounded()
                        * t_powers.get(step.shift)
                        * hole_powers.get(step.holes);
                    probabilities.push((value / self.totals[state.index()]).to_f64());
                }
                laws.push(Categorical::new(probabilities.into_iter(), precision));
            }
            laws
        })
    }

    /// The exact numbers behind the law of `state`.
    pub(super) fn exact(&self, cut: &Cut, state: StateId) -> Exact {
        let t = Dyadic::from(self.rounded_t);
        let hole = Dyadic::from(self.rounded_hole);
        let mut weights = Vec::new();
        for step in cut.moves(state) {
            let powers = &t.pow(step.shift) * &hole.pow(step.holes);
            weights.push(&(&step.weight * &self.children_value(&step.children)) * &powers);
        }
        Exact { weights, total: self.totals[state.index()].into() }
    }

    fn children_value(&self, children: &[StateId]) -> Dyadic {
        let mut product = Dyadic::one();
        for child in children {
            product = &product * &self.totals[child.index()].into();
        }
        product
    }
}
