//! Orders that eliminate next whichever vertex looks cheapest.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use tree_core::HashSet;
use tree_core::graph::Lists;

use crate::graphs::scramble;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Score {
    /// The neighbours of a vertex.
    Degree,
    /// The edges that are missing between them.
    Fill,
    /// Those less the neighbours: how the number of edges changes.
    Deficit,
}

/// The graph that is left, with the edges that eliminations have added.
struct Remaining {
    /// May still hold vertices that are gone.
    lists: Vec<Vec<u32>>,
    degrees: Vec<usize>,
    is_gone: Vec<bool>,
    edges: HashSet<u64>,
}

fn key(a: u32, b: u32) -> u64 {
    u64::from(a.min(b)) << 32 | u64::from(a.max(b))
}

impl Remaining {
    fn has_edge(&self, a: u32, b: u32) -> bool {
        self.edges.contains(&key(a, b))
    }

    fn tidy(&mut self, vertex: u32) {
        self.lists[vertex as usize].retain(|&other| !self.is_gone[other as usize]);
    }

    fn missing(&self, vertex: u32) -> impl Iterator<Item = [u32; 2]> {
        let list = &self.lists[vertex as usize];
        let pairs =
            list.iter().enumerate().flat_map(|(at, &a)| list[..at].iter().map(move |&b| [a, b]));
        pairs.filter(|&[a, b]| !self.has_edge(a, b))
    }
}

pub(in crate::graphs) fn min_degree_order(
    neighbours: &Lists<u32>,
    widest: usize,
) -> Option<Vec<u32>> {
    greedy_order(neighbours, Score::Degree, 0, widest)
}

/// `None` if the width is over `widest`. `seed` breaks ties.
pub(super) fn greedy_order(
    neighbours: &Lists<u32>,
    score: Score,
    seed: u64,
    widest: usize,
) -> Option<Vec<u32>> {
    let count = neighbours.len();
    if neighbours.items().len() > 2 * count.saturating_mul(widest) {
        return None;
    }
    let edges = neighbours
        .iter()
        .zip(0..)
        .flat_map(|(list, a)| list.iter().filter(move |&&b| a < b).map(move |&b| key(a, b)));
    let mut left = Remaining {
        lists: neighbours.iter().map(<[_]>::to_vec).collect(),
        degrees: neighbours.iter().map(<[_]>::len).collect(),
        is_gone: vec![false; count],
        edges: edges.collect(),
    };
    let (mut queue, mut scores) = (BinaryHeap::with_capacity(count), vec![None; count]);
    let (mut order, mut changed) = (Vec::with_capacity(count), Vec::from_iter(0..count as u32));
    while order.len() < count {
        changed.sort_unstable();
        changed.dedup();
        for vertex in changed.drain(..) {
            let degree = left.degrees[vertex as usize];
            let new = (degree <= widest).then(|| {
                left.tidy(vertex);
                match score {
                    Score::Degree => degree as i64,
                    Score::Fill => left.missing(vertex).count() as i64,
                    // What needs no edge, or is only a bend in a path, is always safe.
                    Score::Deficit => match left.missing(vertex).count() as i64 {
                        fill if fill == 0 || degree <= 2 => fill - widest as i64 - 1,
                        fill => fill - degree as i64,
                    },
                }
            });
            if std::mem::replace(&mut scores[vertex as usize], new) != new {
                queue.extend(
                    new.map(|new| Reverse((new, scramble(seed, vertex.into()) as u32, vertex))),
                );
            }
        }
        let is_current = |&Reverse((score, _, vertex)): &Reverse<(i64, u32, u32)>| {
            scores[vertex as usize] == Some(score)
        };
        let Reverse((_, _, vertex)) = std::iter::from_fn(|| queue.pop()).find(is_current)?;
        (left.is_gone[vertex as usize], scores[vertex as usize]) = (true, None);
        order.push(vertex);
        left.tidy(vertex);
        for [a, b] in Vec::from_iter(left.missing(vertex)) {
            if score != Score::Degree {
                let [few, many] = if left.degrees[a as usize] < left.degrees[b as usize] {
                    [a, b]
                } else {
                    [b, a]
                };
                left.tidy(few);
                changed.extend(
                    left.lists[few as usize].iter().filter(|&&other| left.has_edge(other, many)),
                );
            }
            left.edges.insert(key(a, b));
            for [from, to] in [[a, b], [b, a]] {
                left.lists[from as usize].push(to);
                left.degrees[from as usize] += 1;
            }
        }
        for other in std::mem::take(&mut left.lists[vertex as usize]) {
            left.edges.remove(&key(vertex, other));
            left.degrees[other as usize] -= 1;
            changed.push(other);
        }
    }
    Some(order)
}
