//! The numbers by which trees, symbols and unknowns are known.

tree_core::id_type! {
    /// A finite or regular tree in a [`Store`](crate::Store). Two handles of one store are equal
    /// exactly when their trees are. Handles are numbered from 0, a tree's after those of the
    /// subtrees that do not contain it.
    #[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
    pub struct Tree;
}

tree_core::id_type! {
    /// A label with an arity.
    pub(crate) struct Symbol;
}

tree_core::id_type! {
    /// An unknown of some [`Equations`](crate::Equations). Unknowns are numbered from 0.
    pub struct Var;
}

/// A child in an equation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Part {
    /// An unknown, which may lead back to the equation itself.
    Var(Var),
    /// A tree that is in the store already.
    Tree(Tree),
}

impl Part {
    pub(crate) fn as_var(self) -> Option<Var> {
        match self {
            Self::Var(var) => Some(var),
            Self::Tree(_) => None,
        }
    }

    pub(crate) fn as_tree(self) -> Option<Tree> {
        match self {
            Self::Var(_) => None,
            Self::Tree(tree) => Some(tree),
        }
    }
}

impl From<Var> for Part {
    fn from(var: Var) -> Self {
        Self::Var(var)
    }
}

impl From<Tree> for Part {
    fn from(tree: Tree) -> Self {
        Self::Tree(tree)
    }
}
