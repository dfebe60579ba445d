//! Reading trees.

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

/// Unless they say otherwise, these take time linear in the distinct subtrees of the tree.
///
/// ```
/// let mut store = hashcons::Store::new();
/// let mut tree = store.leaf('x');
/// (0..100).for_each(|_| tree = store.node('f', &[tree, tree]));
/// let mut sizes = hashcons::TreeMap::new();
/// let size = store.fold(tree, &mut sizes, |_, below: &[&u128]| 1 + below.iter().copied().sum::<u128>());
/// assert_eq!(size, Some(&((1 << 101) - 1)));
/// assert_eq!(store.subtree_at(tree, [1; 100]).map(|leaf| *store.label(leaf)), Some('x'));
/// ```
impl<L> Store<L> {
    /// The subtree at the end of a path of child positions, in time linear in the path.
    pub fn subtree_at(&self, tree: Tree, path: impl IntoIterator<Item = usize>) -> Option<Tree> {
        path.into_iter().try_fold(tree, |tree, position| self.children(tree).get(position).copied())
    }

    /// The distinct subtrees of `roots`, themselves included, breadth first.
    pub fn subtrees(&self, roots: impl IntoIterator<Item = Tree>) -> Vec<Tree> {
        self.reached(roots, |_| true).into_iter().collect()
    }

    /// Whether `part` is `tree` or a subtree of it.
    pub fn is_subtree(&self, part: Tree, tree: Tree) -> bool {
        let first = self.first_to_reach(part);
        self.reached([tree], |tree| tree >= first).contains(&part)
    }

    /// Computes a value for each distinct subtree from its label and those of its children, and keeps them in
    /// `known`; subtrees that are there already are not entered. `None` if a cycle is met.
    pub fn fold<'m, T>(
        &self,
        tree: Tree,
        known: &'m mut TreeMap<T>,
        mut combine: impl FnMut(&L, &[&T]) -> T,
    ) -> Option<&'m T> {
        for tree in self.in_order(tree, known) {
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
        let order = self.in_order(tree, known);
        order.iter().for_each(|&tree| _ = known.insert(tree, bottom.clone()));
        let mut parents = HashMap::<Tree, Vec<Tree>>::default();
        order.iter().for_each(|&tree| {
            self.children(tree)
                .iter()
                .for_each(|&child| parents.entry(child).or_default().push(tree))
        });
        let mut pending = std::collections::BTreeSet::from_iter(order);
        while let Some(tree) = pending.pop_first() {
            let value = combine(
                self.label(tree),
                &Vec::from_iter(self.children(tree).iter().map(|&child| &known[child])),
            );
            if value != known[tree] {
                known.insert(tree, value);
                pending.extend(parents.get(&tree).into_iter().flatten());
            }
        }
        &known[tree]
    }

    /// The nodes at most `depth` edges below the root, each labelled by its subtree. The time is linear in the
    /// result, which can be exponential and stops at [`Limit::Size`].
    pub fn unfold(
        &self,
        tree: Tree,
        depth: usize,
        context: &Context,
    ) -> Result<Forest<Tree>, LimitError> {
        let (mut forest, mut pending) = (ForestBuilder::new(), vec![Some(tree)]);
        while let Some(step) = pending.pop() {
            let Some(tree) = step else {
                forest.close();
                continue;
            };
            context.check(
                Limit::Size,
                forest.open(tree).index() as u64 + 1,
                "the unfolded tree",
            )?;
            pending.push(None);
            pending.extend(
                self.children(tree)
                    .iter()
                    .rev()
                    .filter(|_| forest.depth() <= depth)
                    .copied()
                    .map(Some),
            );
        }
        Ok(forest.finish())
    }

    /// The paper's tree key: the depth-first unfolding that stops at each subtree met before. Keys are equal
    /// exactly when the trees are, also across stores.
    pub fn tree_key(&self, tree: Tree) -> Forest<KeyLabel<&L>> {
        let (mut key, mut pending, mut met) =
            (ForestBuilder::new(), vec![Some(tree)], HashMap::default());
        while let Some(step) = pending.pop() {
            match step.map(|tree| (tree, met.get(&tree).copied())) {
                None => _ = key.close(),
                Some((_, Some(first))) => _ = key.leaf(KeyLabel::Again(first)),
                Some((tree, None)) => {
                    met.insert(tree, key.open(KeyLabel::Label(self.label(tree))));
                    pending.push(None);
                    pending.extend(self.children(tree).iter().rev().copied().map(Some));
                }
            }
        }
        key.finish()
    }

    /// No earlier tree has `tree` as a subtree.
    pub(crate) fn first_to_reach(&self, tree: Tree) -> Tree {
        self.component(tree).map_or(tree, |component| Tree::new(component.trees.start))
    }

    /// The trees that `roots` lead to through those that are `wanted`, breadth first.
    pub(crate) fn reached(
        &self,
        roots: impl IntoIterator<Item = Tree>,
        wanted: impl Fn(Tree) -> bool,
    ) -> IndexSet<Tree> {
        let mut found: IndexSet<_> = roots.into_iter().filter(|&root| wanted(root)).collect();
        for next in 0.. {
            let Some(&tree) = found.get_index(next) else { break };
            found.extend(self.children(tree).iter().filter(|&&child| wanted(child)));
        }
        found
    }

    /// The subtrees without a value, children first where there is no cycle.
    fn in_order<T>(&self, tree: Tree, known: &TreeMap<T>) -> Vec<Tree> {
        let mut trees = Vec::from_iter(self.reached([tree], |tree| known.get(tree).is_none()));
        trees.sort_unstable();
        trees
    }
}
