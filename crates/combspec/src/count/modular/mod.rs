//! Coefficients modulo many word-size primes, as many as a certified bound asks for, and then recombined.

mod blocks;
mod crt;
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
use crate::series::{Point, SeriesId, System};
use plan::Plan;

/// A count by the modular method that is planned and has not run.
pub(super) struct Modular {
    plan: Plan,
    /// The first index wanted.
    first: usize,
    /// Each wanted series, with the end of its wanted indices.
    wanted: Vec<(SeriesId, usize)>,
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
        let last = *indices.end();
        let lengths = system.lengths(last);
        let rows = wanted.iter().map(|series| series.index()).collect();
        Self {
            plan: Plan::new(system, last as usize + 1, rows),
            first: *indices.start() as usize,
            wanted: wanted.iter().map(|&series| (series, lengths[series.index()])).collect(),
            prime_count: primes::needed(bits),
        }
    }

    /// The estimated work.
    pub(super) fn steps(&self) -> f64 {
        let moduli = self.prime_count as f64;
        let recombining = moduli * moduli * 10.0 + self.numbers() * multiplication_cost(moduli);
        self.plan.steps() * moduli + recombining
    }

    /// The coefficients of each wanted series. `point` bounds them.
    pub(super) fn run(
        &self,
        point: &Point,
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
        for &(series, end) in &self.wanted {
            for index in self.first..end {
                needed.push(primes::needed(point.coefficient_bits(series, index as u64)));
            }
        }
        let mut numbers = crt::recombine(&primes, &residues, &needed, context).into_iter();
        let mut rows = Vec::with_capacity(self.wanted.len());
        for &(_, end) in &self.wanted {
            rows.push(numbers.by_ref().take(end - self.first).collect());
        }
        Ok(rows)
    }

    /// How many coefficients are wanted.
    fn numbers(&self) -> f64 {
        self.wanted.iter().map(|&(_, end)| (end - self.first) as f64).sum()
    }
}
