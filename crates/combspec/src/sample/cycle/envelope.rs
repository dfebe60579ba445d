//! The law of r, the number of ordinary blocks: a staircase above all that a try can be worth.
//!
//! Let a block be ordinary with the probability p, and an adjuster with p₁ and p₂; let q = 1 - p₁ - p₂.
//! Before it is scaled, the probability of accepting a try at the index n is
//!
//! ```text
//! H t^-n · p^r p₁^a p₂^b (m - 1)! / (r! a! b!)  =  H t^-n · (p/q)^r / r · N(a, b),
//! ```
//!
//! where N is the negative multinomial law of the adjusters that come before the r-th other block. The
//! largest value of N bounds that, whatever the try has drawn. Every tilt gives such a bound for
//! every r, and each step of the staircase takes the tilt with the least. So rare members, such as
//! those of a few huge blocks, have steps like any others, and need no case of their own.
//!
//! The [parent module](super) has the method and defines its terms.

use std::f64::consts::LN_2;
use std::ops::Range;

use rand::{Rng, RngExt};

use super::coin::Base;
use super::tilt::Tilt;
use super::tuning::Tuning;
use crate::number::{Wide, power_of_two};

/// A member with this many blocks would fit in no memory.
const MAX_BLOCKS: u64 = 1 << 40;
/// The odds of the heaviest step are about 2 to this power. The lightest ones are rounded up to 1.
const ODDS_BITS: i64 = 40;
/// Near the peak a standard deviation has this many steps, and there are so many on each side.
const STEPS_PER_DEVIATION: f64 = 4.0;
const FINE_STEPS: u32 = 16;
/// A logarithm is raised by this share of its terms, which is thousands of times their rounding errors.
const SLACK: f64 = power_of_two(-38);

/// What the tries of a step draw.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Proposal {
    /// A whole member without the pivot, which the cycle lemma does not cover.
    NoPivot,
    /// A head with holes, and a number of ordinary blocks that is uniform in this range.
    Blocks(Range<u64>),
}

/// One step of the staircase.
#[derive(Clone, Debug)]
pub(super) struct Step {
    pub(super) proposal: Proposal,
    /// The position of its tilt in the [`Tuning`].
    pub(super) tilt: usize,
    /// How many values of r it has.
    pub(super) width: Base,
    /// Its odds, times the constant Z.
    pub(super) mass: Base,
    /// The logarithm of a bound on the probability of accepting one of its tries.
    pub(super) ln_ceiling: f64,
}

/// The staircase for one index.
#[derive(Clone, Debug)]
pub(super) struct Envelope {
    steps: Vec<Step>,
    /// For each step, the sum of its odds and the earlier ones.
    covered: Vec<u64>,
    /// The logarithm of the sum of all masses.
    pub(super) ln_mass: f64,
}

impl Envelope {
    pub(super) fn new(tuning: &Tuning, index: u64) -> Self {
        let mut proposals = Vec::new();
        if tuning.tilts[0].plain_head.is_some() {
            proposals.push(Proposal::NoPivot);
        }
        let borders = borders(tuning.blocks_per_index * index as f64, tuning.deviation);
        proposals.extend(borders.windows(2).map(|pair| Proposal::Blocks(pair[0]..pair[1])));
        let mut bounded = Vec::new();
        for proposal in proposals {
            let bounds = tuning.tilts.iter().map(|tilt| ln_bound(tilt, &proposal, index));
            let least = bounds.enumerate().min_by(|a, b| a.1.total_cmp(&b.1));
            let (tilt, ln_height) = least.expect("a tuning has a tilt");
            bounded.push((proposal, tilt, ln_height));
        }
        Self::of_bounds(bounded)
    }

    /// From each proposal with its tilt and the logarithm of its bound.
    fn of_bounds(bounded: Vec<(Proposal, usize, f64)>) -> Self {
        let ln_area = |proposal: &Proposal, ln_height: f64| {
            ln_height + libm::log(proposal.width() as f64) + SLACK * (ln_height.abs() + 64.0)
        };
        let areas = bounded.iter().map(|(proposal, _, ln_height)| ln_area(proposal, *ln_height));
        // Z is 2 to this power.
        let z_exponent = (areas.fold(f64::MIN, f64::max) / LN_2) as i64 - ODDS_BITS;
        let ln_z = z_exponent as f64 * LN_2;
        let mut envelope = Self { steps: Vec::new(), covered: Vec::new(), ln_mass: 0.0 };
        let mut total = 0;
        for (proposal, tilt, ln_height) in bounded {
            let ln_share = ln_area(&proposal, ln_height) - ln_z + SLACK * ln_z.abs();
            let odds = libm::exp(ln_share) as u64 + 1;
            total += odds;
            envelope.covered.push(total);
            envelope.steps.push(Step {
                tilt,
                width: Base::new(proposal.width()),
                mass: Base::new(Wide::from(odds as f64).scaled(z_exponent)),
                ln_ceiling: ln_share - libm::log(odds as f64),
                proposal,
            });
        }
        envelope.ln_mass = ln_z + libm::log(total as f64);
        envelope
    }

