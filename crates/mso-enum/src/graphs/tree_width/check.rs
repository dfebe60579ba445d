//! The rules of a tree decomposition.

use tree_core::InputError;
use tree_core::graph::Lists;

use super::Decomposition;
use crate::graphs::{Graph, VertexId};

impl Decomposition {
    /// Checks that `bags`, joined by `links` between their indices, decompose `graph`. Bag 0 becomes the root.
    /// O(n log n) time.
    pub fn new(
        graph: &Graph,
        bags: &[Vec<VertexId>],
        links: &[[usize; 2]],
    ) -> Result<Self, InputError> {
        let not_a_tree = || InputError::new("the bags do not form a tree");
        if links.len() + 1 != bags.len() || links.iter().flatten().any(|&bag| bag >= bags.len()) {
            return Err(not_a_tree());
        }
        let around =
            Lists::from_pairs(bags.len(), links.iter().flat_map(|&[a, b]| [(a, b), (b, a)]));
        let mut whole = Self {
            vertex_count: graph.vertex_count(),
            bags: Lists::default(),
            parents: Vec::new(),
        };
        let (mut is_seen, mut waiting) = (vec![false; bags.len()], vec![(0, 0)]);
        is_seen[0] = true;
        while let Some((bag, parent)) = waiting.pop() {
            let mut sorted = bags[bag].clone();
            sorted.sort_unstable();
            sorted.dedup();
            let unseen = around[bag]
                .iter()
                .rev()
                .filter(|&&next| !std::mem::replace(&mut is_seen[next], true));
            waiting.extend(unseen.map(|&next| (next, whole.parents.len() as u32)));
            whole.bags.push(sorted);
            whole.parents.push(parent);
        }
        if whole.parents.len() < bags.len() {
            return Err(not_a_tree());
        }
        whole.check(graph).map(|()| whole)
    }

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
            if let Some(torn) =
                self.forgotten(bag).find(|vertex| tops[vertex.index()].replace(bag).is_some())
            {
                return fail(format!("the bags of vertex {} are not connected", graph.name(torn)));
            }
        }
        if let Some(lost) = graph.vertices().find(|vertex| tops[vertex.index()].is_none()) {
            return fail(format!("vertex {} is in no bag", graph.name(lost)));
        }
        for ends in graph.edges().map(|edge| graph.ends(edge)) {
            // Connected sets of bags meet, if at all, at the lowest of their tops.
            let lowest = ends.iter().filter_map(|end| tops[end.index()]).max().unwrap_or(0);
            if ends.iter().any(|end| self.bags[lowest].binary_search(end).is_err()) {
                let names = Vec::from_iter(ends.iter().map(|&end| graph.name(end)));
                return fail(format!("no bag holds the edge {}", names.join(" ")));
            }
        }
        Ok(())
    }
}
