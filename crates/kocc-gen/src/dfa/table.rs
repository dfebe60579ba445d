//! Deterministic automata as tables, with a row for each state and a column for each letter.
//!
//! A deterministic automaton has no symmetry, so a breadth-first search numbers its accessible
//! states canonically. That is what lets a class be counted up to isomorphism as a set of tables.

use rand::{Rng, RngExt};
use tree_core::automata::{self, Symbol};
use tree_core::graph::Lists;

use crate::counting::odometer::Odometer;
use crate::{Letter, StateId};

/// An entry of a table: a state or none, in four bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Target(u32);

impl Target {
    /// A transition that is not there.
    pub(crate) const UNDEFINED: Self = Self(u32::MAX);

    /// The transition to the state with this index.
    #[inline]
    pub(crate) fn to(state: usize) -> Self {
        Self(state as u32)
    }

    /// Option number `option` among `undefined` ways to have no transition, and then the states.
    #[inline]
    pub(crate) fn of_option(option: usize, undefined: usize) -> Self {
        option.checked_sub(undefined).map_or(Self::UNDEFINED, Self::to)
    }

    #[inline]
    pub(crate) fn state(self) -> Option<StateId> {
        StateId::try_new(self.0 as usize)
    }

    #[inline]
    pub(crate) fn index(self) -> Option<usize> {
        self.state().map(StateId::index)
    }
}

/// A canonical automaton that was made from another.
pub(crate) struct Renumbered {
    pub(crate) dfa: Dfa,
    /// For each of its states, the index of a state of the other that it stands for.
    pub(crate) old_states: Vec<usize>,
}

/// A deterministic automaton that starts in state 0. It may be partial, and may lack the notion of final states.
///
/// The members of a class of accessible automata are [canonical](Self::canonical), so they are isomorphic only if
/// they are equal. Accessors take constant time and panic on a state or a letter that it lacks.
///
/// ```
/// use kocc_gen::{Dfa, Member, StateId};
///
/// let to = |state| Some(StateId::new(state));
/// // The words ab and b.
/// let dfa = Dfa::new(3, 2, [to(2), to(1), None, None, None, to(1)]).expect("a table of 3 by 2");
/// let dfa = dfa.with_finals(|state| state.index() == 1);
/// assert_eq!(dfa.word_count(), Some(2u32.into()));
/// assert_eq!(dfa.width(), Some(1));
/// assert!(dfa.is_minimal());
/// assert_ne!(dfa.canonical(), dfa);
/// ```
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Dfa {
    pub(crate) states: usize,
    pub(crate) letters: usize,
    /// State by state.
    pub(crate) targets: Vec<Target>,
    pub(crate) finals: Option<Vec<bool>>,
    /// Whether it is measured against complete automata alone, so that a dead state may be needed.
    pub(crate) must_be_complete: bool,
}

impl Dfa {
    /// The automaton with these `targets`, state by state and then by letter. `None` without a state, or unless the
    /// table has the right size and names only its own states. Linear time.
    pub fn new(
        states: usize,
        letters: usize,
        targets: impl IntoIterator<Item = Option<StateId>>,
    ) -> Option<Self> {
        let mut table = Vec::new();
        for target in targets {
            match target {
                None => table.push(Target::UNDEFINED),
                Some(state) if state.index() < states => table.push(Target::to(state.index())),
                Some(_) => return None,
            }
        }
        if states == 0 || states.checked_mul(letters) != Some(table.len()) {
            return None;
        }
        Some(Self::of_table(states, letters, table))
    }

    /// From a table that is known to be sound. It has no final states.
    pub(crate) fn of_table(states: usize, letters: usize, targets: Vec<Target>) -> Self {
        Self { states, letters, targets, finals: None, must_be_complete: false }
    }

    /// The same transitions, with these final states. Linear time.
    #[must_use]
    pub fn with_finals(self, is_final: impl FnMut(StateId) -> bool) -> Self {
        Self { finals: Some(self.states().map(is_final).collect()), ..self }
    }

    /// The same automaton as one of the complete ones, or `None` if it is partial. It is then
    /// [minimal](crate::Member::is_minimal) if no complete automaton is smaller, and so may have a dead state.
    pub fn among_complete(self) -> Option<Self> {
        if self.targets.contains(&Target::UNDEFINED) {
            return None;
        }
        Some(Self { must_be_complete: true, ..self })
    }

    /// With the next set of final states in a listing, if its class `has_finals`.
    pub(crate) fn with_chosen_finals(self, has_finals: bool, choices: &mut Odometer) -> Self {
        if has_finals { self.with_finals(|_| choices.flag()) } else { self }
    }

