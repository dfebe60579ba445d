//! The nodes, and root construction.

use std::hash::{BuildHasher, Hash, Hasher};

use foldhash::fast::RandomState;
use hashbrown::HashTable;

use crate::cycles::Component;
use crate::table::Table;

tree_core::id_type! {
    /// A finite or regular tree in a [`Store`]. Two handles of one store are equal exactly when their
    /// trees are. Handles are numbered from 0, a tree's after those of the subtrees that do not contain it.
    #[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
    pub struct Tree;
}

tree_core::id_type! {
    /// A label with an arity.
    pub(crate) struct Symbol;
}

/// Up to two children, or else where they start in [`Store::spilled`].
#[derive(Clone, Copy, Debug)]
struct Node {
    symbol: Symbol,
    children: [Tree; 2],
}

/// Trees with labels `L`, each stored once; see the [crate] for an example.
///
/// A node with up to two children takes 12 bytes, and 11 to 22 more in the hash table. A store only grows,
/// until it is [compacted](Store::compact). Methods panic on a foreign handle, and at node number 2^32 − 1.
#[derive(Clone, Debug)]
pub struct Store<L> {
    symbols: Vec<(L, usize)>,
    symbol_table: HashTable<Symbol>,
    nodes: Vec<Node>,
    spilled: Vec<Tree>,
    /// A bit for each tree up to the last infinite one.
    infinite: Vec<u64>,
    table: Table,
    /// The strongly connected components with a cycle, in order, and one node of each by its key.
    pub(crate) components: Vec<Component>,
    pub(crate) keys: Table,
    pub(crate) hasher: RandomState,
}

impl<L> Default for Store<L> {
    fn default() -> Self {
        let (symbols, symbol_table, nodes, spilled, infinite, table, components, keys, hasher) =
            Default::default();
        Self { symbols, symbol_table, nodes, spilled, infinite, table, components, keys, hasher }
    }
}

/// Accessors take constant time.
impl<L> Store<L> {
    /// A store without trees.
    pub fn new() -> Self {
        Self::default()
    }

    /// The number of distinct trees, subtrees included.
    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    /// Whether there are no trees.
    pub fn is_empty(&self) -> bool {
        self.nodes.is_empty()
    }

    /// All trees, in order.
    pub fn trees(&self) -> impl DoubleEndedIterator<Item = Tree> + ExactSizeIterator + use<L> {
        (0..self.len()).map(Tree::new)
    }

    /// The label of the root.
    #[inline]
    pub fn label(&self, tree: Tree) -> &L {
        &self.symbols[self.symbol(tree).index()].0
    }

    /// The subtrees at the root's children.
    #[inline]
    pub fn children(&self, tree: Tree) -> &[Tree] {
        let Node { symbol, children } = &self.nodes[tree.index()];
        let arity = self.symbols[symbol.index()].1;
        children.get(..arity).unwrap_or_else(|| &self.spilled[children[0].index() << 1..][..arity])
    }

    /// Whether the tree has finitely many nodes.
    #[inline]
    pub fn is_finite(&self, tree: Tree) -> bool {
        self.infinite.get(tree.index() / 64).is_none_or(|word| word >> (tree.index() % 64) & 1 == 0)
    }

    #[inline]
    pub(crate) fn symbol(&self, tree: Tree) -> Symbol {
        self.nodes[tree.index()].symbol
    }

    #[inline]
    fn hash(&self, symbol: Symbol, children: &[Tree]) -> u64 {
        let mut hasher = self.hasher.build_hasher();
        symbol.hash(&mut hasher);
        children.iter().for_each(|child| child.hash(&mut hasher));
        // The table uses the high bits, which one more multiplication mixes well.
        hasher.finish().wrapping_mul(0x9E37_79B9_7F4A_7C15)
    }

    #[inline]
    pub(crate) fn find_node(&self, symbol: Symbol, children: &[Tree]) -> Option<Tree> {
        let check =
            |tree| (self.symbol(tree) == symbol && self.children(tree) == children).then_some(tree);
        self.table.find(self.hash(symbol, children), check)
    }

    /// Adds a node that is not there yet. Its children may still be to come, if it is on a cycle.
    #[inline]
    pub(crate) fn push(&mut self, symbol: Symbol, children: &[Tree]) -> Tree {
        let tree = Tree::new(self.nodes.len());
        if children.iter().any(|&child| child >= tree || !self.is_finite(child)) {
            self.mark_infinite(tree);
        }
        let inline = match *children {
            [] => [tree; 2],
            [only] => [only; 2],
            [first, second] => [first, second],
            _ => {
                // Even starts let 32 bits address twice as many.
                let start = Tree::new(self.spilled.len() >> 1);
                self.spilled.extend(children);
                self.spilled.resize(self.spilled.len().next_multiple_of(2), tree);
                [start; 2]
            }
        };
        self.nodes.push(Node { symbol, children: inline });
        self.table.insert(self.hash(symbol, children), tree);
        tree
    }

    pub(crate) fn mark_infinite(&mut self, tree: Tree) {
        self.infinite.resize(self.infinite.len().max(tree.index() / 64 + 1), 0);
        self.infinite[tree.index() / 64] |= 1 << (tree.index() % 64);
    }
}

impl<L: Eq + Hash> Store<L> {
    /// The tree with this root and these subtrees, in constant expected time for each child. One that
    /// unfolds a cycle at its root is found too.
    #[inline]
    pub fn node(&mut self, label: L, children: &[Tree]) -> Tree {
        assert!(children.iter().all(|child| child.index() < self.len()), "a foreign tree");
        let symbol = self.intern(label, children.len());
        self.find_node(symbol, children).unwrap_or_else(|| self.push(symbol, children))
    }

    /// The tree with one node.
    pub fn leaf(&mut self, label: L) -> Tree {
        self.node(label, &[])
    }

    /// As [`Store::node`], but `None` for a tree that is not there.
    pub fn get(&self, label: &L, children: &[Tree]) -> Option<Tree> {
        self.find_node(self.find_symbol(label, children.len())?, children)
    }

    #[inline]
    pub(crate) fn find_symbol(&self, label: &L, arity: usize) -> Option<Symbol> {
        let is_it = |symbol: &Symbol| matches!(&self.symbols[symbol.index()], (own, n) if *n == arity && own == label);
        self.symbol_table.find(self.hasher.hash_one((label, arity)), is_it).copied()
    }

    #[inline]
    pub(crate) fn intern(&mut self, label: L, arity: usize) -> Symbol {
        self.find_symbol(&label, arity).unwrap_or_else(|| {
            let symbol = Symbol::new(self.symbols.len());
            self.symbols.push((label, arity));
            let hash = |symbol: &Symbol| self.hasher.hash_one(&self.symbols[symbol.index()]);
            self.symbol_table.insert_unique(hash(&symbol), symbol, hash);
            symbol
        })
    }
}
