//! A selector as a top-down automaton: its state at a node is how far each path has come.

use crate::{Selector, TypeId};

/// The next step to take on one path.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Cursor {
    path: usize,
    step: usize,
}

/// The paths of one selector that are under way, sorted.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Cursors(Vec<Cursor>);

/// What a selector does at one node.
#[derive(Default)]
pub(crate) struct Visit {
    pub(crate) is_selected: bool,
    /// For the children of the node.
    pub(crate) below: Cursors,
}

impl Cursors {
    /// Whether nothing further down can be selected.
    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

impl Selector {
    /// What it does at the node that it starts from.
    pub(crate) fn start(&self) -> Visit {
        let mut below = Vec::new();
        for (path, steps) in self.paths().iter().enumerate() {
            if !steps.is_empty() {
                below.push(Cursor { path, step: 0 });
            }
        }
        Visit { is_selected: self.selects_start(), below: Cursors(below) }
    }

    /// What it does at a node of type `ty`, when the parent has handed down `cursors`.
    pub(crate) fn advance(&self, cursors: &Cursors, ty: TypeId) -> Visit {
        let mut below = Vec::new();
        let mut is_selected = false;
        for &Cursor { path, step } in &cursors.0 {
            let steps = &self.paths()[path];
            if steps[step].passes(ty) {
                below.push(Cursor { path, step });
            }
            if !steps[step].admits(ty) {
                continue;
            }
            if step + 1 == steps.len() {
                is_selected = true;
            } else {
                below.push(Cursor { path, step: step + 1 });
            }
        }
        below.sort_unstable();
        below.dedup();
        Visit { is_selected, below: Cursors(below) }
    }
}
