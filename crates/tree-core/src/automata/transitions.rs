//! The transitions of a word automaton, as a sorted list for each state.

use super::{StateId, Symbol};
use crate::graph::Lists;

/// `None` without a state, or if a transition names a missing one.
pub(super) fn by_state<S: Symbol>(
    states: usize,
    transitions: impl IntoIterator<Item = (StateId, S, StateId)>,
) -> Option<Lists<(S, StateId)>> {
    let mut all: Vec<_> = transitions.into_iter().collect();
    all.sort_unstable();
    all.dedup();
    let is_sound = states > 0 && all.iter().all(|&(from, _, to)| from.max(to).index() < states);
    is_sound.then(|| {
        Lists::from_pairs(
            states,
            all.into_iter().map(|(from, symbol, to)| (from.index(), (symbol, to))),
        )
    })
}

pub(super) fn is_deterministic<S: Symbol>(transitions: &Lists<(S, StateId)>) -> bool {
    transitions.iter().all(|list| list.windows(2).all(|pair| pair[0].0 != pair[1].0))
}
