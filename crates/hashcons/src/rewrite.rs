//! New trees from old ones.

use std::hash::Hash;

use tree_core::{Forest, HashMap, IndexSet};

use crate::{Equations, Part, Store, Tree, TreeMap, Var};

/// These cost a [`Store::solve`] on the distinct subtrees that can change.
///
/// ```
/// let mut store = hashcons::Store::new();
/// let (a, b, hole) = (store.leaf('a'), store.leaf('b'), store.leaf('_'));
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
        (hole != body)
            .then(|| self.replace(body, &HashMap::from_iter([(hole, Var::new(0).into())])))
    }

    /// `tree` with the second of each pair in the place of each outermost occurrence of the first.
    pub fn substitute(&mut self, tree: Tree, pairs: &[(Tree, Tree)]) -> Tree {
        self.replace(tree, &pairs.iter().map(|&(old, new)| (old, new.into())).collect())
    }

    /// `tree` with every label changed. To change their type too, use [`Store::import`].
    pub fn map_labels(&mut self, tree: Tree, change: impl FnMut(&L) -> L) -> Tree {
        let equations = self.equations(&self.reached([tree], |_| true), change, |_| None);
        self.solve_all(equations)[0]
    }

    /// Keeps only the subtrees of `roots`, and returns the new handle of each old one that is left.
    pub fn compact(&mut self, roots: impl IntoIterator<Item = Tree>) -> TreeMap<Tree> {
        let mut kept = self.reached(roots, |_| true);
        kept.sort_unstable();
        let equations = std::mem::take(self).equations(&kept, L::clone, |_| None);
        let mut moved = TreeMap::new();
        kept.into_iter()
            .zip(self.solve_all(equations))
            .for_each(|(old, new)| _ = moved.insert(old, new));
        moved
    }

    fn replace(&mut self, tree: Tree, replacements: &HashMap<Tree, Part>) -> Tree {
        let first = replacements.keys().map(|&old| self.first_to_reach(old)).min();
        let copied = self.reached([tree], |tree| {
            first.is_some_and(|first| tree >= first) && !replacements.contains_key(&tree)
        });
        match replacements.get(&tree) {
            Some(&Part::Tree(new)) => new,
            _ if copied.is_empty() => tree,
            _ => self.solve_all(
                self.equations(&copied, L::clone, |tree| replacements.get(&tree).copied()),
            )[0],
        }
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
        let copied = other.reached(roots.iter().copied(), |_| true);
        let trees = self.solve_all(other.equations(&copied, change, |_| None));
        roots
            .iter()
            .filter_map(|root| copied.get_index_of(root))
            .map(|index| trees[index])
            .collect()
    }

    /// The trees of a finite forest, in linear time.
    pub fn add_forest<M: Copy>(
        &mut self,
        forest: &Forest<M>,
        mut label: impl FnMut(M) -> L,
    ) -> Vec<Tree> {
        // Finished subtrees, the leftmost on top.
        let (mut done, mut children) = (Vec::new(), Vec::new());
        for node in forest.nodes().rev() {
            children.clear();
            children.extend(done.drain(done.len() - forest.children(node).count()..).rev());
            done.push(self.node(label(forest.label(node)), &children));
        }
        done.reverse();
        done
    }

    pub(crate) fn solve_all(&mut self, equations: Equations<L>) -> Vec<Tree> {
        self.solve(equations).expect("every unknown is defined")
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
        let part = |&child: &Tree| {
            copied
                .get_index_of(&child)
                .map(|var| Var::new(var).into())
                .or_else(|| replacement(child))
                .unwrap_or(child.into())
        };
        let mut equations = Equations::new();
        copied.iter().for_each(|&tree| {
            _ = equations.node(change(self.label(tree)), self.children(tree).iter().map(part))
        });
        equations
    }
}
