//! Solving equations in a store, one strongly connected component after another.
//!
//! Lower components go first. So when a component's turn comes, each child outside it is a stored
//! tree, and it is either one node without a cycle, which plain hash-consing finds, or a
//! [cycle](super::cycles).

use std::hash::Hash;

use super::cycles::Search;
use super::equations::{Equations, Undefined};
use super::graph::Graph;
use crate::Store;
use crate::ids::{Part, Symbol, Tree, Var};

/// A strongly connected component whose children outside it are stored trees.
enum Piece<'a> {
    Node(Symbol, &'a [Tree]),
    Cycle(Graph),
}

impl<L: Eq + Hash> Store<L> {
    /// The tree of each unknown, by its index. Equal trees are merged with each other and with those
    /// in the store, whether a cycle was grown or unfolded. See [`Equations`] for an example.
    ///
    /// Time is O(m log m) for a system of size m with bounded arities, however large the store is.
    /// Only a cycle that points into a stored cycle, and looks like it for long, also costs that
    /// one's size.
    ///
    /// # Errors
    ///
    /// If an unknown has no equation. The store is then as it was.
    ///
    /// # Panics
    ///
    /// If a child is a tree of a larger store.
    pub fn solve(&mut self, equations: Equations<L>) -> Result<Vec<Tree>, Undefined> {
        equations.check()?;
        let parts = equations.children();
        let mut stored = parts.items().iter().filter_map(|part| part.as_tree());
        assert!(stored.all(|tree| tree.index() < self.len()), "a foreign tree");
        let symbols =
            equations.into_labels().map(|(label, arity)| self.intern(label, arity)).collect();
        let trees = settle_components(Graph { symbols, parts }, |piece| match piece {
            Piece::Node(symbol, children) => Some(vec![self.find_or_push(symbol, children)]),
            Piece::Cycle(cycle) => match self.search_cycle(cycle) {
                Search::Found(trees) => Some(trees),
                Search::New(minimized) => Some(self.add_cycle(minimized)),
            },
        });
        Ok(trees.expect("every piece is found or added"))
    }

    /// The search among finished nodes: as [`Store::solve`], but `None` unless all the trees are there.
    ///
    /// # Errors
    ///
    /// If an unknown has no equation.
    pub fn find(&self, equations: &Equations<L>) -> Result<Option<Vec<Tree>>, Undefined> {
        equations.check()?;
        let mut symbols = Vec::new();
        for (label, parts) in equations.rows() {
            let Some(symbol) = self.find_symbol(label, parts.len()) else {
                return Ok(None);
            };
            symbols.push(symbol);
        }
        let graph = Graph { symbols, parts: equations.children() };
        Ok(settle_components(graph, |piece| match piece {
            Piece::Node(symbol, children) => Some(vec![self.find_node(symbol, children)?]),
            Piece::Cycle(cycle) => match self.search_cycle(cycle) {
                Search::Found(trees) => Some(trees),
                Search::New(_) => None,
            },
        }))
    }

    /// [`Store::solve`] for the crate's own equations, which are complete.
    pub(crate) fn solve_all(&mut self, equations: Equations<L>) -> Vec<Tree> {
        self.solve(equations).expect("every unknown is defined")
    }
}

/// The tree of each node of `graph`, where `settle` gives those of one piece. `None` as soon as it
/// gives none.
fn settle_components(
    graph: Graph,
    mut settle: impl FnMut(Piece<'_>) -> Option<Vec<Tree>>,
) -> Option<Vec<Tree>> {
    let successors = graph.successors();
    let components = successors.components();
    // Renumbering costs a cache miss for each edge, and a single component needs none.
    if components.len() == 1 && successors.is_cyclic(&components[0]) {
        drop(successors);
        drop(components);
        return settle(Piece::Cycle(graph));
    }
    // What a node is to the current piece: a tree if it is settled, or its number within the piece.
    let mut images = vec![Part::Var(Var::new(0)); graph.len()];
    let mut nodes = Vec::new();
    let mut children = Vec::new();
    for component in components.iter() {
        nodes.clear();
        nodes.extend(component.iter().map(|&node| node as usize));
        // New handles then follow the order of the unknowns, which reading a store back relies on.
        nodes.sort_unstable();
        for (number, &node) in nodes.iter().enumerate() {
            images[node] = Part::Var(Var::new(number));
        }
        let image = |&part: &Part| match part {
            Part::Var(var) => images[var.index()],
            Part::Tree(_) => part,
        };
        let piece = if successors.is_cyclic(component) {
            let mut cycle = Graph::default();
            for &node in &nodes {
                cycle.push(graph.symbols[node], graph.parts[node].iter().map(image));
            }
            Piece::Cycle(cycle)
        } else {
            children.clear();
            children.extend(graph.parts[nodes[0]].iter().map(image).filter_map(Part::as_tree));
            Piece::Node(graph.symbols[nodes[0]], &children)
        };
        for (&node, tree) in nodes.iter().zip(settle(piece)?) {
            images[node] = Part::Tree(tree);
        }
    }
    images.into_iter().map(Part::as_tree).collect()
}
