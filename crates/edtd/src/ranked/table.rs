//! A ranked automaton without names.

use tree_core::automata::StateId;
use tree_core::graph::Lists;
use tree_core::{Context, Limit, LimitError};

use crate::schema::slices::mark;

/// About what a rule takes beside its children, with its copies while it is minimised and written.
const RULE_BYTES: u64 = 256;
/// The same for each of its children.
const CHILD_BYTES: u64 = 64;

tree_core::id_type! {
    /// A symbol of a ranked alphabet. All rules with one symbol have the same number of children.
    pub(crate) struct SymbolId;
}

/// `symbol(children) -> target`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Rule {
    pub(crate) symbol: SymbolId,
    pub(crate) children: Box<[StateId]>,
    pub(crate) target: StateId,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Table {
    /// Whether each state is final.
    pub(crate) finals: Vec<bool>,
    pub(crate) rules: Vec<Rule>,
}

impl Table {
    pub(crate) fn state_count(&self) -> usize {
        self.finals.len()
    }

    pub(crate) fn states(&self) -> impl Iterator<Item = StateId> + use<> {
        (0..self.state_count()).map(StateId::new)
    }

    pub(crate) fn is_final(&self, state: StateId) -> bool {
        self.finals[state.index()]
    }

    /// For each state, the indices of the rules that have it as a child, once for each time.
    pub(super) fn rules_by_child(&self) -> Lists<usize> {
        let mut pairs = Vec::new();
        for (index, rule) in self.rules.iter().enumerate() {
            pairs.extend(rule.children.iter().map(|child| (child.index(), index)));
        }
        Lists::from_pairs(self.state_count(), pairs)
    }

    /// The rules that some accepting run uses, in linear time.
    pub(super) fn useful_rules(&self) -> impl Iterator<Item = &Rule> {
        let is_reached = self.reached_states();
        let applies = |rule: &Rule| rule.children.iter().all(|child| is_reached[child.index()]);
        let applicable: Vec<_> = self.rules.iter().filter(|rule| applies(rule)).collect();
        let mut edges = Vec::new();
        for rule in &applicable {
            let parent = rule.target.index();
            edges.extend(rule.children.iter().map(|child| (parent, child.index() as u32)));
        }
        let roots = self.states().filter(|&state| self.is_final(state));
        let is_below_root = Lists::from_pairs(self.state_count(), edges)
            .reachable(roots.map(|state| state.index() as u32));
        applicable.into_iter().filter(move |rule| is_below_root[rule.target.index()])
    }

    /// For each state, whether some tree reaches it.
    fn reached_states(&self) -> Vec<bool> {
        let rules_by_child = self.rules_by_child();
        let mut is_reached = vec![false; self.state_count()];
        // For each rule, how many of its children are not yet reached.
        let mut missing: Vec<_> = self.rules.iter().map(|rule| rule.children.len()).collect();
        let mut ready: Vec<_> = (0..missing.len()).filter(|&rule| missing[rule] == 0).collect();
        while let Some(rule) = ready.pop() {
            let state = self.rules[rule].target.index();
            if !mark(&mut is_reached[state]) {
                continue;
            }
            for &user in &rules_by_child[state] {
                missing[user] -= 1;
                if missing[user] == 0 {
                    ready.push(user);
                }
            }
        }
        is_reached
    }
}

/// Holds the rules of a table that is being built against the limit on memory.
pub(crate) struct RuleBudget<'a> {
    what: &'static str,
    context: &'a Context,
    bytes: u64,
}

impl<'a> RuleBudget<'a> {
    /// `what` starts the message of an error.
    pub(crate) fn new(what: &'static str, context: &'a Context) -> Self {
        Self { what, context, bytes: 0 }
    }

    /// Counts `rules` more, each with `arity` children.
    pub(crate) fn add(&mut self, rules: u64, arity: usize) -> Result<(), LimitError> {
        let each = CHILD_BYTES.saturating_mul(arity as u64).saturating_add(RULE_BYTES);
        self.bytes = self.bytes.saturating_add(rules.saturating_mul(each));
        self.context.check(Limit::Memory, self.bytes, self.what)?;
        // No allocation can be larger, whatever the limit is.
        let addressable = isize::MAX as u64;
        if self.bytes > addressable {
            return Err(LimitError::new(Limit::Memory, addressable, self.what));
        }
        Ok(())
    }
}

/// A place among the children of a left side.
#[derive(Clone, Copy)]
pub(super) struct Occurrence {
    /// The index of the left side.
    pub(super) side: usize,
    pub(super) position: usize,
}

/// The distinct `symbol(children)` of some rules, sorted, each with all its targets.
pub(super) struct LeftSides {
    pub(super) symbols: Vec<SymbolId>,
    pub(super) children: Lists<StateId>,
    pub(super) targets: Lists<StateId>,
    /// By state.
    pub(super) occurrences: Lists<Occurrence>,
}

impl LeftSides {
    /// Of the useful rules of `table`.
    pub(super) fn new(table: &Table) -> Self {
        let mut rules: Vec<_> = table.useful_rules().collect();
        rules.sort_unstable();
        rules.dedup();
        let mut symbols = Vec::new();
        let mut children = Lists::default();
        let mut targets = Lists::default();
        let mut occurrences = Vec::new();
        let groups = rules.chunk_by(|a, b| a.symbol == b.symbol && a.children == b.children);
        for (side, group) in groups.enumerate() {
            symbols.push(group[0].symbol);
            children.push(group[0].children.iter().copied());
            targets.push(group.iter().map(|rule| rule.target));
            for (position, child) in group[0].children.iter().enumerate() {
                occurrences.push((child.index(), Occurrence { side, position }));
            }
        }
        let occurrences = Lists::from_pairs(table.state_count(), occurrences);
        Self { symbols, children, targets, occurrences }
    }

    /// The indices of the left sides without children.
    pub(super) fn constants(&self) -> impl Iterator<Item = usize> {
        (0..self.symbols.len()).filter(|&side| self.children[side].is_empty())
    }
}

/// Steps `digits` to the next tuple in which each is below its `bound`. After the last one it
/// returns false.
pub(super) fn next_tuple(digits: &mut [usize], bound: impl Fn(usize) -> usize) -> bool {
    for (position, digit) in digits.iter_mut().enumerate().rev() {
        *digit += 1;
        if *digit < bound(position) {
            return true;
        }
        *digit = 0;
    }
    false
}
