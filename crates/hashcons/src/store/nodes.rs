//! The nodes of a store, and root construction.
//!
//! A store is a graph in which no two nodes unfold to the same tree. So a tree whose children are
//! stored is there exactly if some node has its symbol and the handles of those children, which one
//! look-up in a hash table tells. That holds for nodes on cycles too, once they have been added.

use std::hash::{BuildHasher, Hash, Hasher};

use foldhash::fast::RandomState;
use hashbrown::HashTable;

use super::component::Component;
use super::table::Table;
use crate::ids::{Symbol, Tree};

/// The bits of a word of [`Store::infinite`].
const WORD_BITS: usize = 64;

#[derive(Clone, Copy, Debug)]
struct Node {
    symbol: Symbol,
    /// The children, if there are two at most. Otherwise the first entry is no handle, but half the
    /// position at which they start in [`Store::spilled`].
    children: [Tree; 2],
}

/// Trees with labels `L`, each stored once; see the [crate] for an example.
///
/// A node with up to two children takes 12 bytes, and 11 to 22 more in the hash table. A store only grows,
/// until it is [compacted](Store::compact). Methods panic on a foreign handle, and at node number 2^32 − 1.
#[derive(Clone, Debug)]
pub struct Store<L> {
    /// The label and the arity of each symbol.
    symbols: Vec<(L, usize)>,
    symbol_table: HashTable<Symbol>,
    nodes: Vec<Node>,
    /// The children of the nodes that have more than two.
    spilled: Vec<Tree>,
    /// For each tree up to the last infinite one, a bit that says whether it is infinite.
    infinite: Vec<u64>,
    /// Every tree, by its symbol and its children.
    table: Table,
    /// The strongly connected components with a cycle, in the order of their handles.
    pub(crate) components: Vec<Component>,
    /// One tree of each of those, by a hash of the whole component.
    pub(crate) component_roots: Table,
    pub(crate) hasher: RandomState,
}

impl<L> Default for Store<L> {
    fn default() -> Self {
        Self {
            symbols: Vec::new(),
            symbol_table: HashTable::new(),
            nodes: Vec::new(),
            spilled: Vec::new(),
            infinite: Vec::new(),
            table: Table::default(),
            components: Vec::new(),
            component_roots: Table::default(),
            hasher: RandomState::default(),
        }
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
        if arity <= children.len() {
            return &children[..arity];
        }
        let start = 2 * children[0].index();
        &self.spilled[start..start + arity]
    }

    /// Whether the tree has finitely many nodes.
    #[inline]
    pub fn is_finite(&self, tree: Tree) -> bool {
        let word = self.infinite.get(tree.index() / WORD_BITS).copied().unwrap_or(0);
        word & (1 << (tree.index() % WORD_BITS)) == 0
    }

    fn mark_infinite(&mut self, tree: Tree) {
        let word = tree.index() / WORD_BITS;
        if self.infinite.len() <= word {
            self.infinite.resize(word + 1, 0);
        }
        self.infinite[word] |= 1 << (tree.index() % WORD_BITS);
    }

    #[inline]
    pub(crate) fn symbol(&self, tree: Tree) -> Symbol {
        self.nodes[tree.index()].symbol
    }

    /// The component of `tree`, if that is on a cycle. Logarithmic time.
    pub(crate) fn component(&self, tree: Tree) -> Option<&Component> {
        let earlier = self.components.partition_point(|other| other.indices.end <= tree.index());
        self.components.get(earlier).filter(|component| component.contains(tree))
    }

    #[inline]
    fn hash(&self, symbol: Symbol, children: &[Tree]) -> u64 {
        let mut hasher = self.hasher.build_hasher();
        symbol.hash(&mut hasher);
        for child in children {
            child.hash(&mut hasher);
        }
        // The table uses the high bits, which one more multiplication mixes well.
        hasher.finish().wrapping_mul(0x9E37_79B9_7F4A_7C15)
    }

    #[inline]
    pub(crate) fn find_node(&self, symbol: Symbol, children: &[Tree]) -> Option<Tree> {
        self.table.find(self.hash(symbol, children), |tree| {
            let is_equal = self.symbol(tree) == symbol && self.children(tree) == children;
            is_equal.then_some(tree)
        })
    }

    #[inline]
    pub(crate) fn find_or_push(&mut self, symbol: Symbol, children: &[Tree]) -> Tree {
        match self.find_node(symbol, children) {
            Some(tree) => tree,
            None => self.push(symbol, children),
        }
    }

    /// Adds a node that is not there yet. Its children may still be to come, if it is on a cycle.
    #[inline]
    pub(crate) fn push(&mut self, symbol: Symbol, children: &[Tree]) -> Tree {
        let tree = Tree::new(self.nodes.len());
        // Only on a cycle is a child no earlier than its parent.
        if children.iter().any(|&child| child >= tree || !self.is_finite(child)) {
            self.mark_infinite(tree);
        }
        // An entry that is not needed holds any handle.
        let inline = match *children {
            [] => [tree; 2],
            [only] => [only; 2],
            [first, second] => [first, second],
            _ => {
                // Starts are even, which lets 32 bits address twice as many children.
                let half_start = Tree::new(self.spilled.len() / 2);
                self.spilled.extend(children);
                self.spilled.resize(self.spilled.len().next_multiple_of(2), tree);
                [half_start; 2]
            }
        };
        self.nodes.push(Node { symbol, children: inline });
        self.table.insert(self.hash(symbol, children), tree);
        tree
    }
}

impl<L: Eq + Hash> Store<L> {
    /// The tree with this root and these subtrees, in constant expected time for each child. One
    /// that unfolds a cycle at its root is found too.
    ///
    /// # Panics
    ///
    /// If a child is a tree of a larger store.
    #[inline]
    pub fn node(&mut self, label: L, children: &[Tree]) -> Tree {
        assert!(children.iter().all(|child| child.index() < self.len()), "a foreign tree");
        let symbol = self.intern(label, children.len());
        self.find_or_push(symbol, children)
    }

    /// The tree with one node.
    pub fn leaf(&mut self, label: L) -> Tree {
        self.node(label, &[])
    }

    /// As [`Store::node`], but `None` for a tree that is not there.
    pub fn get(&self, label: &L, children: &[Tree]) -> Option<Tree> {
        let symbol = self.find_symbol(label, children.len())?;
        self.find_node(symbol, children)
    }

    #[inline]
    pub(crate) fn find_symbol(&self, label: &L, arity: usize) -> Option<Symbol> {
        let is_equal = |symbol: &Symbol| {
            let (own_label, own_arity) = &self.symbols[symbol.index()];
            *own_arity == arity && own_label == label
        };
        self.symbol_table.find(self.hasher.hash_one((label, arity)), is_equal).copied()
    }

    /// The symbol of a label with an arity, which is added if it is new.
    #[inline]
    pub(crate) fn intern(&mut self, label: L, arity: usize) -> Symbol {
        if let Some(symbol) = self.find_symbol(&label, arity) {
            return symbol;
        }
        let symbol = Symbol::new(self.symbols.len());
        self.symbols.push((label, arity));
        let hash = |symbol: &Symbol| self.hasher.hash_one(&self.symbols[symbol.index()]);
        self.symbol_table.insert_unique(hash(&symbol), symbol, hash);
        symbol
    }
}
