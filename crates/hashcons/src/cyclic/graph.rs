//! Equations with their labels interned: the form on which the algorithms work.

use tree_core::Partition;
use tree_core::graph::Lists;

use crate::ids::{Part, Symbol, Var};

/// In the signature of a node, announces a stored tree. No block has this number.
const STORED: u32 = u32::MAX;

/// A graph whose nodes are the unknowns. An edge leads to another node or to a stored tree.
#[derive(Default)]
pub(super) struct Graph {
    pub(super) symbols: Vec<Symbol>,
    /// The children of each node.
    pub(super) parts: Lists<Part>,
}

/// What finds a minimal, strongly connected graph among the stored components. Neither field
/// depends on how its nodes are numbered.
#[derive(Clone, Copy)]
pub(super) struct Key {
    /// A node that can be told from all others by the shape of the graph.
    pub(super) root: Var,
    pub(super) hash: u64,
}

impl Graph {
    pub(super) fn len(&self) -> usize {
        self.symbols.len()
    }

    /// Adds a node.
    pub(super) fn push(&mut self, symbol: Symbol, parts: impl IntoIterator<Item = Part>) {
        self.symbols.push(symbol);
        self.parts.push(parts);
    }

    /// The edges between nodes, without those to stored trees.
    pub(super) fn successors(&self) -> Lists<u32> {
        let mut successors = Lists::default();
        for parts in self.parts.iter() {
            let vars = parts.iter().filter_map(|part| part.as_var());
            successors.push(vars.map(|var| var.index() as u32));
        }
        successors
    }

    /// The classes of nodes that unfold to one tree, where stored trees count as opaque leaves.
    pub(super) fn partition(&self) -> Partition {
        Partition::coarsest(&self.successors(), |node, blocks, signature| {
            signature.push(self.symbols[node].index() as u32);
            for part in &self.parts[node] {
                match part {
                    Part::Var(var) => signature.push(blocks[var.index()]),
                    Part::Tree(tree) => signature.extend([STORED, tree.index() as u32]),
                }
            }
        })
    }

    /// The graph with one node for each block of its [partition](Self::partition).
    pub(super) fn quotient(&self, partition: &Partition) -> Self {
        let blocks = partition.blocks();
        let merged = |&part: &Part| match part {
            Part::Var(var) => Part::Var(Var::new(blocks[var.index()] as usize)),
            Part::Tree(_) => part,
        };
        let mut quotient = Self::default();
        for &node in partition.representatives() {
            let node = node as usize;
            quotient.push(self.symbols[node], self.parts[node].iter().map(merged));
        }
        quotient
    }
}
