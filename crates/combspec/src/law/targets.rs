//! Weights that give names their target shares of the size.
//!
//! Let `θ` be the logarithms of the weights. The mean excess of a name, its count less its target share of the size, is
//! the gradient of a convex function of `θ`, whose Hessian is the covariance of the excesses. Both are estimated from
//! trial draws at the sizes asked for. Newton's method gives a direction, and the sign of the slope guides the search along it.

use std::ops::{RangeBounds, RangeInclusive};

use tree_core::{Context, LimitError, size_range};

use super::trials::{Tallies, widened};
use super::{Law, LawError};
use crate::number::check_non_negative;
use crate::{SampleMethod, Tag};

/// The most laws that are tried.
const MAX_TRIALS: usize = 60;
/// A rough search tries this many times fewer laws, each on this many times fewer draws.
const ROUGH: usize = 4;
/// In the unit of [`worst_miss`]: the search ends at the first, and a miss beyond the second is a failure.
const CLOSE: f64 = 1.0;
const FAR: f64 = 8.0;
/// The trial draws of one law have about this many nodes in all, within `DRAWS`.
const TRIAL_NODES: u64 = 400_000;
const DRAWS: RangeInclusive<u64> = 40..=20_000;
/// Sizes up to this are tried as they are. Above it, a narrow range is widened.
const SMALL_SIZE: u64 = 2000;
/// No logarithm of a weight passes this.
const LARGEST_LOG: f64 = 60.0;

/// A name, as the tags that count for it, and the share of the size that it is to have; see the example at [`Law`].
#[derive(Clone, Debug)]
pub struct Target {
    tags: Vec<Tag>,
    share: f64,
}

impl Target {
    /// Over many samples, the count of `tags` is to be `share` times their total size. A share of 0 forbids them.
    ///
    /// A share that is negative, infinite or NaN makes [`Law::with_targets`] fail.
    pub fn new(tags: impl IntoIterator<Item = Tag>, share: f64) -> Self {
        let mut tags: Vec<_> = tags.into_iter().collect();
        tags.sort_unstable();
        tags.dedup();
        Self { tags, share }
    }
}

impl Law {
    /// Changes the weights of the tags of `targets`, so that each has its share among members of `sizes`. The shares
    /// are measured on trial draws of 400,000 nodes, and so are met to within a few per cent of their value.
    ///
    /// It builds a sampler for each of up to 60 trials; about ten are usual.
    ///
    /// # Errors
    ///
    /// [`LawError::OutOfReach`], those of [`Law::sampler`], and a share that is negative, infinite or NaN.
    pub fn with_targets(
        &self,
        targets: &[Target],
        sizes: impl RangeBounds<u64>,
        context: &Context,
    ) -> Result<Self, LawError> {
        let sizes = size_range(sizes);
        for target in targets {
            check_non_negative(target.share, "a share")?;
        }
        let forbidden: Vec<_> = targets.iter().filter(|target| target.share == 0.0).collect();
        let is_forbidden = |tag| forbidden.iter().any(|target| target.tags.contains(&tag));
        let law = self.clone().with_weights(|tag| if is_forbidden(tag) { 0.0 } else { 1.0 });
        let worst = |shares: &[f64]| worst_miss(targets, shares);
        let search = Search::new(&law, targets, &sizes, context);
        let Some(best) = search.run(|shares| worst(shares).1, CLOSE)? else {
            return Ok(law);
        };
        let (target, miss) = worst(&best.shares);
        if miss > FAR {
            return Err(LawError::OutOfReach { target, nearest: best.shares[target] });
        }
        Ok(best.law)
    }

    /// As [`Law::with_targets`], for many targets that need only be met roughly and together. It stops when half
    /// the sum of the differences is within `tolerance`, and otherwise gives the nearest law that it found.
    ///
    /// # Errors
    ///
    /// Those of [`Law::sampler`], and a share or a tolerance that is negative, infinite or NaN.
    pub fn near_targets(
        &self,
        targets: &[Target],
        tolerance: f64,
        sizes: impl RangeBounds<u64>,
        context: &Context,
    ) -> Result<Self, LimitError> {
        let sizes = size_range(sizes);
        check_non_negative(tolerance, "the tolerance")?;
        for target in targets {
            check_non_negative(target.share, "a share")?;
        }
        let distance = |shares: &[f64]| {
            let pairs = targets.iter().zip(shares);
            pairs.map(|(target, share)| (target.share - share).abs()).sum::<f64>() / 2.0
        };
        let best =
            Search::new(self, targets, &sizes, context).roughly().run(distance, tolerance)?;
        Ok(best.map_or_else(|| self.clone(), |best| best.law))
    }
}

