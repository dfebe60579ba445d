//! Stores in serde. What is read is checked.

use std::hash::Hash;

use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::{Equations, Store, Tree, Var};

/// A store is the label and the children of each tree in order. Needs the feature `serde`.
impl<L: Serialize> Serialize for Store<L> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.trees().map(|tree| (self.label(tree), self.children(tree))))
    }
}

/// Handles stay valid. Needs the feature `serde`.
impl<'de, L: Deserialize<'de> + Eq + Hash> Deserialize<'de> for Store<L> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let nodes = Vec::<(L, Vec<Tree>)>::deserialize(deserializer)?;
        let mut equations = Equations::new();
        for (label, children) in nodes {
            equations.node(label, children.iter().map(|child| Var::new(child.index())));
        }
        let mut store = Store::new();
        let Ok(trees) = store.solve(equations) else {
            return Err(Error::custom("a child is not among the trees"));
        };
        // Solving gives each node its old handle exactly if the list was that of a store.
        if !trees.into_iter().eq(store.trees()) {
            return Err(Error::custom("the trees repeat or are out of order"));
        }
        Ok(store)
    }
}
