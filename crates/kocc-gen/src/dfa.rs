//! Deterministic automata as tables.

use num_bigint::BigUint;
use rand::{Rng, RngExt};
use tree_core::graph::Lists;
use tree_core::{Partition, automata};

use crate::{Letter, Member, StateId};

/// In a table, a transition that is not there.
pub(crate) const UNDEFINED: u32 = u32::MAX;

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
/// assert_eq!((dfa.word_count(), dfa.width(), dfa.is_minimal()), (Some(2u32.into()), Some(1), true));
/// assert_ne!(dfa.canonical(), dfa);
/// ```
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Dfa {
    pub(crate) states: usize,
    pub(crate) letters: usize,
    /// State by state.
    pub(crate) targets: Vec<u32>,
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
        let number = |target: Option<StateId>| {
            target.map_or(Some(UNDEFINED), |state| {
                (state.index() < states).then_some(state.index() as u32)
            })
        };
        let targets: Vec<_> = targets.into_iter().map(number).collect::<Option<_>>()?;
        (states > 0 && Some(targets.len()) == states.checked_mul(letters))
            .then(|| Self::of_table(states, letters, targets))
    }

    pub(crate) fn of_table(states: usize, letters: usize, targets: Vec<u32>) -> Self {
        Self { states, letters, targets, finals: None, must_be_complete: false }
    }

    /// The same transitions, with these final states. Linear time.
    #[must_use]
    pub fn with_finals(self, is_final: impl FnMut(StateId) -> bool) -> Self {
        Self { finals: Some(self.states().map(is_final).collect()), ..self }
    }

    /// The same automaton as one of the complete ones, or `None` if it is partial. It is then
    /// [minimal](Member::is_minimal) if no complete automaton is smaller, and so may have a dead state.
    pub fn among_complete(self) -> Option<Self> {
        (!self.targets.contains(&UNDEFINED)).then_some(Self { must_be_complete: true, ..self })
    }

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

    pub(crate) fn row(&self, state: usize) -> &[u32] {
        &self.targets[state * self.letters..][..self.letters]
    }

    /// Where `letter` leads from `state`.
    pub fn step(&self, state: StateId, letter: Letter) -> Option<StateId> {
        StateId::try_new(self.row(state.index())[letter.index()] as usize)
    }

    /// The transitions that leave `state`, by letter.
    pub fn transitions(&self, state: StateId) -> impl Iterator<Item = (Letter, StateId)> + Clone {
        let row = self.row(state.index()).iter().enumerate();
        row.filter_map(|(letter, &target)| {
            Some((Letter::new(letter), StateId::try_new(target as usize)?))
        })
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
        self.explored_from(0).0
    }

    /// The canonical part that `start` reaches, and the old number of each of its states.
    pub(crate) fn explored_from(&self, start: usize) -> (Self, Vec<usize>) {
        let (mut numbers, mut order, mut next) = (vec![UNDEFINED; self.states], vec![start], 0);
        let mut targets = Vec::with_capacity(self.targets.len());
        numbers[start] = 0;
        while let Some(&state) = order.get(next) {
            targets.extend(self.row(state).iter().map(|&target| {
                match numbers.get_mut(target as usize) {
                    Some(number) if *number == UNDEFINED => {
                        *number = order.len() as u32;
                        order.push(target as usize);
                        *number
                    }
                    number => number.map_or(UNDEFINED, |number| *number),
                }
            }));
            next += 1;
        }
        let finals =
            self.finals.as_ref().map(|finals| order.iter().map(|&state| finals[state]).collect());
        (Self { states: order.len(), targets, finals, ..*self }, order)
    }

    fn successors(&self) -> Lists<u32> {
        (0..self.states)
            .map(|state| self.row(state).iter().copied().filter(|&target| target != UNDEFINED))
            .collect()
    }

    /// The states that are alike, given a `kind` for each.
    pub(crate) fn partition(&self, kind: impl Fn(usize) -> u32) -> Partition {
        Partition::coarsest(&self.successors(), |state, blocks, out| {
            out.push(kind(state));
            out.extend(
                self.row(state)
                    .iter()
                    .map(|&target| blocks.get(target as usize).unwrap_or(&UNDEFINED)),
            );
        })
    }

    /// The automaton of the blocks of a [`Self::partition`], with the old number of a state of each.
    pub(crate) fn quotient(&self, partition: &Partition) -> (Self, Vec<usize>) {
        let (blocks, leaders) = (partition.blocks(), partition.representatives());
        let leader = |&target: &u32| {
            blocks.get(target as usize).map_or(UNDEFINED, |&block| leaders[block as usize])
        };
        Self {
            targets: self.targets.iter().map(leader).collect(),
            finals: self.finals.clone(),
            ..*self
        }
        .explored_from(0)
    }

    /// The canonical minimal automaton of its language. O(n log n) time.
    #[must_use]
    pub fn minimized(&self) -> Self {
        let mut trimmed = self.clone();
        if !self.must_be_complete {
            let finals = self.states().filter(|&state| self.is_final(state));
            let is_live =
                self.successors().reversed().reachable(finals.map(|state| state.index() as u32));
            trimmed
                .targets
                .iter_mut()
                .filter(|target| is_live.get(**target as usize) == Some(&false))
                .for_each(|target| *target = UNDEFINED);
        }
        trimmed.quotient(&trimmed.partition(|state| self.is_final(StateId::new(state)).into())).0
    }

    /// The layers that are left when the states without incoming transitions are removed again and again. `None` if
    /// there is a cycle.
    fn layers(&self) -> Option<Lists<u32>> {
        let (successors, mut waiting) = (self.successors(), vec![0usize; self.states]);
        successors.items().iter().for_each(|&target| waiting[target as usize] += 1);
        let (mut layers, mut layer) = (
            Lists::default(),
            Vec::from_iter((0..self.states as u32).filter(|&state| waiting[state as usize] == 0)),
        );
        while !layer.is_empty() {
            let is_freed = |target: &u32| {
                waiting[*target as usize] -= 1;
                waiting[*target as usize] == 0
            };
            let next = layer
                .iter()
                .flat_map(|&state| &successors[state as usize])
                .copied()
                .filter(is_freed)
                .collect();
            layers.push(std::mem::replace(&mut layer, next));
        }
        (layers.items().len() == self.states).then_some(layers)
    }

    /// The most sources that an acyclic automaton has at once, while its sources are removed again and again. Linear
    /// time.
    pub fn width(&self) -> Option<usize> {
        self.layers()?.iter().map(<[_]>::len).max()
    }

    /// The number of words that an acyclic automaton accepts, in one addition for each transition.
    pub fn word_count(&self) -> Option<BigUint> {
        let mut counts = vec![BigUint::ZERO; self.states];
        for state in self.layers()?.items().iter().rev().map(|&state| StateId::new(state as usize))
        {
            let longer: BigUint =
                self.transitions(state).map(|(_, target)| &counts[target.index()]).sum();
            counts[state.index()] = longer + u32::from(self.is_final(state));
        }
        Some(counts.swap_remove(0))
    }

    /// The same automaton in the form that has the operations on languages. O(n log n) time.
    pub fn to_automaton(&self) -> automata::Dfa<Letter> {
        let edges = self
            .states()
            .flat_map(|from| self.transitions(from).map(move |(letter, to)| (from, letter, to)));
        automata::Dfa::new(self.states().map(|state| self.is_final(state)).collect(), edges)
            .expect("a table is deterministic")
    }
}

impl Member for Dfa {
    fn is_minimal(&self) -> bool {
        let (minimal, transitions) = (self.minimized(), |dfa: &Self| {
            dfa.targets.iter().filter(|&&target| target != UNDEFINED).count()
        });
        minimal.states == self.states && transitions(&minimal) == transitions(self)
    }

    fn to_dot(&self) -> String {
        crate::dot::of_dfa(self)
    }
}
