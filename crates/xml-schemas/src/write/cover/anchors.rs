//! [Rounds](super::build) that start below the root.
//!
//! Planned trees reach each type by its shortest route, and a rule may forbid just that one. Once a search
//! has found a way round, the same way often serves for much else that is missing. So the parent of
//! the node that was found becomes an *anchor*: subtrees are planned with its type as their root, and
//! each is put in its place in the tree that was found.

use edtd::{Planner, TypeId};
use tree_core::{Event, Forest, LimitError, NodeId};

use super::build::{Builder, TREE_SIZES};

/// The most anchors of one cover, as each costs an analysis of the schema.
const MAX_ANCHORS: usize = 16;
/// Fewer missing steps than this are not worth that analysis, and are searched for one by one.
const MIN_MISSING: usize = 16;

impl Builder<'_> {
    /// Adds documents that are `tree` with other subtrees at the parent of `node`.
    pub(super) fn run_rounds_beside(
        &mut self,
        tree: &Forest<TypeId>,
        node: NodeId,
    ) -> Result<(), LimitError> {
        let is_parent = |&above: &NodeId| tree.children(above).any(|child| child == node);
        let Some(anchor) = tree.nodes().find(is_parent) else { return Ok(()) };
        if self.anchors.len() == MAX_ANCHORS {
            return Ok(());
        }
        let is_new = self.anchors.insert(tree.label(anchor));
        if !is_new || self.checklist.missing().len() < MIN_MISSING {
            return Ok(());
        }
        let edtd = self.writer.edtd();
        let excluded = edtd.types().filter(|&ty| !self.planner.allows(ty));
        let below = edtd.without(excluded).with_starts([tree.label(anchor)]);
        let planner = Planner::new(&below, &[], &self.writer.prepared.context);
        let place = |subtree: Forest<TypeId>| with_subtree(tree, anchor, &subtree);
        // The last size gives a tree for each thing, which the searches will do anyway.
        for max_size in &TREE_SIZES[..2] {
            while self.run_round(Some(&planner), *max_size, &place)? {}
        }
        Ok(())
    }
}

/// `tree` with `subtree` in the place of `node`.
fn with_subtree(tree: &Forest<TypeId>, node: NodeId, subtree: &Forest<TypeId>) -> Forest<TypeId> {
    let mut events: Vec<_> = tree.events().collect();
    let mut openings = (0..events.len()).filter(|&at| matches!(events[at], Event::Open(_)));
    let start = openings.nth(node.index()).expect("the node is in the tree");
    events.splice(start..start + 2 * tree.size(node), subtree.events());
    events.into_iter().collect()
}
