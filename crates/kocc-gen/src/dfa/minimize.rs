//! Minimising a table by partition refinement.

use tree_core::Partition;

use super::table::{Dfa, Renumbered, Target};
use crate::StateId;

/// In the signature of a state, a transition that is undefined. No block has this number.
const NO_BLOCK: u32 = u32::MAX;

impl Dfa {
    /// The canonical minimal automaton of the words that it accepts from state 0. O(n log n) time. For
    /// the words from all of several sources, see [`Dfa::to_word_automaton`].
    #[must_use]
    pub fn minimized(&self) -> Self {
        let mut trimmed = self.clone();
        if !self.must_be_complete {
            // A transition into a state that accepts nothing is as good as none.
            let is_live = self.successors().reversed().reachable(self.final_indices());
            for target in &mut trimmed.targets {
                if target.index().is_some_and(|state| !is_live[state]) {
                    *target = Target::UNDEFINED;
                }
            }
        }
        trimmed.quotient(|state| u32::from(self.is_final(state))).dfa
    }

    /// The canonical automaton in which states are merged if no word leads them to states of
    /// different `kind`, or only one of them anywhere.
    pub(crate) fn quotient(&self, kind: impl Fn(StateId) -> u32) -> Renumbered {
        let partition = Partition::coarsest(&self.successors(), |state, blocks, signature| {
            signature.push(kind(StateId::new(state)));
            for target in self.row(state) {
                signature.push(target.index().map_or(NO_BLOCK, |next| blocks[next]));
            }
        });
        // Once all transitions lead to representatives, the other states are no longer accessible.
        let mut redirected = self.clone();
        for target in &mut redirected.targets {
            if let Some(state) = target.index() {
                let block = partition.blocks()[state] as usize;
                *target = Target::to(partition.representatives()[block] as usize);
            }
        }
        redirected.explored_from(0)
    }
}
