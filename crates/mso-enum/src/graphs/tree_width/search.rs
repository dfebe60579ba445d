//! Chooses among the heuristics.
//!
//! Min-degree and the sweeps are always tried. Then min-fill is tried with different ways to break
//! ties, for as long as that is cheap beside what it could save. Effort is counted in estimated
//! steps and not in time, so the result is the same on every machine. Where the width is all that
//! matters, annealing takes the place of most of those tries.

use tree_core::graph::Lists;
use tree_core::{Context, Limit, LimitError};

use super::anneal::{self, anneal};
use super::decomposition::Decomposition;
use super::elimination::Elimination;
use super::greedy::{Score, greedy_order, min_degree_order};
use super::paths::path_orders;
use crate::graphs::graph::Graph;
use crate::graphs::program::{Growth, MAX_PORTS};

/// Searching takes at most this share of the estimated cost of a query, this many steps, and this
/// many tries.
const SHARE: f64 = 0.02;
const MAX_STEPS: f64 = 1e9;
const MAX_TRIES: u64 = 400;
/// The same before annealing, which makes better use of the time.
const STEPS_BEFORE_ANNEALING: f64 = 3e7;
const TRIES_BEFORE_ANNEALING: u64 = 4;
/// The steps of one greedy order at width 10, for each vertex and each edge.
const STEPS_AN_ELEMENT: f64 = 1500.0;
/// A try of so few steps is always worth it.
const NEGLIGIBLE: f64 = 1e7;
/// If so many greedy orders all cost so many times more than a path, as on a grid, the rest will
/// too.
const FAIR_TRIAL: u64 = 4;
const HOPELESS: f64 = 3.0;
/// Past this width, the time of min-fill grows with the cube of the width.
const CHEAP_WIDTH: f64 = 12.0;
/// The steps of min-degree for each pair of neighbours of a vertex.
const STEPS_A_PAIR: u64 = 100;

/// What makes one decomposition better than another.
#[derive(Clone, Copy, Debug)]
pub(in crate::graphs) enum Aim {
    /// Its width, and then the cost of a typical query.
    Narrow,
    /// The cost of a query that grows so.
    Cheap(Growth),
}

/// An elimination, with the steps that a query is estimated to take along it.
pub(in crate::graphs) struct Candidate {
    pub(in crate::graphs) elimination: Elimination,
    pub(in crate::graphs) cost: f64,
}

impl Candidate {
    fn is_better_than(&self, other: &Self, aim: Aim) -> bool {
        let width = self.elimination.width();
        let other_width = other.elimination.width();
        match aim {
            Aim::Narrow => (width, self.cost) < (other_width, other.cost),
            Aim::Cheap(_) => (self.cost, width) < (other.cost, other_width),
        }
    }
}

struct Search<'a> {
    neighbours: &'a Lists<u32>,
    aim: Aim,
    widest: usize,
    best: Option<Candidate>,
}

impl Search<'_> {
    /// Wider orders are given up early. A path may be much wider than a tree, and still be cheaper.
    fn bound(&self, factor: usize) -> usize {
        match &self.best {
            Some(best) => self.widest.min(factor * best.elimination.width() + 2),
            None => self.widest,
        }
    }

    /// The cost of `order`, which is kept if it is the best so far.
    fn offer(&mut self, order: Option<Vec<u32>>) -> f64 {
        let found = order.and_then(|order| Elimination::new(self.neighbours, order, self.bound(2)));
        let Some(elimination) = found else { return f64::INFINITY };
        let growth = match self.aim {
            Aim::Narrow => Growth::TYPICAL,
            Aim::Cheap(growth) => growth,
        };
        let cost = elimination.cost(self.neighbours, &growth);
        let candidate = Candidate { elimination, cost };
        if self.best.as_ref().is_none_or(|best| candidate.is_better_than(best, self.aim)) {
            self.best = Some(candidate);
        }
        cost
    }
}

