//! Complete deterministic automata with symbolic transitions.
//!
//! A forest is read bottom-up in its first-child, next-sibling encoding: the state of a node with
//! all its later siblings follows from the state *below* it, of its children, and the state
//! *beside* it, of those siblings. In a word, what is beside a letter is what came before it, and
//! nothing is below.

use std::fmt;

use super::diagram::{Bit, Diagram, Diagrams};
use crate::logic::Domain;

/// A state of a [`Machine`]. Its number is the value of the leaves that lead to it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct State(pub(crate) u32);

impl State {
    /// The state of the empty word or forest.
    pub(crate) const START: Self = Self(0);

    #[inline]
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }

    /// The transition that leads here on every letter.
    #[inline]
    pub(super) fn leaf(self) -> Diagram {
        Diagram::leaf(self.0)
    }
}

impl fmt::Display for State {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// The two states from which a transition starts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Sources {
    pub(crate) below: State,
    pub(crate) beside: State,
}

impl Sources {
    /// Those with `state` below and one of the first `besides` states beside, and then those with
    /// `state` beside and one of the first `belows` states below. On words that is only one.
    fn around(
        domain: Domain,
        state: State,
        besides: u32,
        belows: u32,
    ) -> impl Iterator<Item = Self> {
        let (besides, belows) = if domain == Domain::Words { (0, 1) } else { (besides, belows) };
        let row = (0..besides).map(move |other| Self { below: state, beside: State(other) });
        let column = (0..belows).map(move |other| Self { below: State(other), beside: state });
        row.chain(column)
    }

    /// Those whose larger state is `state`. A table in this order grows at its end only.
    pub(super) fn up_to(domain: Domain, state: State) -> impl Iterator<Item = Self> {
        Self::around(domain, state, state.0, state.0 + 1)
    }

    /// All those of an automaton with so many states, in the order of its table.
    pub(super) fn all(domain: Domain, states: usize) -> impl Iterator<Item = Self> {
        (0..states as u32).flat_map(move |state| Self::up_to(domain, State(state)))
    }
}

/// An automaton, without the names of the bits that it reads.
#[derive(Clone, Debug)]
pub(crate) struct Machine {
    pub(crate) domain: Domain,
    /// By state.
    pub(super) is_final: Vec<bool>,
    pub(crate) diagrams: Diagrams,
    /// Bits that are known to be set at one node exactly, in all that it accepts.
    pub(super) singletons: Vec<Bit>,
    /// The transitions, in the order of [`Sources::all`].
    pub(super) table: Vec<Diagram>,
}

impl Machine {
    pub(crate) fn state_count(&self) -> usize {
        self.is_final.len()
    }

    pub(crate) fn states(&self) -> impl Iterator<Item = State> + use<> {
        (0..self.state_count() as u32).map(State)
    }

    #[inline]
    pub(crate) fn accepts(&self, state: State) -> bool {
        self.is_final[state.index()]
    }

    /// The next state, as a function of the node's bits.
    #[inline]
    pub(crate) fn step(&self, sources: Sources) -> Diagram {
        let below = sources.below.index();
        let beside = sources.beside.index();
        // On forests, the transitions whose larger state is n start at n².
        let index = match self.domain {
            Domain::Words => beside,
            Domain::Forests if below > beside => below * below + beside,
            Domain::Forests => beside * beside + beside + below,
        };
        self.table[index]
    }

    /// The transitions in which `state` takes part, in the same order for every state.
    pub(super) fn transitions_of(&self, state: State) -> impl Iterator<Item = Diagram> {
        let count = self.state_count() as u32;
        Sources::around(self.domain, state, count, count).map(|sources| self.step(sources))
    }

    /// The state that is never left and that rejects.
    pub(crate) fn rejecting_sink(&self) -> Option<State> {
        self.states().find(|&state| !self.accepts(state) && self.is_sink(state))
    }

    /// The state that is never left and that accepts.
    pub(super) fn accepting_sink(&self) -> Option<State> {
        self.states().find(|&state| self.accepts(state) && self.is_sink(state))
    }

    fn is_sink(&self, state: State) -> bool {
        self.transitions_of(state).all(|transition| transition == state.leaf())
    }

    pub(super) fn complemented(mut self) -> Self {
        for is_final in &mut self.is_final {
            *is_final = !*is_final;
        }
        self.with_singletons(Vec::new())
    }

    pub(super) fn with_singletons(self, singletons: Vec<Bit>) -> Self {
        Self { singletons, ..self }
    }
}
