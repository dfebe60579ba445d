//! Checking a tree against many rules, of which few concern it.

use tree_core::Forest;
use tree_core::graph::Lists;

use crate::{Rule, TypeId};

/// Rules, and which of them a tree with some type can break.
#[derive(Clone, Debug, Default)]
pub(crate) struct RuleSet {
    rules: Vec<Rule>,
    /// By type, the numbers of the rules that it triggers. A tree breaks no rule that none of its types triggers.
    triggered: Lists<u32>,
}

impl RuleSet {
    pub(crate) fn new(rules: Vec<Rule>) -> Self {
        let mut pairs = Vec::new();
        for (rule, number) in rules.iter().zip(0..) {
            pairs.extend(rule.offender_types().into_iter().map(|ty| (ty.index(), number)));
        }
        let count = pairs.iter().map(|&(ty, _)| ty + 1).max().unwrap_or(0);
        Self { rules, triggered: Lists::from_pairs(count, pairs) }
    }

    pub(crate) fn rules(&self) -> &[Rule] {
        &self.rules
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.rules.is_empty()
    }

    /// The numbers of the rules that `tree` breaks, ascending.
    pub(crate) fn broken(&self, tree: &Forest<TypeId>) -> impl Iterator<Item = usize> {
        let mut is_triggered = vec![false; self.rules.len()];
        for ty in tree.labels().iter().filter(|ty| ty.index() < self.triggered.len()) {
            for &number in &self.triggered[ty.index()] {
                is_triggered[number as usize] = true;
            }
        }
        (0..self.rules.len()).filter(move |&number| {
            is_triggered[number] && self.rules[number].first_breach(tree).is_some()
        })
    }
}
