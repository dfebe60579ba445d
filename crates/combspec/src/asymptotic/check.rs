//! Compares a law of growth with exact counts.
//!
//! Further singularities on the circle of convergence make the constant depend on the residue of the size. If they only
//! leave some residues without members, that is a period. Otherwise no single constant is right. Weaker ones make the
//! counts swing too, but less and less. Finitely many counts cannot tell whether such a swing hides one that stays,
//! so a law is then given only as the mean over the residues.

use std::ops::RangeInclusive;

use num_bigint::BigUint;
use num_integer::gcd;
use num_traits::Zero;
use tree_core::{Context, Error, Limit, LimitError};

use super::result::Asymptotic;
use super::singularity::{Singularity, undecided};
use crate::number::Wide;
use crate::spec::Draft;
use crate::{Class, Spec};

/// How many sizes are counted at first, and at most. Each further round doubles them.
const FIRST_LENGTH: u64 = 256;
const LAST_LENGTH: u64 = 4096;
/// It takes this many periods to tell a swing that stays from one that dies away.
const PERIODS: u64 = 16;
/// A round after the first may take this much work.
const EXTRA_WORK: u64 = 2_000_000_000;
/// The counts agree with the law if the logarithm of their ratio is within this.
const AGREEMENT: f64 = 0.05;
/// The law is swamped by a weaker part if the counts are this many times what it gives.
const SWAMPED: f64 = 100.0;
/// Differences of logarithms below this are rounding.
const NOISE: f64 = 1e-7;

/// The law of the counts, on average over the residues of the size.
pub(crate) struct Average {
    ln_growth: f64,
    exponent: f64,
    ln_constant: f64,
    /// An estimate of the constant's relative error.
    error: f64,
    is_labelled: bool,
    /// `None` if the ratio of count to law is to tend to 1. Otherwise it is to be near 1 up to about this size.
    valid_up_to: Option<u64>,
}

impl Average {
    /// For a series whose coefficient of `t^i`, times `factor`, is the count of the size `first + step * i`.
    pub(crate) fn new(
        singularity: Singularity,
        factor: Wide,
        [first, step]: [u64; 2],
        is_labelled: bool,
    ) -> Self {
        let Singularity { radius, order, ln_constant, error, valid_up_to } = singularity;
        let ln_growth = -radius.ln() / step as f64;
        let exponent = order - 2.0;
        // One more division by `step` spreads each count over the sizes up to the next.
        let ln_constant = ln_constant + factor.ln()
            - libm::lgamma(order)
            - ln_growth * first as f64
            - (exponent + 1.0) * libm::log(step as f64);
        Self { ln_growth, exponent, ln_constant, error, is_labelled, valid_up_to }
    }

    /// The logarithm of the count of `size`, if one size in every `period` has members.
    fn ln_count(&self, size: u64, period: u64) -> f64 {
        let size = size as f64;
        let ln_labellings = if self.is_labelled { libm::lgamma(size + 1.0) } else { 0.0 };
        let ln_constant = self.ln_constant + libm::log(period as f64);
        ln_constant + self.ln_growth * size + self.exponent * libm::log(size) + ln_labellings
    }
}

/// Gives the exact counts of some sizes.
pub(crate) type Counts<'a> =
    &'a dyn Fn(RangeInclusive<u64>, &Context) -> Result<Vec<BigUint>, LimitError>;

/// How the counts of a stretch of sizes stand to the law.
struct Comparison {
    period: u64,
    last_size: u64,
    /// The logarithm of the ratio of count to law at the last size, and half way there.
    deviation: f64,
    earlier_deviation: f64,
    /// How far the deviation goes up and down in the later half.
    swing: f64,
    oscillates: bool,
}

impl Comparison {
    fn is_near(&self) -> bool {
        self.deviation.abs() < AGREEMENT
    }

    /// Whether the counts are as near as the constant's `error` allows, or are getting nearer. A small deviation that
    /// stays is the sign of a period longer than the sizes counted.
    fn converges(&self, error: f64) -> bool {
        let deviation = self.deviation.abs();
        deviation < 10.0 * (NOISE + error) || deviation < 0.95 * self.earlier_deviation.abs()
    }
}

