//! Automata in which each word has at most one accepting run.
//!
//! Counting the runs of such an automaton counts its words, and it can be exponentially smaller than
//! the deterministic one. Whether an automaton is unambiguous shows in its product with itself: it is
//! not if two runs on one word can part, and then meet again or both accept.

use super::dfa::WORK_PER_MOVE;
use super::{Dfa, LazyNfa, Nfa, Regex, StateId, Symbol};
use crate::graph::Lists;
use crate::{Context, IndexSet, Limit, LimitError, WorkMeter};

/// A subset construction within these limits takes up to about a second, and is always preferred.
/// Seeds depend on which automaton is taken, so these must not be lowered.
const CHEAP_STATES: u64 = 140_000;
const CHEAP_WORK: u64 = 200_000_000;
/// About what a pair of states takes, with its entry in the hash set.
const BYTES_PER_PAIR: u64 = 32;

/// An automaton in which no word has two accepting runs. See [`Regex::to_unambiguous`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Unambiguous<S> {
    /// The minimal deterministic automaton.
    Deterministic(Dfa<S>),
    /// An automaton that is proved unambiguous, and whose deterministic one is large.
    Nondeterministic(Nfa<S>),
}

impl<S: Symbol> Unambiguous<S> {
    /// All states in order.
    pub fn states(&self) -> impl ExactSizeIterator<Item = StateId> + use<S> {
        let count = match self {
            Self::Deterministic(dfa) => dfa.state_count(),
            Self::Nondeterministic(nfa) => nfa.state_count(),
        };
        (0..count).map(StateId::new)
    }

    /// Whether words may end in `state`.
    pub fn is_final(&self, state: StateId) -> bool {
        match self {
            Self::Deterministic(dfa) => dfa.is_final(state),
            Self::Nondeterministic(nfa) => nfa.is_final(state),
        }
    }

    /// The transitions that leave `state`, sorted.
    pub fn transitions(&self, state: StateId) -> &[(S, StateId)] {
        match self {
            Self::Deterministic(dfa) => dfa.transitions(state),
            Self::Nondeterministic(nfa) => nfa.transitions(state),
        }
    }
}

impl<S: Symbol> Regex<S> {
    /// An unambiguous automaton. It is the minimal deterministic one if that has at most 140,000 states on the way, and is within the limits.
    /// Otherwise it is the automaton of partial derivatives, if [that is unambiguous](Nfa::is_unambiguous),
    /// and else the deterministic one after all.
    ///
    /// ```
    /// use tree_core::automata::{Regex, Unambiguous};
    /// use tree_core::{Context, Limit};
    ///
    /// let letter = Regex::choice(['a', 'b'].map(Regex::symbol));
    /// let last_forty = letter.clone().repeat(40, Some(40));
    /// let regex = Regex::sequence([letter.star(), Regex::symbol('a'), last_forty]);
    /// let automaton = regex.to_unambiguous(&Context::default().with_limit(Limit::States, 1000))?;
    /// assert!(matches!(automaton, Unambiguous::Nondeterministic(_)));
    /// # Ok::<(), tree_core::LimitError>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Those of [`Regex::to_dfa`], where the expression is not proved unambiguous within the limits.
    pub fn to_unambiguous(&self, context: &Context) -> Result<Unambiguous<S>, LimitError> {
        let cheap = context
            .clone()
            .with_limit(Limit::States, CHEAP_STATES.min(context.limit(Limit::States)))
            .with_limit(Limit::Work, CHEAP_WORK.min(context.limit(Limit::Work)));
        if let Ok(dfa) = self.to_dfa(&cheap) {
            return Ok(Unambiguous::Deterministic(dfa));
        }
        // A limit that is met on this way only leaves the question open.
        if let Ok(nfa) = self.partial_derivatives(context)
            && !nfa.is_deterministic()
            && nfa.is_unambiguous(context) == Ok(true)
        {
            return Ok(Unambiguous::Nondeterministic(nfa));
        }
        self.to_dfa(context).map(Unambiguous::Deterministic)
    }