    /// With a uniform set of final states, if its class `has_finals`.
    pub(crate) fn with_random_finals<R: Rng + ?Sized>(self, has_finals: bool, rng: &mut R) -> Self {
        if has_finals { self.with_finals(|_| rng.random()) } else { self }
    }

    /// The number of states.
    pub fn state_count(&self) -> usize {
        self.states
    }

    /// The number of letters.
    pub fn letter_count(&self) -> usize {
        self.letters
    }

    /// The states in order.
    pub fn states(&self) -> impl ExactSizeIterator<Item = StateId> + use<> {
        (0..self.states).map(StateId::new)
    }

    pub(crate) fn row(&self, state: usize) -> &[Target] {
        &self.targets[state * self.letters..][..self.letters]
    }

    /// Where `letter` leads from `state`.
    pub fn step(&self, state: StateId, letter: Letter) -> Option<StateId> {
        self.row(state.index())[letter.index()].state()
    }

    /// The transitions that leave `state`, by letter.
    pub fn transitions(&self, state: StateId) -> impl Iterator<Item = (Letter, StateId)> + Clone {
        let row = self.row(state.index()).iter().enumerate();
        row.filter_map(|(letter, target)| Some((Letter::new(letter), target.state()?)))
    }

    /// All transitions as source, letter and target, in the order of the table.
    pub(crate) fn edges(&self) -> impl Iterator<Item = (StateId, Letter, StateId)> {
        self.states().flat_map(|from| self.transitions(from).map(move |(on, to)| (from, on, to)))
    }

    pub(crate) fn transition_count(&self) -> usize {
        self.targets.iter().filter(|&&target| target != Target::UNDEFINED).count()
    }

    /// Whether it has the notion of final states.
    pub fn has_finals(&self) -> bool {
        self.finals.is_some()
    }

    /// Whether `state` is final.
    pub fn is_final(&self, state: StateId) -> bool {
        self.finals.as_ref().is_some_and(|finals| finals[state.index()])
    }

    /// The accessible part, numbered breadth first with the letters in order. Linear time.
    #[must_use]
    pub fn canonical(&self) -> Self {
        self.explored_from(0).dfa
    }

    /// The canonical form of the part that `start` reaches.
    pub(crate) fn explored_from(&self, start: usize) -> Renumbered {
        let mut old_states = vec![start];
        // The new number of each state that has been met.
        let mut numbers = vec![Target::UNDEFINED; self.states];
        numbers[start] = Target::to(0);
        let mut targets = Vec::with_capacity(self.targets.len());
        let mut rows = 0;
        while let Some(&state) = old_states.get(rows) {
            for target in self.row(state) {
                let Some(next) = target.index() else {
                    targets.push(Target::UNDEFINED);
                    continue;
                };
                if numbers[next] == Target::UNDEFINED {
                    numbers[next] = Target::to(old_states.len());
                    old_states.push(next);
                }
                targets.push(numbers[next]);
            }
            rows += 1;
        }
        let finals = self.finals.as_ref();
        let finals = finals.map(|finals| old_states.iter().map(|&state| finals[state]).collect());
        Renumbered { dfa: Self { states: rows, targets, finals, ..*self }, old_states }
    }

    /// The transitions as a graph without letters.
    pub(super) fn successors(&self) -> Lists<u32> {
        let mut successors = Lists::default();
        for state in self.states() {
            successors.push(self.transitions(state).map(|(_, target)| target.index() as u32));
        }
        successors
    }

    /// The final states, as nodes of such a graph.
    pub(crate) fn final_indices(&self) -> impl Iterator<Item = u32> {
        self.states().filter(|&state| self.is_final(state)).map(|state| state.index() as u32)
    }

    /// The table as it stands, in the form that has the operations on languages. Only state 0 starts, and
    /// only the states for which [`Dfa::is_final`] holds are final. So without a notion of final states it
    /// accepts nothing, and it lacks the words from further sources. [`Dfa::to_word_automaton`] has all
    /// words of a generated automaton. O(n log n) time.
    pub fn to_automaton(&self) -> automata::Dfa<Letter> {
        self.to_automaton_over(|letter| letter)
    }

    /// The same, with the `symbol` of each letter in its place. Those must differ.
    pub(crate) fn to_automaton_over<S: Symbol>(
        &self,
        symbol: impl Fn(Letter) -> S,
    ) -> automata::Dfa<S> {
        let finals = self.states().map(|state| self.is_final(state)).collect();
        let edges = self.edges().map(|(from, letter, to)| (from, symbol(letter), to));
        automata::Dfa::new(finals, edges).expect("a table is deterministic")
    }
}
