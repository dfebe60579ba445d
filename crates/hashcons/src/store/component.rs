//! The cycles of a store.

use std::ops::Range;
use std::sync::OnceLock;

use crate::ids::{Symbol, Tree};

/// A strongly connected component with a cycle. It is added in one piece, so its handles are
/// consecutive.
#[derive(Clone, Debug)]
pub(crate) struct Component {
    /// The indices of its handles.
    pub(crate) indices: Range<usize>,
    /// The edges inside it, sorted. Few components are ever searched, so they are listed on demand.
    pub(crate) edges: OnceLock<Box<[Edge]>>,
}

/// An edge inside a component. The order of the fields lets a sorted list answer which nodes with a
/// given symbol have a given child at a given position.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Edge {
    pub(crate) child: Tree,
    pub(crate) position: u32,
    /// The parent's.
    pub(crate) symbol: Symbol,
    pub(crate) parent: Tree,
}

impl Component {
    pub(crate) fn contains(&self, tree: Tree) -> bool {
        self.indices.contains(&tree.index())
    }

    pub(crate) fn trees(&self) -> impl Iterator<Item = Tree> + use<> {
        self.indices.clone().map(Tree::new)
    }
}
