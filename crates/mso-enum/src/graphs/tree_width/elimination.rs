//! What an order of elimination makes of a graph: a bag for each vertex, and a forest of them.
//!
//! Eliminating a vertex joins its remaining neighbours to each other, and its bag is itself with
//! those neighbours. The new edges are never added: as in symbolic Cholesky factorisation, a vertex
//! inherits the later neighbours of its children.

use tree_core::graph::Lists;

use super::decomposition::Decomposition;
use crate::graphs::graph::VertexId;
use crate::graphs::program::Growth;

/// Vertices are known here by their ranks, which are their places in the order.
#[derive(Debug)]
pub(in crate::graphs) struct Elimination {
    /// By rank, the vertex.
    pub(in crate::graphs) order: Vec<u32>,
    /// By vertex, the rank.
    pub(super) ranks: Vec<u32>,
    /// The neighbours that a vertex has when it goes, ascending. The first is its parent.
    pub(super) later: Lists<u32>,
}

impl Elimination {
    /// `None` if the width is over `widest`.
    pub(in crate::graphs) fn new(
        neighbours: &Lists<u32>,
        order: Vec<u32>,
        widest: usize,
    ) -> Option<Self> {
        let mut ranks = vec![0; order.len()];
        for (&vertex, rank) in order.iter().zip(0u32..) {
            ranks[vertex as usize] = rank;
        }
        let mut later = Lists::<u32>::default();
        let mut bag = Vec::new();
        // The children of each rank, as a linked list.
        let mut last_child: Vec<Option<usize>> = vec![None; order.len()];
        let mut previous_sibling = vec![None; order.len()];
        for (rank, &vertex) in order.iter().enumerate() {
            let own = neighbours[vertex as usize].iter().map(|&other| ranks[other as usize]);
            bag.extend(own.filter(|&other| other as usize > rank));
            let mut next_child = last_child[rank];
            while let Some(child) = next_child {
                // A child's first later neighbour is this vertex itself.
                bag.extend(&later[child][1..]);
                next_child = previous_sibling[child];
            }
            bag.sort_unstable();
            bag.dedup();
            if bag.len() > widest {
                return None;
            }
            if let Some(&parent) = bag.first() {
                previous_sibling[rank] = last_child[parent as usize].replace(rank);
            }
            later.push(bag.drain(..));
        }
        Some(Self { order, ranks, later })
    }

    pub(in crate::graphs) fn width(&self) -> usize {
        self.later.iter().map(<[_]>::len).max().unwrap_or(0)
    }

    pub(in crate::graphs) fn parent(&self, rank: usize) -> Option<usize> {
        self.later[rank].first().map(|&parent| parent as usize)
    }

    /// About how many steps a query takes: the states of all tables, and the pairs of all joins.
    pub(in crate::graphs) fn cost(&self, neighbours: &Lists<u32>, growth: &Growth) -> f64 {
        /// The subtrees of the children of a vertex, so far.
        #[derive(Clone, Copy, Default)]
        struct Below {
            vertices: usize,
            edges: usize,
            largest_table: f64,
            /// The sum and the greatest of the states that meet one state of the other side in a
            /// join.
            partners: f64,
            most_partners: f64,
        }
        let mut all_below = vec![Below::default(); self.order.len()];
        let mut states = 0.0;
        for (rank, &vertex) in self.order.iter().enumerate() {
            let is_later = |other: &&u32| self.ranks[**other as usize] as usize > rank;
            let own_edges = neighbours[vertex as usize].iter().filter(is_later).count();
            let ports = self.later[rank].len();
            let below = all_below[rank];
            let vertices = below.vertices + 1;
            let edges = below.edges + own_edges;
            // All children but one are joined to the largest table.
            states += below.largest_table * (below.partners - below.most_partners);
            // The vertex and each of its edges is a step, on a table that is half full on average.
            states +=
                growth.table(ports + 1, vertices + ports, edges) * (1 + own_edges) as f64 / 2.0;
            if let Some(parent) = self.parent(rank) {
                let table = growth.table(ports, vertices + ports, edges);
                let partners = (table / growth.vertex_marks.powi(ports as i32)).max(1.0);
                let parent = &mut all_below[parent];
                parent.vertices += vertices;
                parent.edges += edges;
                parent.largest_table = parent.largest_table.max(table);
                parent.partners += partners;
                parent.most_partners = parent.most_partners.max(partners);
            }
        }
        // Past the range of a float the width alone decides.
        if states.is_finite() { (states * Growth::STEPS_A_STATE).min(f64::MAX) } else { f64::MAX }
    }

    /// The tree of the bags that lie within no other.
    pub(super) fn decomposition(&self) -> Decomposition {
        let count = self.order.len();
        // By rank, the rank whose bag stands for its own. A child with more later neighbours than
        // its parent has the parent and all of the parent's.
        let mut holder: Vec<_> = (0..count).collect();
        for rank in 0..count {
            if let Some(parent) = self.parent(rank)
                && self.later[parent].len() < self.later[rank].len()
            {
                holder[parent] = holder[rank];
            }
        }
        let mut bags = Lists::default();
        let mut parents = Vec::new();
        let mut bag_of_holder = vec![None; count];
        for rank in (0..count).rev() {
            let held = holder[rank];
            if bag_of_holder[held].is_some() {
                continue;
            }
            bag_of_holder[held] = Some(parents.len() as u32);
            // The roots of other components hang from the first bag.
            let parent_bag = self.parent(rank).and_then(|parent| bag_of_holder[holder[parent]]);
            parents.push(parent_bag.unwrap_or(0));
            let ranks = self.later[held].iter().map(|&rank| rank as usize).chain([held]);
            let mut bag: Vec<_> =
                ranks.map(|rank| VertexId::new(self.order[rank] as usize)).collect();
            bag.sort_unstable();
            bags.push(bag);
        }
        if count == 0 {
            bags.push([]);
            parents.push(0);
        }
        Decomposition { vertex_count: count, bags, parents }
    }
}
