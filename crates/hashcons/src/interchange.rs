//! Stores to and from petgraph and serde.

use std::hash::Hash;

use crate::{Equations, Store, Tree, Var};

/// ```
/// let mut graph = petgraph::Graph::<char, ()>::new();
/// let (x, y) = (graph.add_node('a'), graph.add_node('a'));
/// graph.extend_with_edges([(x, y), (y, x)]);
/// let mut store = hashcons::Store::new();
/// let trees = store.add_graph(&graph);
/// let (minimal, roots) = store.to_graph(&trees);
/// assert_eq!((minimal.node_count(), roots[0]), (1, roots[1]));
/// ```
#[cfg(feature = "petgraph")]
impl<L: Clone + Eq + Hash> Store<L> {
    /// The tree of each node, whose children are its edges' targets in the order of the edges' indices. It
    /// costs a [`Store::solve`].
    pub fn add_graph<E>(&mut self, graph: &petgraph::Graph<L, E>) -> Vec<Tree> {
        let edges = graph
            .raw_edges()
            .iter()
            .map(|edge| (edge.source().index(), Var::new(edge.target().index())));
        let (children, mut equations) =
            (tree_core::graph::Lists::from_pairs(graph.node_count(), edges), Equations::new());
        graph.node_weights().zip(children.iter()).for_each(|(label, children)| {
            _ = equations.node(label.clone(), children.iter().copied())
        });
        self.solve_all(equations)
    }

    /// The minimal graph of `roots`, with child positions on its edges, and the node of each root. Linear time.
    pub fn to_graph(
        &self,
        roots: &[Tree],
    ) -> (petgraph::Graph<L, usize>, Vec<petgraph::graph::NodeIndex>) {
        let (trees, mut graph) =
            (self.reached(roots.iter().copied(), |_| true), petgraph::Graph::new());
        let node = |tree| {
            petgraph::graph::NodeIndex::new(trees.get_index_of(tree).expect("the tree was reached"))
        };
        trees.iter().for_each(|&tree| _ = graph.add_node(self.label(tree).clone()));
        for tree in &trees {
            self.children(*tree).iter().enumerate().for_each(|(position, child)| {
                _ = graph.add_edge(node(tree), node(child), position)
            });
        }
        (graph, roots.iter().map(node).collect())
    }
}

/// A store is the label and the children of each tree in order. Handles stay valid.
#[cfg(feature = "serde")]
impl<L: serde::Serialize> serde::Serialize for Store<L> {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.trees().map(|tree| (self.label(tree), self.children(tree))))
    }
}

#[cfg(feature = "serde")]
impl<'de, L: serde::Deserialize<'de> + Eq + Hash> serde::Deserialize<'de> for Store<L> {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let nodes = Vec::<(L, Vec<Tree>)>::deserialize(deserializer)?;
        let (mut store, mut equations) = (Store::new(), Equations::new());
        if nodes.iter().flat_map(|(_, children)| children).any(|child| child.index() >= nodes.len())
        {
            return Err(serde::de::Error::custom("a child is not among the trees"));
        }
        nodes.into_iter().for_each(|(label, children)| {
            _ = equations.node(label, children.iter().map(|child| Var::new(child.index())))
        });
        let trees = store.solve_all(equations);
        if trees.into_iter().eq(store.trees()) {
            Ok(store)
        } else {
            Err(serde::de::Error::custom("the trees repeat or are out of order"))
        }
    }
}
