//! Exact counts.
//!
//! Small tables come from the plain recurrence on big integers. Large ones are worked out modulo many
//! word-size primes, as many as a certified bound on the counts asks for, and then recombined.

mod crt;
mod field;
mod ntt;
mod online;
mod plan;
mod primes;
pub(crate) mod quadratic;
#[cfg(test)]
mod tests;

use std::ops::{RangeBounds, RangeInclusive};

use num_bigint::BigUint;
use tree_core::{Context, Limit, LimitError, size_range};

use crate::Spec;
use crate::number::multiplication_cost;
use crate::series::Point;
use crate::series::{SeriesId, System};
use plan::Plan;

/// Below this many multiplications, schoolbook tables are done before the primes are found.
const FEW_MULTIPLICATIONS: f64 = 4000.0;

/// How to count. All methods give the same numbers.
///
/// Costs are for sizes up to n and m equations, after equations that differ only in tags are merged.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum Method {
    /// Whichever is faster.
    #[default]
    Auto,
    /// The plain recurrence: O(m n²) operations on numbers of O(n) bits.
    Quadratic,
    /// Online convolution by number-theoretic transforms, modulo O(n) word-size primes that are
    /// spread over SIMD lanes and threads: O(m n² log² n) word operations, O(m n) words a thread.
    Modular,
}

impl Spec {
    /// The number of members of one size. See [`Method`] for the cost.
    ///
    /// # Errors
    ///
    /// If a size passes [`Limit::Size`], or the tables would pass [`Limit::Work`] or [`Limit::Memory`].
    pub fn count(&self, size: u64, context: &Context) -> Result<BigUint, LimitError> {
        Ok(self.counts_by(Method::Auto, size..=size, context)?.pop().unwrap_or_default())
    }

    /// The numbers of members of the sizes `0..=max_size`, for little more than the last one costs.
    ///
    /// # Errors
    ///
    /// If a size passes [`Limit::Size`], or the tables would pass [`Limit::Work`] or [`Limit::Memory`].
    pub fn counts(&self, max_size: u64, context: &Context) -> Result<Vec<BigUint>, LimitError> {
        self.counts_by(Method::Auto, 0..=max_size, context)
    }

    /// The numbers of members of each of `sizes`, by a chosen method.
    ///
    /// # Errors
    ///
    /// If a size passes [`Limit::Size`], or the tables would pass [`Limit::Work`] or [`Limit::Memory`].
    ///
    /// ```
    /// use combspec::{Method, SpecFile};
    /// use combspec::tree_core::{Context, Source};
    ///
    /// let context = Context::default();
    /// let file = SpecFile::parse(&Source::new("f", "Steps = Seq(Z + Z * Z)"), &context)?;
    /// let counts = file.spec().counts_by(Method::Modular, 4..=6, &context)?;
    /// assert_eq!(counts, [5u32, 8, 13].map(Into::into));
    /// # Ok::<(), combspec::tree_core::Error>(())
    /// ```
    pub fn counts_by(
        &self,
        method: Method,
        sizes: impl RangeBounds<u64>,
        context: &Context,
    ) -> Result<Vec<BigUint>, LimitError> {
        let sizes = size_range(sizes);
        context.check(Limit::Size, *sizes.end(), "the size asked for")?;
        let wanted = sizes.end().checked_sub(*sizes.start()).map_or(0, |gap| gap.saturating_add(1));
        context.check(Limit::Memory, wanted.saturating_mul(32), "the list of counts")?;
        let spec = self.up_to(*sizes.end());
        let mut counts = vec![BigUint::ZERO; wanted as usize];
        let Some(indices) = spec.indices(&sizes) else { return Ok(counts) };
        let found = coefficients(&spec, method, indices.clone(), context)?;
        for (index, count) in indices.zip(found) {
            counts[(spec.size_at(index) - sizes.start()) as usize] = count;
        }
        Ok(counts)
    }
}

