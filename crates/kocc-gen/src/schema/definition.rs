//! A schema: an automaton on the paths from the root, and a content model for each of its states.

use crate::dfa::{Renumbered, Target};
use crate::{Dfa, Koa, StateId};

/// A schema in which an automaton reads the labels from the root down to a node, and its state has the content model
/// of that node. The roots are the letters of the initial state, which no transition enters.
///
/// A state's model is over the letters that leave that state, numbered in order. The schema is always in its
/// canonical numbering.
///
/// ```
/// use kocc_gen::{Member, Schema};
/// use kocc_gen::tree_core::{Context, Source};
///
/// let context = Context::default();
/// let edtd = kocc_gen::edtd::Edtd::parse(&Source::new("in", "start a \n a -> b, b \n b -> ()"), &context)?;
/// let schema = Schema::from_edtd(&edtd, &context)?.expect("it is single-type");
/// assert_eq!((schema.dfa().state_count(), schema.occurrences(), schema.is_minimal()), (3, 3, true));
/// assert!(schema.to_edtd().is_equivalent(&edtd, &context)?);
/// # Ok::<(), kocc_gen::tree_core::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Schema {
    pub(super) dfa: Dfa,
    /// Of the states from 1 on.
    pub(super) models: Vec<Koa>,
}

impl Schema {
    /// The accessible part of `dfa`, with the `models` of its states from 1 on. `None` if a transition enters state 0,
    /// or unless each model has as many letters as its state has transitions. Linear time.
    pub fn new(dfa: &Dfa, models: &[Koa]) -> Option<Self> {
        if models.len() + 1 != dfa.states || dfa.targets.contains(&Target::to(0)) {
            return None;
        }
        for (state, model) in dfa.states().skip(1).zip(models) {
            if dfa.transitions(state).count() != model.letter_count() {
                return None;
            }
        }
        Some(Self::of_renumbered(dfa.explored_from(0), models))
    }

    /// From a canonical automaton, and the `models` of the old states from 1 on.
    pub(super) fn of_renumbered(renumbered: Renumbered, models: &[Koa]) -> Self {
        let Renumbered { dfa, old_states } = renumbered;
        let models = old_states[1..].iter().map(|old| models[old - 1].clone()).collect();
        // Final states mean nothing in a schema, and must not tell two apart.
        Self { dfa: Dfa::of_table(dfa.states, dfa.letters, dfa.targets), models }
    }

    /// The automaton of the paths from the root.
    pub fn dfa(&self) -> &Dfa {
        &self.dfa
    }

    /// The content model of a state. The initial state has none.
    pub fn model(&self, state: StateId) -> Option<&Koa> {
        self.models.get(state.index().checked_sub(1)?)
    }

    /// The least k for which all its models are k-occurrence automata. Linear time.
    pub fn occurrences(&self) -> usize {
        self.models.iter().map(Koa::occurrences).max().unwrap_or(0)
    }
}
