//! DFA-based schemas with k-occurrence automata as their content models (Definition 6.6).

mod class;
mod minimize;
mod sample;
mod tables;
mod translate;

pub use class::{Law, Schemas};
pub use sample::SchemaSampler;

use crate::{Dfa, Koa, Member, StateId};

/// A schema in which an automaton reads the labels from the root down to a node, and its state has the content model
/// of that node. The roots are the letters of the initial state, which no transition enters.
///
/// A state's model is over the letters that leave that state, numbered in order. The schema is always in its
/// canonical numbering.
///
/// ```
/// use kocc_gen::{Member, Schema};
/// use tree_core::{Context, Source};
///
/// let context = Context::default();
/// let edtd = edtd::Edtd::parse(&Source::new("in", "start a \n a -> b, b \n b -> ()"), &context)?;
/// let schema = Schema::from_edtd(&edtd, &context)?.expect("it is single-type");
/// assert_eq!((schema.dfa().state_count(), schema.occurrences(), schema.is_minimal()), (3, 3, true));
/// assert!(schema.to_edtd().is_equivalent(&edtd, &context)?);
/// # Ok::<(), tree_core::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Schema {
    dfa: Dfa,
    /// Of the states from 1 on.
    pub(crate) models: Vec<Koa>,
}

impl Schema {
    /// The accessible part of `dfa`, with the `models` of its states from 1 on. `None` if a transition enters state 0,
    /// or unless each model has as many letters as its state has transitions. Linear time.
    pub fn new(dfa: &Dfa, models: &[Koa]) -> Option<Self> {
        let fits = |(state, model): (StateId, &Koa)| {
            dfa.transitions(state).count() == model.letter_count()
        };
        let is_sound = models.len() + 1 == dfa.states
            && !dfa.targets.contains(&0)
            && dfa.states().skip(1).zip(models).all(fits);
        is_sound.then(|| Self::renumbered(dfa.explored_from(0), models))
    }

    /// From a canonical automaton, with the number that each of its states has for `models`.
    fn renumbered((dfa, order): (Dfa, Vec<usize>), models: &[Koa]) -> Self {
        let models = order[1..].iter().map(|state| models[state - 1].clone()).collect();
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

impl Member for Schema {
    fn is_minimal(&self) -> bool {
        self.minimized() == *self
    }

    fn to_dot(&self) -> String {
        crate::dot::of_schema(self)
    }
}
