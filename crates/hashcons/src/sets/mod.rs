//! Sets of finite trees as tree skeletons (section 6 of the paper).

mod automaton;
mod constraints;
mod solver;

use std::hash::Hash;

use tree_core::{Context, Forest, HashSet, IndexSet, Limit, LimitError};

use crate::{Store, Tree};
pub use automaton::{State, TopDownAutomaton};
pub(crate) use constraints::Operation;
pub use constraints::{Constraints, Expr};

/// A set in some [`Sets`]. Two are equal exactly when they have the same members.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Set(pub(crate) Tree);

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
/// let (mut sets, context) = (Sets::new(), Default::default());
/// let (a, b) = (sets.node('a', &[]), sets.node('b', &[]));
/// let pairs = [sets.node('f', &[a, b]), sets.node('f', &[b, a])];
/// let (both, either) = (sets.union(pairs, &context)?, sets.union([a, b], &context)?);
/// assert_eq!(both, sets.node('f', &[either, either]));
/// assert!(sets.is_subset(pairs[0], both));
/// # Ok::<(), tree_core::LimitError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Sets<L> {
    store: Store<Option<L>>,
}

impl<L: Clone + Ord + Hash> Default for Sets<L> {
    fn default() -> Self {
        let mut store = Store::new();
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
        Set(self.store.node(Some(label), &Vec::from_iter(children.iter().map(|child| child.0))))
    }

    /// The label and the children of each kind of root, sorted by label and arity.
    pub fn branches(
        &self,
        set: Set,
    ) -> impl Iterator<Item = (&L, impl ExactSizeIterator<Item = Set> + Clone)> {
        let is_choice = self.store.label(set.0).is_none();
        let branches = (!is_choice)
            .then_some(set.0)
            .into_iter()
            .chain(self.store.children(set.0).iter().copied().filter(move |_| is_choice));
        branches.filter_map(|branch| {
            Some((
                self.store.label(branch).as_ref()?,
                self.store.children(branch).iter().copied().map(Set),
            ))
        })
    }

    /// The least set here that includes all of `sets`: their cartesian approximation. It is a subset
    /// construction, which stops at [`Limit::States`].
    pub fn union(
        &mut self,
        sets: impl IntoIterator<Item = Set>,
        context: &Context,
    ) -> Result<Set, LimitError> {
        let sorted = |sets: &mut dyn Iterator<Item = Set>| {
            Vec::from_iter(std::collections::BTreeSet::from_iter(
                sets.filter(|&set| set != Set::EMPTY),
            ))
        };
        self.explore(sorted(&mut sets.into_iter()), context, |this, members| {
            if let [only] = members[..] {
                return Err(only);
            }
            let mut branches: Vec<_> = members
                .iter()
                .flat_map(|&set| this.branches(set))
                .map(|(label, children)| (label, Vec::from_iter(children)))
                .collect();
            branches.sort_by(|a, b| (a.0, a.1.len()).cmp(&(b.0, b.1.len())));
            let merged =
                branches.chunk_by(|a, b| (a.0, a.1.len()) == (b.0, b.1.len())).map(|alike| {
                    (
                        alike[0].0.clone(),
                        (0..alike[0].1.len())
                            .map(|at| sorted(&mut alike.iter().map(|branch| branch.1[at])))
                            .collect(),
                    )
                });
            Ok(merged.collect())
        })
    }

    /// The members of both, exactly. It takes a product of the skeletons, within [`Limit::States`].
    pub fn intersection(&mut self, a: Set, b: Set, context: &Context) -> Result<Set, LimitError> {
        self.explore([a, b], context, |this, &[a, b]| {
            if a == b {
                return Err(a);
            }
            let shared = this.branches(a).filter_map(|(label, children)| {
                let others = this.branch(b, label, children.len())?;
                Some((label.clone(), children.zip(others).map(Into::into).collect()))
            });
            Ok(shared.collect())
        })
    }

    /// The children at `position` of the members whose root is `label`. It is a [union](Sets::union) only if
    /// the label has several arities.
    pub fn projection(
        &mut self,
        set: Set,
        label: &L,
        position: usize,
        context: &Context,
    ) -> Result<Set, LimitError> {
        let children: Vec<_> = self
            .branches(set)
            .filter(|branch| branch.0 == label)
            .filter_map(|mut branch| branch.1.nth(position))
            .collect();
        self.union(children, context)
    }

    /// Whether every member of `a` is one of `b`, in time at most the product of the skeletons' sizes.
    pub fn is_subset(&self, a: Set, b: Set) -> bool {
        let (mut pending, mut seen) = (vec![(a, b)], HashSet::default());
        while let Some((a, b)) = pending.pop() {
            if a != b && seen.insert((a, b)) {
                for (label, children) in self.branches(a) {
                    let Some(others) = self.branch(b, label, children.len()) else { return false };
                    pending.extend(children.zip(others));
                }
            }
        }
        true
    }

    /// Whether `tree` is one tree and a member, in time linear in it. `label` gives the label of each node.
    pub fn contains<M: Copy>(
        &self,
        set: Set,
        tree: &Forest<M>,
        mut label: impl FnMut(M) -> L,
    ) -> bool {
        let mut sets = vec![set; tree.len()];
        tree.roots().count() == 1
            && tree.nodes().all(|node| {
                let children = self.branch(
                    sets[node.index()],
                    &label(tree.label(node)),
                    tree.children(node).count(),
                );
                children
                    .map(|children| {
                        tree.children(node)
                            .zip(children)
                            .for_each(|(child, set)| sets[child.index()] = set)
                    })
                    .is_some()
            })
    }

    fn branch(
        &self,
        set: Set,
        label: &L,
        arity: usize,
    ) -> Option<impl Iterator<Item = Set> + use<'_, L>> {
        let own = [set.0];
        let branches =
            if self.store.label(set.0).is_none() { self.store.children(set.0) } else { &own };
        let kind = |branch: &Tree| {
            (self.store.label(*branch).as_ref(), self.store.children(*branch).len())
        };
        let at = branches.binary_search_by_key(&(Some(label), arity), kind).ok()?;
        Some(self.store.children(branches[at]).iter().copied().map(Set))
    }

    /// The set of `start` in the automaton whose rules `expand` gives. Its error is a set that is known already.
    fn explore<K: Eq + Hash>(
        &mut self,
        start: K,
        context: &Context,
        expand: impl Fn(&Self, &K) -> Result<Vec<(L, Vec<K>)>, Set>,
    ) -> Result<Set, LimitError> {
        let (mut keys, mut rules) = (IndexSet::from_iter([start]), Vec::new());
        while let Some(key) = keys.get_index(rules.len()) {
            context.check(Limit::States, keys.len() as u64, "a set of trees")?;
            let expanded = expand(self, key);
            let mut number = |children: Vec<K>| {
                children.into_iter().map(|child| State::new(keys.insert_full(child).0)).collect()
            };
            rules.push(expanded.map(|rules| {
                rules.into_iter().map(|(label, children)| (label, number(children))).collect()
            }));
        }
        Ok(self.add_rules(rules)[0])
    }
}
