//! The order along a path that is likely to have the fewest states, for counting.
//!
//! At one width, a frontier has fewer states if fewer edges lead into it: a row of a grid has half
//! as many as a diagonal. Breadth-first orders advance by diagonals. Sorting the vertices by how
//! much nearer they are to one far-off *pivot* than to another also gives the straight fronts.

use std::cmp::Reverse;

use tree_core::graph::Lists;

use super::paths::path_orders;

/// How many pivots there are.
const PIVOTS: usize = 4;
/// By how many edges lead to a vertex of the frontier, about how many states it has. Any further
/// edge adds none.
const STATES: [f64; 3] = [1.0, 2.5, 3.5];

/// An order of the vertices, with the estimated states of all its steps.
pub(in crate::graphs) struct Sweep {
    pub(in crate::graphs) vertices: Vec<u32>,
    pub(in crate::graphs) states: f64,
}

/// By vertex, the fewest edges that lead to it from `start`, or `u32::MAX` if none do.
pub(in crate::graphs) fn distances(neighbours: &Lists<u32>, start: usize) -> Vec<u32> {
    let mut distances = vec![u32::MAX; neighbours.len()];
    distances[start] = 0;
    let mut queue = vec![start];
    let mut next = 0;
    while let Some(&vertex) = queue.get(next) {
        for &other in &neighbours[vertex] {
            if distances[other as usize] == u32::MAX {
                distances[other as usize] = distances[vertex] + 1;
                queue.push(other as usize);
            }
        }
        next += 1;
    }
    distances
}

/// The distances from each of some pivots. Each is as far as can be from those before it, and among
/// such vertices has the fewest neighbours, as a corner does.
fn pivot_distances(neighbours: &Lists<u32>) -> Vec<Vec<u32>> {
    let mut all = Vec::new();
    if neighbours.is_empty() {
        return all;
    }
    let mut to_nearest = distances(neighbours, 0);
    while all.len() < PIVOTS {
        let remoteness = |&vertex: &usize| (to_nearest[vertex], Reverse(neighbours[vertex].len()));
        let pivot = (0..neighbours.len()).max_by_key(remoteness).expect("there is a vertex");
        let to_pivot = distances(neighbours, pivot);
        if all.is_empty() {
            // Vertex 0 was only the way to a first pivot.
            to_nearest.fill(u32::MAX);
        }
        for (nearest, &distance) in to_nearest.iter_mut().zip(&to_pivot) {
            *nearest = distance.min(*nearest);
        }
        all.push(to_pivot);
    }
    all
}

/// An order from each pivot towards each other one.
fn pivot_orders(neighbours: &Lists<u32>) -> Vec<Vec<u32>> {
    let pivots = pivot_distances(neighbours);
    let mut orders = Vec::new();
    for (index, from) in pivots.iter().enumerate() {
        for to in &pivots[..index] {
            let mut order = Vec::from_iter(0..neighbours.len() as u32);
            order.sort_by_key(|&vertex| {
                let behind = i64::from(from[vertex as usize]);
                let ahead = i64::from(to[vertex as usize]);
                (behind - ahead, behind)
            });
            orders.push(order);
        }
    }
    orders
}

/// The estimated states of all steps of `order`. `None` if a frontier has over `widest` vertices.
fn estimated_states(neighbours: &Lists<u32>, order: &[u32], widest: usize) -> Option<f64> {
    let states_of = |edges: usize| STATES[edges.min(STATES.len() - 1)];
    let mut is_done = vec![false; order.len()];
    let mut edges_into = vec![0; order.len()];
    let mut width = 0;
    let mut states = 1.0;
    let mut total = 0.0;
    for &vertex in order {
        let vertex = vertex as usize;
        is_done[vertex] = true;
        width -= usize::from(edges_into[vertex] > 0);
        states /= states_of(edges_into[vertex]);
        for &other in &neighbours[vertex] {
            if is_done[other as usize] {
                continue;
            }
            let edges = &mut edges_into[other as usize];
            width += usize::from(*edges == 0);
            states *= states_of(*edges + 1) / states_of(*edges);
            *edges += 1;
        }
        if width > widest {
            return None;
        }
        total += states;
    }
    Some(total)
}

/// The best of several orders whose frontiers have at most `widest` vertices.
pub(in crate::graphs) fn leanest_sweep(neighbours: &Lists<u32>, widest: usize) -> Option<Sweep> {
    let mut best: Option<Sweep> = None;
    for vertices in path_orders(neighbours, widest).chain(pivot_orders(neighbours)) {
        if let Some(states) = estimated_states(neighbours, &vertices, widest)
            && best.as_ref().is_none_or(|best| states < best.states)
        {
            best = Some(Sweep { vertices, states });
        }
    }
    best
}
