//! The words of a generated automaton, whose class may have several sources or no final states.

use tree_core::automata::{self, Symbol};
use tree_core::{Context, LimitError};

use super::table::Dfa;
use crate::{Letter, StateId};

impl Dfa {
    /// An automaton for its words, in the form that has the operations on languages. If it has no notion
    /// of final states, all are final. An acyclic one starts in each state that no transition enters.
    /// With one start state the time is about linear, and several take a subset construction.
    ///
    /// ```
    /// use kocc_gen::{Dfa, Letter, StateId};
    ///
    /// let one_loop = Dfa::new(1, 2, [Some(StateId::START), None]).expect("the table is whole");
    /// let words = one_loop.to_word_automaton(&Default::default())?;
    /// assert!(words.accepts([Letter::new(0); 3]));
    /// assert!(!words.accepts([Letter::new(1)]));
    /// # Ok::<(), kocc_gen::tree_core::LimitError>(())
    /// ```
    ///
    /// # Errors
    ///
    /// At the limits on states, work and memory.
    pub fn to_word_automaton(
        &self,
        context: &Context,
    ) -> Result<automata::Dfa<Letter>, LimitError> {
        self.to_word_automaton_over(|letter| letter, context)
    }

    /// The same, with the `symbol` of each letter in its place.
    pub(crate) fn to_word_automaton_over<S: Symbol>(
        &self,
        symbol: impl Fn(Letter) -> S,
        context: &Context,
    ) -> Result<automata::Dfa<S>, LimitError> {
        automata::Dfa::from_subsets(self.start_states(), context, |subset, out| {
            for &state in subset {
                out.extend(self.transitions(state).map(|(letter, to)| (symbol(letter), to)));
            }
            Ok(!self.has_finals() || subset.iter().any(|&state| self.is_final(state)))
        })
    }

    /// Each source of an acyclic automaton, and else state 0.
    pub(crate) fn start_states(&self) -> Vec<StateId> {
        let is_acyclic = self.width().is_some();
        if !is_acyclic {
            return vec![StateId::START];
        }
        let mut is_entered = vec![false; self.state_count()];
        for (_, _, target) in self.edges() {
            is_entered[target.index()] = true;
        }
        self.states().filter(|state| !is_entered[state.index()]).collect()
    }
}
