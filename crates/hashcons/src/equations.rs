//! Systems of mutually recursive equations, and their solution in a store.

use std::hash::Hash;
use std::ops::Range;

use tree_core::graph::Lists;
use tree_core::{Error, ErrorKind, IndexSet, Partition};

use crate::cycles::{Cycle, Search};
use crate::store::Symbol;
use crate::{Store, Tree};

tree_core::id_type! {
    /// An unknown of some [`Equations`]. Unknowns are numbered from 0.
    pub struct Var;
}

/// A child in an equation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Part {
    /// An unknown, which may lead back to the equation itself.
    Var(Var),
    /// A tree that is in the store already.
    Tree(Tree),
}

impl From<Var> for Part {
    fn from(var: Var) -> Self {
        Self::Var(var)
    }
}

impl From<Tree> for Part {
    fn from(tree: Tree) -> Self {
        Self::Tree(tree)
    }
}

/// An unknown that has no equation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("unknown number {} has no equation", .0.index())]
pub struct Undefined(pub Var);

impl From<Undefined> for Error {
    fn from(undefined: Undefined) -> Self {
        Self::input(ErrorKind::InvalidArgument, undefined)
    }
}

/// Equations `x = label(parts)`: a graph whose nodes stand for regular trees. Building takes linear time.
///
/// ```
/// use hashcons::{Equations, Store};
///
/// // x = a(y), y = b(z), z = a(y)
/// let mut equations = Equations::new();
/// let (x, y) = (equations.var(), equations.var());
/// let z = equations.node('a', [y]);
/// equations.define(x, 'a', [y]);
/// equations.define(y, 'b', [z]);
/// let mut store = Store::new();
/// let trees = store.solve(equations)?;
/// assert_eq!((trees[x.index()], store.len()), (trees[z.index()], 2));
/// # Ok::<(), hashcons::Undefined>(())
/// ```
#[derive(Clone, Debug)]
pub struct Equations<L> {
    definitions: Vec<Option<(L, Range<u32>)>>,
    parts: Vec<Part>,
}

impl<L> Default for Equations<L> {
    fn default() -> Self {
        Self { definitions: Vec::new(), parts: Vec::new() }
    }
}

impl<L> Equations<L> {
    /// A system without unknowns.
    pub fn new() -> Self {
        Self::default()
    }

    /// A new unknown, to be [defined](Self::define) later.
    pub fn var(&mut self) -> Var {
        self.definitions.push(None);
        Var::new(self.definitions.len() - 1)
    }

    /// Sets the equation of `var`, in place of any that it had.
    pub fn define(
        &mut self,
        var: Var,
        label: L,
        children: impl IntoIterator<Item = impl Into<Part>>,
    ) {
        let start = self.parts.len();
        self.parts.extend(children.into_iter().map(Into::into));
        let end = u32::try_from(self.parts.len()).expect("a system has fewer than 2^32 children");
        self.definitions[var.index()] = Some((label, start as u32..end));
    }

    /// A new unknown with its equation.
    pub fn node(&mut self, label: L, children: impl IntoIterator<Item = impl Into<Part>>) -> Var {
        let var = self.var();
        self.define(var, label, children);
        var
    }

    /// A new unknown whose tree is one node. It stands for `node(label, [])`, where Rust cannot tell
    /// whether the empty array is one of unknowns, of trees or of parts.
    ///
    /// ```
    /// let mut equations = hashcons::Equations::new();
    /// let leaf = equations.leaf('a');
    /// let mut store = hashcons::Store::new();
    /// let trees = store.solve(equations)?;
    /// assert_eq!(trees[leaf.index()], store.leaf('a'));
    /// # Ok::<(), hashcons::tree_core::Error>(())
    /// ```
    pub fn leaf(&mut self, label: L) -> Var {
        let var = self.var();
        self.define_leaf(var, label);
        var
    }

    /// As [`Equations::define`], without children.
    ///
    /// # Panics
    ///
    /// If `var` is from a larger system.
    pub fn define_leaf(&mut self, var: Var, label: L) {
        self.define(var, label, std::iter::empty::<Part>());
    }

    /// Checks that every unknown has an equation, also one that is only named as a child.
    fn check(&self) -> Result<(), Undefined> {
        if let Some(index) = self.definitions.iter().position(Option::is_none) {
            return Err(Undefined(Var::new(index)));
        }
        for (_, parts) in self.rows() {
            for &part in parts {
                if let Part::Var(var) = part
                    && var.index() >= self.definitions.len()
                {
                    return Err(Undefined(var));
                }
            }
        }
        Ok(())
    }

    fn rows(&self) -> impl Iterator<Item = (&L, &[Part])> {
        self.definitions
            .iter()
            .flatten()
            .map(|(label, at)| (label, &self.parts[at.start as usize..at.end as usize]))
    }
}

impl<L: Eq + Hash> Equations<L> {
    /// The paper's `share`: for each unknown, the first that stands for the same tree. Trees of the store
    /// count as opaque leaves here. Time O(m log n) for n unknowns with m children, if arities are bounded.
    pub fn share(&self) -> Result<Vec<Var>, Undefined> {
        self.check()?;
        let mut labels = IndexSet::default();
        let symbols = self
            .rows()
            .map(|(label, parts)| Symbol::new(labels.insert_full((label, parts.len())).0))
            .collect();
        let partition = Graph::new(self, symbols).partition();
        Ok(partition
            .blocks()
            .iter()
            .map(|&block| Var::new(partition.representatives()[block as usize] as usize))
            .collect())
    }
}

