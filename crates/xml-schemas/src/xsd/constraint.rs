//! An identity constraint as a component of a schema: a `key`, a `keyref` or a `unique`.

use super::selection::Selection;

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
    pub(super) fn title(&self) -> String {
        let category = match self.category {
            Category::Unique => "unique",
            Category::Key => "key",
            Category::Reference(_) => "keyref",
        };
        format!("the {category} constraint `{}`", self.name)
    }

    pub(super) fn is_reference(&self) -> bool {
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
