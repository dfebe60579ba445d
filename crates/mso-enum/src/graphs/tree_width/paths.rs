//! Orders that sweep over the graph, so that its decomposition is close to a path and has no large
//! joins.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use tree_core::graph::Lists;

/// Breadth first through each component in turn, from the first of `starts` that lies in it.
fn breadth_first(neighbours: &Lists<u32>, starts: impl Iterator<Item = u32>) -> Vec<u32> {
    let mut order = Vec::new();
    let mut is_seen = vec![false; neighbours.len()];
    let mut visit = |vertex: u32, order: &mut Vec<u32>| {
        if !is_seen[vertex as usize] {
            is_seen[vertex as usize] = true;
            order.push(vertex);
        }
    };
    let mut next = 0;
    for start in starts {
        visit(start, &mut order);
        while let Some(&vertex) = order.get(next) {
            for &other in &neighbours[vertex as usize] {
                visit(other, &mut order);
            }
            next += 1;
        }
    }
    order
}

/// A vertex of the frontier. The least is taken first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Priority {
    unseen_neighbours: usize,
    /// How many vertices entered the frontier before it.
    entered_at: u32,
    vertex: u32,
}

/// The vertices that have been seen and not taken yet.
struct Frontier<'a> {
    neighbours: &'a Lists<u32>,
    /// By vertex.
    unseen_neighbours: Vec<usize>,
    entered_at: Vec<Option<u32>>,
    is_taken: Vec<bool>,
    entered_count: u32,
    /// A vertex is queued again whenever it gets better, and its older entries come out too late.
    queue: BinaryHeap<Reverse<Priority>>,
}

impl Frontier<'_> {
    fn enter(&mut self, vertex: u32) {
        if self.entered_at[vertex as usize].is_some() {
            return;
        }
        self.entered_at[vertex as usize] = Some(self.entered_count);
        self.entered_count += 1;
        let neighbours = self.neighbours;
        for &other in &neighbours[vertex as usize] {
            self.unseen_neighbours[other as usize] -= 1;
            self.enqueue(other);
        }
        self.enqueue(vertex);
    }

    fn enqueue(&mut self, vertex: u32) {
        if !self.is_taken[vertex as usize]
            && let Some(entered_at) = self.entered_at[vertex as usize]
        {
            let unseen_neighbours = self.unseen_neighbours[vertex as usize];
            self.queue.push(Reverse(Priority { unseen_neighbours, entered_at, vertex }));
        }
    }

    fn take_best(&mut self) -> Option<u32> {
        loop {
            let Reverse(Priority { vertex, .. }) = self.queue.pop()?;
            if !self.is_taken[vertex as usize] {
                self.is_taken[vertex as usize] = true;
                return Some(vertex);
            }
        }
    }
}

/// Takes next the vertex of the frontier that brings the fewest new ones into it, and of those the
/// oldest. `None` if the frontier grows past `widest`.
fn narrowest_frontier(
    neighbours: &Lists<u32>,
    starts: impl Iterator<Item = u32>,
    widest: usize,
) -> Option<Vec<u32>> {
    let mut frontier = Frontier {
        neighbours,
        unseen_neighbours: neighbours.iter().map(<[_]>::len).collect(),
        entered_at: vec![None; neighbours.len()],
        is_taken: vec![false; neighbours.len()],
        entered_count: 0,
        queue: BinaryHeap::new(),
    };
    let mut order = Vec::new();
    for start in starts {
        frontier.enter(start);
        while let Some(vertex) = frontier.take_best() {
            order.push(vertex);
            for &other in &neighbours[vertex as usize] {
                frontier.enter(other);
            }
            if frontier.entered_count as usize - order.len() > widest.max(1) {
                return None;
            }
        }
    }
    Some(order)
}

/// The graph's own order, and sweeps from both far ends of each component. Some of those whose
/// width is over `widest` are left out.
pub(in crate::graphs) fn path_orders(
    neighbours: &Lists<u32>,
    widest: usize,
) -> impl Iterator<Item = Vec<u32>> + use<> {
    let own = Vec::from_iter(0..neighbours.len() as u32);
    // A breadth-first search ends far from its start, so the next begins near the rim of the graph.
    let from_the_end = |order: &[u32]| breadth_first(neighbours, order.iter().rev().copied());
    let there = from_the_end(&breadth_first(neighbours, own.iter().copied()));
    let back = from_the_end(&there);
    let narrow =
        [&there, &back].map(|order| narrowest_frontier(neighbours, order.iter().copied(), widest));
    [own, there, back].into_iter().chain(narrow.into_iter().flatten())
}
