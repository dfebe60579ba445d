//! Sets as skeletons, and the questions that are answered by walking those.
//!
//! Each set has exactly one valid skeleton, and the store has one handle for each skeleton. So equal
//! sets have equal handles.

use std::hash::Hash;

use tree_core::{Forest, HashSet};

use crate::{Store, Tree};

/// A set in some [`Sets`]. Two are equal exactly when they have the same members.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Set(pub(super) Tree);

impl Set {
    /// The set without members.
    pub const EMPTY: Set = Set(Tree::new(0));

    /// Its skeleton in [`Sets::skeletons`].
    pub fn skeleton(self) -> Tree {
        self.0
    }
}

/// The sets of finite trees that deterministic top-down automata accept, each stored once.
///
/// A set is a regular tree, its *skeleton*, in which the label `None` is a choice. A choice has no choice
/// below it, and either no branch or several, which differ in their labels or arities and are sorted by them.
/// No branch is empty. Such sets keep no relation between siblings, so a union is approximate:
///
/// ```
/// use hashcons::Sets;
///
/// let context = Default::default();
/// let mut sets = Sets::new();
/// let a = sets.node('a', &[]);
/// let b = sets.node('b', &[]);
/// let pairs = [sets.node('f', &[a, b]), sets.node('f', &[b, a])];
/// let both = sets.union(pairs, &context)?;
/// let either = sets.union([a, b], &context)?;
/// assert_eq!(both, sets.node('f', &[either, either]));
/// assert!(sets.is_subset(pairs[0], both));
/// # Ok::<(), hashcons::tree_core::LimitError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Sets<L> {
    pub(super) store: Store<Option<L>>,
}

impl<L: Clone + Ord + Hash> Default for Sets<L> {
    fn default() -> Self {
        let mut store = Store::new();
        // The choice without branches comes first, which makes it `Set::EMPTY`.
        store.leaf(None);
        Self { store }
    }
}

impl<L: Clone + Ord + Hash> Sets<L> {
    /// Only the empty set.
    pub fn new() -> Self {
        Self::default()
    }

    /// The store of the skeletons.
    pub fn skeletons(&self) -> &Store<Option<L>> {
        &self.store
    }

    /// The trees with this root and a member of each of `children` below it. Constant time for each child.
    pub fn node(&mut self, label: L, children: &[Set]) -> Set {
        if children.contains(&Set::EMPTY) {
            return Set::EMPTY;
        }
        let children: Vec<_> = children.iter().map(|child| child.skeleton()).collect();
        Set(self.store.node(Some(label), &children))
    }

    /// The label and the children of each kind of root, sorted by label and arity.
    ///
    /// # Panics
    ///
    /// If `set` is from a larger store of sets.
    pub fn branches(
        &self,
        set: Set,
    ) -> impl Iterator<Item = (&L, impl ExactSizeIterator<Item = Set> + Clone)> {
        (0..self.branch_count(set)).map(move |position| {
            let branch = self.branch_at(set, position);
            let label = self.store.label(branch).as_ref().expect("a branch is no choice");
            (label, self.children_of(branch))
        })
    }

    /// The children of the branch of `set` with this label and arity. Logarithmic time.
    pub(super) fn branch(
        &self,
        set: Set,
        label: &L,
        arity: usize,
    ) -> Option<impl Iterator<Item = Set> + use<'_, L>> {
        let itself = [set.0];
        let branches = if self.is_choice(set) { self.store.children(set.0) } else { &itself };
        let root_of =
            |&branch: &Tree| (self.store.label(branch).as_ref(), self.store.children(branch).len());
        let position = branches.binary_search_by_key(&(Some(label), arity), root_of).ok()?;
        Some(self.children_of(branches[position]))
    }

    /// A skeleton that is no choice is its own only branch.
    fn is_choice(&self, set: Set) -> bool {
        self.store.label(set.0).is_none()
    }

    fn branch_count(&self, set: Set) -> usize {
        if self.is_choice(set) { self.store.children(set.0).len() } else { 1 }
    }

    fn branch_at(&self, set: Set, position: usize) -> Tree {
        if self.is_choice(set) { self.store.children(set.0)[position] } else { set.0 }
    }

    fn children_of(&self, branch: Tree) -> impl ExactSizeIterator<Item = Set> + Clone + use<'_, L> {
        self.store.children(branch).iter().copied().map(Set)
    }

    /// Whether every member of `a` is one of `b`, in time at most the product of the skeletons' sizes.
    pub fn is_subset(&self, a: Set, b: Set) -> bool {
        // No branch is empty, so one that the other set lacks is a counterexample.
        let mut pending = vec![(a, b)];
        let mut seen = HashSet::default();
        while let Some((a, b)) = pending.pop() {
            if a == b || !seen.insert((a, b)) {
                continue;
            }
            for (label, children) in self.branches(a) {
                let Some(others) = self.branch(b, label, children.len()) else {
                    return false;
                };
                pending.extend(children.zip(others));
            }
        }
        true
    }

    /// Whether `tree` is one tree and a member, in time linear in it. `label` gives the sets' label
    /// for each of the tree's. For the sets of a file, [`SetFile::contains`](crate::SetFile::contains)
    /// matches them by name.
    pub fn contains<M: Copy>(
        &self,
        set: Set,
        tree: &Forest<M>,
        mut label: impl FnMut(M) -> L,
    ) -> bool {
        if tree.roots().count() != 1 {
            return false;
        }
        // The set that each subtree has to be in. In preorder it is known before it is needed.
        let mut required = vec![set; tree.len()];
        for node in tree.nodes() {
            let own_label = label(tree.label(node));
            let arity = tree.children(node).count();
            let Some(child_sets) = self.branch(required[node.index()], &own_label, arity) else {
                return false;
            };
            for (child, child_set) in tree.children(node).zip(child_sets) {
                required[child.index()] = child_set;
            }
        }
        true
    }
}
