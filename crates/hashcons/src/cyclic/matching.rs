//! Checking a guess that a node of a graph stands for a stored tree.
//!
//! Children are ordered, so the guess decides the tree of every node that this one reaches. The
//! store is minimal, so each node must come out as the same handle on every path to it.

use std::collections::hash_map::Entry;

use tree_core::HashMap;

use super::graph::Graph;
use crate::Store;
use crate::ids::{Part, Tree, Var};

impl<L> Store<L> {
    /// The tree of each node of a strongly connected graph, if `start` stands for `guess`. It costs
    /// only as much as matches, and adds that to `steps`.
    pub(super) fn match_graph(
        &self,
        graph: &Graph,
        start: Var,
        guess: Tree,
        steps: &mut usize,
    ) -> Option<Vec<Tree>> {
        let mut trees = HashMap::from_iter([(start, guess)]);
        let mut pending = vec![(start, guess)];
        while let Some((node, tree)) = pending.pop() {
            let parts = &graph.parts[node.index()];
            *steps += 1 + parts.len();
            if graph.symbols[node.index()] != self.symbol(tree) {
                return None;
            }
            for (&part, &child) in parts.iter().zip(self.children(tree)) {
                let expected = match part {
                    Part::Tree(stored) => stored,
                    Part::Var(var) => match trees.entry(var) {
                        Entry::Occupied(known) => *known.get(),
                        Entry::Vacant(unknown) => {
                            pending.push((var, child));
                            *unknown.insert(child)
                        }
                    },
                };
                if child != expected {
                    return None;
                }
            }
        }
        Some((0..graph.len()).map(|node| trees[&Var::new(node)]).collect())
    }
}
