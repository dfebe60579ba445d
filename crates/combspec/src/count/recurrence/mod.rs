//! Counts from a linear recurrence with polynomial coefficients.
//!
//! The generating function of a specification is algebraic, so its coefficients obey such a recurrence. For a
//! linear or a small system it is short enough to be guessed from the first counts. A guess is used only once it
//! is proved: the equations bound how many coefficients can agree with a wrong guess (`degrees`), and that many
//! are checked in exact integers (`search`).
//!
//! The recurrence then gives a run of counts term by term (`unroll`), or one count by Bostan and Mori's `halving`
//! if its coefficients are constant, and by binary `splitting` if they are not.

mod budget;
mod cost;
mod degrees;
mod equation;
mod guess;
mod halving;
mod lift;
mod prefix;
mod relation;
mod search;
mod splitting;
#[cfg(test)]
mod tests;
mod unroll;

use std::ops::RangeInclusive;

use tree_core::{Context, Limit};

use super::big::integer::product_steps;
use crate::series::System;
use budget::Budget;
use cost::Cost;
use equation::Recurrence;
pub(super) use unroll::Count;

/// The share of the tables' work that a search may take. It is lost if the search fails.
const SHARE_OF_TABLES: f64 = 0.1;
/// The share of the limit on work that a search may take, so that a hopeless count is refused soon.
const SHARE_OF_LIMIT: f64 = 0.01;
/// Printing a count costs about as much as this many products of its size.
const PRODUCTS_TO_PRINT: f64 = 3.0;

/// The counts that are wanted.
pub(super) struct Request {
    pub(super) indices: RangeInclusive<u64>,
    /// None of them has more bits.
    pub(super) bits: f64,
}

/// A way from a recurrence to counts.
#[derive(Clone, Copy, Debug)]
enum Route {
    Unroll,
    Halving,
    Splitting,
}

/// The numbers of members of the start, if a recurrence gives them within the limits and in fewer steps than the
/// `table_steps` that tables would take.
pub(super) fn counts<C: Count>(
    system: &System,
    request: &Request,
    table_steps: f64,
    context: &Context,
) -> Option<Vec<C>> {
    let work = context.limit(Limit::Work) as f64;
    let memory = context.limit(Limit::Memory) as f64;
    if request.result_bytes() > memory {
        return None;
    }
    let mut budget =
        Budget::new((SHARE_OF_TABLES * table_steps).min(SHARE_OF_LIMIT * work), memory);
    let recurrence = search::recurrence(system, *request.indices.end(), &mut budget, context)?;

    let mut best = None;
    let mut fewest_steps = table_steps.min((1.0 - SHARE_OF_LIMIT) * work);
    for route in [Route::Unroll, Route::Halving, Route::Splitting] {
        let Some(cost) = route.cost(&recurrence, request) else { continue };
        if cost.steps < fewest_steps && cost.bytes + request.result_bytes() <= memory {
            best = Some(route);
            fewest_steps = cost.steps;
        }
    }
    Some(best?.run(&recurrence, request, context))
}

impl Request {
    fn count(&self) -> f64 {
        (self.indices.end() - self.indices.start() + 1) as f64
    }

    /// The memory of the results, whose lengths grow about evenly with the index.
    fn result_bytes(&self) -> f64 {
        let last = *self.indices.end() as f64;
        let mean_bits = self.bits * (1.0 - self.count() / (last + 1.0) / 2.0);
        // A limb of 8 bytes holds 53 bits in the decimal base.
        self.count() * (48.0 + 8.0 * mean_bits / 53.0)
    }
}

impl Route {
    /// `None` if the route does not apply.
    fn cost(self, recurrence: &Recurrence, request: &Request) -> Option<Cost> {
        let last = *request.indices.end();
        let one = match self {
            Route::Unroll => return unroll::cost(recurrence, last, request.bits),
            Route::Halving => halving::cost(recurrence, last, request.bits)?,
            Route::Splitting => splitting::cost(recurrence, last, request.bits),
        };
        let each = one.steps + PRODUCTS_TO_PRINT * product_steps(request.bits);
        Some(Cost { steps: request.count() * each, ..one })
    }

    fn run<C: Count>(
        self,
        recurrence: &Recurrence,
        request: &Request,
        context: &Context,
    ) -> Vec<C> {
        let term = match self {
            Route::Unroll => return unroll::terms(recurrence, &request.indices, context),
            Route::Halving => |recurrence, index, _| halving::term(recurrence, index),
            Route::Splitting => splitting::term,
        };
        let task = context.task("counting", request.count() as u64);
        let mut counts = Vec::new();
        for index in request.indices.clone() {
            let count = match recurrence.initial.get(index as usize) {
                Some(known) => known.clone(),
                None => term(recurrence, index, request.bits.ceil() as u64),
            };
            counts.push(C::from(count));
            task.advance(1);
        }
        counts
    }
}
