//! Identity constraints: `key`, `keyref` and `unique`.
//!
//! A [`Tracker`] finds what is wrong in a stream of elements. For writing, [`Keys`] derives rules
//! about the element structure, turns the values into a problem of tables, and has a tracker check the result.

mod check;
mod conditions;
mod holders;
mod key_tables;
mod model;
mod path;
mod plan;
mod routes;
mod rules;
mod scopes;
mod tables;
mod tracker;

pub(super) use model::add_to_model;
pub(super) use path::Selection;
pub(super) use plan::Keys;
pub(super) use scopes::SelectorIndex;
pub(super) use tracker::{Found, Tracker};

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
    /// How a message names it.
    fn title(&self) -> String {
        let category = match self.category {
            Category::Unique => "unique",
            Category::Key => "key",
            Category::Reference(_) => "keyref",
        };
        format!("the {category} constraint `{}`", self.name)
    }

    fn is_reference(&self) -> bool {
        matches!(self.category, Category::Reference(_))
    }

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
