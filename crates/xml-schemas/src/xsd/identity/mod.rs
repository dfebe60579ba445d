//! Identity constraints: `key`, `keyref` and `unique`.
//!
//! One [`Tracker`] finds what is wrong in a stream of elements. The validator reports that, and
//! [`Keys`] mends it in a draft.

mod mend;
mod path;
mod tracker;

pub(super) use mend::Keys;
pub(super) use path::Selection;
pub(super) use tracker::{Cell, Tracker};

tree_core::id_type! {
    /// An identity constraint.
    pub(super) struct ConstraintId;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Category {
    Unique,
    Key,
    /// A `keyref` to this constraint.
    Reference(ConstraintId),
}

#[derive(Debug)]
pub(super) struct Constraint {
    pub(super) name: String,
    pub(super) category: Category,
    pub(super) selector: Selection,
    pub(super) fields: Vec<Selection>,
}

impl Constraint {
    /// A text that is equal for constraints that say the same, whatever their names.
    pub(super) fn meaning(&self, all: &[Constraint]) -> String {
        let paths =
            |constraint: &Constraint| format!("{:?}{:?}", constraint.selector, constraint.fields);
        match self.category {
            Category::Reference(key) => paths(self) + &paths(&all[key.index()]),
            category => format!("{category:?}{}", paths(self)),
        }
    }
}