    /// A step, with a probability in proportion to its mass.
    pub(super) fn draw<R: Rng + ?Sized>(&self, rng: &mut R) -> &Step {
        let point = rng.random_range(0..self.covered[self.steps.len() - 1]);
        &self.steps[self.covered.partition_point(|&covered| covered <= point)]
    }

    /// A staircase that is as sound, and takes the tilts in turn wherever that costs at most the
    /// factor e. It sends tries through tilts and steps that are otherwise rare.
    #[cfg(test)]
    pub(super) fn with_tilts_in_turn(&self, tuning: &Tuning, index: u64) -> Self {
        let mut bounded = Vec::new();
        for (number, step) in self.steps.iter().enumerate() {
            let bound = |tilt: usize| ln_bound(&tuning.tilts[tilt], &step.proposal, index);
            let other = number % tuning.tilts.len();
            let tilt = if bound(other) < bound(step.tilt) + 1.0 { other } else { step.tilt };
            bounded.push((step.proposal.clone(), tilt, bound(tilt)));
        }
        Self::of_bounds(bounded)
    }
}

impl Proposal {
    fn width(&self) -> u64 {
        match self {
            Self::NoPivot => 1,
            Self::Blocks(range) => range.end - range.start,
        }
    }
}

/// Where the steps begin: closely around the mean of r, and ever further apart away from it.
fn borders(mean: f64, deviation: f64) -> Vec<u64> {
    let mut borders = vec![0];
    borders.extend((0..=MAX_BLOCKS.ilog2()).map(|bits| 1 << bits));
    let fine = (deviation / STEPS_PER_DEVIATION).max(1.0);
    let mut distance = 0.0;
    while distance <= mean.max(fine * f64::from(FINE_STEPS)) {
        for border in [mean - distance, mean + distance] {
            borders.push((border as u64).min(MAX_BLOCKS));
        }
        distance += if distance < fine * f64::from(FINE_STEPS) { fine } else { distance / 2.0 };
    }
    borders.sort_unstable();
    borders.dedup();
    borders
}

/// The logarithm of a bound on what a try of `proposal` is worth under `tilt`.
fn ln_bound(tilt: &Tilt, proposal: &Proposal, index: u64) -> f64 {
    let head = match (proposal, &tilt.plain_head) {
        (Proposal::NoPivot, Some(plain_head)) => plain_head,
        _ => &tilt.marked_head,
    };
    let index = index as f64;
    let mut ln = head.ln() - index * tilt.t.ln();
    ln += SLACK * (head.ln().abs() + index * (tilt.t.ln().abs() + 1.0) + 1.0);
    // With r = 0 the rest is a term of (p₁ + p₂)^m, over m, and so at most 1.
    let Proposal::Blocks(range @ Range { start: 1.., .. }) = proposal else { return ln };

    let fewest = range.start as f64;
    let most = (range.end - 1) as f64;
    let slope = tilt.slope() + SLACK * (tilt.ordinary.ln().abs() + tilt.hole.ln().abs() + 1.0);
    ln += (fewest * slope).max(most * slope) - libm::log(fewest);
    // The peak of N is largest at the least r of the step, for this reason.
    // N is the law of the rarer adjuster among the blocks that are not the other, times the law of
    // the other. Both are negative binomial, with at least r as their count. Adding a further count
    // is a convolution, which cannot raise the peak.
    let [first, second] = tilt.adjusters;
    let commoner = first.max(second);
    let rarer = first.min(second) / (1.0 - commoner);
    ln + ln_peak(fewest, rarer) + ln_peak(fewest, commoner)
}

/// Bounds the logarithm of the largest probability of a negative binomial law: that of the number of
/// successes, each with the probability `success`, before the failure number `failures`.
fn ln_peak(failures: f64, success: f64) -> f64 {
    let ln_probability = |successes: f64| {
        let terms = [
            libm::lgamma(failures + successes),
            -libm::lgamma(failures),
            -libm::lgamma(successes + 1.0),
            failures * libm::log1p(-success),
            successes * libm::log(success),
        ];
        let magnitude: f64 = terms.iter().map(|term| term.abs()).sum();
        terms.iter().sum::<f64>() + SLACK * (magnitude + failures + 1.0)
    };
    // Rounding can put the mode off by one only where that neighbour is as likely, up to the slack.
    let mode = ((failures - 1.0) * success / (1.0 - success)).floor();
    ln_probability(mode).min(0.0)
}
