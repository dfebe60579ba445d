//! Sorts components so that each comes after those that it is built from.

use tree_core::HashMap;

use crate::xsd::sources::Node;

/// The result of a depth-first search.
pub(super) struct Order<'s> {
    /// Each node after its dependencies, but for those that lead back to it.
    pub(super) sorted: Vec<Node<'s>>,
    /// At least one node of each cycle.
    pub(super) circular: Vec<Node<'s>>,
}

enum Step<'s> {
    Enter(Node<'s>),
    Leave(Node<'s>),
}

/// The `nodes` and all that they depend on.
pub(super) fn by_dependencies<'s>(
    nodes: &[Node<'s>],
    dependencies: impl Fn(Node<'s>) -> Vec<Node<'s>>,
) -> Order<'s> {
    let mut order = Order { sorted: Vec::new(), circular: Vec::new() };
    // For each node that was entered, whether it has been left.
    let mut is_done = HashMap::default();
    let mut pending: Vec<_> = nodes.iter().rev().map(|&node| Step::Enter(node)).collect();
    while let Some(step) = pending.pop() {
        match step {
            Step::Enter(node) => match is_done.get(&node.key()) {
                Some(true) => {}
                Some(false) => order.circular.push(node),
                None => {
                    is_done.insert(node.key(), false);
                    pending.push(Step::Leave(node));
                    pending.extend(dependencies(node).into_iter().map(Step::Enter));
                }
            },
            Step::Leave(node) => {
                is_done.insert(node.key(), true);
                order.sorted.push(node);
            }
        }
    }
    order
}
