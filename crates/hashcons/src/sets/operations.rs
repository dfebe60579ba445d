//! Union, intersection and projection of sets.
//!
//! A skeleton is a deterministic top-down automaton, whose states are its subtrees. An operation
//! builds the automaton of its result, with subsets or pairs of those as its states, and stores it.

use std::collections::{BTreeMap, BTreeSet};
use std::hash::Hash;

use tree_core::{Context, IndexSet, Limit, LimitError, WorkMeter};

use super::automaton::{Definition, State};
use super::skeletons::{Set, Sets};

/// The least that it takes to make the key of a child and to look it up.
const WORK_PER_CHILD: u64 = 30;

impl<L: Clone + Ord + Hash> Sets<L> {
    /// The least set here that includes all of `sets`: their cartesian approximation. It is a subset
    /// construction.
    ///
    /// # Errors
    ///
    /// If there would be more subsets than [`Limit::States`], or the work passes [`Limit::Work`].
    pub fn union(
        &mut self,
        sets: impl IntoIterator<Item = Set>,
        context: &Context,
    ) -> Result<Set, LimitError> {
        let start: BTreeSet<_> = sets.into_iter().filter(|&set| set != Set::EMPTY).collect();
        self.explore(Vec::from_iter(start), context, |sets, members| sets.define_union(members))
    }

    /// The state for the union of `members`, which are sorted and not empty sets. Branches with the
    /// same label and arity become one, child by child, which is where the approximation lies.
    fn define_union(&self, members: &[Set]) -> Definition<L, Vec<Set>> {
        if let [only] = *members {
            return Definition::Known(only);
        }
        let mut merged = BTreeMap::<(&L, usize), Vec<Vec<Set>>>::new();
        for &member in members {
            for (label, children) in self.branches(member) {
                let arity = children.len();
                let unions =
                    merged.entry((label, arity)).or_insert_with(|| vec![Vec::new(); arity]);
                for (union, child) in unions.iter_mut().zip(children) {
                    union.push(child);
                }
            }
        }
        let mut rules = Vec::with_capacity(merged.len());
        for ((label, _), mut unions) in merged {
            for union in &mut unions {
                union.sort_unstable();
                union.dedup();
            }
            rules.push((label.clone(), unions));
        }
        Definition::Rules(rules)
    }

    /// The members of both, exactly. It takes a product of the skeletons.
    ///
    /// # Errors
    ///
    /// If the product would have more states than [`Limit::States`], or the work passes [`Limit::Work`].
    pub fn intersection(&mut self, a: Set, b: Set, context: &Context) -> Result<Set, LimitError> {
        self.explore((a, b), context, |sets, &(a, b)| {
            if a == b {
                return Definition::Known(a);
            }
            let mut rules = Vec::new();
            for (label, children) in sets.branches(a) {
                if let Some(others) = sets.branch(b, label, children.len()) {
                    rules.push((label.clone(), children.zip(others).collect()));
                }
            }
            Definition::Rules(rules)
        })
    }

    /// The children at `position` of the members whose root is `label`. It is a
    /// [union](Sets::union) only if the label has several arities.
    ///
    /// # Errors
    ///
    /// If that union would pass [`Limit::States`] or [`Limit::Work`].
    pub fn projection(
        &mut self,
        set: Set,
        label: &L,
        position: usize,
        context: &Context,
    ) -> Result<Set, LimitError> {
        let mut found = Vec::new();
        for (own_label, mut children) in self.branches(set) {
            if own_label == label {
                found.extend(children.nth(position));
            }
        }
        self.union(found, context)
    }

    /// The set that `start` accepts, in the automaton whose states are keys `K` and have the
    /// definitions that `define` gives.
    fn explore<K: Eq + Hash>(
        &mut self,
        start: K,
        context: &Context,
        define: impl Fn(&Self, &K) -> Definition<L, K>,
    ) -> Result<Set, LimitError> {
        let mut keys = IndexSet::from_iter([start]);
        let mut states = Vec::new();
        let meter = WorkMeter::new("a set of trees", context);
        while let Some(key) = keys.get_index(states.len()) {
            context.check(Limit::States, keys.len() as u64, "a set of trees")?;
            let definition = define(self, key);
            let mut children = 0;
            states.push(definition.numbered(|child| {
                children += 1;
                State::new(keys.insert_full(child).0)
            }));
            meter.add(WORK_PER_CHILD * children)?;
        }
        Ok(self.add_states(states)[0])
    }
}
