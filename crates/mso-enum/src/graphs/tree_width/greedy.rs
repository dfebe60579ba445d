//! Orders that eliminate next whichever vertex looks cheapest: min-degree and min-fill.
//!
//! Eliminating a vertex joins its neighbours to each other. Only the vertices whose score can
//! change by that are scored again, so at a fixed width an order takes linear time.

use smallvec::SmallVec;
use tree_core::HashSet;
use tree_core::graph::Lists;

use crate::graphs::mixing::scramble;

/// What is counted of a vertex. The least goes first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Score {
    /// The neighbours of a vertex.
    Degree,
    /// The edges that are missing between them.
    Fill,
    /// Those less the neighbours: how the number of edges changes.
    Deficit,
}

struct Vertex {
    /// Its neighbours. It may still hold vertices that are gone.
    list: SmallVec<[u32; 4]>,
    degree: u32,
    /// Under which it was last queued.
    score: Option<u32>,
}

/// The graph that is left, with the edges that eliminations have added.
struct Remaining<'a> {
    original: &'a Lists<u32>,
    vertices: Vec<Vertex>,
    is_gone: Vec<bool>,
    /// Each with its smaller end first.
    added: HashSet<[u32; 2]>,
}

impl Remaining<'_> {
    fn has_edge(&self, a: u32, b: u32) -> bool {
        let [of_a, of_b] = [a, b].map(|end| &self.original[end as usize]);
        let (shorter, other) = if of_a.len() < of_b.len() { (of_a, b) } else { (of_b, a) };
        shorter.binary_search(&other).is_ok() || self.added.contains(&[a.min(b), a.max(b)])
    }

    fn add_edge(&mut self, a: u32, b: u32) {
        self.added.insert([a.min(b), a.max(b)]);
        for [from, to] in [[a, b], [b, a]] {
            self.vertices[from as usize].list.push(to);
            self.vertices[from as usize].degree += 1;
        }
    }

    fn drop_gone_neighbours(&mut self, vertex: u32) {
        let Vertex { list, degree, .. } = &mut self.vertices[vertex as usize];
        if list.len() > *degree as usize {
            list.retain(|other| !self.is_gone[*other as usize]);
        }
    }

    /// The pairs of a vertex's neighbours that have no edge. Its list must hold none that is gone.
    fn missing(&self, vertex: u32) -> impl Iterator<Item = [u32; 2]> {
        let list = &self.vertices[vertex as usize].list;
        let pairs =
            list.iter().enumerate().flat_map(|(at, &a)| list[..at].iter().map(move |&b| [a, b]));
        pairs.filter(|&[a, b]| !self.has_edge(a, b))
    }

    /// Adds to `changed` the common neighbours of `a` and `b`, whose fill an edge between them
    /// lowers.
    fn add_common_neighbours(&mut self, a: u32, b: u32, changed: &mut Vec<u32>) {
        let degree = |end: u32| self.vertices[end as usize].degree;
        let [few, many] = if degree(a) < degree(b) { [a, b] } else { [b, a] };
        self.drop_gone_neighbours(few);
        for &other in &self.vertices[few as usize].list {
            if !self.is_gone[other as usize] && self.has_edge(other, many) {
                changed.push(other);
            }
        }
    }

    /// `None` if the vertex has over `widest` neighbours.
    fn score(&mut self, vertex: u32, score: Score, widest: usize) -> Option<u32> {
        let degree = self.vertices[vertex as usize].degree;
        if degree as usize > widest {
            return None;
        }
        if score == Score::Degree {
            return Some(degree);
        }
        self.drop_gone_neighbours(vertex);
        let fill = self.missing(vertex).count() as u32;
        // What needs no edge, or is only a bend in a path, is always safe.
        let is_plain = score == Score::Fill || fill == 0 || degree <= 2;
        // The offset keeps any other deficit positive.
        Some(if is_plain { fill } else { fill + widest as u32 + 1 - degree })
    }
}

/// Vertices by their scores, which are small. One that gets a new score stays under the old one
/// too.
#[derive(Default)]
struct Queue {
    buckets: Vec<Vec<u32>>,
    /// No earlier bucket has a vertex.
    lowest: usize,
    draws: u64,
}

impl Queue {
    fn push(&mut self, score: u32, vertex: u32) {
        let score = score as usize;
        if self.buckets.len() <= score {
            self.buckets.resize_with(score + 1, Vec::new);
        }
        self.buckets[score].push(vertex);
        self.lowest = self.lowest.min(score);
    }

    /// A vertex of the least score, after that score. Without a seed it takes the latest, whose
    /// neighbours are still in the cache.
    fn pop(&mut self, seed: Option<u64>) -> Option<(u32, u32)> {
        self.lowest += self.buckets[self.lowest..].iter().position(|bucket| !bucket.is_empty())?;
        let bucket = &mut self.buckets[self.lowest];
        self.draws += 1;
        let random = |seed| (scramble(seed, self.draws) % bucket.len() as u64) as usize;
        let place = seed.map_or(bucket.len() - 1, random);
        Some((self.lowest as u32, bucket.swap_remove(place)))
    }
}

pub(in crate::graphs) fn min_degree_order(
    neighbours: &Lists<u32>,
    widest: usize,
) -> Option<Vec<u32>> {
    greedy_order(neighbours, Score::Degree, None, widest)
}

/// `None` if the width is over `widest`. `seed` breaks ties.
pub(super) fn greedy_order(
    neighbours: &Lists<u32>,
    score: Score,
    seed: Option<u64>,
    widest: usize,
) -> Option<Vec<u32>> {
    let count = neighbours.len();
    // A graph of width w has at most w edges for each vertex.
    if neighbours.items().len() > 2 * count.saturating_mul(widest) {
        return None;
    }
    let new_vertex = |list: &[u32]| Vertex {
        list: SmallVec::from_slice(list),
        degree: list.len() as u32,
        score: None,
    };
    let mut left = Remaining {
        original: neighbours,
        vertices: neighbours.iter().map(new_vertex).collect(),
        is_gone: vec![false; count],
        added: HashSet::default(),
    };
    let mut queue = Queue::default();
    let mut order = Vec::with_capacity(count);
    let mut changed: Vec<_> = (0..count as u32).collect();
    let mut missing = Vec::new();
    while order.len() < count {
        changed.sort_unstable();
        changed.dedup();
        for vertex in changed.drain(..) {
            let new = left.score(vertex, score, widest);
            let old = std::mem::replace(&mut left.vertices[vertex as usize].score, new);
            if new != old
                && let Some(new) = new
            {
                queue.push(new, vertex);
            }
        }
        // The queue runs empty if all that is left has too many neighbours.
        let vertex = loop {
            let (queued_score, vertex) = queue.pop(seed)?;
            if left.vertices[vertex as usize].score == Some(queued_score) {
                break vertex;
            }
        };
        order.push(vertex);
        left.is_gone[vertex as usize] = true;
        left.vertices[vertex as usize].score = None;
        left.drop_gone_neighbours(vertex);
        missing.extend(left.missing(vertex));
        for [a, b] in missing.drain(..) {
            if score != Score::Degree {
                left.add_common_neighbours(a, b, &mut changed);
            }
            left.add_edge(a, b);
        }
        for other in std::mem::take(&mut left.vertices[vertex as usize].list) {
            left.added.remove(&[vertex.min(other), vertex.max(other)]);
            left.vertices[other as usize].degree -= 1;
            changed.push(other);
        }
    }
    Some(order)
}
