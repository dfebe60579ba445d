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
