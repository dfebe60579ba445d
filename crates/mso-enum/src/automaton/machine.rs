//! Complete deterministic automata with symbolic transitions, and their minimisation.

use std::hash::Hash;

use tree_core::{Context, IndexSet, Limit, LimitError};

use super::Domain;
use super::diagram::{Bit, Diagram, Diagrams};

pub(crate) type State = u32;

/// The state of the empty word or forest.
pub(crate) const START: State = 0;
const WHAT: &str = "the automaton of this formula";
/// Past this a diagram's number would not fit, whatever the limits say.
const MAX_ITEMS: u64 = 1 << 30;

/// On a forest, the state of a node with all its later siblings follows from the state `below` it and the state
/// `beside` it, of those siblings. In a word, what is beside a letter is what came before, and nothing is below.
#[derive(Clone, Debug)]
pub(crate) struct Machine {
    pub(crate) domain: Domain,
    pub(crate) is_final: Vec<bool>,
    pub(crate) diagrams: Diagrams,
    /// Bits that are known to be set at one node exactly, in all that it accepts.
    pub(super) singletons: Vec<Bit>,
    /// In the order of [`pairs`].
    table: Vec<Diagram>,
}

/// The pairs of below and beside whose larger state is `state`.
pub(super) fn pairs(domain: Domain, state: State) -> impl Iterator<Item = [State; 2]> {
    let (row, column) = if domain == Domain::Words { (0, 1) } else { (state, state + 1) };
    (0..row).map(move |beside| [state, beside]).chain((0..column).map(move |below| [below, state]))
}

/// What a construction has found so far: its states by their keys, and the diagrams over them.
pub(super) struct Draft<K> {
    pub(super) keys: IndexSet<K>,
    pub(super) diagrams: Diagrams,
    /// Entries in the construction's own tables.
    pub(super) extra: usize,
    context: Context,
}

impl<K: Eq + Hash> Draft<K> {
    #[inline]
    pub(super) fn state(&mut self, key: K) -> State {
        self.keys.insert_full(key).0 as State
    }

    #[inline]
    pub(super) fn is_too_large(&self) -> bool {
        self.keys.len() as u64 > self.context.limit(Limit::States)
            || self.bytes() > self.allowed_bytes()
    }

    fn allowed_bytes(&self) -> u64 {
        self.context.limit(Limit::Memory).min(MAX_ITEMS * 48)
    }

    fn bytes(&self) -> u64 {
        48 * (self.keys.len() + self.diagrams.len() + self.extra) as u64
    }

    fn check(&self, domain: Domain) -> Result<(), LimitError> {
        let states = self.keys.len() as u64;
        self.context.check(Limit::States, states, WHAT)?;
        // On forests the table is quadratic, so there a state counts once for every 64 of its transitions.
        let transitions = if domain == Domain::Words { states } else { states * states };
        self.context.check(Limit::States, transitions / 64, WHAT)?;
        if self.bytes() + 16 * transitions > self.allowed_bytes() {
            return Err(LimitError::new(Limit::Memory, self.allowed_bytes(), WHAT));
        }
        Ok(())
    }
}

impl Machine {
    /// The minimal automaton of the keys that `start` leads to. `step` may give up once the draft is too large.
    pub(super) fn explore<K: Eq + Hash>(
        domain: Domain,
        start: K,
        is_final: impl Fn(&K) -> bool,
        context: &Context,
        mut step: impl FnMut(&mut Draft<K>, [State; 2]) -> Diagram,
    ) -> Result<Self, LimitError> {
        let mut draft = Draft {
            keys: IndexSet::from_iter([start]),
            diagrams: Diagrams::default(),
            extra: 0,
            context: context.clone(),
        };
        let (mut table, mut state) = (Vec::new(), START);
        while (state as usize) < draft.keys.len() {
            table.extend(pairs(domain, state).map(|pair| step(&mut draft, pair)));
            draft.check(domain)?;
            state += 1;
        }
        Self {
            domain,
            is_final: draft.keys.iter().map(is_final).collect(),
            diagrams: draft.diagrams,
            singletons: Vec::new(),
            table,
        }
        .minimized(context)
    }

    pub(crate) fn states(&self) -> std::ops::Range<State> {
        0..self.is_final.len() as State
    }

    #[inline]
    pub(crate) fn step(&self, [below, beside]: [State; 2]) -> Diagram {
        let (below, beside) = (below as usize, beside as usize);
        self.table[match self.domain {
            Domain::Words => beside,
            _ if below > beside => below * below + beside,
            _ => beside * beside + beside + below,
        }]
    }

    /// The pairs in which `state` takes part.
    fn uses(&self, state: State) -> impl Iterator<Item = [State; 2]> + use<> {
        let (row, column) = if self.domain == Domain::Words {
            (0, 1)
        } else {
            (self.states().end, self.states().end)
        };
        (0..row)
            .map(move |other| [state, other])
            .chain((0..column).map(move |other| [other, state]))
    }

    /// The state that is never left and has this verdict.
    pub(crate) fn sink(&self, is_final: bool) -> Option<State> {
        self.states().find(|&state| {
            self.is_final[state as usize] == is_final
                && self.uses(state).all(|pair| self.step(pair) == Diagram::leaf(state))
        })
    }

    pub(super) fn complemented(mut self) -> Self {
        self.is_final.iter_mut().for_each(|is_final| *is_final ^= true);
        self.with_singletons(Vec::new())
    }

    pub(super) fn with_singletons(self, singletons: Vec<Bit>) -> Self {
        Self { singletons, ..self }
    }

    /// Moore's rounds, since a diagram loses forks as its leaves merge: a round rebuilds all of them at once.
    fn minimized(self, context: &Context) -> Result<Self, LimitError> {
        let mut classes: Vec<_> =
            self.is_final.iter().map(|&is_final| u32::from(is_final != self.is_final[0])).collect();
        let (mut count, mut work) = (classes.iter().max().map_or(1, |&last| last as usize + 1), 0);
        while count < classes.len() {
            work += 20 * (self.table.len() + self.diagrams.len()) as u64;
            context.check(Limit::Work, work, WHAT)?;
            let (diagrams, image) = self.diagrams.relabelled(&classes);
            let mut rows = Vec::with_capacity(2 * self.table.len() + classes.len());
            for state in self.states() {
                rows.push(Diagram::leaf(classes[state as usize]));
                self.uses(state).for_each(|pair| rows.push(image(self.step(pair))));
            }
            let (mut distinct, mut firsts) =
                (IndexSet::with_capacity_and_hasher(2 * count, Default::default()), Vec::new());
            let refined =
                rows.chunks(rows.len() / classes.len()).zip(0..).map(|(row, state): (_, State)| {
                    let (class, is_new) = distinct.insert_full(row);
                    firsts.extend(is_new.then_some(state));
                    class as u32
                });
            let refined = Vec::from_iter(refined);
            if firsts.len() == count {
                let all = (0..count as State).flat_map(|class| pairs(self.domain, class));
                let table = all
                    .map(|pair| image(self.step(pair.map(|class| firsts[class as usize]))))
                    .collect();
                let is_final = firsts.iter().map(|&state| self.is_final[state as usize]).collect();
                return Ok(Self { is_final, diagrams, table, ..self });
            }
            drop(image);
            (count, classes) = (firsts.len(), refined);
        }
        Ok(self)
    }
}
