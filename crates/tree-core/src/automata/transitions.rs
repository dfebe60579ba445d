//! The transitions of a word automaton, as a sorted list for each state.

use super::{StateId, Symbol};
use crate::graph::Lists;

/// Groups transitions by source. `None` without a state, or if a transition names a missing one.
pub(super) fn by_state<S: Symbol>(
    states: usize,
    transitions: impl IntoIterator<Item = (StateId, S, StateId)>,
) -> Option<Lists<(S, StateId)>> {
    let mut all: Vec<_> = transitions.into_iter().collect();
    all.sort_unstable();
    all.dedup();
    if states == 0 || all.iter().any(|&(from, _, to)| from.max(to).index() >= states) {
        return None;
    }
    let by_source = all.into_iter().map(|(from, symbol, to)| (from.index(), (symbol, to)));
    Some(Lists::from_pairs(states, by_source))
}

/// Whether no state has a symbol twice. The lists are sorted, so the two would be neighbours.
pub(super) fn is_deterministic<S: Symbol>(transitions: &Lists<(S, StateId)>) -> bool {
    transitions.iter().all(|list| list.windows(2).all(|pair| pair[0].0 != pair[1].0))
}
