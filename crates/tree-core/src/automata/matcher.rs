//! Reading a word against a content model, one symbol at a time.
//!
//! The caller keeps a set of states for each word that it is reading, such as the children of each
//! open element. One [`Matcher`] serves all the words of one content model.

use super::{Dfa, LazyNfa, Move, Regex, StateId, Symbol};
use crate::graph::Lists;
use crate::{Context, IndexSet, Limit, LimitError};

/// Runs a content model, whether it is an expression or an automaton. Counters and interleaves are
/// never expanded: they cost only what the words use of them.
///
/// ```
/// use tree_core::Context;
/// use tree_core::automata::{Matcher, Regex};
///
/// let context = Context::default();
/// let regex = Regex::sequence([Regex::symbol('a').plus(), Regex::symbol('b')]);
/// let mut matcher = Matcher::of_regex(&regex, &context)?;
/// let mut states = Vec::new();
/// matcher.step(&[matcher.start()], |symbol| symbol == 'a', &mut states, &context)?;
/// assert!(!matcher.may_end(&states));
/// assert_eq!(matcher.expected(&states), ['a', 'b']);
/// # Ok::<(), tree_core::LimitError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Matcher<'a, S> {
    engine: Engine<'a, S>,
}

/// What runs the model.
#[derive(Clone, Debug)]
enum Engine<'a, S> {
    /// An expression. `scratch` is empty between calls, and saves an allocation in each.
    Lazy { nfa: Box<LazyNfa<'a, S>>, scratch: Vec<Move<S>> },
    /// An automaton, with the distance from each state to a final one.
    Table { dfa: &'a Dfa<S>, distances: Vec<u64> },
}

impl<'a, S: Symbol> Matcher<'a, S> {
    /// The matcher of an expression, in linear time.
    ///
    /// # Errors
    ///
    /// If the expression is deeper than [`Limit::Nesting`].
    pub fn of_regex(regex: &'a Regex<S>, context: &Context) -> Result<Self, LimitError> {
        let nfa = Box::new(LazyNfa::new(regex, context)?);
        Ok(Self { engine: Engine::Lazy { nfa, scratch: Vec::new() } })
    }

    /// The matcher of an automaton, in linear time. Its states are the automaton's.
    pub fn of_dfa(dfa: &'a Dfa<S>) -> Self {
        Self { engine: Engine::Table { dfa, distances: distances_to_final(dfa) } }
    }

    /// The state before the first symbol.
    pub fn start(&self) -> StateId {
        match &self.engine {
            Engine::Lazy { nfa, .. } => nfa.start(),
            Engine::Table { .. } => StateId::START,
        }
    }

    /// The fewest symbols that lead from `state` to a final state, or `u64::MAX` if none do.
    #[inline]
    pub fn distance(&self, state: StateId) -> u64 {
        match &self.engine {
            Engine::Lazy { nfa, .. } => nfa.distance(state),
            Engine::Table { distances, .. } => distances[state.index()],
        }
    }

    /// Whether words may end in `state`.
    #[inline]
    pub fn is_final(&self, state: StateId) -> bool {
        self.distance(state) == 0
    }

    /// Whether words may end in one of `states`.
    #[inline]
    pub fn may_end(&self, states: &[StateId]) -> bool {
        states.iter().any(|&state| self.is_final(state))
    }

    /// About how many bytes the states made so far take.
    pub fn memory(&self) -> usize {
        match &self.engine {
            Engine::Lazy { nfa, .. } => nfa.memory(),
            Engine::Table { .. } => 0,
        }
    }

    /// Calls `visit` with the symbol and the target of each transition from `state` whose symbol
    /// is `wanted`. The time is linear in the part of the model that can come next.
    pub fn moves(
        &mut self,
        state: StateId,
        wanted: impl Fn(S) -> bool,
        mut visit: impl FnMut(S, StateId),
    ) {
        match &mut self.engine {
            Engine::Lazy { nfa, scratch } => {
                nfa.moves(state, wanted, scratch);
                for step in scratch.drain(..) {
                    visit(step.symbol, step.target);
                }
            }
            Engine::Table { dfa, .. } => {
                for &(symbol, target) in dfa.transitions(state) {
                    if wanted(symbol) {
                        visit(symbol, target);
                    }
                }
            }
        }
    }

    /// Reads one symbol, which may be any that is `wanted`. It sets `targets` to the states
    /// afterwards, and returns the least symbol that fits, or `None` if none does.
    ///
    /// # Errors
    ///
    /// As [`Matcher::prune`].
    pub fn step(
        &mut self,
        states: &[StateId],
        wanted: impl Fn(S) -> bool,
        targets: &mut Vec<StateId>,
        context: &Context,
    ) -> Result<Option<S>, LimitError> {
        targets.clear();
        let mut least: Option<S> = None;
        for &state in states {
            self.moves(state, &wanted, |symbol, target| {
                if least.is_none_or(|other| symbol < other) {
                    least = Some(symbol);
                }
                targets.push(target);
            });
        }
        self.prune(targets, context)?;
        Ok(least)
    }

    /// The symbols that can be read in one of `states`, each once. Those of an expression come in
    /// the order in which it has them.
    pub fn expected(&mut self, states: &[StateId]) -> Vec<S> {
        let mut symbols = IndexSet::default();
        match &mut self.engine {
            Engine::Lazy { nfa, scratch } => {
                for &state in states {
                    nfa.moves(state, |_| true, scratch);
                }
                scratch.sort_by_key(|step| step.position);
                symbols.extend(scratch.drain(..).map(|step| step.symbol));
            }
            Engine::Table { dfa, .. } => {
                for &state in states {
                    symbols.extend(dfa.transitions(state).iter().map(|&(symbol, _)| symbol));
                }
            }
        }
        symbols.into_iter().collect()
    }

    /// Sorts a set of states and drops those that add no word to it.
    ///
    /// # Errors
    ///
    /// If the set is still over [`Limit::States`], or the matcher is over [`Limit::Memory`].
    pub fn prune(&self, states: &mut Vec<StateId>, context: &Context) -> Result<(), LimitError> {
        match &self.engine {
            Engine::Lazy { nfa, .. } => nfa.prune(states),
            Engine::Table { .. } => {
                states.sort_unstable();
                states.dedup();
            }
        }
        context.check(Limit::States, states.len() as u64, "matching a content model")?;
        context.check(Limit::Memory, self.memory() as u64, "matching a content model")
    }

    /// Whether the model has `word`.
    ///
    /// # Errors
    ///
    /// As [`Matcher::prune`].
    pub fn accepts(&mut self, word: &[S], context: &Context) -> Result<bool, LimitError> {
        let mut states = vec![self.start()];
        let mut targets = Vec::new();
        for &symbol in word {
            self.step(&states, |other| other == symbol, &mut targets, context)?;
            std::mem::swap(&mut states, &mut targets);
        }
        Ok(self.may_end(&states))
    }

    /// Frees all states but the start and those in `live`, which get new numbers in place.
    pub fn retain<'s>(&mut self, live: impl IntoIterator<Item = &'s mut StateId>) {
        if let Engine::Lazy { nfa, .. } = &mut self.engine {
            nfa.retain(live);
        }
    }
}

/// For each state, the length of a shortest word to a final state: a search backwards from those.
fn distances_to_final<S: Symbol>(dfa: &Dfa<S>) -> Vec<u64> {
    let reversed_edges = dfa.edges().map(|(source, _, target)| (target.index(), source));
    let predecessors = Lists::from_pairs(dfa.state_count(), reversed_edges);
    let mut distances = vec![u64::MAX; dfa.state_count()];
    let mut queue = std::collections::VecDeque::new();
    for state in dfa.states().filter(|&state| dfa.is_final(state)) {
        distances[state.index()] = 0;
        queue.push_back(state);
    }
    while let Some(state) = queue.pop_front() {
        for &source in &predecessors[state.index()] {
            if distances[source.index()] == u64::MAX {
                distances[source.index()] = distances[state.index()] + 1;
                queue.push_back(source);
            }
        }
    }
    distances
}
