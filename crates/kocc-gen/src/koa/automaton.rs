//! A k-occurrence automaton, kept as a deterministic table.
//!
//! Its letters are on its states. Moving each letter to the transitions that enter its state, and
//! adding a state before the first letter, gives a complete DFA. So the canonical numbering and the
//! minimisation of a [`Dfa`] serve here too.

use tree_core::{Error, ErrorKind, IndexSet};

use crate::dfa::Target;
use crate::{Dfa, Letter, StateId};

/// An admissible k-occurrence automaton. Its states carry the letters, and k is the most that one letter labels.
///
/// It is always in its canonical numbering, so two are isomorphic only if they are equal, and state i is the initial
/// state of letter i. Accessors take constant time and panic on a state or a letter that it lacks.
///
/// ```
/// use kocc_gen::{Koa, Letter, Member, StateId};
///
/// // An even, positive number of a's.
/// let [odd, even] = [0, 1].map(StateId::new);
/// let a = Letter::new(0);
/// let koa = Koa::new(1, &[a, a], &[odd], &[[odd, even], [even, odd]], &[even], false)?;
/// assert!(koa.accepts([a; 4]) && !koa.accepts([a; 3]) && koa.is_minimal());
/// assert_eq!((koa.occurrences(), koa.encode()), (2, vec![1, 2, 1, 0, 1, 0]));
/// # Ok::<(), kocc_gen::Inadmissible>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Koa {
    /// Canonical and complete. Its state 0 stands before the first letter, so its state i + 1 is state i.
    pub(super) table: Dfa,
    labels: Vec<Letter>,
}

/// Why a state-labelled automaton is no [`Koa`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, thiserror::Error)]
#[non_exhaustive]
pub enum Inadmissible {
    /// It names a state or a letter that it lacks.
    #[error("a state or a letter is out of range")]
    OutOfRange,
    /// Two initial states, or two successors of a state, have one label.
    #[error("the automaton is not deterministic")]
    Nondeterministic,
    /// A letter labels no initial state, or no successor of some state.
    #[error("the automaton is not complete")]
    Incomplete,
    /// A state cannot be reached.
    #[error("the automaton is not connected")]
    Disconnected,
}

impl Inadmissible {
    /// The kind of the [`Error`] that this converts into.
    pub fn kind(&self) -> ErrorKind {
        ErrorKind::BadInput
    }
}

impl From<Inadmissible> for Error {
    fn from(cause: Inadmissible) -> Self {
        Self::input(cause.kind(), cause)
    }
}

/// The row of the table that belongs to a state.
fn row_of(state: StateId) -> usize {
    state.index() + 1
}

/// The state to which a state of the table belongs, other than its first.
fn state_of(row: StateId) -> StateId {
    StateId::new(row.index() - 1)
}

impl Koa {
    /// The automaton with a state for each of `labels`, renumbered, if it is admissible. Linear time.
    ///
    /// # Errors
    ///
    /// If it names a state or a letter that it lacks, or is not deterministic, complete and connected.
    pub fn new(
        letters: usize,
        labels: &[Letter],
        initial: &[StateId],
        edges: &[[StateId; 2]],
        finals: &[StateId],
        accepts_empty: bool,
    ) -> Result<Self, Inadmissible> {
        let mut named = initial.iter().chain(edges.as_flattened()).chain(finals);
        if labels.iter().any(|label| label.index() >= letters)
            || named.any(|state| state.index() >= labels.len())
        {
            return Err(Inadmissible::OutOfRange);
        }
        let rows = labels.len() + 1;
        // This also keeps the table no larger than the arguments.
        if rows.saturating_mul(letters) > initial.len() + edges.len() {
            return Err(Inadmissible::Incomplete);
        }
        let mut targets = vec![Target::UNDEFINED; rows * letters];
        let from_start = initial.iter().map(|&to| (0, to));
        let from_states = edges.iter().map(|&[from, to]| (row_of(from), to));
        for (row, to) in from_start.chain(from_states) {
            let entry = &mut targets[row * letters + labels[to.index()].index()];
            let target = Target::to(row_of(to));
            if *entry != Target::UNDEFINED && *entry != target {
                return Err(Inadmissible::Nondeterministic);
            }
            *entry = target;
        }
        if targets.contains(&Target::UNDEFINED) {
            return Err(Inadmissible::Incomplete);
        }
        let mut is_final = vec![false; rows];
        is_final[0] = accepts_empty;
        for &state in finals {
            is_final[row_of(state)] = true;
        }
        let table = Dfa::of_table(rows, letters, targets);
        let koa = Self::of_table(&table.with_finals(|row| is_final[row.index()]));
        if koa.state_count() < labels.len() {
            return Err(Inadmissible::Disconnected);
        }
        Ok(koa)
    }

