//! Where to cut: at a frequent sum of the component that holds most of a large member.

use super::cut::Cut;
use crate::series::{Equation, Point, SeriesId, System};

/// So many components are worth a try. The first is nearly always right, but a sequence of trees
/// can look as promising as the trees themselves.
const COMPONENTS: usize = 3;
/// So many of the most frequent sums of a component are compared by their adjusters.
const SUMS: usize = 3;

/// The best cut of each promising component, the most promising first. `point` is
/// tuned to the size asked for.
pub(super) fn cuts<'a>(system: &'a System, point: &'a Point) -> impl Iterator<Item = Cut> + 'a {
    let visits = point.visits(system).unwrap_or_else(|| vec![0.0; system.series.len()]);
    let uses = system.uses();
    let mut components = Vec::new();
    for component in uses.components().iter().filter(|nodes| uses.is_cyclic(nodes)) {
        let mut sums: Vec<_> = component.iter().map(|&node| SeriesId::new(node as usize)).collect();
        sums.retain(|sum| matches!(system.series[sum.index()].equation, Equation::Sum(_)));
        sums.sort_by(|a, b| visits[b.index()].total_cmp(&visits[a.index()]));
        sums.truncate(SUMS);
        // Above the dominant component a series is rare, and below it a series is small.
        let promise = visits[sums[0].index()] * point.mean_index(sums[0]);
        components.push((promise, sums));
    }
    components.sort_by(|a, b| b.0.total_cmp(&a.0));
    components.truncate(COMPONENTS);
    components.into_iter().filter_map(move |(_, sums)| best_cut(system, point, &sums, &visits))
}

/// The cut whose adjusters are most frequent, since a try is accepted in proportion to their spread.
fn best_cut(system: &System, point: &Point, sums: &[SeriesId], visits: &[f64]) -> Option<Cut> {
    let mut best = None;
    let mut best_score = f64::NEG_INFINITY;
    for &pivot in sums {
        let Some(cut) = Cut::new(system, pivot, point) else { continue };
        let [first, second] = cut.adjuster_probabilities(point.t, point.value(pivot));
        let score = visits[pivot.index()] * (first * second).sqrt();
        if score > best_score {
            best = Some(cut);
            best_score = score;
        }
    }
    best
}
