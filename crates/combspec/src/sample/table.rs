//! Upper bounds on the coefficients, for the recursive method.
//!
//! The table is filled by the plain recurrence in `f64`, and each entry is then raised by more than its
//! rounding error. So an entry is at least the exact value of its equation on the other entries, which
//! is all that the sampler needs to be exact.

use std::ops::Range;

use pulp::Arch;
use tree_core::{Limit, LimitError};

use crate::count::quadratic;
use crate::number::{Dyadic, Wide, power_of_two};
use crate::sample::choice::Precision;
use crate::sample::problem::Problem;
use crate::series::Support;
use crate::series::{Equation, SeriesId, System, Term, splits};
use crate::series::{Point, Powers};

/// Smaller entries and multipliers are raised to these, so that no product underflows.
const LEAST_ENTRY: f64 = power_of_two(-400);
const LEAST_MULTIPLIER: f64 = power_of_two(-600);
/// Above this, an entry owes almost nothing to such raising.
const TRUSTED_ENTRY: f64 = power_of_two(-300);
/// Coefficients of a product that are summed side by side, in registers.
const BLOCK: usize = 32;

/// Estimated steps for a table that takes this many multiplications.
pub(super) fn work(multiplications: f64) -> f64 {
    multiplications / 5.0
}

/// For each series, numbers that bound `coefficient * t^index` and are 0 only where that is.
///
/// They are stored divided by about the value of the series at `t`. That makes them probabilities,
/// which cannot overflow, and a well-tuned `t` keeps those that matter from underflowing. Where no `t`
/// does, the table holds the exact coefficients instead.
#[derive(Clone, Debug)]
pub(super) struct Table {
    pub(super) t: Wide,
    /// For each series, the power of two that its entries are divided by.
    scales: Vec<i64>,
    /// For each series, where its entries are.
    places: Vec<Range<usize>>,
    /// [`BLOCK`] zeros follow each series.
    entries: Vec<f64>,
    /// The exact coefficients by series, where `f64` is not enough.
    exact: Option<Vec<Vec<Dyadic>>>,
}

impl Table {
    pub(super) fn new(problem: &Problem, support: &Support) -> Result<Self, LimitError> {
        let Problem { system, indices, context, .. } = problem;
        let last = *indices.end();
        let start = system.start().series;
        let (entries, multiplications) = system.table_cost(last);
        let bytes = 8.0 * (entries + (BLOCK * system.series.len()) as f64);
        context.check(Limit::Memory, bytes as u64, "the sampling table")?;
        context.check(Limit::Work, work(multiplications) as u64, "the sampling table")?;

        // The point only has to keep entries within the range of `f64`, so a factor of e^16 does no harm.
        let point = Point::tuned(system, last, 16.0);
        let mut end = 0;
        let mut places = Vec::with_capacity(system.series.len());
        for length in system.lengths(last) {
            end += BLOCK + length;
            places.push(end - length..end);
        }
        let scales =
            (0..places.len()).map(|id| point.value(SeriesId::new(id)).exponent()).collect();
        let entries = vec![0.0; end + BLOCK];
        let mut table = Self { t: point.t, scales, places, entries, exact: None };
        table.fill(problem);

        let mut wanted = indices.clone().filter_map(|index| support.first_in(index..=index));
        if wanted.any(|index| table.row(start)[index as usize] < TRUSTED_ENTRY) {
            // Weights make the numbers longer than their magnitude shows.
            let factors = system.terms().map(|term| -term.factor.exponent());
            let fraction_bits = factors.fold(0, i64::max) as f64 * last as f64;
            let bits = point.coefficient_bits(start, last) + fraction_bits;
            table.exact = Some(quadratic::tables(system, last, bits, context)?);
            table.t = Wide::ONE;
        }
        Ok(table)
    }

    #[inline]
    pub(super) fn row(&self, series: SeriesId) -> &[f64] {
        &self.entries[self.places[series.index()].clone()]
    }

    /// Where the row of `series` is, for [`Table::entry`].
    pub(super) fn place(&self, series: SeriesId) -> Range<usize> {
        self.places[series.index()].clone()
    }

    /// The entry at `index` of the row at `place`, if the row is that long.
    #[inline]
    pub(super) fn entry(&self, place: &Range<usize>, index: usize) -> Option<f64> {
        (index < place.end - place.start).then(|| self.entries[place.start + index])
    }

    /// The margin of a choice among `count` options. An infinite one leaves every choice to the exact numbers.
    #[inline]
    pub(super) fn margin(&self, precision: Precision, count: usize) -> f64 {
        if self.exact.is_some() { f64::INFINITY } else { precision.margin(count) }
    }

    /// The bound itself, not divided by the scale. Zero past the end of the series.
    pub(super) fn exact_entry(&self, series: SeriesId, index: usize) -> Dyadic {
        let scaled = |&entry| Wide::from(entry).scaled(self.scales[series.index()]).into();
        let entry = match &self.exact {
            Some(exact) => exact[series.index()].get(index).cloned(),
            None => self.row(series).get(index).map(scaled),
        };
        entry.unwrap_or_default()
    }

    /// `multiplier`, as it applies between the stored entries of two series.
    pub(super) fn rescale(&self, multiplier: Wide, from: SeriesId, to: SeriesId) -> f64 {
        let scale = self.scales[from.index()] - self.scales[to.index()];
        multiplier.scaled(scale).to_f64().max(LEAST_MULTIPLIER)
    }

