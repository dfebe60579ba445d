//! Coefficients modulo many word-size primes, as many as a certified bound asks for, and then recombined.

mod blocks;
mod crt;
mod multipliers;
mod online;
mod plan;
mod prefetch;
mod ring;
mod workers;

use std::ops::RangeInclusive;

use num_bigint::BigUint;
use tree_core::{Context, Limit, LimitError};

use super::residue::{Arithmetic, primes};
use crate::number::multiplication_cost;
use crate::series::{SeriesId, System};
pub(crate) use multipliers::{Dilation, Fraction, Multiplier, Weight};
pub(super) use plan::{LinearTerm, Plan, Recipe, Row};

/// A count by the modular method that is planned and has not run.
pub(super) struct Modular {
    plan: Plan,
    /// The first index wanted.
    first: usize,
    /// For each wanted series, the end of its wanted indices.
    ends: Vec<usize>,
    prime_count: usize,
}

impl Modular {
    /// For the coefficients of the `wanted` series at `indices`, none of which has more than `bits` bits.
    pub(super) fn new(
        system: &System,
        wanted: &[SeriesId],
        indices: &RangeInclusive<u64>,
        bits: f64,
    ) -> Self {
        let rows = wanted.iter().map(|series| series.index()).collect();
        let plan = Plan::new(system, *indices.end() as usize + 1, rows);
        Self::of_plan(plan, *indices.start() as usize, bits)
    }

    /// For the results of `plan` from the index `first` on.
    pub(super) fn of_plan(plan: Plan, first: usize, bits: f64) -> Self {
        let ends = plan.results.iter().map(|&row| plan.rows[row].length).collect();
        Self { plan, first, ends, prime_count: primes::needed(bits) }
    }

    /// The estimated work.
    pub(super) fn steps(&self) -> f64 {
        let moduli = self.prime_count as f64;
        let recombining = moduli * moduli * 10.0 + self.numbers() * multiplication_cost(moduli);
        self.plan.steps() * moduli + recombining
    }

    /// The coefficients of each wanted series. `bits` bounds one, by its position among them and its index.
    pub(super) fn run(
        &self,
        bits: &dyn Fn(usize, u64) -> f64,
        arithmetic: Arithmetic,
        context: &Context,
    ) -> Result<Vec<Vec<BigUint>>, LimitError> {
        let plan = &self.plan;
        context.check(Limit::Work, self.steps() as u64, "counting")?;
        // A prime takes 8 bytes of a number's residues and 6 of its digits. What is left bounds the workers.
        let results = (self.numbers() * (48.0 + self.prime_count as f64 * 14.0)) as u64;
        context.check(Limit::Memory, results.saturating_add(plan.bytes()), "counting")?;
        let workers = (context.limit(Limit::Memory) - results) / plan.bytes();
        let workers = workers.min(context.threads() as u64) as usize;

        let primes = primes::largest(self.prime_count, plan.longest_transform());
        let residues = workers::residues(plan, &primes, self.first, workers, arithmetic, context);
        let mut needed = Vec::new();
        for (position, &end) in self.ends.iter().enumerate() {
            for index in self.first..end {
                needed.push(primes::needed(bits(position, index as u64)));
            }
        }
        let mut numbers = crt::recombine(&primes, &residues, &needed, context).into_iter();
        let mut rows = Vec::with_capacity(self.ends.len());
        for &end in &self.ends {
            rows.push(numbers.by_ref().take(end - self.first).collect());
        }
        Ok(rows)
    }

    /// How many coefficients are wanted.
    fn numbers(&self) -> f64 {
        self.ends.iter().map(|&end| (end - self.first) as f64).sum()
    }
}
