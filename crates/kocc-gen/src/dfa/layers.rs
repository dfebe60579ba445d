//! Measures of acyclic automata.
//!
//! Removing all sources, the states without incoming transitions, again and again splits an acyclic
//! automaton into *layers*. Every transition leads to a later layer.

use num_bigint::BigUint;
use tree_core::graph::Lists;

use super::table::Dfa;
use crate::StateId;

impl Dfa {
    /// The states of each layer, or `None` if there is a cycle.
    fn layers(&self) -> Option<Lists<u32>> {
        let successors = self.successors();
        let mut incoming = vec![0usize; self.states];
        for &target in successors.items() {
            incoming[target as usize] += 1;
        }
        let mut layers = Lists::default();
        let mut layer: Vec<_> =
            (0..self.states as u32).filter(|&state| incoming[state as usize] == 0).collect();
        while !layer.is_empty() {
            let mut next = Vec::new();
            for &state in &layer {
                for &target in &successors[state as usize] {
                    incoming[target as usize] -= 1;
                    if incoming[target as usize] == 0 {
                        next.push(target);
                    }
                }
            }
            layers.push(layer);
            layer = next;
        }
        // A state on a cycle never becomes a source.
        if layers.items().len() == self.states { Some(layers) } else { None }
    }

    /// The most sources that an acyclic automaton has at once, while its sources are removed again
    /// and again. `None` if it has a cycle. Linear time.
    pub fn width(&self) -> Option<usize> {
        self.layers()?.iter().map(|layer| layer.len()).max()
    }

    /// The number of words that an acyclic automaton accepts from state 0, in one addition for each
    /// transition. `None` if it has a cycle. For the words from all of several sources, see
    /// [`Dfa::to_word_automaton`].
    pub fn word_count(&self) -> Option<BigUint> {
        let layers = self.layers()?;
        // The words that are accepted from each state.
        let mut counts = vec![BigUint::ZERO; self.states];
        for &state in layers.items().iter().rev() {
            let state = StateId::new(state as usize);
            let mut count = BigUint::from(u32::from(self.is_final(state)));
            for (_, target) in self.transitions(state) {
                count += &counts[target.index()];
            }
            counts[state.index()] = count;
        }
        Some(counts.swap_remove(0))
    }
}
