//! Tree decompositions.

mod balance;
mod check;
mod elimination;
mod file;
mod greedy;
pub(super) mod paths;
mod program;
mod search;

use tree_core::graph::Lists;
use tree_core::{Context, Limit, LimitError};

use super::{Graph, VertexId};
pub(super) use elimination::Elimination;
pub(super) use greedy::min_degree_order;
pub(super) use search::{Aim, repays_a_try, search};

/// A tree of bags of vertices, in which each edge of a graph lies in some bag and the bags of each vertex are
/// connected.
///
/// ```
/// use mso_enum::graphs::{Decomposition, Graph};
/// use tree_core::Source;
///
/// let cycle = Graph::parse_edge_list(&Source::new("in", "1 2\n2 3\n3 4\n4 1"), false)?;
/// let found = Decomposition::find(&cycle, &Default::default())?;
/// assert_eq!((found.width(), found.bags().len()), (2, 2));
/// assert_eq!(Decomposition::parse(&Source::new("in.td", found.to_string()), &cycle)?, found);
/// # Ok::<(), tree_core::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Decomposition {
    vertex_count: usize,
    /// Each ascending. The first is the root.
    bags: Lists<VertexId>,
    /// By bag, an earlier one. The root has itself.
    parents: Vec<u32>,
}

impl Decomposition {
    /// The best of several heuristics: min-fill, min-degree, and orders along a path. They are compared by their
    /// width, and then by the estimated cost of a typical query. Each takes linear time at a fixed width.
    pub fn find(graph: &Graph, context: &Context) -> Result<Self, LimitError> {
        let neighbours = graph.neighbours(context)?;
        // Min-degree takes quadratic time in the width for each vertex, and memory in proportion.
        let vertices = graph.vertex_count().max(1) as u64;
        let widest = (context.limit(Limit::Work) / 100 / vertices).isqrt();
        let found = search(&neighbours, Aim::Narrow, widest as usize);
        let too_wide = || {
            let what = format_args!("decomposing a graph of width over {widest}");
            LimitError::new(Limit::Work, context.limit(Limit::Work), what)
        };
        Ok(found.ok_or_else(too_wide)?.0.decomposition())
    }

    /// The size of the largest bag, less one. Linear time.
    pub fn width(&self) -> usize {
        self.largest_bag().saturating_sub(1)
    }

    fn largest_bag(&self) -> usize {
        self.bags.iter().map(<[_]>::len).max().unwrap_or(0)
    }

    /// The bags, each after its parent.
    pub fn bags(&self) -> impl ExactSizeIterator<Item = &[VertexId]> {
        self.bags.iter()
    }

    /// The index of the bag above the one with this index. The first bag has none.
    pub fn parent(&self, bag: usize) -> Option<usize> {
        self.parents.get(bag).filter(|_| bag > 0).map(|&parent| parent as usize)
    }

    /// The vertices of a bag that its parent lacks.
    fn forgotten(&self, bag: usize) -> impl Iterator<Item = VertexId> {
        let above = self.parent(bag).map_or(&[][..], |parent| &self.bags[parent]);
        self.bags[bag].iter().copied().filter(|vertex| above.binary_search(vertex).is_err())
    }

    /// An order of elimination whose bags lie within these.
    pub(super) fn order(&self) -> Vec<u32> {
        let vertices = (0..self.bags.len()).rev().flat_map(|bag| self.forgotten(bag));
        vertices.map(|vertex| vertex.index() as u32).collect()
    }
}
