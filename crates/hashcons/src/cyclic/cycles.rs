//! Finding or adding one strongly connected component.
//!
//! If its trees are in the store, they all lie in one stored component. Either some child outside
//! the new component lies in that one too, and the new one is a partial
//! [unfolding](super::unfolding) of it; or the two are the same once minimised, and one [`Key`]
//! finds that.

use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::OnceLock;

use tree_core::Partition;

use super::graph::{Graph, Key};
use crate::Store;
use crate::ids::{Part, Tree, Var};
use crate::store::Component;

/// The outcome of looking for a cycle in the store.
pub(super) enum Search {
    /// The tree of each node.
    Found(Vec<Tree>),
    New(Minimized),
}

/// A cycle whose equal nodes have been merged.
pub(super) struct Minimized {
    graph: Graph,
    /// For each node of the original, the index of its node in `graph`.
    classes: Vec<u32>,
    key: Key,
}

impl<L> Store<L> {
    /// Looks for the trees of `cycle`, a strongly connected graph with at least one edge.
    pub(super) fn search_cycle(&self, cycle: Graph) -> Search {
        if let Some(trees) = self.find_unfolding(&cycle) {
            return Search::Found(trees);
        }
        let minimized = self.minimize(cycle);
        let Key { root, hash } = minimized.key;
        let matches = |guess| self.match_graph(&minimized.graph, root, guess, &mut 0);
        let Some(trees) = self.component_roots.find(hash, matches) else {
            return Search::New(minimized);
        };
        Search::Found(minimized.classes.iter().map(|&class| trees[class as usize]).collect())
    }

    /// Adds a cycle that was not found, and returns the tree of each node of the original.
    pub(super) fn add_cycle(&mut self, cycle: Minimized) -> Vec<Tree> {
        let Minimized { graph, classes, key } = cycle;
        let start = self.len();
        let tree_of = |node: usize| Tree::new(start + node);
        let mut children = Vec::new();
        for (&symbol, parts) in graph.symbols.iter().zip(graph.parts.iter()) {
            children.clear();
            children.extend(parts.iter().map(|&part| match part {
                Part::Var(var) => tree_of(var.index()),
                Part::Tree(tree) => tree,
            }));
            self.push(symbol, &children);
        }
        self.components.push(Component { indices: start..self.len(), edges: OnceLock::new() });
        self.component_roots.insert(key.hash, tree_of(key.root.index()));
        classes.into_iter().map(|class| tree_of(class as usize)).collect()
    }

    /// There are two kinds of key. A minimal graph gets the one by colours whenever that exists, so
    /// it gets the same key however it was written.
    fn minimize(&self, graph: Graph) -> Minimized {
        if let Some(key) = graph.key_by_colours(&self.hasher) {
            let classes = (0..graph.len() as u32).collect();
            return Minimized { graph, classes, key };
        }
        let partition = graph.partition();
        let classes = partition.blocks().to_vec();
        if partition.representatives().len() == graph.len() {
            let key = self.key_by_refinement(&graph, &partition);
            return Minimized { graph, classes, key };
        }
        // The root that a partition distinguishes depends on the graph, so the minimal graph needs
        // a partition of its own.
        let minimal = graph.quotient(&partition);
        let key = match minimal.key_by_colours(&self.hasher) {
            Some(key) => key,
            None => self.key_by_refinement(&minimal, &minimal.partition()),
        };
        Minimized { graph: minimal, classes, key }
    }

    /// The key of a minimal graph: a hash of its nodes, numbered breadth first from the one that
    /// its partition distinguishes.
    fn key_by_refinement(&self, graph: &Graph, partition: &Partition) -> Key {
        const UNNUMBERED: u32 = u32::MAX;

        let root = Var::new(partition.distinguished().expect("a cycle has nodes") as usize);
        let mut hasher = self.hasher.build_hasher();
        let mut order = vec![root];
        let mut numbers = vec![UNNUMBERED; graph.len()];
        numbers[root.index()] = 0;
        // The graph is strongly connected, so `order` runs out only at the end.
        for next in 0..graph.len() {
            let node = order[next].index();
            graph.symbols[node].hash(&mut hasher);
            for &part in &graph.parts[node] {
                let Part::Var(child) = part else {
                    part.hash(&mut hasher);
                    continue;
                };
                if numbers[child.index()] == UNNUMBERED {
                    numbers[child.index()] = order.len() as u32;
                    order.push(child);
                }
                numbers[child.index()].hash(&mut hasher);
            }
        }
        Key { root, hash: hasher.finish() }
    }
}
