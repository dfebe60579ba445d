//! A schema as an ambiguous grammar of forests, alone and under the demands on its trees.

use tree_core::automata::{Dfa, ForestDfa, StateId};
use tree_core::graph::Lists;
use tree_core::{Alphabet, Context, IndexSet, Label, Limit, LimitError};

use super::constraint::{Demands, Split};
use crate::{Edtd, TypeId};

/// A forest from the state `from` can be a node of type `ty`, whose children are a forest from `below`,
/// followed by a forest from `rest`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Rule {
    pub(super) from: StateId,
    pub(super) ty: TypeId,
    pub(super) label: Label,
    pub(super) below: StateId,
    pub(super) rest: StateId,
    /// The natural logarithm of the type's weight.
    pub(super) log_weight: f64,
}

/// The states before and after the root.
const BEFORE_ROOT: StateId = StateId::new(0);
const AFTER_ROOT: StateId = StateId::new(1);

/// The states of all content models in one numbering, after the two that read the root.
#[derive(Debug)]
pub(super) struct Automaton {
    /// The states from which a forest can be empty.
    pub(super) finals: Vec<bool>,
    pub(super) rules_by_state: Lists<Rule>,
    pub(super) rules_by_label: Lists<Rule>,
}

impl Automaton {
    /// `automata` are those of the content models of `schema`.
    pub(super) fn new(
        schema: &Edtd,
        automata: &[Dfa<TypeId>],
        weight: impl Fn(TypeId) -> f64,
    ) -> Self {
        let mut finals = vec![false, true];
        // For each content model, the number of its first state.
        let mut offsets = Vec::new();
        for dfa in automata {
            offsets.push(finals.len());
            finals.extend(dfa.states().map(|state| dfa.is_final(state)));
        }
        let rule = |from, ty, rest| {
            let below = StateId::new(offsets[schema.content_id(ty).index()]);
            let log_weight = libm::log(weight(ty));
            Rule { from, ty, label: schema.label(ty), below, rest, log_weight }
        };
        let mut rules: Vec<_> =
            schema.starts().iter().map(|&ty| rule(BEFORE_ROOT, ty, AFTER_ROOT)).collect();
        for (dfa, &offset) in automata.iter().zip(&offsets) {
            let shifted = |state: StateId| StateId::new(offset + state.index());
            rules.extend(dfa.edges().map(|(from, ty, to)| rule(shifted(from), ty, shifted(to))));
        }
        Self::of_rules(finals, &rules, schema.alphabet())
    }

    /// The product with `filter`, whose trees are those that both accept. The pair of a state and a state of
    /// the filter has those forests from the first that reach the second. The filter is deterministic, so a
    /// tree keeps its number of derivations.
    pub(super) fn filtered(
        &self,
        filter: &ForestDfa,
        alphabet: &Alphabet,
        context: &Context,
    ) -> Result<Self, LimitError> {
        /// A rule is in a list while the product is built, and then in two tables.
        const RULE_BYTES: u64 = 3 * size_of::<Rule>() as u64;
        let filter_states: Vec<_> = (0..filter.state_count()).map(StateId::new).collect();
        let own_rules = self.rules_by_state.items();
        let copies = (filter_states.len() as u64).pow(2);
        let bytes = copies.saturating_mul(RULE_BYTES * own_rules.len() as u64);
        context.check(Limit::Memory, bytes, "the estimate under this filter")?;

        // The state before the root stays single, and the pairs of the others follow it.
        let pair = |own: StateId, reached: StateId| {
            StateId::new(1 + (own.index() - 1) * filter_states.len() + reached.index())
        };
        let mut finals = vec![false];
        for &is_final in &self.finals[1..] {
            // The empty forest leaves the filter in its start state.
            finals.extend(filter_states.iter().map(|&state| is_final && state == StateId::START));
        }
        let mut rules = Vec::new();
        for rule in own_rules {
            let class = filter.class(alphabet.name(rule.label));
            for &below in &filter_states {
                for (&rest, &reached) in filter_states.iter().zip(filter.action(class, below)) {
                    let from = match rule.from {
                        BEFORE_ROOT if filter.is_final(reached) => BEFORE_ROOT,
                        BEFORE_ROOT => continue,
                        own => pair(own, reached),
                    };
                    let below = pair(rule.below, below);
                    let rest = pair(rule.rest, rest);
                    rules.push(Rule { from, below, rest, ..*rule });
                }
            }
        }
        Ok(Self::of_rules(finals, &rules, alphabet))
    }

    fn of_rules(finals: Vec<bool>, rules: &[Rule], alphabet: &Alphabet) -> Self {
        let by_state = rules.iter().map(|&rule| (rule.from.index(), rule));
        let by_label = rules.iter().map(|&rule| (rule.label.index(), rule));
        Self {
            rules_by_state: Lists::from_pairs(finals.len(), by_state),
            rules_by_label: Lists::from_pairs(alphabet.len(), by_label),
            finals,
        }
    }
}

tree_core::id_type! {
    /// A nonterminal of a [`Grammar`]: the forests from one state that meet one constraint.
    pub(super) struct GoalId;
}

/// The goal of the whole tree.
pub(super) const START: GoalId = GoalId::new(0);

/// A rule with one split of a goal's constraint.
pub(super) struct Production {
    pub(super) rule: Rule,
    pub(super) below: GoalId,
    pub(super) rest: GoalId,
}

pub(super) struct Grammar<'a> {
    pub(super) automaton: &'a Automaton,
    /// By goal, whether it has the empty forest.
    pub(super) nullable: Vec<bool>,
    /// By goal.
    pub(super) productions: Lists<Production>,
}

impl<'a> Grammar<'a> {
    pub(super) fn new(
        automaton: &'a Automaton,
        demands: &Demands<'_>,
        context: &Context,
    ) -> Result<Self, LimitError> {
        const WHAT: &str = "the estimate under these bounds";
        let root = demands.root();
        let mut goals = IndexSet::from_iter([(BEFORE_ROOT, root.clone())]);
        // The order of the goals decides what a seed gives. Without demands it is that of the states.
        if root.is_trivial() {
            let states = (0..automaton.finals.len()).map(StateId::new);
            goals.extend(states.map(|state| (state, root.clone())));
        }
        let mut nullable = Vec::new();
        let mut productions = Lists::default();
        let mut own = Vec::new();
        while let Some((state, constraint)) = goals.get_index(nullable.len()).cloned() {
            for &rule in &automaton.rules_by_state[state.index()] {
                for Split { below, rest } in demands.splits(&constraint, rule.label) {
                    let below = GoalId::new(goals.insert_full((rule.below, below)).0);
                    let rest = GoalId::new(goals.insert_full((rule.rest, rest)).0);
                    own.push(Production { rule, below, rest });
                }
            }
            productions.push(own.drain(..));
            nullable.push(automaton.finals[state.index()] && constraint.allows_empty_forest());
            if !root.is_trivial() {
                context.check(Limit::States, goals.len() as u64, WHAT)?;
            }
            context.check(Limit::Memory, size_of_val(productions.items()) as u64, WHAT)?;
        }
        Ok(Self { automaton, nullable, productions })
    }

    pub(super) fn goal_count(&self) -> usize {
        self.nullable.len()
    }
}
