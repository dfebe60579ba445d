//! The first coefficients of the start's series, from tables that grow as a search asks for more.

use num_bigint::BigInt;
use tree_core::Context;

use super::budget::Budget;
use crate::count::method::Method;
use crate::count::residue::primes;
use crate::count::tables::Tables;
use crate::series::System;

/// Planning tables solves the system numerically many times, at about this many steps for each term of it.
const PLANNING_STEPS: f64 = 30_000.0;
/// Fewer terms cost hardly less, and most small systems need no more.
const FEWEST_TERMS: f64 = 64.0;

/// The terms that are known, of a series with infinitely many.
pub(super) struct Prefix<'a> {
    system: &'a System,
    context: &'a Context,
    terms: Vec<BigInt>,
}

impl<'a> Prefix<'a> {
    pub(super) fn new(system: &'a System, context: &'a Context) -> Self {
        Self { system, context, terms: Vec::new() }
    }

    /// The first `count` terms. `None` if they pass the budget or a limit.
    pub(super) fn first(&mut self, count: f64, budget: &mut Budget) -> Option<&[BigInt]> {
        let known = self.terms.len() as f64;
        if count > known {
            // Growing by half at least bounds the work that is done again.
            let length = count.max(1.5 * known).max(FEWEST_TERMS);
            let (_, operations) = self.system.table_cost(0);
            budget.spend(operations * (PLANNING_STEPS + length))?;
            budget.hold(48.0 * length)?;
            let start = [self.system.start().series];
            let indices = known as u64..=length as u64 - 1;
            let tables = Tables::new(self.system, &start, indices, Method::Auto);
            budget.spend(tables.steps())?;
            let row = tables.fill(self.context).ok()?.swap_remove(0);
            self.terms.extend(row.into_iter().map(BigInt::from));
        }
        Some(&self.terms[..count as usize])
    }

    /// The first `count` terms modulo `prime`.
    pub(super) fn residues(
        &mut self,
        count: usize,
        prime: u64,
        budget: &mut Budget,
    ) -> Option<Vec<u64>> {
        let terms = self.first(count as f64, budget)?;
        let words = terms.iter().map(BigInt::bits).sum::<u64>() as f64 / 64.0;
        budget.spend(50.0 * count as f64 + 15.0 * words)?;
        Some(terms.iter().map(|term| primes::residue(term.magnitude(), prime)).collect())
    }
}
