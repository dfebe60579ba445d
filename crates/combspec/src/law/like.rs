//! The process that is likeliest to give some examples: each step is as probable as it is frequent in them.

use std::sync::Arc;

use tree_core::Context;
use tree_core::graph::Lists;

use super::LawError;
use crate::list::parse;
use crate::sample::{Steps, neutral_odds};
use crate::{Spec, Tag};

/// Each union counts as used this many times more, with neutral odds. So every member stays possible.
const SMOOTHING: f64 = 1.0 / 256.0;
/// The growth of those odds. It is low, so that what the examples do not have stays small.
const UNSEEN_GROWTH: f64 = 0.125;

/// The smoothed relative frequencies.
pub(super) fn count_steps(
    spec: &Arc<Spec>,
    examples: &[Vec<Tag>],
    context: &Context,
) -> Result<Steps, LawError> {
    let neutral = neutral_odds(spec, UNSEEN_GROWTH);
    let smoothed = |odds: &[f64]| odds.iter().map(|odds| SMOOTHING * odds).collect::<Vec<_>>();
    let mut counts: Vec<Vec<f64>> = neutral.iter().map(smoothed).collect();
    for (position, example) in examples.iter().enumerate() {
        let Some(derivation) = parse(spec, example, |tag| vec![tag], context)? else {
            return Err(LawError::NoMember { example: position });
        };
        for (class, alternative) in derivation.0 {
            if let Some(count) = counts[class.index()].get_mut(alternative) {
                *count += 1.0;
            }
        }
    }
    Ok(Steps::new(spec.clone(), &counts.into_iter().collect::<Lists<f64>>()))
}
