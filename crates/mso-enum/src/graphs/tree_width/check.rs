//! The rules of a tree decomposition.
//!
//! The bags of a vertex are connected just if only one of them has a parent without it. That bag is
//! the vertex's *top*, and all rules are checked by the tops.

use tree_core::InputError;
use tree_core::graph::Lists;

use super::decomposition::Decomposition;
use crate::graphs::graph::{Graph, VertexId};

impl Decomposition {
    /// Checks that `bags`, joined by `links` between their indices, decompose `graph`. O(n log n)
    /// time.
    ///
    /// Bag 0 becomes the root. If the links are `[parent, bag]` for the bags 1, 2, 3… in turn, each
    /// with an earlier parent, the bags keep their indices. Otherwise they are numbered depth
    /// first.
    ///
    /// # Errors
    ///
    /// If the links form no tree on the bags, a vertex is in no bag or is not the graph's, the bags
    /// of a vertex are not connected, or no bag holds some edge.
    pub fn new(
        graph: &Graph,
        bags: &[Vec<VertexId>],
        links: &[[usize; 2]],
    ) -> Result<Self, InputError> {
        let placed = rooted(bags.len(), links)
            .ok_or_else(|| InputError::new("the bags do not form a tree"))?;
        let mut whole = Self {
            vertex_count: graph.vertex_count(),
            bags: Lists::default(),
            parents: Vec::new(),
        };
        for Placed { given_index, parent } in placed {
            let mut bag = bags[given_index].clone();
            bag.sort_unstable();
            bag.dedup();
            whole.bags.push(bag);
            whole.parents.push(parent as u32);
        }
        whole.check(graph)?;
        Ok(whole)
    }

    /// Checks that this decomposes `graph`.
    pub(in crate::graphs) fn check(&self, graph: &Graph) -> Result<(), InputError> {
        let fail = |message: String| Err(InputError::new(message));
        let count = graph.vertex_count();
        if self.vertex_count != count
            || self.bags.items().iter().any(|vertex| vertex.index() >= count)
        {
            return fail(format!("this does not decompose a graph of {count} vertices"));
        }
        let mut tops = vec![None; count];
        for bag in 0..self.bags.len() {
            for vertex in self.forgotten(bag) {
                if tops[vertex.index()].is_some() {
                    return fail(format!(
                        "the bags of vertex {} are not connected",
                        graph.name(vertex)
                    ));
                }
                tops[vertex.index()] = Some(bag);
            }
        }
        if let Some(lost) = graph.vertices().find(|vertex| tops[vertex.index()].is_none()) {
            return fail(format!("vertex {} is in no bag", graph.name(lost)));
        }
        for ends in graph.edges().map(|edge| graph.ends(edge)) {
            // Connected sets of bags meet, if at all, at the lowest of their tops.
            let lowest = ends.iter().filter_map(|end| tops[end.index()]).max().unwrap_or(0);
            if ends.iter().any(|end| self.bags[lowest].binary_search(end).is_err()) {
                let names: Vec<_> = ends.iter().map(|&end| graph.name(end)).collect();
                return fail(format!("no bag holds the edge {}", names.join(" ")));
            }
        }
        Ok(())
    }
}

/// A bag in the rooted tree.
struct Placed {
    given_index: usize,
    /// The new index of its parent.
    parent: usize,
}

/// The bags in their new order, if `links` form a tree on `count` of them.
fn rooted(count: usize, links: &[[usize; 2]]) -> Option<Vec<Placed>> {
    if links.len() + 1 != count || links.iter().flatten().any(|&bag| bag >= count) {
        return None;
    }
    let root = Placed { given_index: 0, parent: 0 };
    // A decomposition writes its own links in this way, and so is read back as it was.
    if links.iter().zip(1..).all(|(&[parent, bag], index)| bag == index && parent < bag) {
        let others = links.iter().map(|&[parent, given_index]| Placed { given_index, parent });
        return Some([root].into_iter().chain(others).collect());
    }
    let neighbours = Lists::from_pairs(count, links.iter().flat_map(|&[a, b]| [(a, b), (b, a)]));
    let mut is_seen = vec![false; count];
    is_seen[0] = true;
    let mut placed = Vec::with_capacity(count);
    let mut waiting = vec![root];
    while let Some(bag) = waiting.pop() {
        for &next in neighbours[bag.given_index].iter().rev() {
            if !is_seen[next] {
                is_seen[next] = true;
                waiting.push(Placed { given_index: next, parent: placed.len() });
            }
        }
        placed.push(bag);
    }
    (placed.len() == count).then_some(placed)
}
