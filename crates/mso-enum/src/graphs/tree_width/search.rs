//! Choosing among the heuristics.

use tree_core::graph::Lists;

use super::Elimination;
use super::greedy::{Score, greedy_order, min_degree_order};
use super::paths::path_orders;
use crate::graphs::program::{Growth, MAX_PORTS};

/// Searching takes at most this share of the estimated cost of a query, this many steps, and this many tries.
const SHARE: f64 = 0.02;
const MAX_STEPS: f64 = 1e9;
const MAX_TRIES: u64 = 400;
/// The steps of one greedy order at width 10, for each vertex and each edge.
const STEPS_AN_ELEMENT: f64 = 1500.0;
/// A try of so few steps is always worth it.
const NEGLIGIBLE: f64 = 1e7;
/// If so many greedy orders all cost so many times more than a path, as on a grid, the rest will too.
const FAIR_TRIAL: u64 = 4;
const HOPELESS: f64 = 3.0;

/// What makes one decomposition better than another.
#[derive(Clone, Copy, Debug)]
pub(in crate::graphs) enum Aim {
    /// Its width, and then the cost of a typical query.
    Narrow,
    /// The cost of a query that grows so.
    Cheap(Growth),
}

struct Search<'a> {
    neighbours: &'a Lists<u32>,
    aim: Aim,
    widest: usize,
    best: Option<(Elimination, f64)>,
}

impl Search<'_> {
    /// Wider orders are given up early. A path may be much wider than a tree, and still be cheaper.
    fn bound(&self, factor: usize) -> usize {
        self.best
            .as_ref()
            .map_or(self.widest, |(best, _)| self.widest.min(factor * best.width() + 2))
    }

    /// The cost of `order`, which is kept if it is the best so far.
    fn offer(&mut self, order: Option<Vec<u32>>) -> f64 {
        let Some(found) =
            order.and_then(|order| Elimination::new(self.neighbours, order, self.bound(2)))
        else {
            return f64::INFINITY;
        };
        let (growth, width_factor) =
            if let Aim::Cheap(growth) = self.aim { (growth, 0) } else { (Growth::TYPICAL, 1) };
        let (cost, merit) = (found.cost(self.neighbours, &growth), |found: &Elimination, cost| {
            (width_factor * found.width(), cost, found.width())
        });
        if self.best.as_ref().is_none_or(|(best, least)| merit(&found, cost) < merit(best, *least))
        {
            self.best = Some((found, cost));
        }
        cost
    }
}

fn steps_of_a_try(neighbours: &Lists<u32>) -> f64 {
    (1 + neighbours.len() + neighbours.items().len() / 2) as f64 * STEPS_AN_ELEMENT
}

/// Whether a query of this cost is worth one more pass of some heuristic over the graph.
pub(in crate::graphs) fn repays_a_try(neighbours: &Lists<u32>, cost: f64) -> bool {
    steps_of_a_try(neighbours) <= NEGLIGIBLE.max(SHARE * cost)
}

/// The best elimination that was found within the width `widest`, and its cost. It depends on nothing else.
pub(in crate::graphs) fn search(
    neighbours: &Lists<u32>,
    aim: Aim,
    widest: usize,
) -> Option<(Elimination, f64)> {
    let mut search = Search { neighbours, aim, widest, best: None };
    let mut least_greedy = search.offer(min_degree_order(neighbours, widest));
    path_orders(neighbours, search.bound(2)).for_each(|order| _ = search.offer(Some(order)));

    for (seed, score) in (0..MAX_TRIES).zip([Score::Fill, Score::Deficit].into_iter().cycle()) {
        let (best, cost) = search.best.as_ref()?;
        // A score takes quadratic time in the degree, which only a width within reach of a query repays.
        let widest = search.bound(1).min(MAX_PORTS - 1);
        let steps = steps_of_a_try(neighbours) * (widest as f64 / 12.0).max(1.0).powi(3);
        let is_futile = match aim {
            Aim::Narrow => best.width() <= 2,
            Aim::Cheap(_) => {
                !repays_a_try(neighbours, *cost)
                    || seed as f64 * steps > SHARE * cost
                    || (seed >= FAIR_TRIAL && least_greedy > HOPELESS * cost)
            }
        };
        if is_futile || seed as f64 * steps > MAX_STEPS {
            break;
        }
        least_greedy =
            least_greedy.min(search.offer(greedy_order(neighbours, score, Some(seed), widest)));
    }
    search.best
}
