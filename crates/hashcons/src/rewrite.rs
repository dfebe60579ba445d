//! New trees from old ones.
//!
//! Each operation copies the subtrees that can change into equations, changes those, and solves
//! them. Solving keeps the store minimal, even where the change makes different trees equal.

use std::hash::Hash;

use tree_core::{Forest, HashMap, IndexSet};

use crate::{Equations, Part, Store, Tree, TreeMap, Var};

/// These cost a [`Store::solve`] on the distinct subtrees that can change.
///
/// ```
/// let mut store = hashcons::Store::new();
/// let [a, b, hole] = ['a', 'b', '_'].map(|label| store.leaf(label));
/// let body = store.node('f', &[a, hole]);
/// let body = store.node('f', &[b, body]);
/// let alternating = store.recursive(hole, body).expect("the hole is below the root");
/// let constant = store.substitute(alternating, &[(b, a)]);
/// assert_eq!(store.children(constant), [a, constant]);
/// assert_eq!(store.map_labels(alternating, |&label| if label == 'b' { 'a' } else { label }), constant);
/// ```
impl<L: Clone + Eq + Hash> Store<L> {
    /// Recursive construction: the tree `x` that is `body` with `x` in the place of the subtree `hole`.
    /// `None` if `body` is the hole, which every tree would solve.
    pub fn recursive(&mut self, hole: Tree, body: Tree) -> Option<Tree> {
        if hole == body {
            return None;
        }
        // The root of the copy is the first unknown.
        let root = Part::Var(Var::new(0));
        Some(self.replace(body, &HashMap::from_iter([(hole, root)])))
    }

    /// `tree` with the second of each pair in the place of each outermost occurrence of the first.
    pub fn substitute(&mut self, tree: Tree, pairs: &[(Tree, Tree)]) -> Tree {
        let replacements = pairs.iter().map(|&(old, new)| (old, Part::Tree(new))).collect();
        self.replace(tree, &replacements)
    }

    /// `tree` with every label changed. To change their type too, use [`Store::import`].
    pub fn map_labels(&mut self, tree: Tree, change: impl FnMut(&L) -> L) -> Tree {
        let equations = self.equations(&self.reachable([tree]), change, |_| None);
        self.solve_all(equations)[0]
    }

    /// Keeps only the subtrees of `roots`, and returns the new handle of each old one that is left.
    pub fn compact(&mut self, roots: impl IntoIterator<Item = Tree>) -> TreeMap<Tree> {
        let mut kept = self.reachable(roots);
        kept.sort_unstable();
        let equations = std::mem::take(self).equations(&kept, L::clone, |_| None);
        let mut moved = TreeMap::new();
        for (old, new) in kept.into_iter().zip(self.solve_all(equations)) {
            moved.insert(old, new);
        }
        moved
    }

    /// `tree` with the outermost occurrences of some subtrees replaced.
    fn replace(&mut self, tree: Tree, replacements: &HashMap<Tree, Part>) -> Tree {
        if let Some(&Part::Tree(new)) = replacements.get(&tree) {
            return new;
        }
        // No tree before this one contains anything to replace.
        let Some(first) = replacements.keys().map(|&old| self.first_to_reach(old)).min() else {
            return tree;
        };
        let may_change = |subtree| subtree >= first && !replacements.contains_key(&subtree);
        let copied = self.reachable_through([tree], may_change);
        if copied.is_empty() {
            return tree;
        }
        let equations = self.equations(&copied, L::clone, |old| replacements.get(&old).copied());
        self.solve_all(equations)[0]
    }
}

impl<L: Eq + Hash> Store<L> {
    /// The `roots` of another store, with their labels changed, at the cost of a [`Store::solve`].
    pub fn import<M>(
        &mut self,
        other: &Store<M>,
        roots: &[Tree],
        change: impl FnMut(&M) -> L,
    ) -> Vec<Tree> {
        let copied = other.reachable(roots.iter().copied());
        let trees = self.solve_all(other.equations(&copied, change, |_| None));
        let positions = roots.iter().filter_map(|root| copied.get_index_of(root));
        positions.map(|position| trees[position]).collect()
    }

    /// The trees of a finite forest, in linear time. `label` gives the store's label for each of
    /// the forest's, such as its name in the forest's alphabet.
    pub fn add_forest<M: Copy>(
        &mut self,
        forest: &Forest<M>,
        mut label: impl FnMut(M) -> L,
    ) -> Vec<Tree> {
        // Reverse preorder finishes children before their parent, and leaves the leftmost on top.
        let mut finished = Vec::new();
        let mut children = Vec::new();
        for node in forest.nodes().rev() {
            let last_child = finished.len() - forest.children(node).count();
            children.clear();
            children.extend(finished.drain(last_child..).rev());
            finished.push(self.node(label(forest.label(node)), &children));
        }
        finished.reverse();
        finished
    }
}

impl<L> Store<L> {
    /// An unknown for each of `copied`, in order. Other children stay, unless they have a `replacement`.
    fn equations<M>(
        &self,
        copied: &IndexSet<Tree>,
        mut change: impl FnMut(&L) -> M,
        replacement: impl Fn(Tree) -> Option<Part>,
    ) -> Equations<M> {
        let part = |&child: &Tree| match copied.get_index_of(&child) {
            Some(index) => Part::Var(Var::new(index)),
            None => replacement(child).unwrap_or(Part::Tree(child)),
        };
        let mut equations = Equations::new();
        for &tree in copied {
            equations.node(change(self.label(tree)), self.children(tree).iter().map(part));
        }
        equations
    }
}
