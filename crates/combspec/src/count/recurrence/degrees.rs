//! Bounds on the degrees of a generating function, read off its equations.
//!
//! They turn a guess into a proof. The start's series `y` is a function on an algebraic curve, and so is every
//! polynomial in `t`, `y` and the derivatives of `y`. A function that is not 0 has as many zeros as poles. So if
//! it vanishes at `t = 0` to a higher order than it can have poles, it is 0.
//!
//! The bounds are in `f64`, since those of a large system are astronomical. The ones that get used are small
//! integers, and exact.

use tree_core::graph::Lists;

use super::budget::Budget;
use crate::series::{Equation, SeriesId, System};

/// The steps of looking at one series or term in a walk over the system.
const VISIT_STEPS: f64 = 20.0;

/// Degrees in `t` and in the unknown series: of a polynomial, or bounds on those of a minimal polynomial.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Degrees {
    /// For a minimal polynomial, this is the number of poles of `y`.
    pub(super) in_t: f64,
    /// For a minimal polynomial, this is the number of poles of `t`.
    pub(super) in_y: f64,
}

impl Degrees {
    /// With these bounds on the minimal polynomial, how many poles a polynomial in `t` and `y` can have.
    pub(super) fn poles_of_polynomial(self, polynomial: Degrees) -> f64 {
        polynomial.in_t * self.in_y + polynomial.in_y * self.in_t
    }

    /// The same for `Σ c(i) θ^i y + c`, where θ is `t d/dt`, `i` goes up to `order`, and each `c` is a polynomial
    /// in `t` of at most `degree`.
    pub(super) fn poles_of_operator(self, order: usize, degree: usize) -> f64 {
        // By Riemann and Hurwitz, since the genus is at most (in_t − 1)(in_y − 1).
        let ramification = 2.0 * self.in_t * (self.in_y - 1.0);
        // θ adds e to the order of the pole at a place that has the ramification index e, and only if e > 1 or `y`
        // has a pole there. In the first case e ≤ 2 (e − 1).
        let added_by_theta = 2.0 * ramification + self.in_t;
        self.in_t + order as f64 * added_by_theta + degree as f64 * self.in_y
    }
}

/// If the system is linear, a bound on the degrees of the numerator and the denominator of the start's series.
///
/// A linear system is a signal-flow graph, in which a shift is a chain of delays, and one factor of each product
/// is a filter that the other passes through. The degree is at most the number of delays, those in filters included.
pub(super) fn rational_degree(system: &System, budget: &mut Budget) -> Option<f64> {
    let uses = system.uses();
    let components = uses.components();
    let graph = FlowGraph::new(system, &components)?;
    let start = system.start().series.index();
    let mut is_needed = vec![false; system.series.len()];
    is_needed[start] = true;
    for &filter in graph.filters.iter().flatten() {
        is_needed[filter] = true;
    }
    // A filter is in an earlier component than its product, so its degree is known in time.
    let mut degrees = vec![0.0; system.series.len()];
    for &series in components.items() {
        let series = series as usize;
        if is_needed[series] {
            budget.spend(VISIT_STEPS * (uses.len() + uses.items().len()) as f64)?;
            let last_index = system.series[series].last_index as f64;
            degrees[series] = graph.delays(system, series, &degrees).min(last_index);
        }
    }
    Some(degrees[start])
}

/// A linear system as a signal-flow graph.
struct FlowGraph {
    /// For each series, those that flow into it.
    inputs: Lists<u32>,
    /// For each product, its other factor.
    filters: Vec<Option<usize>>,
}

impl FlowGraph {
    /// `None` if both factors of some product depend on that product.
    fn new(system: &System, components: &Lists<u32>) -> Option<Self> {
        let mut component_of = vec![0; system.series.len()];
        for (number, component) in components.iter().enumerate() {
            for &series in component {
                component_of[series as usize] = number;
            }
        }
        let mut inputs = Lists::default();
        let mut filters = vec![None; system.series.len()];
        for (id, series) in system.series.iter().enumerate() {
            match &series.equation {
                Equation::One => inputs.push([]),
                Equation::Sum(terms) => {
                    inputs.push(terms.iter().map(|term| term.series.index() as u32));
                }
                Equation::Product(a, b) => {
                    let mut factors = [a.index(), b.index()];
                    factors.sort_by_key(|&factor| component_of[factor]);
                    let [filter, input] = factors;
                    if component_of[filter] == component_of[id] {
                        return None;
                    }
                    inputs.push([input as u32]);
                    filters[id] = Some(filter);
                }
            }
        }
        Some(Self { inputs, filters })
    }

