//! The minimal deterministic automaton, with a numbering that depends on its language alone.
//!
//! A rule with one child taken out is a *step*: it leads from that child to the rule's target. With the
//! steps as letters a tree automaton is a word automaton, and two states are equivalent in the one exactly
//! when they are in the other. So partition refinement finds the classes.

use tree_core::automata::StateId;
use tree_core::graph::Lists;
use tree_core::{IndexSet, Partition};

use super::table::{Rule, Table};

/// The minimal automaton for the deterministic `table`, without a dead state. Two results are equal if
/// their languages are, and their symbols are numbered in the same order.
pub(crate) fn minimize(table: &Table) -> Table {
    // Without useless rules, a missing step differs from every step that is there.
    let rules: Vec<_> = table.useful_rules().collect();
    let steps = steps_by_state(table.state_count(), &rules);
    let mut successors = Lists::default();
    for of_state in steps.iter() {
        successors.push(of_state.iter().map(|step| step.target.index() as u32));
    }
    let partition = Partition::coarsest(&successors, |state, blocks, signature| {
        signature.push(u32::from(table.finals[state]));
        for step in &steps[state] {
            signature.extend([step.letter, blocks[step.target.index()]]);
        }
    });

    let class = |state: &StateId| StateId::new(partition.blocks()[state.index()] as usize);
    let mut quotient = Table::default();
    for &state in partition.representatives() {
        quotient.finals.push(table.finals[state as usize]);
    }
    for rule in rules {
        let children = rule.children.iter().map(class).collect();
        quotient.rules.push(Rule { symbol: rule.symbol, children, target: class(&rule.target) });
    }
    quotient.rules.sort_unstable();
    quotient.rules.dedup();
    canonical(&quotient)
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Step {
    /// Stands for the symbol and the children on either side.
    letter: u32,
    target: StateId,
}

/// The steps from each state, sorted.
fn steps_by_state(state_count: usize, rules: &[&Rule]) -> Lists<Step> {
    // A sequence of states is numbered by its last one and the number of the rest, so that all prefixes
    // and suffixes of a rule together take linear time. The empty sequence is 0.
    let mut sequences = IndexSet::default();
    let mut extended = |rest: usize, state: StateId| sequences.insert_full((rest, state)).0 + 1;
    let mut letters = IndexSet::default();
    let mut steps = Vec::new();
    let mut suffixes = Vec::new();
    for rule in rules {
        let mut suffix = 0;
        for &child in rule.children.iter().rev() {
            suffixes.push(suffix);
            suffix = extended(suffix, child);
        }
        let mut prefix = 0;
        for (&child, suffix) in rule.children.iter().zip(suffixes.drain(..).rev()) {
            let (letter, _) = letters.insert_full((rule.symbol, prefix, suffix));
            steps.push((child.index(), Step { letter: letter as u32, target: rule.target }));
            prefix = extended(prefix, child);
        }
    }
    steps.sort_unstable();
    Lists::from_pairs(state_count, steps)
}

/// Numbers the states that trees reach, breadth first. The constants come first, and then for each state in
/// turn the rules whose highest child it is, by symbol and children. No choice depends on an old number.
fn canonical(table: &Table) -> Table {
    let rules_by_child = table.rules_by_child();
    // For each rule, how many of its children have not had their turn.
    let mut missing: Vec<_> = table.rules.iter().map(|rule| rule.children.len()).collect();
    // The old states by their new numbers.
    let mut order = IndexSet::default();
    let mut result = Table::default();
    let mut ready: Vec<_> = table.rules.iter().filter(|rule| rule.children.is_empty()).collect();
    loop {
        let first_new = result.rules.len();
        for rule in ready.drain(..) {
            let number = |child| order.get_index_of(child).expect("it has had its turn");
            let children = rule.children.iter().map(|child| StateId::new(number(child))).collect();
            result.rules.push(Rule { children, ..*rule });
        }
        // The left sides differ, so the targets, which are still old, do not decide the order.
        result.rules[first_new..].sort_unstable();
        for rule in &mut result.rules[first_new..] {
            rule.target = StateId::new(order.insert_full(rule.target).0);
        }

        let Some(&state) = order.get_index(result.finals.len()) else { return result };
        result.finals.push(table.is_final(state));
        for &user in &rules_by_child[state.index()] {
            missing[user] -= 1;
            if missing[user] == 0 {
                ready.push(&table.rules[user]);
            }
        }
    }
}