    /// Antimirov's automaton. It merges positions of the Glushkov automaton that have the same future,
    /// so it is unambiguous whenever that is, and the letters of a class share one state.
    fn partial_derivatives(&self, context: &Context) -> Result<Nfa<S>, LimitError> {
        const WHAT: &str = "the automaton of partial derivatives";
        let meter = WorkMeter::new(WHAT, context);
        let mut lazy = LazyNfa::new(self, context)?;
        // The set is also the queue: `finals` has an entry for each state that is done.
        let mut states = IndexSet::from_iter([lazy.start()]);
        let mut finals = Vec::new();
        let mut edges = Vec::new();
        let mut moves = Vec::new();
        while let Some(&state) = states.get_index(finals.len()) {
            lazy.moves(state, |_| true, &mut moves);
            meter.add(WORK_PER_MOVE * moves.len() as u64)?;
            for step in moves.drain(..) {
                let (target, _) = states.insert_full(step.target);
                edges.push((StateId::new(finals.len()), step.symbol, StateId::new(target)));
            }
            finals.push(lazy.is_final(state));
            context.check(Limit::States, states.len() as u64, WHAT)?;
            // `Nfa::new` holds several copies of the edges while it sorts them.
            let bytes = 4 * size_of_val(&edges[..]) + lazy.memory();
            context.check(Limit::Memory, bytes as u64, WHAT)?;
        }
        Ok(Nfa::new(finals, edges).expect("every target was numbered"))
    }
}

impl<S: Symbol> Nfa<S> {
    /// Whether no word has two accepting runs. Time O(m²) for m transitions at worst.
    ///
    /// ```
    /// use tree_core::{Context, automata::Regex};
    ///
    /// let context = Context::default();
    /// let a = Regex::symbol('a');
    /// let one_way = Regex::sequence([a.clone().star(), a.clone()]);
    /// assert!(one_way.glushkov(&context)?.is_unambiguous(&context)?);
    /// let many_ways = Regex::sequence([a.clone().star(), a.star()]);
    /// assert!(!many_ways.glushkov(&context)?.is_unambiguous(&context)?);
    /// # Ok::<(), tree_core::LimitError>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the pairs of states that one word reaches pass [`Limit::Memory`] or [`Limit::Work`].
    pub fn is_unambiguous(&self, context: &Context) -> Result<bool, LimitError> {
        const WHAT: &str = "the test for ambiguity";
        let meter = WorkMeter::new(WHAT, context);
        let is_live = self.live_states();
        // Where two runs on one word can be, the lower state first. Equal states mean equal runs so
        // far, since the search ends as soon as different runs meet.
        let mut pairs = IndexSet::from_iter([[StateId::START; 2]]);
        let mut done = 0;
        while let Some(&[left, right]) = pairs.get_index(done) {
            done += 1;
            let have_parted = left != right;
            if have_parted && self.is_final(left) && self.is_final(right) {
                return Ok(false);
            }
            for &(symbol, left_target) in self.transitions(left) {
                let partners = self.transitions_on(right, symbol);
                meter.add(WORK_PER_MOVE * (1 + partners.len() as u64))?;
                for &(_, right_target) in partners {
                    if !is_live[left_target.index()] || !is_live[right_target.index()] {
                        continue;
                    }
                    if have_parted && left_target == right_target {
                        return Ok(false);
                    }
                    pairs.insert([left_target.min(right_target), left_target.max(right_target)]);
                }
                context.check(Limit::Memory, BYTES_PER_PAIR * pairs.len() as u64, WHAT)?;
            }
        }
        Ok(true)
    }

    /// The transitions from `state` that read `symbol`.
    fn transitions_on(&self, state: StateId, symbol: S) -> &[(S, StateId)] {
        let all = self.transitions(state);
        let start = all.partition_point(|&(other, _)| other < symbol);
        let end = all.partition_point(|&(other, _)| other <= symbol);
        &all[start..end]
    }

    /// For each state, whether it leads to a final one.
    fn live_states(&self) -> Vec<bool> {
        let mut successors = Lists::default();
        for state in self.states() {
            successors.push(self.transitions(state).iter().map(|(_, to)| to.index() as u32));
        }
        let finals = self.states().filter(|&state| self.is_final(state));
        successors.reversed().reachable(finals.map(|state| state.index() as u32))
    }
}
