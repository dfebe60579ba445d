//! Stores, files and automata in serde. What is read is checked.

use std::hash::Hash;

use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use tree_core::{Context, Source};

use crate::{Equations, SetFile, State, Store, TopDownAutomaton, Tree, TreeFile, Var};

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

/// A file is its text. Needs the feature `serde`.
impl Serialize for TreeFile {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

/// The variables keep their trees, but handles may change. Needs the feature `serde`.
impl<'de> Deserialize<'de> for TreeFile {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let source = Source::new("trees", String::deserialize(deserializer)?);
        Self::parse(&source).map_err(Error::custom)
    }
}

/// A solution is its text. Needs the feature `serde`.
impl Serialize for SetFile {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

/// Solves the text within the default limits, so handles may change. Needs the feature `serde`.
impl<'de> Deserialize<'de> for SetFile {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let source = Source::new("sets", String::deserialize(deserializer)?);
        Self::solve(&source, &Context::default()).map_err(Error::custom)
    }
}

/// An automaton is the rules of each state in order. Needs the feature `serde`.
impl<L: Serialize + Ord> Serialize for TopDownAutomaton<L> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let states = (0..self.state_count()).map(State::new);
        serializer.collect_seq(states.map(|state| Vec::from_iter(self.rules(state))))
    }
}

/// Needs the feature `serde`.
impl<'de, L: Deserialize<'de> + Ord> Deserialize<'de> for TopDownAutomaton<L> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let states = Vec::<Vec<(L, Vec<State>)>>::deserialize(deserializer)?;
        let state_count = states.len();
        let mut automaton = Self::new();
        for rules in states {
            let state = automaton.add_state();
            for (label, children) in rules {
                if children.iter().any(|child| child.index() >= state_count) {
                    return Err(Error::custom("a child is not among the states"));
                }
                if !automaton.add_rule(state, label, children) {
                    return Err(Error::custom("a state has two rules for one label and arity"));
                }
            }
        }
        Ok(automaton)
    }
}
