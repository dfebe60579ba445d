//! Costs with an infinity, and shortest paths in an automaton whose symbols have costs.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use tree_core::automata::{Dfa, StateId};
use tree_core::graph::Lists;

use crate::TypeId;

/// The cost of what does not exist. Finite costs saturate just below it.
pub(crate) const NEVER: u64 = u64::MAX;

pub(crate) fn add(a: u64, b: u64) -> u64 {
    if a == NEVER || b == NEVER { NEVER } else { a.saturating_add(b).min(NEVER - 1) }
}

/// The cost of `count` copies. No copies cost nothing, even of what does not exist.
pub(super) fn times(cost: u64, count: u32) -> u64 {
    match (cost, count) {
        (_, 0) => 0,
        (NEVER, _) => NEVER,
        _ => cost.saturating_mul(count.into()).min(NEVER - 1),
    }
}

/// Shortest paths from some sources to all states.
pub(super) struct ShortestPaths {
    /// By state.
    pub(super) distances: Vec<u64>,
    /// By state, the state before it on its path, and the type between the two.
    pub(super) predecessors: Vec<Option<(StateId, TypeId)>>,
}

/// For each state, the cost of a cheapest word to a final state. `costs` is by type.
pub(crate) fn costs_to_final(dfa: &Dfa<TypeId>, costs: &[u64]) -> Vec<u64> {
    let reversed = dfa.edges().map(|(from, ty, to)| (to.index(), (ty, from)));
    let finals = dfa.states().filter(|&state| dfa.is_final(state));
    dijkstra(&Lists::from_pairs(dfa.state_count(), reversed), finals, costs).distances
}

/// The cheapest words from the start to each state. `costs` is by type.
pub(super) fn paths_from_start(dfa: &Dfa<TypeId>, costs: &[u64]) -> ShortestPaths {
    let edges = dfa.edges().map(|(from, ty, to)| (from.index(), (ty, to)));
    dijkstra(&Lists::from_pairs(dfa.state_count(), edges), [StateId::START], costs)
}

fn dijkstra(
    transitions: &Lists<(TypeId, StateId)>,
    sources: impl IntoIterator<Item = StateId>,
    costs: &[u64],
) -> ShortestPaths {
    let mut distances = vec![NEVER; transitions.len()];
    let mut predecessors = vec![None; transitions.len()];
    let mut heap = BinaryHeap::new();
    for state in sources {
        distances[state.index()] = 0;
        heap.push(Reverse((0, state)));
    }
    while let Some(Reverse((distance, state))) = heap.pop() {
        for &(ty, next) in &transitions[state.index()] {
            let further = add(distance, costs[ty.index()]);
            if further < distances[next.index()] {
                distances[next.index()] = further;
                predecessors[next.index()] = Some((state, ty));
                heap.push(Reverse((further, next)));
            }
        }
    }
    ShortestPaths { distances, predecessors }
}
