//! Reading trees: their subtrees, values computed over them, and their unfoldings.
//!
//! A tree may be exponentially larger than its graph, or infinite, so these visit each distinct
//! subtree once where they can. Off cycles a child has a smaller handle than its parent, so sorting
//! handles puts children first.

use std::collections::BTreeSet;

use tree_core::{Context, Forest, ForestBuilder, HashMap, IndexSet, Limit, LimitError, NodeId};

use crate::{Store, Tree, TreeMap};

/// A node of a [tree key](Store::tree_key).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum KeyLabel<L> {
    /// A subtree met for the first time.
    Label(L),
    /// The subtree at this earlier node of the key. The paper writes the path to it.
    Again(NodeId),
}

/// What a depth-first walk has yet to do.
enum Pending {
    Visit(Tree),
    /// End the node that was opened last.
    Close,
}

/// Unless they say otherwise, these take time linear in the distinct subtrees of the tree.
///
/// ```
/// let mut store = hashcons::Store::new();
/// let mut tree = store.leaf('x');
/// for _ in 0..100 {
///     tree = store.node('f', &[tree, tree]);
/// }
/// let mut sizes = hashcons::TreeMap::new();
/// let size = store.fold(tree, &mut sizes, |_, below: &[&u128]| 1 + below.iter().copied().sum::<u128>());
/// assert_eq!(size, Some(&((1 << 101) - 1)));
/// assert_eq!(store.subtree_at(tree, [1; 100]).map(|leaf| *store.label(leaf)), Some('x'));
/// ```
impl<L> Store<L> {
    /// The subtree at the end of a path of child positions, in time linear in the path.
    pub fn subtree_at(&self, tree: Tree, path: impl IntoIterator<Item = usize>) -> Option<Tree> {
        let mut subtree = tree;
        for position in path {
            subtree = *self.children(subtree).get(position)?;
        }
        Some(subtree)
    }

    /// The distinct subtrees of `roots`, themselves included, breadth first.
    pub fn subtrees(&self, roots: impl IntoIterator<Item = Tree>) -> Vec<Tree> {
        self.reachable(roots).into_iter().collect()
    }

    /// Whether `part` is `tree` or a subtree of it.
    pub fn is_subtree(&self, part: Tree, tree: Tree) -> bool {
        let first = self.first_to_reach(part);
        self.reachable_through([tree], |tree| tree >= first).contains(&part)
    }

