//! Orders that sweep over the graph, so that its decomposition is close to a path and has no large joins.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use tree_core::graph::Lists;

/// Breadth first through each component in turn, from the first of `starts` that lies in it.
fn breadth_first(neighbours: &Lists<u32>, starts: impl Iterator<Item = u32>) -> Vec<u32> {
    let (mut order, mut is_seen, mut next) = (Vec::new(), vec![false; neighbours.len()], 0);
    for start in starts {
        let mut is_new = |vertex: &u32| !std::mem::replace(&mut is_seen[*vertex as usize], true);
        order.extend(Some(start).filter(&mut is_new));
        while let Some(&vertex) = order.get(next) {
            order.extend(neighbours[vertex as usize].iter().copied().filter(&mut is_new));
            next += 1;
        }
    }
    order
}

/// Takes next the vertex of the frontier that brings the fewest new ones into it, and of those the oldest.
/// `None` if the frontier grows past `widest`.
fn narrowest_frontier(
    neighbours: &Lists<u32>,
    starts: impl Iterator<Item = u32>,
    widest: usize,
) -> Option<Vec<u32>> {
    let mut unseen: Vec<_> = neighbours.iter().map(<[_]>::len).collect();
    let (mut ages, mut is_done) = (vec![None; neighbours.len()], vec![false; neighbours.len()]);
    let (mut order, mut queue, mut clock) = (Vec::new(), BinaryHeap::new(), 0u32);
    for start in starts {
        let mut entering = &[start][..];
        loop {
            for &vertex in entering {
                if ages[vertex as usize].is_some() {
                    continue;
                }
                (ages[vertex as usize], clock) = (Some(clock), clock + 1);
                neighbours[vertex as usize].iter().for_each(|&other| unseen[other as usize] -= 1);
                for &other in neighbours[vertex as usize].iter().chain([&vertex]) {
                    let age = ages[other as usize].filter(|_| !is_done[other as usize]);
                    queue.extend(age.map(|age| Reverse((unseen[other as usize], age, other))));
                }
            }
            if clock as usize - order.len() > widest.max(1) {
                return None;
            }
            let mut candidates =
                std::iter::from_fn(|| queue.pop()).map(|Reverse((_, _, vertex))| vertex);
            let Some(vertex) = candidates.find(|&vertex| !is_done[vertex as usize]) else { break };
            is_done[vertex as usize] = true;
            order.push(vertex);
            entering = &neighbours[vertex as usize];
        }
    }
    Some(order)
}

/// The graph's own order, and sweeps from both far ends of each component. Some of those whose width is over
/// `widest` are left out.
pub(in crate::graphs) fn path_orders(
    neighbours: &Lists<u32>,
    widest: usize,
) -> impl Iterator<Item = Vec<u32>> + use<> {
    let own = Vec::from_iter(0..neighbours.len() as u32);
    let from_the_end = |order: &[u32]| breadth_first(neighbours, order.iter().rev().copied());
    let there = from_the_end(&breadth_first(neighbours, own.iter().copied()));
    let back = from_the_end(&there);
    let narrow =
        [&there, &back].map(|order| narrowest_frontier(neighbours, order.iter().copied(), widest));
    [own, there, back].into_iter().chain(narrow.into_iter().flatten())
}
