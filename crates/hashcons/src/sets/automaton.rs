//! Deterministic top-down automata, and the way from them to valid skeletons.
//!
//! A state is a choice between its rules, so an automaton is a system of equations for skeletons.
//! To make those valid, rules that accept nothing are dropped, and a choice of one rule is that rule.

use std::hash::Hash;

use tree_core::IndexSet;
use tree_core::graph::Lists;

use super::skeletons::{Set, Sets};
use crate::{Equations, Part};

tree_core::id_type! {
    /// A state of a [`TopDownAutomaton`]. States are numbered from 0.
    #[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
    pub struct State;
}

/// The rules of one state: labels with the states of their children, sorted by label and arity.
type Rules<L, S = State> = Vec<(L, Vec<S>)>;

/// What a state accepts, in an automaton whose states are `S`.
pub(super) enum Definition<L, S = State> {
    Rules(Rules<L, S>),
    /// A set that is stored already.
    Known(Set),
}

impl<L, S> Definition<L, S> {
    /// The same, with the state that `number` gives in the place of each child.
    pub(super) fn numbered(self, mut number: impl FnMut(S) -> State) -> Definition<L> {
        let rules = match self {
            Self::Known(set) => return Definition::Known(set),
            Self::Rules(rules) => rules,
        };
        let mut numbered = Vec::with_capacity(rules.len());
        for (label, children) in rules {
            numbered.push((label, children.into_iter().map(&mut number).collect()));
        }
        Definition::Rules(numbered)
    }
}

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
    ///
    /// # Panics
    ///
    /// If `state` is from a larger automaton.
    #[must_use]
    pub fn add_rule(
        &mut self,
        state: State,
        label: L,
        children: impl IntoIterator<Item = State>,
    ) -> bool {
        let rules = &mut self.0[state.index()];
        let children = Vec::from_iter(children);
        let root = (&label, children.len());
        match rules.binary_search_by(|(other, theirs)| (other, theirs.len()).cmp(&root)) {
            Ok(_) => false,
            Err(position) => {
                rules.insert(position, (label, children));
                true
            }
        }
    }

    /// The rules of `state`, sorted by label and arity.
    ///
    /// # Panics
    ///
    /// If `state` is from a larger automaton.
    pub fn rules(&self, state: State) -> impl Iterator<Item = (&L, &[State])> {
        self.0[state.index()].iter().map(|(label, children)| (label, &children[..]))
    }
}

impl<L: Clone + Ord + Hash> Sets<L> {
    /// The set that each state accepts, at the cost of a [`Store::solve`](crate::Store::solve).
    ///
    /// # Panics
    ///
    /// If a rule has a child from a larger automaton.
    pub fn add_automaton(&mut self, automaton: &TopDownAutomaton<L>) -> Vec<Set> {
        self.add_states(automaton.0.iter().cloned().map(Definition::Rules).collect())
    }

    /// The minimal automaton whose state 0 accepts `set`, in linear time.
    pub fn to_automaton(&self, set: Set) -> TopDownAutomaton<L> {
        let mut sets = IndexSet::from_iter([set]);
        let mut states = Vec::new();
        while let Some(&set) = sets.get_index(states.len()) {
            let mut rules = Vec::new();
            for (label, children) in self.branches(set) {
                let children = children.map(|child| State::new(sets.insert_full(child).0));
                rules.push((label.clone(), children.collect()));
            }
            states.push(rules);
        }
        TopDownAutomaton(states)
    }

    /// The set of each state.
    pub(super) fn add_states(&mut self, states: Vec<Definition<L>>) -> Vec<Set> {
        let is_productive = productive_states(&states);
        let mut equations = Equations::new();
        let mut parts = Vec::with_capacity(states.len());
        for (state, &is_productive) in states.iter().zip(&is_productive) {
            parts.push(match state {
                Definition::Known(set) => Part::Tree(set.skeleton()),
                Definition::Rules(_) if is_productive => Part::Var(equations.var()),
                Definition::Rules(_) => Part::Tree(Set::EMPTY.skeleton()),
            });
        }
        for (state, &part) in states.into_iter().zip(&parts) {
            let (Definition::Rules(mut rules), Part::Var(var)) = (state, part) else { continue };
            rules.retain(|(_, children)| children.iter().all(|child| is_productive[child.index()]));
            let mut branches = vec![var];
            if rules.len() > 1 {
                branches = rules.iter().map(|_| equations.var()).collect();
                equations.define(var, None, branches.iter().copied());
            }
            for (branch, (label, children)) in branches.into_iter().zip(rules) {
                let children = children.iter().map(|child| parts[child.index()]);
                equations.define(branch, Some(label), children);
            }
        }
        let trees = self.store.solve_all(equations);
        let set_of = |part| match part {
            Part::Var(var) => Set(trees[var.index()]),
            Part::Tree(tree) => Set(tree),
        };
        parts.into_iter().map(set_of).collect()
    }
}

/// A rule that waits for its children to accept a tree.
struct Waiting {
    owner: State,
    missing_children: usize,
}

/// For each state, whether it accepts a tree. Linear time.
fn productive_states<L>(states: &[Definition<L>]) -> Vec<bool> {
    // States that have been found productive, and whose users have not heard of it.
    let mut pending = Vec::new();
    let mut waiting = Vec::new();
    let mut uses = Vec::new();
    for (index, definition) in states.iter().enumerate() {
        let owner = State::new(index);
        match definition {
            Definition::Known(Set::EMPTY) => {}
            Definition::Known(_) => pending.push(owner),
            Definition::Rules(rules) => {
                for (_, children) in rules {
                    if children.is_empty() {
                        pending.push(owner);
                    }
                    uses.extend(children.iter().map(|child| (child.index(), waiting.len())));
                    waiting.push(Waiting { owner, missing_children: children.len() });
                }
            }
        }
    }
    let rules_using = Lists::from_pairs(states.len(), uses);
    let mut is_productive = vec![false; states.len()];
    while let Some(state) = pending.pop() {
        if is_productive[state.index()] {
            continue;
        }
        is_productive[state.index()] = true;
        for &index in &rules_using[state.index()] {
            let rule = &mut waiting[index];
            rule.missing_children -= 1;
            if rule.missing_children == 0 {
                pending.push(rule.owner);
            }
        }
    }
    is_productive
}
