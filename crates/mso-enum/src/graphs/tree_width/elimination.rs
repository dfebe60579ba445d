//! What an order of elimination makes of a graph: a bag for each vertex, and a forest of them.

use tree_core::graph::Lists;

use super::Decomposition;
use crate::graphs::VertexId;
use crate::graphs::program::Growth;

/// Vertices are known here by their ranks, which are their places in the order.
#[derive(Debug)]
pub(in crate::graphs) struct Elimination {
    pub(in crate::graphs) order: Vec<u32>,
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
        order.iter().zip(0..).for_each(|(&vertex, rank)| ranks[vertex as usize] = rank);
        let (mut later, mut bag) = (Lists::<u32>::default(), Vec::new());
        let (mut last_child, mut previous_sibling) =
            (vec![None; order.len()], vec![None; order.len()]);
        for (&vertex, rank) in order.iter().zip(0..) {
            let children = std::iter::successors(last_child[rank as usize], |&child: &usize| {
                previous_sibling[child]
            });
            bag.clear();
            bag.extend(
                neighbours[vertex as usize]
                    .iter()
                    .map(|&other| ranks[other as usize])
                    .filter(|&other| other > rank),
            );
            children.for_each(|child| bag.extend(&later[child][1..]));
            bag.sort_unstable();
            bag.dedup();
            if bag.len() > widest {
                return None;
            }
            if let Some(&parent) = bag.first() {
                previous_sibling[rank as usize] =
                    last_child[parent as usize].replace(rank as usize);
            }
            later.push(bag.iter().copied());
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
        /// The children of a vertex so far.
        #[derive(Clone, Copy, Default)]
        struct Below {
            vertices: usize,
            edges: usize,
            largest_table: f64,
            /// The sum and the greatest of the states that meet one state of the other side in a join.
            partners: f64,
            most_partners: f64,
        }
        let (mut all, mut states) = (vec![Below::default(); self.order.len()], 0.0);
        for (rank, &vertex) in self.order.iter().enumerate() {
            let is_later = |other: &&u32| self.ranks[**other as usize] as usize > rank;
            let (own, ports) = (
                neighbours[vertex as usize].iter().filter(is_later).count(),
                self.later[rank].len(),
            );
            let Below { vertices, edges, largest_table, partners, most_partners } = all[rank];
            let (vertices, edges) = (vertices + 1, edges + own);
            states += largest_table * (partners - most_partners);
            states += growth.table(ports + 1, vertices + ports, edges) * (1 + own) as f64 / 2.0;
            if let Some(parent) = self.parent(rank).map(|parent| &mut all[parent]) {
                let table = growth.table(ports, vertices + ports, edges);
                let partners = (table / growth.vertex_marks.powi(ports as i32)).max(1.0);
                *parent = Below {
                    vertices: parent.vertices + vertices,
                    edges: parent.edges + edges,
                    largest_table: parent.largest_table.max(table),
                    partners: parent.partners + partners,
                    most_partners: parent.most_partners.max(partners),
                };
            }
        }
        // Past the range of a float the width alone decides.
        if states.is_finite() { (states * Growth::STEPS_A_STATE).min(f64::MAX) } else { f64::MAX }
    }

    pub(super) fn decomposition(&self) -> Decomposition {
        let count = self.order.len();
        // A vertex whose bag lies within a child's has no bag of its own.
        let mut holder: Vec<_> = (0..count).collect();
        for rank in 0..count {
            if let Some(parent) = self
                .parent(rank)
                .filter(|&parent| self.later[parent].len() < self.later[rank].len())
            {
                holder[parent] = holder[rank];
            }
        }
        let (mut bags, mut parents, mut numbers) =
            (Lists::default(), Vec::new(), vec![None; count]);
        for rank in (0..count).rev() {
            let held = holder[rank];
            if numbers[held].is_none() {
                numbers[held] = Some(parents.len() as u32);
                parents.push(
                    self.parent(rank).and_then(|parent| numbers[holder[parent]]).unwrap_or(0),
                );
                let ranks = self.later[held].iter().map(|&rank| rank as usize).chain([held]);
                let mut bag: Vec<_> =
                    ranks.map(|rank| VertexId::new(self.order[rank] as usize)).collect();
                bag.sort_unstable();
                bags.push(bag);
            }
        }
        if count == 0 {
            bags.push([]);
            parents.push(0);
        }
        Decomposition { vertex_count: count, bags, parents }
    }
}
