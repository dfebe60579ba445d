//! Deterministic word automata: the subset construction and minimisation.

use super::transitions::{by_state, is_deterministic};
use super::{StateId, Symbol};
use crate::graph::Lists;
use crate::{Context, IndexSet, Limit, LimitError, Partition};

/// A partial deterministic automaton that starts in [`StateId::START`]. Each state's transitions
/// are a vector sorted by symbol. Two results of [`Dfa::minimized`] are equal exactly when their
/// languages are.
///
/// ```
/// use tree_core::automata::{Dfa, StateId};
///
/// let [p, q] = [0, 1].map(StateId::new);
/// let dfa = Dfa::new(vec![true, true], [(p, 'a', q), (q, 'a', p)]).unwrap();
/// assert!(dfa.accepts("aaa".chars()));
/// assert_eq!(dfa.minimized().state_count(), 1);
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Dfa<S> {
    transitions: Lists<(S, StateId)>,
    finals: Vec<bool>,
}

impl<S: Symbol> Dfa<S> {
    /// The automaton with a state for each entry of `finals`. `None` if there is no state, a
    /// transition names a missing one, or a state has two targets for one symbol. Time O(m log m).
    pub fn new(
        finals: Vec<bool>,
        transitions: impl IntoIterator<Item = (StateId, S, StateId)>,
    ) -> Option<Self> {
        Some(Self {
            transitions: by_state(finals.len(), transitions).filter(is_deterministic)?,
            finals,
        })
    }

    /// The subset construction, over states `Q` of any kind. `expand(subset, out)` appends the
    /// transitions that leave the members of `subset` and tells whether it is final; it is called
    /// once for each new state, in order. Stops at [`Limit::States`] and [`Limit::Memory`].
    pub fn from_subsets<Q: Symbol>(
        starts: impl IntoIterator<Item = Q>,
        context: &Context,
        mut expand: impl FnMut(&[Q], &mut Vec<(S, Q)>) -> Result<bool, LimitError>,
    ) -> Result<Self, LimitError> {
        let mut subset: Vec<Q> = starts.into_iter().collect();
        subset.sort_unstable();
        subset.dedup();
        let mut subsets: IndexSet<Box<[Q]>> = [subset[..].into()].into_iter().collect();
        let mut dfa = Self { transitions: Lists::default(), finals: Vec::new() };
        let (mut moves, mut bytes) = (Vec::new(), 0);
        while let Some(current) = subsets.get_index(dfa.finals.len()) {
            moves.clear();
            dfa.finals.push(expand(current, &mut moves)?);
            moves.sort_unstable();
            moves.dedup();
            let mut target = None;
            dfa.transitions.push(moves.chunk_by(|a, b| a.0 == b.0).map(|group| {
                let members = group.iter().map(|&(_, member)| member);
                // Neighbouring symbols mostly share their target, which saves hashing it.
                target.take_if(|_| !members.clone().eq(subset.iter().copied()));
                let target = *target.get_or_insert_with(|| {
                    subset.clear();
                    subset.extend(members);
                    StateId::new(subsets.get_index_of(&subset[..]).unwrap_or_else(|| {
                        bytes += size_of_val(&subset[..]) + 64;
                        subsets.insert_full(subset[..].into()).0
                    }))
                });
                bytes += 4 * size_of::<(S, StateId)>();
                (group[0].0, target)
            }));
            context.check(Limit::States, subsets.len() as u64, "the deterministic automaton")?;
            context.check(Limit::Memory, bytes as u64, "the deterministic automaton")?;
        }
        Ok(dfa)
    }

    /// The number of states.
    pub fn state_count(&self) -> usize {
        self.finals.len()
    }

    /// All states in order.
    pub fn states(&self) -> impl DoubleEndedIterator<Item = StateId> + ExactSizeIterator + use<S> {
        (0..self.finals.len()).map(StateId::new)
    }

    /// Whether words may end in `state`.
    #[inline]
    pub fn is_final(&self, state: StateId) -> bool {
        self.finals[state.index()]
    }

    /// The transitions that leave `state`, sorted by symbol.
    #[inline]
    pub fn transitions(&self, state: StateId) -> &[(S, StateId)] {
        &self.transitions[state.index()]
    }

    /// Every transition as source, symbol and target, in order.
    pub fn edges(&self) -> impl Iterator<Item = (StateId, S, StateId)> {
        self.states().flat_map(|from| self.transitions(from).iter().map(move |t| (from, t.0, t.1)))
    }

    /// The state after `symbol`, by binary search.
    #[inline]
    pub fn step(&self, state: StateId, symbol: S) -> Option<StateId> {
        let transitions = self.transitions(state);
        transitions.binary_search_by_key(&symbol, |t| t.0).ok().map(|at| transitions[at].1)
    }

    /// Whether `word` is in the language.
    pub fn accepts(&self, word: impl IntoIterator<Item = S>) -> bool {
        let end = word.into_iter().try_fold(StateId::START, |state, s| self.step(state, s));
        end.is_some_and(|state| self.is_final(state))
    }

    /// The same transitions with other final states. Linear time.
    #[must_use]
    pub fn with_finals(&self, is_final: impl FnMut(StateId) -> bool) -> Self {
        Self {
            transitions: self.transitions.clone(),
            finals: self.states().map(is_final).collect(),
        }
    }

    /// The smallest automaton for the language, numbered breadth first. It has no state that is
    /// unreachable or dead, but for the start state of the empty language. It takes O(m log n)
    /// comparisons of one state's transitions.
    #[must_use]
    pub fn minimized(&self) -> Self {
        let targets = |list: &[(S, StateId)]| -> Vec<u32> {
            let mut targets: Vec<u32> = list.iter().map(|t| t.1.index() as u32).collect();
            targets.dedup();
            targets
        };
        let graph: Lists<u32> = self.transitions.iter().map(targets).collect();
        let finals = self.states().filter(|&state| self.is_final(state));
        let live = graph.reversed().reachable(finals.map(|state| state.index() as u32));
        let kept = |state: usize| self.transitions[state].iter().filter(|t| live[t.1.index()]);
        let mut alphabets = IndexSet::default();
        let kinds: Vec<u32> = (0..self.finals.len())
            .map(|state| (self.finals[state], kept(state).map(|t| t.0).collect::<Vec<_>>()))
            .map(|kind| alphabets.insert_full(kind).0 as u32)
            .collect();
        let partition = Partition::coarsest(&graph, |state, blocks, out| {
            out.push(kinds[state]);
            out.extend(kept(state).map(|t| blocks[t.1.index()]));
        });
        let blocks = partition.blocks();
        let mut numbers = vec![None; partition.representatives().len()];
        numbers[blocks[0] as usize] = Some(StateId::START);
        let mut order = vec![0];
        let mut minimal = Self { transitions: Lists::default(), finals: Vec::new() };
        while let Some(&state) = order.get(minimal.finals.len()) {
            minimal.finals.push(self.finals[state]);
            minimal.transitions.push(kept(state).map(|&(symbol, to)| {
                let number = numbers[blocks[to.index()] as usize].get_or_insert_with(|| {
                    order.push(to.index());
                    StateId::new(order.len() - 1)
                });
                (symbol, *number)
            }));
        }
        minimal
    }
}