    /// What turns the product of stored entries of `factors` into one of `product`.
    pub(super) fn product_multiplier(&self, product: SeriesId, factors: [SeriesId; 2]) -> f64 {
        self.rescale(Wide::ONE.scaled(self.scales[factors[0].index()]), factors[1], product)
    }

    /// For each series, the multiplier of each term of its sum, or the one multiplier of its product.
    fn multipliers(&self, system: &System) -> Vec<Vec<f64>> {
        let mut powers = Powers::of(self.t);
        let multipliers = system.series.iter().enumerate().map(|(id, series)| {
            let id = SeriesId::new(id);
            match &series.equation {
                Equation::One => Vec::new(),
                Equation::Product(a, b) => vec![self.product_multiplier(id, [*a, *b])],
                Equation::Sum(terms) => Vec::from_iter(
                    terms.iter().map(|term| self.rescale(powers.multiplier(term), term.series, id)),
                ),
            }
        });
        multipliers.collect()
    }

    /// Works out the entries, a block of indices at a time.
    fn fill(&mut self, Problem { system, indices, precision, context, .. }: &Problem) {
        let multipliers = self.multipliers(system);
        let length = *indices.end() as usize + 1;
        let task = context.task("preparing", (length.div_ceil(BLOCK) as u64).pow(2));
        let mut from_earlier_blocks = vec![[0.0; BLOCK]; system.series.len()];
        for block_start in (0..length).step_by(BLOCK) {
            for (series, sums) in system.series.iter().zip(&mut from_earlier_blocks) {
                if let Equation::Product(a, b) = series.equation {
                    *sums = self.block_products([a, b], block_start);
                }
            }
            for index in block_start..length.min(block_start + BLOCK) {
                for (id, series) in system.series.iter().enumerate() {
                    if index >= self.places[id].len() {
                        continue;
                    }
                    let (sum, operations) = match &series.equation {
                        Equation::One => {
                            self.entries[self.places[id].start] = 1.0;
                            continue;
                        }
                        Equation::Sum(terms) => {
                            (self.sum_of_terms(terms, &multipliers[id], index), terms.len())
                        }
                        Equation::Product(a, b) => {
                            let recent = self.recent_products([*a, *b], block_start, index);
                            let sum = from_earlier_blocks[id][index - block_start] + recent;
                            (sum * multipliers[id][0], index)
                        }
                    };
                    // No term is negative or underflows, so a sum is 0 only if it is so exactly. For the same
                    // reason each operation adds at most one rounding to its relative error. Twelve more cover
                    // the multipliers and this last product.
                    if sum > 0.0 {
                        let bound = sum * (1.0 + (operations + 12) as f64 * precision.table);
                        self.entries[self.places[id].start + index] = bound.max(LEAST_ENTRY);
                    }
                }
            }
            task.advance(2 * (block_start / BLOCK) as u64 + 1);
        }
    }

    /// The value at `index` of a sum, from the stored entries.
    fn sum_of_terms(&self, terms: &[Term], multipliers: &[f64], index: usize) -> f64 {
        let mut sum = 0.0;
        for (term, multiplier) in terms.iter().zip(multipliers) {
            let Some(at) = index.checked_sub(term.shift as usize) else { continue };
            if let Some(entry) = self.row(term.series).get(at) {
                sum += multiplier * entry;
            }
        }
        sum
    }

    /// For each index of the block, the products of two entries before the block. Each lane adds in
    /// the same order, without fusing, so the width of the vectors does not change the result.
    fn block_products(&self, factors: [SeriesId; 2], block_start: usize) -> [f64; BLOCK] {
        let [a, b] = factors.map(|factor| self.places[factor.index()].clone());
        let range = splits(block_start, a.len().min(block_start), b.len());
        if range.is_empty() {
            return [0.0; BLOCK];
        }
        // Entries of `b` from the block on are still zero.
        let late =
            b.start + block_start + 1 - range.end..b.start + block_start + BLOCK - range.start;
        let early = &self.entries[a][range];
        let late = &self.entries[late];
        Arch::new().dispatch(
            #[inline(always)]
            || {
                let mut sums = [0.0; BLOCK];
                for (entry, window) in early.iter().rev().zip(late.array_windows::<BLOCK>()) {
                    for lane in 0..BLOCK {
                        sums[lane] += entry * window[lane];
                    }
                }
                sums
            },
        )
    }

    /// The products at `index` that have an entry inside the block.
    fn recent_products(&self, [a, b]: [SeriesId; 2], block_start: usize, index: usize) -> f64 {
        let a = self.row(a);
        let b = self.row(b);
        let all = splits(index, a.len(), b.len());
        let b_inside = all.start..all.end.min(index - block_start + 1);
        let a_inside = all.start.max(block_start).max(b_inside.end)..all.end;
        // Two sums take turns, so that an addition does not wait for the one before it.
        let mut even = 0.0;
        let mut odd = 0.0;
        for range in [b_inside, a_inside].into_iter().filter(|range| !range.is_empty()) {
            let partners = b[index + 1 - range.end..=index - range.start].iter().rev();
            for (x, y) in a[range].iter().zip(partners) {
                (even, odd) = (odd, even + x * y);
            }
        }
        even + odd
    }
}
