//! Builds the reachable part of an automaton.
//!
//! Every construction names its states by *keys* of its own: pairs for a product, sets for a
//! projection. [`explore`] numbers the keys as they turn up, and asks for the transitions of each.

use std::hash::Hash;

use tree_core::{Context, IndexSet, Limit, LimitError};

use super::diagram::{Diagram, Diagrams};
use super::machine::{Machine, Sources, State};
use super::minimize::{ITEM_BYTES, WHAT, minimized};
use crate::logic::Domain;

/// Past this a diagram's number would not fit, whatever the limits say.
const MAX_ITEMS: u64 = 1 << 30;
/// On forests the table is quadratic, so there a state counts once for so many transitions.
const TRANSITIONS_PER_STATE: u64 = 64;
/// An entry of the table, with room to grow and a copy for minimising.
const TRANSITION_BYTES: u64 = 16;
/// The least that it takes to make a transition, or an item of one of the tables.
const WORK_PER_ITEM: u64 = 10;

/// What a construction has found so far: its states by their keys, and the diagrams over them.
pub(super) struct Draft<K> {
    pub(super) keys: IndexSet<K>,
    pub(super) diagrams: Diagrams,
    /// The entries in the construction's own tables, which count towards the memory.
    pub(super) cache_entries: usize,
    context: Context,
}

impl<K: Copy + Eq + Hash> Draft<K> {
    /// The transition that always leads to the state of `key`, which is added if it is new.
    #[inline]
    pub(super) fn leaf(&mut self, key: K) -> Diagram {
        let (index, _) = self.keys.insert_full(key);
        State(index as u32).leaf()
    }

    #[inline]
    pub(super) fn key(&self, state: State) -> K {
        self.keys[state.index()]
    }

    /// Whether a limit has been passed. The construction may then return any diagram, since
    /// [`explore`] will fail.
    #[inline]
    pub(super) fn is_too_large(&self) -> bool {
        self.keys.len() as u64 > self.context.limit(Limit::States)
            || self.bytes() > self.allowed_bytes()
    }

    fn allowed_bytes(&self) -> u64 {
        self.context.limit(Limit::Memory).min(MAX_ITEMS * ITEM_BYTES)
    }

    fn bytes(&self) -> u64 {
        ITEM_BYTES * (self.keys.len() + self.diagrams.len() + self.cache_entries) as u64
    }

    fn check(&self, domain: Domain) -> Result<(), LimitError> {
        let states = self.keys.len() as u64;
        self.context.check(Limit::States, states, WHAT)?;
        let transitions = if domain == Domain::Words { states } else { states * states };
        self.context.check(Limit::States, transitions / TRANSITIONS_PER_STATE, WHAT)?;
        if self.bytes() + TRANSITION_BYTES * transitions > self.allowed_bytes() {
            return Err(LimitError::new(Limit::Memory, self.allowed_bytes(), WHAT));
        }
        let items = transitions + self.bytes() / ITEM_BYTES;
        self.context.check(Limit::Work, WORK_PER_ITEM * items, WHAT)
    }
}

/// The minimal automaton of the keys that `step` leads to from `start`.
pub(super) fn explore<K: Copy + Eq + Hash>(
    domain: Domain,
    start: K,
    is_final: impl Fn(K) -> bool,
    context: &Context,
    mut step: impl FnMut(&mut Draft<K>, Sources) -> Diagram,
) -> Result<Machine, LimitError> {
    let mut draft = Draft {
        keys: IndexSet::from_iter([start]),
        diagrams: Diagrams::default(),
        cache_entries: 0,
        context: context.clone(),
    };
    let mut table = Vec::new();
    let mut explored = 0;
    while explored < draft.keys.len() {
        for sources in Sources::up_to(domain, State(explored as u32)) {
            table.push(step(&mut draft, sources));
        }
        draft.check(domain)?;
        explored += 1;
    }
    let is_final = draft.keys.iter().copied().map(is_final).collect();
    let machine =
        Machine { domain, is_final, diagrams: draft.diagrams, singletons: Vec::new(), table };
    minimized(machine, context)
}