/// The position of the target that `shares` miss most, and by how much. The unit is 1% of its share, plus the
/// noise in counting so many nodes.
fn worst_miss(targets: &[Target], shares: &[f64]) -> (usize, f64) {
    let mut worst = 0;
    let mut largest = 0.0;
    for (position, (target, share)) in targets.iter().zip(shares).enumerate() {
        let wanted = target.share;
        let unit = 0.01 * wanted + (wanted / TRIAL_NODES as f64).sqrt() + f64::MIN_POSITIVE;
        let miss = (share - wanted).abs() / unit;
        if miss > largest {
            worst = position;
            largest = miss;
        }
    }
    (worst, largest)
}

/// A search for the weights on top of a base law. Its names and wanted shares are by target.
struct Search<'a> {
    base: &'a Law,
    names: Vec<Vec<Tag>>,
    wanted: Vec<f64>,
    sizes: RangeInclusive<u64>,
    draws: u64,
    trials_left: usize,
    context: &'a Context,
}

/// A law that was tried.
struct Trial {
    law: Law,
    logs: Vec<f64>,
    tallies: Tallies,
    shares: Vec<f64>,
}

impl<'a> Search<'a> {
    fn new(
        base: &'a Law,
        targets: &[Target],
        sizes: &RangeInclusive<u64>,
        context: &'a Context,
    ) -> Self {
        let middle = sizes.start().midpoint(*sizes.end()).max(1);
        Self {
            base,
            names: targets.iter().map(|target| target.tags.clone()).collect(),
            wanted: targets.iter().map(|target| target.share).collect(),
            sizes: if middle > SMALL_SIZE { widened(sizes) } else { sizes.clone() },
            draws: (TRIAL_NODES / middle).clamp(*DRAWS.start(), *DRAWS.end()),
            trials_left: MAX_TRIALS,
            context,
        }
    }

    /// Makes the search [`ROUGH`].
    fn roughly(mut self) -> Self {
        self.trials_left /= ROUGH;
        self.draws = (self.draws / ROUGH as u64).max(*DRAWS.start());
        self
    }

    /// The law with the least `error` that was found; the search ends at `tolerance`. `None` if there is no member.
    fn run(
        mut self,
        error: impl Fn(&[f64]) -> f64,
        tolerance: f64,
    ) -> Result<Option<Trial>, LimitError> {
        let Some(mut current) = self.try_logs(vec![0.0; self.wanted.len()])? else {
            return Ok(None);
        };
        let mut best = None;
        // The most that one logarithm may change in one step.
        let mut radius = 1.0;
        while self.trials_left > 0 && error(&current.shares) > tolerance {
            let Some(next) = self.step(&current, &mut radius)? else { break };
            let passed = std::mem::replace(&mut current, next);
            best = Some(better(best, passed, &error));
        }
        Ok(Some(better(best, current, &error)))
    }

    /// Draws from the law whose weights are multiplied by `e^logs`. `None` if it has no member.
    fn try_logs(&mut self, logs: Vec<f64>) -> Result<Option<Trial>, LimitError> {
        self.trials_left -= 1;
        let mut law = self.base.clone();
        for (tags, &log) in self.names.iter().zip(&logs) {
            for &tag in tags {
                *law.weights.entry(tag).or_insert(1.0) *= libm::exp(log);
            }
        }
        // The method does not change the law, and trials are many.
        let law = law.with_method(SampleMethod::Auto);
        let Some(sampler) = law.sampler(self.sizes.clone(), self.context)? else { return Ok(None) };
        let tallies = Tallies::of_sampler(&sampler, &self.names, self.draws)?;
        Ok(Some(Trial { law, logs, shares: tallies.shares(), tallies }))
    }

