//! Recognising a cycle that unfolds a part of a stored component, and points into the rest of it.
//!
//! With `x = f(x, x)` in the store, `y = f(y, x)` is `x` again, though the two graphs differ even
//! when minimised. Such a cycle has a node with a child in the component. That node can only stand
//! for a parent of the child with the same symbol, so those parents are the guesses to try.

use super::graph::Graph;
use crate::Store;
use crate::ids::{Part, Tree, Var};
use crate::store::{Component, Edge};

/// The guesses may take this many steps for each edge of the two graphs. That is about what one
/// partition refinement of both would cost.
const STEPS_AN_EDGE: usize = 8;

impl<L> Store<L> {
    /// The tree of each node, if `cycle` is such an unfolding.
    pub(super) fn find_unfolding(&self, cycle: &Graph) -> Option<Vec<Tree>> {
        // All stored children of an unfolding are in the component or below it, and what is below
        // has smaller handles. So the greatest of them tells the component.
        let greatest = cycle.parts.items().iter().filter_map(|part| part.as_tree()).max()?;
        let component = self.component(greatest)?;
        let edges = component.edges.get_or_init(|| self.sorted_edges(component));
        let (node, guesses) = fewest_guesses(cycle, component, edges)?;

        let budget = STEPS_AN_EDGE * (cycle.parts.items().len() + edges.len());
        let mut steps = 0;
        for guess in guesses {
            // Many guesses that each match for long would take quadratic time.
            if steps > budget {
                return self.refine_together(cycle, component);
            }
            if let Some(trees) = self.match_graph(cycle, node, guess.parent, &mut steps) {
                return Some(trees);
            }
        }
        None
    }

    fn sorted_edges(&self, component: &Component) -> Box<[Edge]> {
        let mut edges = Vec::new();
        for parent in component.trees() {
            for (&child, position) in self.children(parent).iter().zip(0..) {
                if component.contains(child) {
                    edges.push(Edge { child, position, symbol: self.symbol(parent), parent });
                }
            }
        }
        edges.sort_unstable();
        edges.into()
    }

    /// Finds the same trees by minimising one graph of both the component and the cycle.
    fn refine_together(&self, cycle: &Graph, component: &Component) -> Option<Vec<Tree>> {
        let start = component.indices.start;
        let stored_count = component.indices.len();
        let renumbered = |part: Part| match part {
            Part::Var(var) => Part::Var(Var::new(stored_count + var.index())),
            Part::Tree(tree) if component.contains(tree) => {
                Part::Var(Var::new(tree.index() - start))
            }
            Part::Tree(_) => part,
        };
        let mut both = Graph::default();
        for tree in component.trees() {
            let children = self.children(tree).iter();
            both.push(self.symbol(tree), children.map(|&child| renumbered(Part::Tree(child))));
        }
        for (&symbol, parts) in cycle.symbols.iter().zip(cycle.parts.iter()) {
            both.push(symbol, parts.iter().copied().map(renumbered));
        }
        // The stored nodes all differ and come first, so each is in the block of its own number.
        let mut trees = Vec::with_capacity(cycle.len());
        for &block in &both.partition().blocks()[stored_count..] {
            if block as usize >= stored_count {
                return None;
            }
            trees.push(Tree::new(start + block as usize));
        }
        Some(trees)
    }
}

/// Among the edges from `cycle` into `component`, takes the one that looks like the fewest of the
/// component's `edges`. Returns the node that it leaves, and those edges.
fn fewest_guesses<'a>(
    cycle: &Graph,
    component: &Component,
    edges: &'a [Edge],
) -> Option<(Var, &'a [Edge])> {
    let look = |edge: &Edge| (edge.child, edge.position, edge.symbol);
    let mut best: Option<(Var, &[Edge])> = None;
    for (node, parts) in cycle.parts.iter().enumerate() {
        for (&part, position) in parts.iter().zip(0..) {
            let Part::Tree(child) = part else { continue };
            if !component.contains(child) {
                continue;
            }
            let wanted = (child, position, cycle.symbols[node]);
            let from = edges.partition_point(|edge| look(edge) < wanted);
            let to = edges.partition_point(|edge| look(edge) <= wanted);
            if best.is_none_or(|(_, fewest)| to - from < fewest.len()) {
                best = Some((Var::new(node), &edges[from..to]));
            }
        }
    }
    best
}
