//! Finding or adding one strongly connected component.
//!
//! If its trees are in the store, they all lie in one stored component. Either some child outside the new
//! component lies in that one too, and the new one is a partial unfolding of it; or the two are the same once
//! minimised, and one key finds that.

use std::hash::{BuildHasher, Hash, Hasher};
use std::ops::Range;
use std::sync::OnceLock;

use tree_core::{HashMap, Partition};

use crate::equations::Graph;
use crate::store::Symbol;
use crate::{Part, Store, Tree, Var};

/// A stored component with a cycle.
#[derive(Clone, Debug)]
pub(crate) struct Component {
    pub(crate) trees: Range<usize>,
    /// The edges inside it as child, position, the parent's symbol and the parent; sorted.
    edges: OnceLock<Box<[Edge]>>,
}

type Edge = (Tree, u32, Symbol, Tree);

/// A strongly connected graph with a cycle.
pub(crate) struct Cycle(pub(crate) Graph);

pub(crate) enum Search {
    /// The tree of each node.
    Found(Vec<Tree>),
    New(NewCycle),
}

pub(crate) struct NewCycle {
    minimal: Graph,
    /// For each node of the cycle, its node in `minimal`.
    classes: Vec<u32>,
    root: usize,
    key: u64,
}

impl<L> Store<L> {
    /// The component of `tree`, if that is on a cycle. Logarithmic time.
    pub(crate) fn component(&self, tree: Tree) -> Option<&Component> {
        let at = self.components.partition_point(|component| component.trees.end <= tree.index());
        self.components.get(at).filter(|component| component.trees.contains(&tree.index()))
    }

    pub(crate) fn search(&self, Cycle(graph): Cycle) -> Search {
        if let Some(trees) = self.unfolded(&graph) {
            return Search::Found(trees);
        }
        let (classes, minimal, (root, key)) = match graph.root_and_key(&self.hasher) {
            Some(name) => (Vec::from_iter(0..graph.symbols.len() as u32), graph, name),
            None => self.minimized(graph),
        };
        match self.keys.find(key, |tree| self.matched(&minimal, root, tree, &mut 0)) {
            Some(trees) => {
                Search::Found(classes.iter().map(|&class| trees[class as usize]).collect())
            }
            None => Search::New(NewCycle { minimal, classes, root, key }),
        }
    }

    /// The class of each node, the graph of the classes, and its root and key.
    fn minimized(&self, graph: Graph) -> (Vec<u32>, Graph, (usize, u64)) {
        let partition = graph.partition();
        let classes = partition.blocks().to_vec();
        let by_refinement = |minimal: &Graph, partition: &Partition| {
            let root = partition.distinguished().expect("a cycle has nodes") as usize;
            (root, self.key(minimal, root))
        };
        if partition.representatives().len() == classes.len() {
            let name = by_refinement(&graph, &partition);
            return (classes, graph, name);
        }
        let merged = |part: &Part| {
            if let Part::Var(var) = part {
                Var::new(classes[var.index()] as usize).into()
            } else {
                *part
            }
        };
        let kept = partition.representatives().iter().map(|&node| node as usize);
        let symbols = kept.clone().map(|node| graph.symbols[node]).collect();
        let minimal = Graph {
            symbols,
            parts: kept.map(|node| graph.parts[node].iter().map(merged)).collect(),
        };
        // The root depends on the graph, so it must be asked of the minimal one.
        let name = minimal
            .root_and_key(&self.hasher)
            .unwrap_or_else(|| by_refinement(&minimal, &minimal.partition()));
        (classes, minimal, name)
    }

    pub(crate) fn add_cycle(
        &mut self,
        NewCycle { minimal, classes, root, key }: NewCycle,
    ) -> Vec<Tree> {
        let start = self.len();
        let mut children = Vec::new();
        for (&symbol, parts) in minimal.symbols.iter().zip(minimal.parts.iter()) {
            children.clear();
            children.extend(parts.iter().map(|part| match *part {
                Part::Var(var) => Tree::new(start + var.index()),
                Part::Tree(tree) => tree,
            }));
            self.push(symbol, &children);
        }
        self.components.push(Component { trees: start..self.len(), edges: OnceLock::new() });
        self.keys.insert(key, Tree::new(start + root));
        classes.into_iter().map(|class| Tree::new(start + class as usize)).collect()
    }

