//! Counts sets of paths and cycles, without the general automaton.
//!
//! Where a formula allows no vertex more than two edges, a partial answer is known by the ends of
//! its paths. `family` recognises such a formula. `sweep` counts its answers by frontier-based
//! search: `steps` plans the way over the graph, and `mates` has the states and their transitions.
//! Where the answers are short paths between two vertices, `search` walks them one by one, which
//! works at any width.

mod family;
mod level;
mod mates;
mod search;
mod steps;
mod sweep;

use num_bigint::BigUint;
use tree_core::{Context, Limit, LimitError};

pub(super) use self::family::Family;
use self::search::Search;
use self::steps::Steps;
use super::tree_width::leanest_sweep;

/// Before a sweep, a search gets at most this share of the sweep's estimated steps.
const SEARCH_SHARE: f64 = 0.05;
/// It also gets at most so many steps, which are a few seconds.
const MAX_SEARCH_STEPS: u64 = 3_000_000_000;

/// The number of sets in `family`. `None` leaves it to the general automaton: the graph is too wide
/// for a sweep, or so long that the counts do not fit.
pub(super) fn count(family: &Family, context: &Context) -> Result<Option<BigUint>, LimitError> {
    let order = leanest_sweep(&family.neighbours, mates::MAX_SLOTS);
    if let Some(search) = Search::new(family) {
        let mut budget = MAX_SEARCH_STEPS.min(context.limit(Limit::Work));
        if let Some(order) = &order {
            budget = budget.min((SEARCH_SHARE * order.states * sweep::STEPS_A_STATE as f64) as u64);
        }
        if let Some(count) = search.count(budget) {
            return Ok(Some(count.into()));
        }
    }
    let Some(order) = order else { return Ok(None) };
    sweep::count(family, &Steps::new(family, &order.vertices), context)
}