/// Whether some subgraph has no vertex of less than this `degree`. No width is then less either.
fn has_core(neighbours: &Lists<u32>, degree: usize) -> bool {
    let mut degrees: Vec<usize> = neighbours.iter().map(<[_]>::len).collect();
    let mut peeled: Vec<usize> = (0..degrees.len()).filter(|&at| degrees[at] < degree).collect();
    let mut next = 0;
    while let Some(&vertex) = peeled.get(next) {
        for &other in &neighbours[vertex] {
            let other = other as usize;
            if degrees[other] == degree {
                peeled.push(other);
            }
            degrees[other] -= 1;
        }
        next += 1;
    }
    peeled.len() < degrees.len()
}

fn steps_of_a_try(neighbours: &Lists<u32>) -> f64 {
    (1 + neighbours.len() + neighbours.items().len() / 2) as f64 * STEPS_AN_ELEMENT
}

/// Whether a query of this cost is worth one more pass of some heuristic over the graph.
pub(in crate::graphs) fn repays_a_try(neighbours: &Lists<u32>, cost: f64) -> bool {
    steps_of_a_try(neighbours) <= NEGLIGIBLE.max(SHARE * cost)
}

/// The best elimination that was found within the width `widest`, and its cost. It depends on
/// nothing else.
pub(in crate::graphs) fn search(
    neighbours: &Lists<u32>,
    aim: Aim,
    widest: usize,
) -> Option<Candidate> {
    let mut search = Search { neighbours, aim, widest, best: None };
    let mut least_greedy_cost = search.offer(min_degree_order(neighbours, widest));
    for order in path_orders(neighbours, search.bound(2)) {
        search.offer(Some(order));
    }
    let is_annealed = matches!(aim, Aim::Narrow) && neighbours.len() <= anneal::MAX_VERTICES;
    let most_tries = if is_annealed { TRIES_BEFORE_ANNEALING } else { MAX_TRIES };
    let most_steps = if is_annealed { STEPS_BEFORE_ANNEALING } else { MAX_STEPS };
    for tries in 0..most_tries {
        let best = search.best.as_ref()?;
        // A score takes quadratic time in the degree, which only a width within reach of a query
        // repays.
        let widest = search.bound(1).min(MAX_PORTS - 1);
        let steps_per_try =
            steps_of_a_try(neighbours) * (widest as f64 / CHEAP_WIDTH).max(1.0).powi(3);
        let steps = tries as f64 * steps_per_try;
        let is_futile = match aim {
            // Up to width 2, min-degree is exact.
            Aim::Narrow => best.elimination.width() <= 2,
            Aim::Cheap(_) => {
                !repays_a_try(neighbours, best.cost)
                    || steps > SHARE * best.cost
                    || (tries >= FAIR_TRIAL && least_greedy_cost > HOPELESS * best.cost)
            }
        };
        // Annealing does not need even the first try, if that is dear.
        let committed = if is_annealed { steps + steps_per_try } else { steps };
        if is_futile || committed > most_steps {
            break;
        }
        let score = if tries % 2 == 0 { Score::Fill } else { Score::Deficit };
        let cost = search.offer(greedy_order(neighbours, score, Some(tries), widest));
        least_greedy_cost = least_greedy_cost.min(cost);
    }
    let start = &search.best.as_ref()?.elimination;
    if is_annealed && start.width() > 2 && !has_core(neighbours, start.width()) {
        search.offer(anneal(neighbours, start));
    }
    search.best
}

impl Decomposition {
    /// The best of several heuristics: min-fill, min-degree, and orders along a path. They are
    /// compared by their width, and then by the estimated cost of a typical query. Each takes
    /// linear time at a fixed width. On up to 4,096 vertices, simulated annealing then narrows the
    /// best, for a few tenths of a second at most.
    ///
    /// # Errors
    ///
    /// If the graph is so wide that this would pass [`Limit::Work`] or [`Limit::Memory`].
    pub fn find(graph: &Graph, context: &Context) -> Result<Self, LimitError> {
        let neighbours = graph.neighbours(context)?;
        // Min-degree takes quadratic time in the width for each vertex, and memory in proportion.
        let work = context.limit(Limit::Work);
        let widest = (work / STEPS_A_PAIR / graph.vertex_count().max(1) as u64).isqrt();
        let Some(found) = search(&neighbours, Aim::Narrow, widest as usize) else {
            let what = format_args!("decomposing a graph of width over {widest}");
            return Err(LimitError::new(Limit::Work, work, what));
        };
        Ok(found.elimination.decomposition())
    }
}