    /// A law further along Newton's direction, or `None` if the weights cannot move.
    fn step(&mut self, from: &Trial, radius: &mut f64) -> Result<Option<Trial>, LimitError> {
        let mut direction = self.newton_direction(from);
        let longest = direction.iter().fold(0.0, |longest: f64, change| longest.max(change.abs()));
        let is_cut = longest > *radius;
        if is_cut {
            for change in &mut direction {
                *change *= *radius / longest;
            }
        }
        // How much is still lacking along the direction. It falls as one goes, by convexity.
        let wanted = self.wanted.clone();
        let slope = |trial: &Trial| -> f64 {
            let lacks = wanted.iter().zip(&trial.shares).map(|(wanted, share)| wanted - share);
            lacks.zip(&direction).map(|(lack, change)| lack * change).sum()
        };
        let initial = slope(from);
        // Bisect between a length that falls short and one that goes too far, until the slope has halved.
        let mut short = 0.0;
        let mut far = None;
        loop {
            let length = far.map_or(1.0, |far: f64| far.midpoint(short));
            let moved = |(log, change): (&f64, &f64)| {
                (log + length * change).clamp(-LARGEST_LOG, LARGEST_LOG)
            };
            let logs: Vec<f64> = from.logs.iter().zip(&direction).map(moved).collect();
            if logs == from.logs {
                return Ok(None);
            }
            let Some(trial) = self.try_logs(logs)? else { return Ok(None) };
            let is_over = slope(&trial) < -initial / 2.0;
            let is_short = slope(&trial) > initial / 2.0;
            if self.trials_left > 0 && is_over {
                far = Some(length);
            } else if self.trials_left > 0 && is_short && far.is_some() {
                short = length;
            } else {
                if far.is_some() {
                    *radius = longest.min(*radius) * (length - short);
                } else if is_cut {
                    *radius *= 2.0;
                }
                return Ok(Some(trial));
            }
        }
    }

    /// Solves (covariance + ridge) · direction = what is lacking, by conjugate gradients.
    fn newton_direction(&self, at: &Trial) -> Vec<f64> {
        // The direction need only be rough, as the search along it follows.
        const ITERATIONS: usize = 30;
        let Tallies { counts, sizes, .. } = &at.tallies;
        let members = sizes.len() as f64;
        let mean_size = sizes.iter().sum::<f64>() / members;
        // A name that the trials hardly have shows no variance. The ridge keeps its step finite.
        let ridge = |name: usize| 0.02 * self.wanted[name].min(1.0) * mean_size + 1.0 / members;
        // The covariance matrix is never formed. It is applied as a sum over the trial members.
        let hessian_times = |vector: &[f64]| {
            let typical = dot(&at.shares, vector);
            let mut product: Vec<f64> =
                vector.iter().enumerate().map(|(name, entry)| ridge(name) * entry).collect();
            let mut along_size = 0.0;
            for (counts, size) in counts.iter().zip(sizes) {
                let total: f64 = counts.iter().map(|&(name, count)| count * vector[name]).sum();
                let excess = (total - typical * size) / members;
                along_size += excess * size;
                for &(name, count) in counts {
                    product[name] += count * excess;
                }
            }
            add_multiple(&mut product, -along_size, &at.shares);
            product
        };

        let lacks = self.wanted.iter().zip(&at.shares).map(|(wanted, share)| wanted - share);
        let mut residual: Vec<f64> = lacks.map(|lack| lack * mean_size).collect();
        let mut search = residual.clone();
        let mut direction = vec![0.0; residual.len()];
        for _ in 0..ITERATIONS.min(residual.len()) {
            let norm = dot(&residual, &residual);
            let image = hessian_times(&search);
            let curvature = dot(&search, &image);
            if curvature <= 0.0 {
                break;
            }
            add_multiple(&mut direction, norm / curvature, &search);
            add_multiple(&mut residual, -norm / curvature, &image);
            let mut next = residual.clone();
            add_multiple(&mut next, dot(&residual, &residual) / norm, &search);
            search = next;
        }
        direction
    }
}

/// The trial with the smaller error, and `best` in a tie.
fn better(best: Option<Trial>, other: Trial, error: impl Fn(&[f64]) -> f64) -> Trial {
    match best {
        Some(best) if error(&best.shares) <= error(&other.shares) => best,
        _ => other,
    }
}

fn dot(left: &[f64], right: &[f64]) -> f64 {
    left.iter().zip(right).map(|(a, b)| a * b).sum()
}

fn add_multiple(sum: &mut [f64], factor: f64, vector: &[f64]) {
    for (entry, addend) in sum.iter_mut().zip(vector) {
        *entry += factor * addend;
    }
}
