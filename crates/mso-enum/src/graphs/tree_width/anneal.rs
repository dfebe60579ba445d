//! Narrows an elimination by simulated annealing on its [`Forest`].
//!
//! The energy is a sum over the bags, exponential in their sizes. A move *slides* one vertex up or
//! down by rotations, for as long as the energy stays within a random allowance. Single rotations
//! would not do: most of them only swap two vertices of one bag, and a random walk takes quadratic
//! time to get through a bag.

use tree_core::graph::Lists;

use super::elimination::Elimination;
use super::forest::Forest;
use crate::graphs::mixing::scramble;

/// The bit sets take quadratic memory, so larger graphs are not annealed.
pub(super) const MAX_VERTICES: usize = 4096;
/// The most work, in words of bit sets that are read, and what a rotation costs beside those.
const MAX_WORK: usize = 150_000_000;
const WORK_A_ROTATION: usize = 25;
/// The most rotations for each pair of vertices, which is what ends the search on a small graph.
const ROTATIONS_A_PAIR: usize = 60;
/// The most rotations of one slide.
const MAX_SLIDE: u64 = 100;
/// How often each vertex is tried at the end, without heat.
const QUENCH_ROUNDS: usize = 50;

// The constants below were tuned on the graphs of PACE 2017, with their vertices in several orders.

/// A bag with one more vertex has so many times the energy.
const GROWTH: f64 = 1.12;
/// A bag gets this much more for each vertex that it has to lose for a new best width.
const PENALTY: f64 = 0.35;
/// The first and the last temperature.
const HOT: f64 = 0.16;
const COLD: f64 = 0.06;
/// Most rounds slide only the vertices in or below a bag of this share of the best width.
const FOCUS: f64 = 0.6;
/// Every so many rounds slide any vertex.
const UNFOCUSED_EVERY: u64 = 8;

/// By width, the energy of a bag. Without the penalty it is 1 at `best`.
fn energies(best: usize, count: usize) -> Vec<f64> {
    let mut energies = vec![1.0; count + 1];
    for width in (0..best).rev() {
        energies[width] = energies[width + 1] / GROWTH;
    }
    for width in best + 1..=count {
        energies[width] = energies[width - 1] * GROWTH;
    }
    for (excess, energy) in (1..).zip(&mut energies[best..]) {
        *energy += PENALTY * f64::from(excess);
    }
    energies
}

/// A roughly exponential variate of mean 1.5. It needs no logarithm, which platforms round apart.
fn exponential(random: u64) -> f64 {
    let fraction = (random >> 48) as f64 / 65536.0;
    f64::from(random.trailing_zeros()) + fraction
}

struct Annealing {
    forest: Forest,
    /// Those of [`energies`].
    energy: Vec<f64>,
    best_width: usize,
    /// An order of that width, once it is less than at the start.
    best_order: Option<Vec<u32>>,
    /// How many rotations have been tried, or were impossible.
    tries: usize,
}

impl Annealing {
    /// From 0 at the start to 1 at the end.
    fn progress(&self) -> f64 {
        let count = self.forest.parents.len();
        // A small graph has few forests to try.
        let most_tries = count * count * count.min(ROTATIONS_A_PAIR);
        let work = self.forest.words_read + WORK_A_ROTATION * self.tries;
        f64::max(self.tries as f64 / most_tries as f64, work as f64 / MAX_WORK as f64)
    }

    /// The vertices that have a parent, and whose bag or whose parent's has this `least` width.
    fn candidates(&self, least: usize) -> Vec<usize> {
        let Forest { parents, widths, .. } = &self.forest;
        let is_wide = |&vertex: &usize| {
            parents[vertex].is_some_and(|parent| widths[vertex].max(widths[parent]) >= least)
        };
        (0..parents.len()).filter(is_wide).collect()
    }

    /// Moves `vertex` up or down until one more rotation would raise the energy by over `allowance`.
    fn slide(&mut self, vertex: usize, mut allowance: f64, random: u64) {
        let is_upwards = random >> 23 & 1 == 0;
        for step in 0..MAX_SLIDE {
            self.tries += 1;
            let pair = if is_upwards {
                self.forest.parents[vertex].map(|parent| (vertex, parent))
            } else {
                match self.forest.children[vertex][..] {
                    [] => None,
                    [only] => Some((only, vertex)),
                    ref all => {
                        Some((all[(scramble(random, step) % all.len() as u64) as usize], vertex))
                    }
                }
            };
            let Some((child, parent)) = pair else { return };
            let width = self.forest.try_rotation(child, parent);
            allowance -= self.energy[width] - self.energy[self.forest.widths[child]];
            if allowance < 0.0 {
                return;
            }
            self.forest.rotate(child, parent, width);
        }
    }

    fn keep_if_best(&mut self) {
        if self.forest.census[self.best_width] > 0 {
            return;
        }
        let width = self.forest.census.iter().rposition(|&bags| bags > 0).unwrap_or(0);
        if width < self.best_width {
            self.best_width = width;
            self.best_order = Some(self.forest.order());
            self.energy = energies(width, self.forest.parents.len());
        }
    }
}

/// An order that is narrower than `start`, if one is found. The graph has at most [`MAX_VERTICES`],
/// and some edge.
pub(super) fn anneal(neighbours: &Lists<u32>, start: &Elimination) -> Option<Vec<u32>> {
    let mut annealing = Annealing {
        forest: Forest::new(neighbours, start),
        energy: energies(start.width(), neighbours.len()),
        best_width: start.width(),
        best_order: None,
        tries: 0,
    };
    let mut round = 0;
    while annealing.progress() < 1.0 {
        let temperature = HOT + (COLD - HOT) * annealing.progress();
        let focus = if round % UNFOCUSED_EVERY == 0 { 0.0 } else { FOCUS };
        let candidates =
            annealing.candidates((focus * annealing.best_width as f64).ceil() as usize);
        for turn in 0..neighbours.len() as u64 {
            // In a fixed order of turns, each slide would soon be undone by the next.
            let random = scramble(round, turn);
            let vertex = candidates[(usize::from((random >> 24) as u16) * candidates.len()) >> 16];
            annealing.slide(vertex, temperature * exponential(random), random);
            annealing.keep_if_best();
        }
        round += 1;
    }
    let best = Elimination::new(neighbours, annealing.best_order?, annealing.best_width)?;
    Some(quench(Forest::new(neighbours, &best)))
}

/// Shrinks the smaller bags, which the heat has left larger than they need be. No bag grows.
fn quench(mut forest: Forest) -> Vec<u32> {
    for _ in 0..QUENCH_ROUNDS {
        for vertex in 0..forest.parents.len() {
            let Some(parent) = forest.parents[vertex] else { continue };
            let width = forest.try_rotation(vertex, parent);
            if width <= forest.widths[vertex] {
                forest.rotate(vertex, parent, width);
            }
        }
    }
    forest.order()
}
