//! Paths down a typed tree, like the child and descendant steps of XPath.

use std::sync::Arc;

use tree_core::{Forest, NodeId};

use crate::TypeId;

/// One step of a path in a [`Selector`]; see the example at [`Rule`](crate::Rule).
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Step {
    is_descendant: bool,
    /// Sorted, and each once.
    types: Arc<[TypeId]>,
}

impl Step {
    /// Goes to each child that has one of `types`. It takes the time to sort them.
    pub fn child(types: impl IntoIterator<Item = TypeId>) -> Self {
        let mut types: Vec<_> = types.into_iter().collect();
        types.sort_unstable();
        types.dedup();
        Self { is_descendant: false, types: types.into() }
    }

    /// Goes to each node one or more levels down that has one of `types`.
    pub fn descendant(types: impl IntoIterator<Item = TypeId>) -> Self {
        Self { is_descendant: true, ..Self::child(types) }
    }

    /// Whether it may skip levels.
    pub fn is_descendant(&self) -> bool {
        self.is_descendant
    }

    /// The types that it can arrive at, sorted.
    pub fn types(&self) -> &[TypeId] {
        &self.types
    }

    pub(super) fn admits(&self, ty: TypeId) -> bool {
        self.types.binary_search(&ty).is_ok()
    }

    /// Appends where it leads from `from`, which is `None` above the root.
    fn follow(&self, tree: &Forest<TypeId>, from: Option<NodeId>, reached: &mut Vec<NodeId>) {
        let admits = |node: &NodeId| self.admits(tree.label(*node));
        match (from, self.is_descendant) {
            (None, false) => reached.extend(tree.roots().filter(admits)),
            (None, true) => reached.extend(tree.nodes().filter(admits)),
            (Some(node), false) => reached.extend(tree.children(node).filter(admits)),
            (Some(node), true) => {
                let below = node.index() + 1..node.index() + tree.size(node);
                reached.extend(below.map(NodeId::new).filter(admits));
            }
        }
    }
}

/// A union of paths; see the example at [`Rule`](crate::Rule). The empty path selects the node that it starts at.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Selector {
    paths: Vec<Vec<Step>>,
}

impl Selector {
    /// Selects what any of `paths` leads to.
    pub fn new(paths: impl IntoIterator<Item = Vec<Step>>) -> Self {
        Self { paths: paths.into_iter().collect() }
    }

    /// Its paths.
    pub fn paths(&self) -> &[Vec<Step>] {
        &self.paths
    }

    /// The nodes that it selects from `from`, or with `None` from above the root, in document order and each once.
    /// A step takes time linear in the nodes that it passes.
    pub fn select(&self, tree: &Forest<TypeId>, from: Option<NodeId>) -> Vec<NodeId> {
        let mut selected = Vec::new();
        for path in &self.paths {
            let Some((first, rest)) = path.split_first() else {
                selected.extend(from);
                continue;
            };
            let mut reached = Vec::new();
            first.follow(tree, from, &mut reached);
            for step in rest {
                for node in std::mem::take(&mut reached) {
                    step.follow(tree, Some(node), &mut reached);
                }
                reached.sort_unstable();
                reached.dedup();
            }
            selected.append(&mut reached);
        }
        selected.sort_unstable();
        selected.dedup();
        selected
    }
}