/// The law with its period, if exact `counts` bear it out. Their sizes are among those of `support`.
pub(crate) fn confirmed(
    average: &Average,
    support: &Spec,
    counts: Counts<'_>,
    context: &Context,
) -> Result<Asymptotic, Error> {
    let longest_period = longest_period(support);
    // The same in sizes. Only a swing whose period divides that of some recursion can stay.
    let longest_swing = longest_period.saturating_mul(support.period);
    let compare_up_to = |length: u64, context: &Context| {
        let sizes = support.size_at(length / 4)..=support.size_at(length);
        let first = *sizes.start();
        let counts = counts(sizes, context)?;
        Ok::<_, LimitError>(compare(average, first, &counts, longest_swing))
    };
    let mut length = FIRST_LENGTH;
    let mut comparison = compare_up_to(length, context)?;
    let thrifty =
        context.clone().with_limit(Limit::Work, context.limit(Limit::Work).min(EXTRA_WORK));
    let bears_out = |comparison: &Comparison| match average.valid_up_to {
        None => comparison.converges(average.error),
        Some(_) => comparison.is_near(),
    };
    // A swing that shrinks may hide one that stays, or cancel it, so the rounds go on until none is left.
    let is_settled = |it: &Comparison| it.swing <= NOISE && it.is_near() && bears_out(it);
    // A class whose members are all large can bring a period that begins late.
    let latest_start = support.largest_min_size() / support.period;
    let least_length = latest_start.saturating_mul(4).max(longest_period.saturating_mul(PERIODS));
    while length < LAST_LENGTH
        && (length < least_length || !comparison.as_ref().is_some_and(is_settled))
    {
        comparison = match compare_up_to(2 * length, &thrifty) {
            Ok(further) => further,
            // The counts so far are too few to show all that the equations can do.
            Err(limit) if length < least_length => return Err(limit.into()),
            Err(_) => break,
        };
        length *= 2;
    }

    let growth = rounded(libm::exp(average.ln_growth), 12);
    let exponent = average.exponent;
    let Some(comparison) = comparison.filter(|it| !it.oscillates) else {
        return Err(undecided(format_args!(
            "the growth is {growth} and the exponent {exponent}, but the exact counts swing with the \
             residue of n, and no one constant is seen to fit"
        )));
    };
    let Comparison { period, last_size, deviation, swing, .. } = comparison;
    if !bears_out(&comparison) {
        return Err(undecided(format_args!(
            "the equations give the growth {growth} and the exponent {exponent}, but the exact counts \
             up to size {last_size} are not seen to tend to one constant for these"
        )));
    }
    // Counts that are mostly of a weaker part say nothing of the period of the strongest.
    if deviation > libm::log(SWAMPED) && longest_swing > period {
        return Err(undecided(format_args!(
            "the growth is {growth} and the exponent {exponent}, but that part is too rare up to size \
             {last_size} to show its period"
        )));
    }
    let constant = libm::exp(average.ln_constant) * period as f64;
    let ratio = libm::exp(deviation);
    if ![growth, constant, ratio].iter().all(|number| number.is_normal()) {
        return Err(undecided("the growth or the constant is beyond the range of floating point"));
    }
    let digits = (-libm::log10(average.error) - 0.5).clamp(2.0, 7.0) as usize;
    Ok(Asymptotic {
        growth,
        exponent,
        constant: rounded(constant, digits),
        period,
        residue: last_size % period,
        is_labelled: average.is_labelled,
        checked_size: last_size,
        ratio: rounded(ratio, 6),
        valid_up_to: average.valid_up_to.map(|size| size.max(last_size)),
        is_mean: longest_period > 1 && (swing > NOISE || length < least_length),
    })
}

