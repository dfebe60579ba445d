//! Deterministic top-down automata, and the way from them to valid skeletons.

use std::hash::Hash;

use tree_core::IndexSet;
use tree_core::graph::Lists;

use super::{Set, Sets};
use crate::{Equations, Part, Var};

tree_core::id_type! {
    /// A state of a [`TopDownAutomaton`]. States are numbered from 0.
    pub struct State;
}

/// The rules of one state.
pub(super) type Rules<L> = Vec<(L, Vec<State>)>;

/// A deterministic top-down automaton on finite trees. A leaf is accepted by a rule without children.
///
/// ```
/// use hashcons::{Sets, TopDownAutomaton};
///
/// // Any number of `b`s over an `a`, with a needless second state.
/// let mut automaton = TopDownAutomaton::new();
/// let states = [automaton.add_state(), automaton.add_state()];
/// for (state, other) in [(states[0], states[1]), (states[1], states[0])] {
///     assert!(automaton.add_rule(state, 'a', []) && automaton.add_rule(state, 'b', [other]));
/// }
/// let mut sets = Sets::new();
/// let set = sets.add_automaton(&automaton)[0];
/// assert_eq!(sets.to_automaton(set).state_count(), 1);
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TopDownAutomaton<L>(Vec<Rules<L>>);

impl<L> Default for TopDownAutomaton<L> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<L: Ord> TopDownAutomaton<L> {
    /// An automaton without states.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a state without rules.
    pub fn add_state(&mut self) -> State {
        self.0.push(Vec::new());
        State::new(self.0.len() - 1)
    }

    /// The number of states.
    pub fn state_count(&self) -> usize {
        self.0.len()
    }

    /// Lets `state` accept `label` over trees of `children`, in time linear in its rules. Returns `false` and
    /// does nothing if it has a rule for that label and arity already.
    #[must_use]
    pub fn add_rule(
        &mut self,
        state: State,
        label: L,
        children: impl IntoIterator<Item = State>,
    ) -> bool {
        let (rules, children) = (&mut self.0[state.index()], Vec::from_iter(children));
        let place = rules.binary_search_by(|(other, theirs)| {
            (other, theirs.len()).cmp(&(&label, children.len()))
        });
        place.map_err(|at| rules.insert(at, (label, children))).is_err()
    }

    /// The rules of `state`, sorted by label and arity.
    pub fn rules(&self, state: State) -> impl Iterator<Item = (&L, &[State])> {
        self.0[state.index()].iter().map(|(label, children)| (label, &children[..]))
    }
}

impl<L: Clone + Ord + Hash> Sets<L> {
    /// The set that each state accepts, at the cost of a [`Store::solve`](crate::Store::solve).
    pub fn add_automaton(&mut self, automaton: &TopDownAutomaton<L>) -> Vec<Set> {
        self.add_rules(automaton.0.iter().cloned().map(Ok).collect())
    }

    /// The minimal automaton whose state 0 accepts `set`, in linear time.
    pub fn to_automaton(&self, set: Set) -> TopDownAutomaton<L> {
        let (mut sets, mut states) = (IndexSet::from_iter([set]), Vec::new());
        while let Some(&set) = sets.get_index(states.len()) {
            let rules = self.branches(set).map(|(label, children)| {
                (
                    label.clone(),
                    children.map(|child| State::new(sets.insert_full(child).0)).collect(),
                )
            });
            states.push(rules.collect());
        }
        TopDownAutomaton(states)
    }

    /// The set of each state, which has sorted rules or is a known set. Rules that accept nothing are dropped,
    /// and a choice of one is that one.
    pub(super) fn add_rules(&mut self, mut states: Vec<Result<Rules<L>, Set>>) -> Vec<Set> {
        let is_productive = productive(&states);
        let mut equations = Equations::new();
        let parts =
            states.iter_mut().zip(&is_productive).map(|(state, &is_productive)| match state {
                Err(known) => known.0.into(),
                Ok(_) if is_productive => equations.var().into(),
                Ok(_) => Set::EMPTY.0.into(),
            });
        let parts: Vec<Part> = parts.collect();
        for (state, &part) in states.into_iter().zip(&parts) {
            let (Ok(mut rules), Part::Var(var)) = (state, part) else { continue };
            rules.retain(|(_, children)| children.iter().all(|child| is_productive[child.index()]));
            let vars: Vec<Var> = if rules.len() == 1 {
                vec![var]
            } else {
                rules.iter().map(|_| equations.var()).collect()
            };
            equations.define(var, None, vars.iter().copied());
            for ((label, children), var) in rules.into_iter().zip(vars) {
                equations.define(
                    var,
                    Some(label),
                    children.iter().map(|child| parts[child.index()]),
                );
            }
        }
        let trees = self.store.solve_all(equations);
        let set = |part| match part {
            Part::Var(var) => Set(trees[var.index()]),
            Part::Tree(tree) => Set(tree),
        };
        parts.into_iter().map(set).collect()
    }
}

/// For each state, whether it accepts a tree. Linear time.
fn productive<L>(states: &[Result<Rules<L>, Set>]) -> Vec<bool> {
    let rules: Vec<_> = states
        .iter()
        .enumerate()
        .flat_map(|(state, rules)| rules.iter().flatten().map(move |rule| (state, &rule.1)))
        .collect();
    let uses = rules
        .iter()
        .enumerate()
        .flat_map(|(rule, (_, children))| children.iter().map(move |child| (child.index(), rule)));
    let users = Lists::from_pairs(states.len(), uses);
    let mut missing: Vec<_> = rules.iter().map(|(_, children)| children.len()).collect();
    let known =
        (0..states.len()).filter(|&state| matches!(states[state], Err(set) if set != Set::EMPTY));
    let mut pending: Vec<_> = rules
        .iter()
        .filter(|(_, children)| children.is_empty())
        .map(|&(state, _)| state)
        .chain(known)
        .collect();
    let mut is_productive = vec![false; states.len()];
    while let Some(state) = pending.pop() {
        if !std::mem::replace(&mut is_productive[state], true) {
            for &rule in &users[state] {
                missing[rule] -= 1;
                pending.extend((missing[rule] == 0).then_some(rules[rule].0));
            }
        }
    }
    is_productive
}
