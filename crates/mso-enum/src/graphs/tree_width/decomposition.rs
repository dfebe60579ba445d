//! A tree decomposition, as a list of bags in which each comes after its parent.

use tree_core::graph::Lists;

use crate::graphs::graph::VertexId;

/// A tree of bags of vertices, in which each edge of a graph lies in some bag and the bags of each
/// vertex are connected.
///
/// ```
/// use mso_enum::graphs::{Decomposition, Graph};
/// use mso_enum::tree_core::Source;
///
/// let cycle = Graph::parse_edge_list(&Source::new("in", "1 2\n2 3\n3 4\n4 1"), false)?;
/// let found = Decomposition::find(&cycle, &Default::default())?;
/// assert_eq!((found.width(), found.bags().len()), (2, 2));
/// assert_eq!(Decomposition::parse(&Source::new("in.td", found.to_string()), &cycle)?, found);
/// # Ok::<(), tree_core::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Decomposition {
    pub(super) vertex_count: usize,
    /// Each ascending. The first is the root.
    pub(super) bags: Lists<VertexId>,
    /// By bag, an earlier one. The root has itself.
    pub(super) parents: Vec<u32>,
}

impl Decomposition {
    /// The size of the largest bag, less one. Linear time.
    pub fn width(&self) -> usize {
        self.largest_bag().saturating_sub(1)
    }

    pub(super) fn largest_bag(&self) -> usize {
        self.bags.iter().map(<[_]>::len).max().unwrap_or(0)
    }

    /// The bags, each after its parent.
    pub fn bags(&self) -> impl ExactSizeIterator<Item = &[VertexId]> {
        self.bags.iter()
    }

    /// The index of the bag above the one with this index. The first bag has none.
    pub fn parent(&self, bag: usize) -> Option<usize> {
        if bag == 0 {
            return None;
        }
        self.parents.get(bag).map(|&parent| parent as usize)
    }

    /// The vertices of a bag that its parent lacks.
    pub(super) fn forgotten(&self, bag: usize) -> impl Iterator<Item = VertexId> {
        let above = self.parent(bag).map_or(&[][..], |parent| &self.bags[parent]);
        self.bags[bag].iter().copied().filter(|vertex| above.binary_search(vertex).is_err())
    }

    /// An order of elimination whose bags lie within these. It follows the tree, and so is the same
    /// for all numberings of the bags that keep siblings in order.
    pub(in crate::graphs) fn order(&self) -> Vec<u32> {
        let links =
            self.parents.iter().enumerate().skip(1).map(|(bag, &parent)| (parent as usize, bag));
        let children = Lists::from_pairs(self.bags.len(), links);
        let mut preorder = Vec::with_capacity(self.bags.len());
        let mut waiting = vec![0];
        while let Some(bag) = waiting.pop() {
            preorder.push(bag);
            waiting.extend(children[bag].iter().rev());
        }
        let vertices = preorder.into_iter().rev().flat_map(|bag| self.forgotten(bag));
        vertices.map(|vertex| vertex.index() as u32).collect()
    }
}