/// A bound on the period of each recursive part of `spec`: the greatest common divisor of what its cycles add
/// to the index, with the smallest members for all other factors.
fn longest_period(spec: &Spec) -> u64 {
    let uses = spec.uses();
    // By class: its component, and what some path from the first class of that component adds.
    let mut component_of = vec![0; uses.len()];
    let mut heights: Vec<Option<u64>> = vec![None; uses.len()];
    let mut longest = 0;
    for (component, number) in uses.components().iter().zip(1..) {
        for &class in component {
            component_of[class as usize] = number;
        }
        let mut period = 0;
        let mut pending = vec![(Class::new(component[0] as usize), 0u64)];
        while let Some((class, height)) = pending.pop() {
            if let Some(known) = heights[class.index()] {
                period = gcd(period, known.abs_diff(height));
                continue;
            }
            heights[class.index()] = Some(height);
            let shape = &spec.rule(class).shape;
            for part in shape.parts().filter(|part| component_of[part.index()] == number) {
                let shift =
                    if matches!(shape, Draft::Union(_)) { spec.shift(class, part) } else { 0 };
                pending.push((part, height.saturating_add(shift)));
            }
        }
        longest = longest.max(period);
    }
    longest
}

/// Compares the `counts` of the sizes from `first` on, of which the last two thirds are the later half of all sizes.
/// It looks for swings with periods up to `longest_swing`. `None` if the sizes with members in that half are few or not
/// evenly spaced.
fn compare(
    average: &Average,
    first: u64,
    counts: &[BigUint],
    longest_swing: u64,
) -> Option<Comparison> {
    let middle = counts.len() / 3;
    let late: Vec<usize> = (middle..counts.len()).filter(|&at| !counts[at].is_zero()).collect();
    let last = *late.last()?;
    let period = late.iter().fold(0, |period, &at| gcd(period, last - at));
    if late.len() < 16 || late.len() < (counts.len() - middle) / period {
        return None;
    }
    let deviation = |at: usize| {
        if counts[at].is_zero() {
            return f64::NEG_INFINITY;
        }
        Wide::from(&counts[at]).ln() - average.ln_count(first + at as u64, period as u64)
    };
    let early: Vec<f64> = (last % period..middle).step_by(period).map(deviation).collect();
    let late: Vec<f64> = late.into_iter().map(deviation).collect();
    let half_period = usize::try_from(longest_swing / period as u64 / 2).unwrap_or(usize::MAX);
    // Both stretches must have room for a whole swing at each stride.
    let widest_stride = half_period.min(early.len() / 8).max(1);
    let late_swing = swing(&late, widest_stride);
    Some(Comparison {
        period: period as u64,
        last_size: first + last as u64,
        deviation: late[late.len() - 1],
        earlier_deviation: late[0],
        swing: late_swing,
        // A swing that shrinks like 1 / sqrt(n), or faster, comes from a weaker singularity.
        oscillates: late_swing > NOISE && late_swing > 0.8 * swing(&early, widest_stride),
    })
}

/// How far `values` go up and down. A slow swing shows only between values that are far apart, so the stride doubles.
fn swing(values: &[f64], widest_stride: usize) -> f64 {
    let mut swing = 0.0f64;
    for doublings in 0..=widest_stride.ilog2() {
        swing = swing.max(swing_at(values, 1 << doublings));
    }
    swing
}

/// Fourth differences at one `stride` remove a smooth trend, and what is left of it has one sign.
fn swing_at(values: &[f64], stride: usize) -> f64 {
    let mut highest = 0.0f64;
    let mut lowest = 0.0f64;
    for run in values.windows(4 * stride + 1) {
        let at = |step: usize| run[step * stride];
        let difference = at(0) - 4.0 * at(1) + 6.0 * at(2) - 4.0 * at(3) + at(4);
        if !difference.is_finite() {
            return f64::INFINITY;
        }
        highest = highest.max(difference);
        lowest = lowest.min(difference);
    }
    highest.min(-lowest)
}

/// `number` to so many significant `digits`.
pub(super) fn rounded(number: f64, digits: usize) -> f64 {
    format!("{number:.*e}", digits - 1).parse().unwrap_or(number)
}
