//! Deterministic word automata: the subset construction and minimisation.

use super::transitions::{by_state, is_deterministic};
use super::{StateId, Symbol};
use crate::graph::Lists;
use crate::{Context, IndexSet, Limit, LimitError, Partition, WorkMeter};

/// About what a subset takes beside its members: its allocation and its entry in the hash set.
const BYTES_PER_SUBSET: usize = 64;
/// The least that listing, sorting and hashing one transition of one state takes.
pub(super) const WORK_PER_MOVE: u64 = 5;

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
        let transitions = by_state(finals.len(), transitions)?;
        if !is_deterministic(&transitions) {
            return None;
        }
        Some(Self { transitions, finals })
    }

    /// The subset construction, over states `Q` of any kind. `expand(subset, out)` appends the
    /// transitions that leave the members of `subset` and tells whether it is final; it is called
    /// once for each new state, in order.
    ///
    /// # Errors
    ///
    /// If the automaton passes [`Limit::States`], [`Limit::Memory`] or [`Limit::Work`], or `expand` fails.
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
        let mut row = Vec::new();
        let mut moves = Vec::new();
        let mut bytes = 0;
        let meter = WorkMeter::new("the deterministic automaton", context);
        // The set is also the queue: the automaton has a state for each subset that is done.
        while let Some(current) = subsets.get_index(dfa.finals.len()) {
            moves.clear();
            dfa.finals.push(expand(current, &mut moves)?);
            meter.add(WORK_PER_MOVE * moves.len() as u64)?;
            moves.sort_unstable();
            moves.dedup();
            for group in moves.chunk_by(|a, b| a.0 == b.0) {
                let (symbol, _) = group[0];
                let members = group.iter().map(|&(_, member)| member);
                // Neighbouring symbols mostly share their target, which saves hashing it.
                if let Some(&(_, previous)) = row.last()
                    && members.clone().eq(subset.iter().copied())
                {
                    row.push((symbol, previous));
                    continue;
                }
                subset.clear();
                subset.extend(members);
                let target = match subsets.get_index_of(&subset[..]) {
                    Some(known) => known,
                    None => {
                        bytes += size_of_val(&subset[..]) + BYTES_PER_SUBSET;
                        subsets.insert(subset[..].into());
                        subsets.len() - 1
                    }
                };
                row.push((symbol, StateId::new(target)));
            }
            // Minimising the result takes several times the room of its transitions.
            bytes += 4 * size_of_val(&row[..]);
            dfa.transitions.push(row.drain(..));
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
        self.states().flat_map(|source| {
            self.transitions(source).iter().map(move |&(symbol, target)| (source, symbol, target))
        })
    }

    /// The state after `symbol`, by binary search.
    #[inline]
    pub fn step(&self, state: StateId, symbol: S) -> Option<StateId> {
        let transitions = self.transitions(state);
        let position = transitions.binary_search_by_key(&symbol, |&(symbol, _)| symbol).ok()?;
        let (_, target) = transitions[position];
        Some(target)
    }

    /// Whether `word` is in the language.
    pub fn accepts(&self, word: impl IntoIterator<Item = S>) -> bool {
        let mut state = StateId::START;
        for symbol in word {
            let Some(next) = self.step(state, symbol) else { return false };
            state = next;
        }
        self.is_final(state)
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
        let graph = self.successor_graph();
        let finals = self.states().filter(|&state| self.is_final(state));
        let is_live = graph.reversed().reachable(finals.map(|state| state.index() as u32));
        let partition = self.equivalent_states(&graph, &is_live);
        self.quotient(&partition, &is_live)
    }

    /// The targets of each state, without the symbols.
    fn successor_graph(&self) -> Lists<u32> {
        let mut graph = Lists::default();
        let mut targets = Vec::new();
        for transitions in self.transitions.iter() {
            targets.extend(transitions.iter().map(|&(_, target)| target.index() as u32));
            targets.dedup();
            graph.push(targets.drain(..));
        }
        graph
    }

    /// The transitions from `state` to states that can reach a final one. The others add no word.
    fn live_transitions(
        &self,
        state: usize,
        is_live: &[bool],
    ) -> impl Iterator<Item = (S, StateId)> {
        self.transitions[state].iter().copied().filter(move |&(_, target)| is_live[target.index()])
    }

    /// Groups the states that accept the same words.
    fn equivalent_states(&self, graph: &Lists<u32>, is_live: &[bool]) -> Partition {
        // A signature is made of numbers, so whether a state is final and which symbols it reads are
        // numbered first. States of one kind list their targets in the same order of symbols.
        let mut kinds = IndexSet::default();
        let mut kind_of = Vec::with_capacity(self.state_count());
        for (state, &is_final) in self.finals.iter().enumerate() {
            let symbols: Vec<S> =
                self.live_transitions(state, is_live).map(|(symbol, _)| symbol).collect();
            let (kind, _) = kinds.insert_full((is_final, symbols));
            kind_of.push(kind as u32);
        }
        Partition::coarsest(graph, |state, blocks, signature| {
            signature.push(kind_of[state]);
            for (_, target) in self.live_transitions(state, is_live) {
                signature.push(blocks[target.index()]);
            }
        })
    }

    /// The automaton of the blocks that the start state reaches, numbered breadth first.
    fn quotient(&self, partition: &Partition, is_live: &[bool]) -> Self {
        let blocks = partition.blocks();
        let mut numbers = vec![None; partition.representatives().len()];
        numbers[blocks[0] as usize] = Some(StateId::START);
        // One old state for each new one, in order.
        let mut queue = vec![0];
        let mut row = Vec::new();
        let mut minimal = Self { transitions: Lists::default(), finals: Vec::new() };
        while let Some(&state) = queue.get(minimal.state_count()) {
            for (symbol, target) in self.live_transitions(state, is_live) {
                let next_number = StateId::new(queue.len());
                let number = *numbers[blocks[target.index()] as usize].get_or_insert(next_number);
                if number == next_number {
                    queue.push(target.index());
                }
                row.push((symbol, number));
            }
            minimal.finals.push(self.finals[state]);
            minimal.transitions.push(row.drain(..));
        }
        minimal
    }
}
