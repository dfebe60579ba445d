//! Drawing only the trees that meet many rules.
//!
//! Intersecting a schema with a rule multiplies its size, and rejection costs nothing for a rule that is seldom broken.
//! So only the rules that trial draws break often are intersected. Either way the trees that are left keep their odds.

use std::ops::RangeInclusive;

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use tree_core::graph::Lists;
use tree_core::{Context, Forest, Limit, LimitError};

use super::condition::RuleAutomaton;
use super::{Demand, Rule, Selector};
use crate::TypeId;
use crate::translation::decode::decode;

/// One round of trials draws this many nodes, within these numbers of trees.
const TRIAL_NODES: u64 = 100_000;
const TRIAL_TREES: RangeInclusive<u64> = 4..=48;
/// Rejection will do once one trial in this many meets all rules.
const TOLERABLE_DRAWS: u64 = 4;
/// One intersection gets this share of the limits on states and on work.
const STATES_SHARE: u64 = 4;
const WORK_SHARE: u64 = 1000;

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
            let (Demand::AtMost { nodes: needy, .. } | Demand::Needs { referrers: needy, .. }) =
                rule.demand();
            let mut triggers = last_types(needy);
            if needy.paths().iter().any(Vec::is_empty) {
                triggers.extend(last_types(rule.scope()));
            }
            pairs.extend(triggers.into_iter().map(|ty| (ty.index(), number)));
        }
        pairs.sort_unstable();
        pairs.dedup();
        let count = pairs.last().map_or(0, |&(ty, _)| ty + 1);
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

    /// A sampler of `law` on a translated schema, less the trees that break the rules that are broken most.
    pub(crate) fn intersected(
        &self,
        mut law: combspec::Law,
        sizes: &RangeInclusive<u64>,
        context: &Context,
    ) -> Result<Option<combspec::Sampler>, LimitError> {
        let max_added = context.limit(Limit::States) / STATES_SHARE;
        let share = (context.clone())
            .with_limit(Limit::States, max_added)
            .with_limit(Limit::Work, context.limit(Limit::Work) / WORK_SHARE);
        let mut max_equations = None;
        let mut was_tried = vec![false; self.rules.len()];
        loop {
            let Some(sampler) = law.sampler(sizes.clone(), context)? else { return Ok(None) };
            let mut has_changed = false;
            for number in self.often_broken(&sampler, sizes, &was_tried)? {
                let max_equations =
                    *max_equations.get_or_insert_with(|| 3 * law.rule_count() as u64 + max_added);
                was_tried[number] = true;
                // A rule that is too large to intersect is left to rejection.
                if let Ok(narrower) = law.filtered(&RuleAutomaton::new(&self.rules[number]), &share)
                    && narrower.rule_count() as u64 <= max_equations
                {
                    law = narrower;
                    has_changed = true;
                }
            }
            if !has_changed {
                return Ok(Some(sampler));
            }
        }
    }

    /// The rules to intersect next, the most broken first; none if rejection will do.
    fn often_broken(
        &self,
        sampler: &combspec::Sampler,
        sizes: &RangeInclusive<u64>,
        was_tried: &[bool],
    ) -> Result<Vec<usize>, LimitError> {
        if self.rules.is_empty() {
            return Ok(Vec::new());
        }
        let trees = TRIAL_NODES / (*sizes.end()).max(1);
        let trees = trees.clamp(*TRIAL_TREES.start(), *TRIAL_TREES.end());
        // The trials have a generator of their own, so the sampler never depends on the caller's.
        let mut rng = ChaCha8Rng::seed_from_u64(0);
        let mut tags = Vec::new();
        let mut breaches = vec![0; self.rules.len()];
        let mut kept = 0;
        for _ in 0..trees {
            sampler.sample(&mut rng, &mut tags)?;
            let broken: Vec<_> = self.broken(&decode(&tags)).collect();
            kept += u64::from(broken.is_empty());
            if kept * TOLERABLE_DRAWS >= trees {
                return Ok(Vec::new());
            }
            for number in broken.into_iter().filter(|&number| !was_tried[number]) {
                breaches[number] += 1;
            }
        }
        let most: u64 = breaches.iter().copied().max().unwrap_or(0);
        let mut numbers: Vec<_> = (0..breaches.len()).collect();
        numbers.retain(|&number| breaches[number] > most / 2);
        numbers.sort_by_key(|&number| std::cmp::Reverse(breaches[number]));
        Ok(numbers)
    }
}

/// The types that the paths of `selector` can end in.
fn last_types(selector: &Selector) -> Vec<TypeId> {
    let last_steps = selector.paths().iter().filter_map(|steps| steps.last());
    last_steps.flat_map(|step| step.types()).copied().collect()
}
