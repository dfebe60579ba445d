//! Drawing only the trees that meet many rules.
//!
//! Intersecting a schema with a rule multiplies its size, and rejection costs nothing for a rule that is seldom broken.
//! So only the rules that trial draws break often are intersected. Either way the trees that are left keep their odds.

use std::ops::RangeInclusive;

use tree_core::{Context, Limit, LimitError};

use super::random::trial_rng;
use crate::rules::condition::RuleAutomaton;
use crate::rules::set::RuleSet;
use crate::translation::decode::decode;

/// One round of trials draws this many nodes, within these numbers of trees.
const TRIAL_NODES: u64 = 100_000;
const TRIAL_TREES: RangeInclusive<u64> = 4..=48;
/// Rejection will do once one trial in this many meets all rules.
const TOLERABLE_DRAWS: u64 = 4;
/// One intersection gets this share of the limits on states and on work.
const STATES_SHARE: u64 = 4;
const WORK_SHARE: u64 = 1000;

/// Intersections may multiply the equations by this, besides their share of the limit on states.
const MAX_GROWTH: u64 = 3;

/// A sampler of `law` on a translated schema, less the trees that break the rules that are broken most.
pub(super) fn sampler_under_rules(
    rules: &RuleSet,
    mut law: combspec::Law,
    sizes: &RangeInclusive<u64>,
    context: &Context,
) -> Result<Option<combspec::Sampler>, LimitError> {
    let max_added = context.limit(Limit::States) / STATES_SHARE;
    let max_work = context.limit(Limit::Work) / WORK_SHARE;
    let share =
        context.clone().with_limit(Limit::States, max_added).with_limit(Limit::Work, max_work);
    let max_equations = MAX_GROWTH * law.rule_count() as u64 + max_added;
    let mut was_tried = vec![false; rules.rules().len()];
    loop {
        let Some(sampler) = law.sampler(sizes.clone(), context)? else { return Ok(None) };
        let mut has_changed = false;
        for number in often_broken(rules, &sampler, sizes, &was_tried)? {
            was_tried[number] = true;
            // A rule that is too large to intersect is left to rejection.
            if let Ok(narrower) = law.filtered(&RuleAutomaton::new(&rules.rules()[number]), &share)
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
    rules: &RuleSet,
    sampler: &combspec::Sampler,
    sizes: &RangeInclusive<u64>,
    was_tried: &[bool],
) -> Result<Vec<usize>, LimitError> {
    if rules.is_empty() {
        return Ok(Vec::new());
    }
    let trees = TRIAL_NODES / (*sizes.end()).max(1);
    let trees = trees.clamp(*TRIAL_TREES.start(), *TRIAL_TREES.end());
    let mut rng = trial_rng();
    let mut tags = Vec::new();
    let mut breaches = vec![0; was_tried.len()];
    let mut kept = 0;
    for _ in 0..trees {
        sampler.sample(&mut rng, &mut tags)?;
        let broken: Vec<_> = rules.broken(&decode(&tags)).collect();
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