    /// Computes a value for each distinct subtree from its label and those of its children, and keeps them in
    /// `known`; subtrees that are there already are not entered. `None` if a cycle is met.
    pub fn fold<'m, T>(
        &self,
        tree: Tree,
        known: &'m mut TreeMap<T>,
        mut combine: impl FnMut(&L, &[&T]) -> T,
    ) -> Option<&'m T> {
        for tree in self.without_value(tree, known) {
            // Children come first, so one without a value is on a cycle.
            let below: Option<Vec<_>> =
                self.children(tree).iter().map(|&child| known.get(child)).collect();
            let value = combine(self.label(tree), &below?);
            known.insert(tree, value);
        }
        known.get(tree)
    }

    /// As [`Store::fold`], also on cycles: their values start as `bottom`, and are combined again until none
    /// changes. That ends if `combine` is monotone on a lattice of finite height.
    pub fn fixpoint<'m, T: Clone + PartialEq>(
        &self,
        tree: Tree,
        known: &'m mut TreeMap<T>,
        bottom: &T,
        mut combine: impl FnMut(&L, &[&T]) -> T,
    ) -> &'m T {
        let order = self.without_value(tree, known);
        let mut parents = HashMap::<Tree, Vec<Tree>>::default();
        for &parent in &order {
            known.insert(parent, bottom.clone());
            for &child in self.children(parent) {
                parents.entry(child).or_default().push(parent);
            }
        }
        // The least handle goes first, so a component is stable before anything above it is tried.
        let mut pending = BTreeSet::from_iter(order);
        while let Some(subtree) = pending.pop_first() {
            let below: Vec<_> = self.children(subtree).iter().map(|&child| &known[child]).collect();
            let value = combine(self.label(subtree), &below);
            if value == known[subtree] {
                continue;
            }
            known.insert(subtree, value);
            if let Some(affected) = parents.get(&subtree) {
                pending.extend(affected);
            }
        }
        &known[tree]
    }

    /// The nodes at most `depth` edges below the root, each labelled by its subtree. The time is linear in the
    /// result, which can be exponential.
    ///
    /// # Errors
    ///
    /// If there are more such nodes than [`Limit::Size`].
    pub fn unfold(
        &self,
        tree: Tree,
        depth: usize,
        context: &Context,
    ) -> Result<Forest<Tree>, LimitError> {
        let mut forest = ForestBuilder::new();
        let mut pending = vec![Pending::Visit(tree)];
        while let Some(next) = pending.pop() {
            let Pending::Visit(subtree) = next else {
                forest.close();
                continue;
            };
            let node = forest.open(subtree);
            context.check(Limit::Size, node.index() as u64 + 1, "the unfolded tree")?;
            pending.push(Pending::Close);
            // The open nodes are as many as the edges down to a child.
            if forest.depth() <= depth {
                pending.extend(self.children(subtree).iter().rev().copied().map(Pending::Visit));
            }
        }
        Ok(forest.finish())
    }

    /// The paper's tree key: the depth-first unfolding that stops at each subtree met before. Keys are equal
    /// exactly when the trees are, also across stores.
    pub fn tree_key(&self, tree: Tree) -> Forest<KeyLabel<&L>> {
        let mut key = ForestBuilder::new();
        let mut first_nodes = HashMap::default();
        let mut pending = vec![Pending::Visit(tree)];
        while let Some(next) = pending.pop() {
            let Pending::Visit(subtree) = next else {
                key.close();
                continue;
            };
            if let Some(&first) = first_nodes.get(&subtree) {
                key.leaf(KeyLabel::Again(first));
                continue;
            }
            let node = key.open(KeyLabel::Label(self.label(subtree)));
            first_nodes.insert(subtree, node);
            pending.push(Pending::Close);
            pending.extend(self.children(subtree).iter().rev().copied().map(Pending::Visit));
        }
        key.finish()
    }

    /// The least handle that has `tree` as a subtree: the first of its component, or itself.
    pub(crate) fn first_to_reach(&self, tree: Tree) -> Tree {
        self.component(tree).map_or(tree, |component| Tree::new(component.indices.start))
    }

    /// The distinct subtrees of `roots`, breadth first.
    pub(crate) fn reachable(&self, roots: impl IntoIterator<Item = Tree>) -> IndexSet<Tree> {
        self.reachable_through(roots, |_| true)
    }

    /// The trees that `roots` lead to on paths whose trees all pass `is_wanted`, breadth first.
    pub(crate) fn reachable_through(
        &self,
        roots: impl IntoIterator<Item = Tree>,
        is_wanted: impl Fn(Tree) -> bool,
    ) -> IndexSet<Tree> {
        let mut found: IndexSet<_> = roots.into_iter().filter(|&root| is_wanted(root)).collect();
        let mut next = 0;
        while let Some(&tree) = found.get_index(next) {
            found.extend(self.children(tree).iter().filter(|&&child| is_wanted(child)));
            next += 1;
        }
        found
    }

    /// The subtrees that a value of `tree` still needs, children first where there is no cycle.
    fn without_value<T>(&self, tree: Tree, known: &TreeMap<T>) -> Vec<Tree> {
        let lacking = self.reachable_through([tree], |subtree| known.get(subtree).is_none());
        let mut trees = Vec::from_iter(lacking);
        trees.sort_unstable();
        trees
    }
}
