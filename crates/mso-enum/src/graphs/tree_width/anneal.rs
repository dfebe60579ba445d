//! Narrows an elimination by simulated annealing on its forest.
//!
//! A *rotation* puts a vertex in the place of its parent. Both subtrees span the same connected
//! set, so the vertex takes over the parent's bag, and only the parent's is new. That makes a move
//! a few operations on bit sets. The energy is a sum over the bags, exponential in their sizes.

use tree_core::graph::Lists;

use super::elimination::Elimination;
use crate::graphs::mixing::scramble;

/// The bit sets take quadratic memory, so larger graphs are not annealed.
pub(super) const MAX_VERTICES: usize = 4096;
/// How often each vertex is tried, and the most words of bit sets that all tries may read.
const ROUNDS: usize = 3000;
const MAX_WORDS: usize = 100_000_000;
/// How often each vertex is tried at the end, without heat.
const QUENCH_ROUNDS: usize = 50;
/// A bag with one more vertex has so many times the energy.
const GROWTH: f64 = 1.3;
/// The first and the last temperature, where a bag of the best width so far has energy 1.
const HOT: f64 = 0.5;
const COLD: f64 = 0.08;

/// A set of vertices for each vertex.
struct BitSets {
    words: usize,
    bits: Vec<u64>,
}

impl BitSets {
    fn new(count: usize) -> Self {
        let words = count.div_ceil(64);
        Self { words, bits: vec![0; count * words] }
    }

    #[inline]
    fn of(&self, owner: usize) -> &[u64] {
        &self.bits[owner * self.words..][..self.words]
    }

    fn insert(&mut self, owner: usize, member: usize) {
        self.bits[owner * self.words + member / 64] |= 1 << (member % 64);
    }

    #[inline]
    fn contains(&self, owner: usize, member: usize) -> bool {
        self.bits[owner * self.words + member / 64] >> (member % 64) & 1 == 1
    }
}

/// An elimination forest.
struct Forest {
    neighbours: BitSets,
    /// By vertex, the ancestors that its subtree has edges to: the rest of its bag.
    later: BitSets,
    /// By vertex, how many those are.
    widths: Vec<usize>,
    /// By width, how many vertices have it.
    census: Vec<usize>,
    parents: Vec<Option<usize>>,
    children: Vec<Vec<usize>>,
    /// The later neighbours that the parent would get by the last rotation that was tried.
    trial: Vec<u64>,
    words_read: usize,
}

impl Forest {
    fn new(neighbours: &Lists<u32>, elimination: &Elimination) -> Self {
        let count = neighbours.len();
        let mut forest = Self {
            neighbours: BitSets::new(count),
            later: BitSets::new(count),
            widths: vec![0; count],
            census: vec![0; count + 1],
            parents: vec![None; count],
            children: vec![Vec::new(); count],
            trial: vec![0; count.div_ceil(64)],
            words_read: 0,
        };
        let vertex_at = |rank: usize| elimination.order[rank] as usize;
        for rank in 0..count {
            let vertex = vertex_at(rank);
            for &other in &neighbours[vertex] {
                forest.neighbours.insert(vertex, other as usize);
            }
            for &other in &elimination.later[rank] {
                forest.later.insert(vertex, vertex_at(other as usize));
            }
            forest.widths[vertex] = elimination.later[rank].len();
            forest.census[forest.widths[vertex]] += 1;
            if let Some(parent) = elimination.parent(rank) {
                forest.parents[vertex] = Some(vertex_at(parent));
                forest.children[vertex_at(parent)].push(vertex);
            }
        }
        forest
    }

    /// The width that `parent` would have below `vertex`. It keeps its other children, and gets
    /// those of `vertex` that have an edge to it.
    fn try_rotation(&mut self, vertex: usize, parent: usize) -> usize {
        let above = self.neighbours.of(parent).iter().zip(self.later.of(parent));
        for (word, (neighbours, later)) in self.trial.iter_mut().zip(above) {
            *word = neighbours & later;
        }
        self.words_read += 2 * self.trial.len();
        for &child in self.children[parent].iter().chain(&self.children[vertex]) {
            self.words_read += 1;
            if child != vertex && self.later.contains(child, parent) {
                for (word, later) in self.trial.iter_mut().zip(self.later.of(child)) {
                    *word |= later;
                }
                self.words_read += self.trial.len();
            }
        }
        self.trial[parent / 64] &= !(1 << (parent % 64));
        // The subtree is connected, so what is left of it has an edge to `vertex`.
        self.trial[vertex / 64] |= 1 << (vertex % 64);
        self.trial.iter().map(|word| word.count_ones() as usize).sum()
    }

