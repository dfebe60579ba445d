//! Where to cut: at a sum that most of a large member passes through.
//!
//! The *promise* of a sum is how often it occurs, times the mean index of what lies below it. Above
//! the dominant component a sum is rare, and below it a sum is small. Within that component the two
//! factors are the left and the right Perron vector, so their product says how far the cut takes the
//! blocks away from being critical.

use crate::series::{Equation, Point, SeriesId, System};

/// So many pivots are worth a try. The first is nearly always good, but a sequence of trees can
/// look as promising as the trees themselves, and another sum can have more frequent adjusters.
const CANDIDATES: usize = 6;
/// At most so many of them are from one component.
const PER_COMPONENT: usize = 4;

/// The sums on cycles that may make good pivots, the most promising first. `point` is tuned to the
/// size asked for.
pub(super) fn candidates(system: &System, point: &Point) -> Vec<SeriesId> {
    let visits = point.visits(system).unwrap_or_else(|| vec![1.0; system.series.len()]);
    let promise = |sum: &SeriesId| visits[sum.index()] * point.mean_index(*sum);
    let keep_best = |sums: &mut Vec<SeriesId>, count: usize| {
        sums.sort_by(|a, b| promise(b).total_cmp(&promise(a)));
        sums.truncate(count);
    };
    let uses = system.uses();
    let mut candidates = Vec::new();
    for component in uses.components().iter().filter(|nodes| uses.is_cyclic(nodes)) {
        let mut sums: Vec<_> = component.iter().map(|&node| SeriesId::new(node as usize)).collect();
        sums.retain(|sum| matches!(system.series[sum.index()].equation, Equation::Sum(_)));
        keep_best(&mut sums, PER_COMPONENT);
        candidates.extend(sums);
    }
    keep_best(&mut candidates, CANDIDATES);
    candidates
}
