//! What the compiler knows at a subformula.

use tree_core::{HashMap, IndexSet};

use crate::answers::Marks;
use crate::logic::Test;
use crate::logic::plan::Slot;

/// What the formula is compiled for, and the variables that it is inside of.
pub(super) struct Scope<'a> {
    /// The tests of the query. Their indices are their bits in an op.
    pub(super) tests: &'a IndexSet<Test>,
    /// No vertex has more ends of edges.
    pub(super) max_degree: u64,
    pub(super) ports: usize,
    /// Whether a port holds a class of vertices, and not just one.
    pub(super) has_classes: bool,
    /// The bit of each variable in scope.
    pub(super) marks: HashMap<Slot, Marks>,
    /// About how many states one port has, in the parts that are compiled so far.
    pub(super) growth: f64,
}

impl Scope<'_> {
    pub(super) fn mark(&self, slot: Slot) -> Marks {
        self.marks[&slot]
    }

    /// At how many ports the two sides of a join can both have an element of `slot`.
    pub(super) fn shared_ports(&self, slot: Slot) -> usize {
        if slot.is_edge || self.has_classes { 0 } else { self.ports }
    }

    /// Takes variables out of scope.
    pub(super) fn unbind(&mut self, variables: &[Slot]) {
        for slot in variables {
            self.marks.remove(slot);
        }
    }
}
