//! The minimal DAG. A builder shares equal rules, so building each subtree is all that it takes.

use tree_core::{Event, Forest};

use crate::{Builder, Var};

/// The variable of `forest`, whose labels are those of the builder.
pub(super) fn compress(forest: &Forest, builder: &mut Builder) -> Var {
    let mut finished = Vec::new();
    // The label of each open node, with the position of its first child in `finished`.
    let mut open = Vec::new();
    for event in forest.events() {
        match event {
            Event::Open(label) => open.push((label, finished.len())),
            Event::Close => {
                let (label, first_child) = open.pop().expect("a node is open");
                let children = builder.row(&finished[first_child..]);
                finished.truncate(first_child);
                finished.push(builder.root(label, children));
            }
        }
    }
    builder.row(&finished)
}