    /// Carries out the rotation that was tried last, which gives `parent` this `width`.
    fn rotate(&mut self, vertex: usize, parent: usize, width: usize) {
        self.census[self.widths[vertex]] -= 1;
        self.census[width] += 1;
        self.widths[vertex] = self.widths[parent];
        self.widths[parent] = width;
        let words = self.later.words;
        self.later.bits.copy_within(parent * words..(parent + 1) * words, vertex * words);
        self.later.bits[parent * words..][..words].copy_from_slice(&self.trial);

        let mut children = std::mem::take(&mut self.children[vertex]);
        self.children[parent].retain(|&child| child != vertex);
        for child in children.extract_if(.., |child| self.later.contains(*child, parent)) {
            self.parents[child] = Some(parent);
            self.children[parent].push(child);
        }
        children.push(parent);
        self.children[vertex] = children;

        if let Some(grandparent) = self.parents[parent] {
            let siblings = &mut self.children[grandparent];
            let place = siblings.iter().position(|&child| child == parent);
            siblings[place.expect("a vertex is a child of its parent")] = vertex;
        }
        self.parents[vertex] = self.parents[parent].replace(vertex);
    }

    /// An order with each vertex before its parent.
    fn order(&self) -> Vec<u32> {
        let mut order = Vec::with_capacity(self.parents.len());
        let mut waiting: Vec<_> =
            (0..self.parents.len()).filter(|&vertex| self.parents[vertex].is_none()).collect();
        while let Some(vertex) = waiting.pop() {
            order.push(vertex as u32);
            waiting.extend(&self.children[vertex]);
        }
        order.reverse();
        order
    }
}

/// By width, the energy of a bag. It is 1 at `best`.
fn energies(best: usize, count: usize) -> Vec<f64> {
    let mut energies = vec![1.0; count + 1];
    for width in (0..best).rev() {
        energies[width] = energies[width + 1] / GROWTH;
    }
    for width in best + 1..=count {
        energies[width] = energies[width - 1] * GROWTH;
    }
    energies
}

/// A roughly exponential variate of mean 1.5. It needs no logarithm, which platforms round apart.
fn exponential(random: u64) -> f64 {
    let fraction = (random >> 48) as f64 / 65536.0;
    f64::from(random.trailing_zeros()) + fraction
}

/// An order that is narrower than `start`, if one is found. The graph has at most [`MAX_VERTICES`].
pub(super) fn anneal(neighbours: &Lists<u32>, start: &Elimination) -> Option<Vec<u32>> {
    let count = neighbours.len();
    let mut forest = Forest::new(neighbours, start);
    let mut best_width = start.width();
    let mut best_order = None;
    let mut energy = energies(best_width, count);
    // A small graph has few forests to try.
    let rounds = ROUNDS.min(count * count);
    for round in 0..rounds {
        let progress =
            f64::max(round as f64 / rounds as f64, forest.words_read as f64 / MAX_WORDS as f64);
        if progress >= 1.0 {
            break;
        }
        let temperature = HOT + (COLD - HOT) * progress;
        for turn in 0..count {
            // In a fixed order of turns, each rotation would soon be undone by the next.
            let random = scramble(round as u64, turn as u64);
            let vertex = (usize::from((random >> 24) as u16) * count) >> 16;
            let Some(parent) = forest.parents[vertex] else { continue };
            let width = forest.try_rotation(vertex, parent);
            let rise = energy[width] - energy[forest.widths[vertex]];
            if rise > temperature * exponential(random) {
                continue;
            }
            forest.rotate(vertex, parent, width);
            if forest.census[best_width] > 0 {
                continue;
            }
            let widest = forest.census.iter().rposition(|&bags| bags > 0).unwrap_or(0);
            if widest < best_width {
                best_width = widest;
                best_order = Some(forest.order());
                energy = energies(best_width, count);
            }
        }
    }
    let best = Elimination::new(neighbours, best_order?, best_width)?;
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