/// Equations with interned labels.
pub(crate) struct Graph {
    pub(crate) symbols: Vec<Symbol>,
    pub(crate) parts: Lists<Part>,
}

impl Graph {
    fn new<L>(equations: &Equations<L>, symbols: Vec<Symbol>) -> Self {
        Self { symbols, parts: equations.rows().map(|(_, parts)| parts.iter().copied()).collect() }
    }

    pub(crate) fn successors(&self) -> Lists<u32> {
        let var =
            |part: &Part| if let Part::Var(var) = part { Some(var.index() as u32) } else { None };
        self.parts.iter().map(|parts| parts.iter().filter_map(var)).collect()
    }

    /// The unknowns that are equal when trees are opaque.
    pub(crate) fn partition(&self) -> Partition {
        Partition::coarsest(&self.successors(), |node, blocks, out| {
            out.push(self.symbols[node].index() as u32);
            for part in &self.parts[node] {
                match part {
                    Part::Var(var) => out.push(blocks[var.index()]),
                    Part::Tree(tree) => out.extend([u32::MAX, tree.index() as u32]),
                }
            }
        })
    }

    /// Settles one strongly connected component after another, lower ones first.
    fn settle(self, mut settle: impl FnMut(Piece<'_>) -> Option<Vec<Tree>>) -> Option<Vec<Tree>> {
        let successors = self.successors();
        let components = successors.components();
        // Renumbering costs a cache miss for each edge, and one component needs none.
        if components.len() == 1 && successors.is_cyclic(&components[0]) {
            drop((successors, components));
            return settle(Piece::Cycle(Cycle(self)));
        }
        let mut known: Vec<Part> =
            (0..self.symbols.len()).map(|var| Var::new(var).into()).collect();
        let (mut nodes, mut children) = (Vec::new(), Vec::new());
        let tree_of = |part: Part| if let Part::Tree(tree) = part { Some(tree) } else { None };
        for component in components.iter() {
            nodes.clear();
            nodes.extend(component.iter().map(|&node| node as usize));
            nodes.sort_unstable();
            nodes
                .iter()
                .enumerate()
                .for_each(|(local, &node)| known[node] = Var::new(local).into());
            let parts = |node: usize| {
                self.parts[node]
                    .iter()
                    .map(|&part| if let Part::Var(var) = part { known[var.index()] } else { part })
            };
            let trees = if successors.is_cyclic(component) {
                let symbols = nodes.iter().map(|&node| self.symbols[node]).collect();
                settle(Piece::Cycle(Cycle(Graph {
                    symbols,
                    parts: nodes.iter().map(|&node| parts(node)).collect(),
                })))?
            } else {
                children.clear();
                children.extend(parts(nodes[0]).filter_map(tree_of));
                settle(Piece::Node(self.symbols[nodes[0]], &children))?
            };
            nodes.iter().zip(trees).for_each(|(&node, tree)| known[node] = tree.into());
        }
        known.into_iter().map(tree_of).collect()
    }
}

enum Piece<'a> {
    Node(Symbol, &'a [Tree]),
    Cycle(Cycle),
}

impl<L: Eq + Hash> Store<L> {
    /// The tree of each unknown, by its index. Equal trees are merged with each other and with those in the
    /// store, whether a cycle was grown or unfolded.
    ///
    /// Time is O(m log m) for a system of size m with bounded arities, however large the store is. Only a
    /// cycle that points into a stored cycle, and looks like it for long, also costs that one's size.
    pub fn solve(&mut self, equations: Equations<L>) -> Result<Vec<Tree>, Undefined> {
        equations.check()?;
        let is_foreign =
            |part: &Part| matches!(part, Part::Tree(tree) if tree.index() >= self.len());
        assert!(!equations.parts.iter().any(is_foreign), "a foreign tree");
        let mut graph = Graph::new(&equations, Vec::new());
        graph.symbols.extend(
            equations
                .definitions
                .into_iter()
                .flatten()
                .map(|(label, at)| self.intern(label, at.len())),
        );
        drop(equations.parts);
        let trees = graph.settle(|piece| {
            Some(match piece {
                Piece::Node(symbol, children) => vec![
                    self.find_node(symbol, children).unwrap_or_else(|| self.push(symbol, children)),
                ],
                Piece::Cycle(cycle) => match self.search(cycle) {
                    Search::Found(trees) => trees,
                    Search::New(new) => self.add_cycle(new),
                },
            })
        });
        Ok(trees.expect("every piece is settled"))
    }

    /// The search among finished nodes: as [`Store::solve`], but `None` unless all the trees are there.
    pub fn find(&self, equations: &Equations<L>) -> Result<Option<Vec<Tree>>, Undefined> {
        equations.check()?;
        let symbols: Option<_> =
            equations.rows().map(|(label, parts)| self.find_symbol(label, parts.len())).collect();
        Ok(symbols.and_then(|symbols| {
            Graph::new(equations, symbols).settle(|piece| match piece {
                Piece::Node(symbol, children) => Some(vec![self.find_node(symbol, children)?]),
                Piece::Cycle(cycle) => match self.search(cycle) {
                    Search::Found(trees) => Some(trees),
                    Search::New(_) => None,
                },
            })
        }))
    }
}