    /// The delays in all that flows into `output`. `degrees` has those of the filters.
    fn delays(&self, system: &System, output: usize, degrees: &[f64]) -> f64 {
        let is_upstream = self.inputs.reachable([output as u32]);
        let mut in_filters = 0.0;
        // The shifts of one series share a chain of delays.
        let mut longest_shifts = vec![0; system.series.len()];
        for (id, series) in system.series.iter().enumerate() {
            if !is_upstream[id] {
                continue;
            }
            if let Some(filter) = self.filters[id] {
                in_filters += degrees[filter];
            }
            if let Equation::Sum(terms) = &series.equation {
                for term in terms {
                    let longest = &mut longest_shifts[term.series.index()];
                    *longest = term.shift.max(*longest);
                }
            }
        }
        in_filters + longest_shifts.iter().map(|&shift| shift as f64).sum::<f64>()
    }
}

/// Bounds on the degrees of the start's minimal polynomial, by Bézout's theorem for `t` and the unknowns apart.
///
/// A few series that cut all cycles stay as unknowns, and the others are substituted. The system is well founded,
/// so its Jacobian is invertible at `t = 0`, and its solution lies on a component that is a curve.
pub(super) fn bezout_bound(system: &System) -> Degrees {
    let Substitution { order, is_unknown } = Substitution::new(system);
    let unknown = Degrees { in_t: 0.0, in_y: 1.0 };
    // The degrees of each right-hand side.
    let mut sides = vec![Degrees::default(); system.series.len()];
    // The bounds for the curve: how often it meets a hyperplane in the unknowns, and one in `t`.
    let mut curve = unknown;
    for id in order {
        let operand =
            |it: SeriesId| if is_unknown[it.index()] { unknown } else { sides[it.index()] };
        let mut side = Degrees::default();
        match &system.series[id].equation {
            Equation::One => {}
            Equation::Sum(terms) => {
                for term in terms {
                    side.in_t = side.in_t.max(operand(term.series).in_t + term.shift as f64);
                    side.in_y = side.in_y.max(operand(term.series).in_y);
                }
            }
            Equation::Product(a, b) => {
                side.in_t = operand(*a).in_t + operand(*b).in_t;
                side.in_y = operand(*a).in_y + operand(*b).in_y;
            }
        }
        sides[id] = side;
        if is_unknown[id] {
            // An unknown is on a cycle, so its side has at least the degree 1 of the unknown itself.
            curve = Degrees { in_t: curve.poles_of_polynomial(side), in_y: curve.in_y * side.in_y };
        }
    }
    let start = system.start().series.index();
    if is_unknown[start] {
        return curve;
    }
    Degrees { in_t: curve.poles_of_polynomial(sides[start]), in_y: curve.in_y }
}

/// Which series stay as unknowns, and an order in which to substitute the others.
struct Substitution {
    /// The series that the start depends on, each after its operands but for the unknowns.
    order: Vec<usize>,
    is_unknown: Vec<bool>,
}

impl Substitution {
    /// The unknowns are where a depth-first search closes a cycle.
    fn new(system: &System) -> Self {
        let uses = system.uses();
        let mut order = Vec::new();
        let mut is_unknown = vec![false; uses.len()];
        let mut is_seen = vec![false; uses.len()];
        let mut is_finished = vec![false; uses.len()];
        let start = system.start().series.index();
        is_seen[start] = true;
        let mut path = vec![(start, uses[start].iter())];
        while let Some((series, operands)) = path.last_mut() {
            let Some(&operand) = operands.next() else {
                is_finished[*series] = true;
                order.push(*series);
                path.pop();
                continue;
            };
            let operand = operand as usize;
            if !is_seen[operand] {
                is_seen[operand] = true;
                path.push((operand, uses[operand].iter()));
            } else if !is_finished[operand] {
                is_unknown[operand] = true;
            }
        }
        Self { order, is_unknown }
    }
}
