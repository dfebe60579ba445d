//! Nondeterministic word automata, and the Glushkov construction.

use super::dfa::WORK_PER_MOVE;
use super::transitions::{by_state, is_deterministic};
use super::{Dfa, LazyNfa, Regex, StateId, Symbol};
use crate::graph::Lists;
use crate::{Context, IndexSet, Limit, LimitError, WorkMeter};

/// A nondeterministic automaton without empty transitions that starts in [`StateId::START`].
///
/// ```
/// use tree_core::{Context, automata::Regex};
///
/// let a = Regex::symbol('a');
/// let context = Context::default();
/// let glushkov = Regex::sequence([a.clone().star(), a]).glushkov(&context)?;
/// assert_eq!((glushkov.state_count(), glushkov.is_deterministic()), (3, false));
/// assert_eq!(glushkov.to_dfa(&context)?.state_count(), 2);
/// # Ok::<(), tree_core::LimitError>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Nfa<S> {
    transitions: Lists<(S, StateId)>,
    finals: Vec<bool>,
}

impl<S: Symbol> Nfa<S> {
    /// The automaton with a state for each entry of `finals`. `None` if there is no state, or a
    /// transition names a missing one. Time O(m log m).
    pub fn new(
        finals: Vec<bool>,
        transitions: impl IntoIterator<Item = (StateId, S, StateId)>,
    ) -> Option<Self> {
        let transitions = by_state(finals.len(), transitions)?;
        Some(Self { transitions, finals })
    }

    /// The number of states.
    pub fn state_count(&self) -> usize {
        self.finals.len()
    }

    /// All states in order.
    pub(super) fn states(&self) -> impl Iterator<Item = StateId> + use<S> {
        (0..self.finals.len()).map(StateId::new)
    }

    /// Whether words may end in `state`.
    pub fn is_final(&self, state: StateId) -> bool {
        self.finals[state.index()]
    }

    /// The transitions that leave `state`, sorted.
    pub fn transitions(&self, state: StateId) -> &[(S, StateId)] {
        &self.transitions[state.index()]
    }

    /// Whether no state has two transitions with one symbol. Linear time.
    pub fn is_deterministic(&self) -> bool {
        is_deterministic(&self.transitions)
    }

    /// The minimal deterministic automaton. It can have exponentially many states.
    ///
    /// # Errors
    ///
    /// If the subset construction passes [`Limit::States`], [`Limit::Memory`] or [`Limit::Work`].
    pub fn to_dfa(&self, context: &Context) -> Result<Dfa<S>, LimitError> {
        let dfa = Dfa::from_subsets([StateId::START], context, |subset, out| {
            out.extend(subset.iter().flat_map(|&state| self.transitions(state)));
            Ok(subset.iter().any(|&state| self.is_final(state)))
        })?;
        Ok(dfa.minimized())
    }
}

impl<S: Symbol> Regex<S> {
    /// The Glushkov automaton: a start state and a state for each position, with up to n²
    /// transitions. Counters and interleaves are expanded, within [`Limit::States`].
    ///
    /// # Errors
    ///
    /// If the automaton passes [`Limit::States`] or [`Limit::Memory`], or the expression is deeper
    /// than [`Limit::Nesting`].
    pub fn glushkov(&self, context: &Context) -> Result<Nfa<S>, LimitError> {
        let mut lazy = LazyNfa::new(self, context)?;
        // A state is the position that was read last, with what is left to read. The set is also
        // the queue: `finals` has an entry for each state that is done.
        let mut states: IndexSet<_> = [(None, lazy.start())].into_iter().collect();
        let mut finals = Vec::new();
        let mut edges = Vec::new();
        let mut moves = Vec::new();
        while let Some(&(_, state)) = states.get_index(finals.len()) {
            lazy.moves(state, |_| true, &mut moves);
            for step in moves.drain(..) {
                let (to, _) = states.insert_full((Some(step.position), step.target));
                edges.push((StateId::new(finals.len()), step.symbol, StateId::new(to)));
            }
            finals.push(lazy.is_final(state));
            context.check(Limit::States, states.len() as u64, "the Glushkov automaton")?;
            // `Nfa::new` holds several copies of the edges while it sorts them.
            let bytes = 4 * size_of_val(&edges[..]) + lazy.memory();
            context.check(Limit::Memory, bytes as u64, "the Glushkov automaton")?;
        }
        Ok(Nfa::new(finals, edges).expect("every target was numbered"))
    }

    /// The minimal deterministic automaton, within [`Limit::States`]. The alternatives of a choice
    /// share one state on the way, so `(a1 | … | an)*` costs n transitions and not n².
    ///
    /// # Errors
    ///
    /// As [`Regex::glushkov`], and at [`Limit::Work`].
    pub fn to_dfa(&self, context: &Context) -> Result<Dfa<S>, LimitError> {
        let mut lazy = LazyNfa::new(self, context)?;
        let mut moves = Vec::new();
        let mut targets = Vec::new();
        // The subset construction counts only the moves that are left after pruning.
        let meter = WorkMeter::new("the deterministic automaton", context);
        let dfa = Dfa::from_subsets([lazy.start()], context, |subset, out| {
            moves.clear();
            for &state in subset {
                lazy.moves(state, |_| true, &mut moves);
            }
            meter.add(WORK_PER_MOVE * moves.len() as u64)?;
            moves.sort_unstable_by_key(|step| step.symbol);
            for group in moves.chunk_by(|a, b| a.symbol == b.symbol) {
                targets.extend(group.iter().map(|step| step.target));
                lazy.prune(&mut targets);
                out.extend(targets.drain(..).map(|target| (group[0].symbol, target)));
            }
            context.check(Limit::Memory, lazy.memory() as u64, "the deterministic automaton")?;
            Ok(subset.iter().any(|&state| lazy.is_final(state)))
        })?;
        Ok(dfa.minimized())
    }
}
