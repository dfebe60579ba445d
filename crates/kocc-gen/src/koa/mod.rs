//! k-occurrence automata (Definition 6.4).

mod class;
mod count;
mod encoding;
mod sample;

pub use class::Koas;
pub(crate) use class::choose_koa;
pub(crate) use count::counts_by_states;
pub use encoding::BadEncoding;
pub use sample::KoaSampler;

use tree_core::{Error, ErrorKind};

use crate::dfa::UNDEFINED;
use crate::{Dfa, Letter, Member, StateId};

/// An admissible k-occurrence automaton. Its states carry the letters, and k is the most that one letter labels.
///
/// It is always in its canonical numbering, so two are isomorphic only if they are equal, and state i is the initial
/// state of letter i. Accessors take constant time and panic on a state or a letter that it lacks.
///
/// ```
/// use kocc_gen::{Koa, Letter, Member, StateId};
///
/// // An even, positive number of a's.
/// let ([odd, even], a) = ([0, 1].map(StateId::new), Letter::new(0));
/// let koa = Koa::new(1, &[a, a], &[odd], &[[odd, even], [even, odd]], &[even], false)?;
/// assert!(koa.accepts([a; 4]) && !koa.accepts([a; 3]) && koa.is_minimal());
/// assert_eq!((koa.occurrences(), koa.encode()), (2, vec![1, 2, 1, 0, 1, 0]));
/// # Ok::<(), kocc_gen::Inadmissible>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Koa {
    /// Canonical and complete. Its state 0 stands before the first letter, so its state i + 1 is state i.
    table: Dfa,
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

impl Koa {
    /// The automaton with a state for each of `labels`, renumbered, if it is admissible. Linear time.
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
        if rows.saturating_mul(letters) > initial.len() + edges.len() {
            return Err(Inadmissible::Incomplete);
        }
        let (mut targets, mut is_final) = (vec![UNDEFINED; rows * letters], vec![false; rows]);
        for (row, to) in initial
            .iter()
            .map(|to| (0, to))
            .chain(edges.iter().map(|[from, to]| (from.index() + 1, to)))
        {
            let (place, target) =
                (&mut targets[row * letters + labels[to.index()].index()], to.index() as u32 + 1);
            if ![UNDEFINED, target].contains(&std::mem::replace(place, target)) {
                return Err(Inadmissible::Nondeterministic);
            }
        }
        is_final[0] = accepts_empty;
        finals.iter().for_each(|state| is_final[state.index() + 1] = true);
        let table = Dfa::of_table(rows, letters, targets)
            .among_complete()
            .ok_or(Inadmissible::Incomplete)?;
        let koa = Self::of_table(&Dfa { finals: Some(is_final), ..table });
        if koa.labels.len() < labels.len() { Err(Inadmissible::Disconnected) } else { Ok(koa) }
    }

    /// From a complete table with final states, in which no state is entered by two letters, and state 0 by none.
    pub(crate) fn of_table(table: &Dfa) -> Self {
        let table = Dfa { must_be_complete: true, ..table.canonical() };
        let mut labels = vec![Letter::new(0); table.states - 1];
        for (&target, letter) in table.targets.iter().zip((0..table.letters).cycle()) {
            labels[target as usize - 1] = Letter::new(letter);
        }
        Self { table, labels }
    }

    /// The smallest one with the language of `dfa`, in O(m log m) time for its m transitions.
    pub fn of_dfa(dfa: &Dfa) -> Self {
        // A state is a state of `dfa`, or the dead one, and the letter that led to it.
        let (mut pairs, mut targets, mut finals) =
            (tree_core::IndexSet::from_iter([(0, None)]), Vec::new(), Vec::new());
        while let Some(&(state, _)) = pairs.get_index(finals.len()) {
            let state = StateId::try_new(state as usize);
            finals.push(state.is_some_and(|state| dfa.is_final(state)));
            for letter in 0..dfa.letters {
                let target = state.map_or(UNDEFINED, |state| dfa.row(state.index())[letter]);
                targets.push(pairs.insert_full((target, Some(letter))).0 as u32);
            }
        }
        let table = Dfa::of_table(finals.len(), dfa.letters, targets);
        Self::of_table(&Dfa { finals: Some(finals), ..table }).minimized()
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
        StateId::new(self.table.row(state.index() + 1)[letter.index()] as usize - 1)
    }

    /// Whether `state` is final.
    pub fn is_final(&self, state: StateId) -> bool {
        self.table.is_final(StateId::new(state.index() + 1))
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
            state = self.table.step(state, letter).expect("the table is complete");
        }
        self.table.is_final(state)
    }

    /// The least k for which it is a k-occurrence automaton. Linear time.
    pub fn occurrences(&self) -> usize {
        let mut counts = vec![0; self.letter_count()];
        self.labels.iter().for_each(|label| counts[label.index()] += 1);
        counts.into_iter().max().unwrap_or(0)
    }

    /// The one smallest admissible automaton with its letters and its language. Its k is no greater. O(m log m) time.
    #[must_use]
    pub fn minimized(&self) -> Self {
        let kind = |state: usize| {
            let label =
                state.checked_sub(1).map_or(0, |state| self.labels[state].index() as u32 + 1);
            2 * label + u32::from(self.table.is_final(StateId::new(state)))
        };
        Self::of_table(&self.table.quotient(&self.table.partition(kind)).0)
    }
}

impl Member for Koa {
    fn is_minimal(&self) -> bool {
        self.minimized().state_count() == self.state_count()
    }

    fn to_dot(&self) -> String {
        crate::dot::of_koa(self)
    }
}