    /// A hash of the graph, numbered breadth first from `root`.
    fn key(&self, graph: &Graph, root: usize) -> u64 {
        let mut hasher = self.hasher.build_hasher();
        let (mut numbers, mut order) = (vec![u32::MAX; graph.symbols.len()], vec![root as u32]);
        numbers[root] = 0;
        for next in 0..graph.symbols.len() {
            let node = order[next] as usize;
            graph.symbols[node].hash(&mut hasher);
            for part in &graph.parts[node] {
                let Part::Var(var) = part else {
                    part.hash(&mut hasher);
                    continue;
                };
                if numbers[var.index()] == u32::MAX {
                    numbers[var.index()] = order.len() as u32;
                    order.push(var.index() as u32);
                }
                numbers[var.index()].hash(&mut hasher);
            }
        }
        hasher.finish()
    }

    /// The tree of each node, if node `from` stands for `tree`. It costs only as much as matches.
    fn matched(
        &self,
        graph: &Graph,
        from: usize,
        tree: Tree,
        steps: &mut usize,
    ) -> Option<Vec<Tree>> {
        let (mut trees, mut pending) = (HashMap::from_iter([(from, tree)]), vec![(from, tree)]);
        while let Some((node, tree)) = pending.pop() {
            *steps += 1 + graph.parts[node].len();
            (graph.symbols[node] == self.symbol(tree)).then_some(())?;
            for (part, &child) in graph.parts[node].iter().zip(self.children(tree)) {
                let expected = match *part {
                    Part::Tree(tree) => tree,
                    Part::Var(var) => *trees.entry(var.index()).or_insert_with(|| {
                        pending.push((var.index(), child));
                        child
                    }),
                };
                (expected == child).then_some(())?;
            }
        }
        Some((0..graph.symbols.len()).map(|node| trees[&node]).collect())
    }

    /// The trees of a graph that unfolds part of a stored component and points into the rest. All its stored
    /// children are below that component or in it, so the last of them is in it.
    fn unfolded(&self, graph: &Graph) -> Option<Vec<Tree>> {
        let stored = || {
            let each = graph.parts.iter().enumerate().flat_map(|(node, parts)| {
                parts.iter().zip(0..).map(move |(part, at)| (node, at, part))
            });
            each.filter_map(|(node, at, part)| {
                if let Part::Tree(tree) = *part { Some((tree, at, node)) } else { None }
            })
        };
        let component = self.component(stored().max()?.0)?;
        let edges = component.edges.get_or_init(|| {
            let edges = component.trees.clone().map(Tree::new).flat_map(|parent| {
                self.children(parent)
                    .iter()
                    .zip(0..)
                    .map(move |(&child, at)| (child, at, self.symbol(parent), parent))
            });
            let mut edges: Box<[_]> =
                edges.filter(|edge| component.trees.contains(&edge.0.index())).collect();
            edges.sort_unstable();
            edges
        });
        let candidates = stored()
            .filter(|(child, ..)| component.trees.contains(&child.index()))
            .map(|(child, at, node)| {
                let wanted = (child, at, graph.symbols[node]);
                let from =
                    &edges[edges.partition_point(|edge| (edge.0, edge.1, edge.2) < wanted)..];
                (node, &from[..from.partition_point(|edge| (edge.0, edge.1, edge.2) == wanted)])
            });
        let (node, parents) = candidates.min_by_key(|(_, parents)| parents.len())?;
        let (mut steps, budget) = (0, 8 * (graph.parts.items().len() + edges.len()));
        for &(.., parent) in parents {
            if steps > budget {
                return self.refined_together(graph, component);
            }
            if let Some(trees) = self.matched(graph, node, parent, &mut steps) {
                return Some(trees);
            }
        }
        None
    }

    /// Where trying one parent after another would be quadratic.
    fn refined_together(&self, graph: &Graph, component: &Component) -> Option<Vec<Tree>> {
        let (start, count) = (component.trees.start, component.trees.len());
        let renumbered = |part: Part| match part {
            Part::Var(var) => Var::new(count + var.index()).into(),
            Part::Tree(tree) if component.trees.contains(&tree.index()) => {
                Var::new(tree.index() - start).into()
            }
            _ => part,
        };
        let stored = component.trees.clone().map(Tree::new);
        let symbols = stored
            .clone()
            .map(|tree| self.symbol(tree))
            .chain(graph.symbols.iter().copied())
            .collect();
        let mut both = Graph {
            symbols,
            parts: stored
                .map(|tree| self.children(tree).iter().map(|&c| renumbered(c.into())))
                .collect(),
        };
        graph.parts.iter().for_each(|parts| both.parts.push(parts.iter().copied().map(renumbered)));
        // The stored nodes are all different and come first, so each is the block of its own number.
        let partition = both.partition();
        partition.blocks()[count..]
            .iter()
            .map(|&block| ((block as usize) < count).then(|| Tree::new(start + block as usize)))
            .collect()
    }
}