    /// The accessible part of a complete table with final states, in which no state is entered by
    /// two letters, and state 0 by none.
    pub(crate) fn of_table(table: &Dfa) -> Self {
        let table = Dfa { must_be_complete: true, ..table.canonical() };
        let mut labels = vec![Letter::new(0); table.states - 1];
        for (_, letter, row) in table.edges() {
            labels[state_of(row).index()] = letter;
        }
        Self { table, labels }
    }

    /// The smallest one with the language of `dfa`, in O(m log m) time for its m transitions.
    pub fn of_dfa(dfa: &Dfa) -> Self {
        // A row stands for a state of `dfa`, or `None` for a dead one, and the letter that led to it.
        let mut rows = IndexSet::from_iter([(Some(StateId::START), None)]);
        let mut targets = Vec::new();
        let mut is_final = Vec::new();
        while let Some(&(state, _)) = rows.get_index(is_final.len()) {
            is_final.push(state.is_some_and(|state| dfa.is_final(state)));
            for letter in (0..dfa.letters).map(Letter::new) {
                let next = state.and_then(|state| dfa.step(state, letter));
                let (row, _) = rows.insert_full((next, Some(letter)));
                targets.push(Target::to(row));
            }
        }
        let table = Dfa::of_table(rows.len(), dfa.letters, targets);
        Self::of_table(&table.with_finals(|row| is_final[row.index()])).minimized()
    }

    /// The same language as a complete automaton, which has one state more.
    pub fn as_dfa(&self) -> &Dfa {
        &self.table
    }

    /// The number of states.
    pub fn state_count(&self) -> usize {
        self.labels.len()
    }

    /// The number of letters.
    pub fn letter_count(&self) -> usize {
        self.table.letters
    }

    /// The states in order.
    pub fn states(&self) -> impl ExactSizeIterator<Item = StateId> + use<> {
        (0..self.state_count()).map(StateId::new)
    }

    /// The letter of a state.
    pub fn label(&self, state: StateId) -> Letter {
        self.labels[state.index()]
    }

    /// The successor of `state` that has the label `letter`.
    pub fn step(&self, state: StateId, letter: Letter) -> StateId {
        state_of(self.next_row(StateId::new(row_of(state)), letter))
    }

    fn next_row(&self, row: StateId, letter: Letter) -> StateId {
        self.table.step(row, letter).expect("the table is complete")
    }

    /// Whether `state` is final.
    pub fn is_final(&self, state: StateId) -> bool {
        self.table.is_final(StateId::new(row_of(state)))
    }

    /// Whether the empty word is accepted.
    pub fn accepts_empty(&self) -> bool {
        self.table.is_final(StateId::START)
    }

    /// Whether `word` is accepted, in time linear in it. A word with a letter that the automaton
    /// lacks is not.
    pub fn accepts(&self, word: impl IntoIterator<Item = Letter>) -> bool {
        let mut state = StateId::START;
        for letter in word {
            if letter.index() >= self.letter_count() {
                return false;
            }
            state = self.next_row(state, letter);
        }
        self.table.is_final(state)
    }

    /// The least k for which it is a k-occurrence automaton. Linear time.
    pub fn occurrences(&self) -> usize {
        let mut counts = vec![0; self.letter_count()];
        for label in &self.labels {
            counts[label.index()] += 1;
        }
        counts.into_iter().max().unwrap_or(0)
    }

    /// The one smallest admissible automaton with its letters and its language. Its k is no greater. O(m log m) time.
    #[must_use]
    pub fn minimized(&self) -> Self {
        // Only states with one label may be merged, and the start, which has none, with no other.
        let kind = |row: StateId| {
            let label =
                if row == StateId::START { 0 } else { self.label(state_of(row)).index() + 1 };
            2 * label as u32 + u32::from(self.table.is_final(row))
        };
        Self::of_table(&self.table.quotient(kind).dfa)
    }
}
