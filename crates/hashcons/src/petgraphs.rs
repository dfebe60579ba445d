//! Stores to and from the graphs of `petgraph`.

use std::hash::Hash;

use petgraph::graph::NodeIndex;
use tree_core::graph::Lists;

use crate::{Equations, Store, Tree, Var};

/// These need the feature `petgraph`.
///
/// ```
/// let mut graph = hashcons::petgraph::Graph::<char, ()>::new();
/// let x = graph.add_node('a');
/// let y = graph.add_node('a');
/// graph.extend_with_edges([(x, y), (y, x)]);
/// let mut store = hashcons::Store::new();
/// let trees = store.add_graph(&graph);
/// let (minimal, roots) = store.to_graph(&trees);
/// assert_eq!(minimal.node_count(), 1);
/// assert_eq!(roots[0], roots[1]);
/// ```
impl<L: Clone + Eq + Hash> Store<L> {
    /// The tree of each node, whose children are its edges' targets in the order of the edges'
    /// indices. It costs a [`Store::solve`].
    pub fn add_graph<E>(&mut self, graph: &petgraph::Graph<L, E>) -> Vec<Tree> {
        let edges = graph.raw_edges().iter();
        let edges = edges.map(|edge| (edge.source().index(), Var::new(edge.target().index())));
        let children = Lists::from_pairs(graph.node_count(), edges);
        let mut equations = Equations::new();
        for (label, children) in graph.node_weights().zip(children.iter()) {
            equations.node(label.clone(), children.iter().copied());
        }
        self.solve_all(equations)
    }

    /// The minimal graph of `roots`, with child positions on its edges, and the node of each root.
    /// Linear time.
    ///
    /// # Panics
    ///
    /// If a root is a tree of a larger store.
    pub fn to_graph(&self, roots: &[Tree]) -> (petgraph::Graph<L, usize>, Vec<NodeIndex>) {
        let trees = self.reachable(roots.iter().copied());
        let node_of = |tree| NodeIndex::new(trees.get_index_of(&tree).expect("it was reached"));
        let mut graph = petgraph::Graph::new();
        for &tree in &trees {
            graph.add_node(self.label(tree).clone());
        }
        for &tree in &trees {
            for (position, &child) in self.children(tree).iter().enumerate() {
                graph.add_edge(node_of(tree), node_of(child), position);
            }
        }
        (graph, roots.iter().copied().map(node_of).collect())
    }
}