/// The numbers of members of the start at `indices`.
fn coefficients(
    spec: &Spec,
    method: Method,
    indices: RangeInclusive<u64>,
    context: &Context,
) -> Result<Vec<BigUint>, LimitError> {
    let system = System::new(spec, |_| 1.0, context)?;
    let start = system.start().series;
    let factor = system.start().factor.in_units(0);
    let row = rows(&system, &[start], indices, method, context)?.swap_remove(0);
    Ok(row.into_iter().map(|coefficient| coefficient * &factor).collect())
}

/// The coefficients of each `wanted` series at `indices`, or at those up to its last index.
pub(crate) fn rows(
    system: &System,
    wanted: &[SeriesId],
    indices: RangeInclusive<u64>,
    method: Method,
    context: &Context,
) -> Result<Vec<Vec<BigUint>>, LimitError> {
    let first = *indices.start() as usize;
    let last = *indices.end();
    // A looser bound costs a few more primes; a tighter one, more steps of bisection.
    let point = Point::tuned(system, last, 4.0 + last as f64 / 256.0);
    let lengths = system.lengths(last);
    // The bound is linear in the index, so it is largest at an end.
    let mut bits = 0.0f64;
    for &series in wanted {
        for end in [first, lengths[series.index()] - 1] {
            bits = bits.max(point.coefficient_bits(series, end as u64));
        }
    }
    let quadratic = match method {
        Method::Auto => system.table_cost(last).1 < FEW_MULTIPLICATIONS,
        chosen => chosen == Method::Quadratic,
    };
    if quadratic {
        let tables = quadratic::tables(system, last, bits, context)?;
        let row = |series: &SeriesId| {
            tables[series.index()][first..].iter().map(|c| c.in_units(0)).collect()
        };
        return Ok(wanted.iter().map(row).collect());
    }
    modular_rows(system, wanted, indices, &point, bits, context)
}

/// [`rows`] by [`Method::Modular`]. `point` bounds each coefficient, and none has more than `bits` bits.
fn modular_rows(
    system: &System,
    wanted: &[SeriesId],
    indices: RangeInclusive<u64>,
    point: &Point,
    bits: f64,
    context: &Context,
) -> Result<Vec<Vec<BigUint>>, LimitError> {
    let first = *indices.start() as usize;
    let last = *indices.end();
    let lengths = system.lengths(last);
    let prime_count = primes::needed(bits);
    let moduli = prime_count as f64;
    let numbers: f64 = wanted.iter().map(|series| (lengths[series.index()] - first) as f64).sum();
    let plan =
        Plan::new(system, last as usize + 1, wanted.iter().map(|series| series.index()).collect());
    let recombining = moduli * moduli * 10.0 + numbers * multiplication_cost(moduli);
    context.check(Limit::Work, (plan.steps() * moduli + recombining) as u64, "counting")?;
    // A prime takes 8 bytes of a number's residues and 6 of its digits. What is left bounds the workers.
    let results = (numbers * (48.0 + moduli * 14.0)) as u64;
    context.check(Limit::Memory, results.saturating_add(plan.bytes()), "counting")?;
    let workers = (context.limit(Limit::Memory) - results) / plan.bytes();

    let primes = primes::largest(prime_count, plan.longest_transform());
    let workers = workers.min(context.threads() as u64) as usize;
    let residues = online::residues(&plan, &primes, first, workers, context);
    let mut needed = Vec::new();
    for &series in wanted {
        for index in first..lengths[series.index()] {
            needed.push(primes::needed(point.coefficient_bits(series, index as u64)));
        }
    }
    let mut numbers = crt::recombine(&primes, &residues, &needed, context).into_iter();
    let mut rows = Vec::with_capacity(wanted.len());
    for series in wanted {
        rows.push(numbers.by_ref().take(lengths[series.index()] - first).collect());
    }
    Ok(rows)
}
