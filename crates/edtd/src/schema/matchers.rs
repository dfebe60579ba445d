//! One way to run a content model, whether it is an expression or an automaton.

use tree_core::automata::{Dfa, LazyNfa, Move, StateId};
use tree_core::{Context, Limit, LimitError};

use crate::analysis::cheapest::costs_to_final;
use crate::{Content, ContentId, Edtd, TypeId};

/// The methods are those of [`LazyNfa`].
#[derive(Debug)]
pub(crate) enum Machine<'a> {
    Lazy { nfa: Box<LazyNfa<'a, TypeId>>, scratch: Vec<Move<TypeId>> },
    Table { dfa: &'a Dfa<TypeId>, distances: Vec<u64> },
}

impl<'a> Machine<'a> {
    pub(crate) fn new(content: &'a Content, context: &Context) -> Result<Self, LimitError> {
        Ok(match content {
            Content::Regex(regex) => {
                Self::Lazy { nfa: Box::new(LazyNfa::new(regex, context)?), scratch: Vec::new() }
            }
            Content::Dfa(dfa) => Self::Table { dfa, distances: costs_to_final(dfa, |_| 1) },
        })
    }

    pub(crate) fn start(&self) -> StateId {
        match self {
            Self::Lazy { nfa, .. } => nfa.start(),
            Self::Table { .. } => StateId::START,
        }
    }

    pub(crate) fn distance(&self, state: StateId) -> u64 {
        match self {
            Self::Lazy { nfa, .. } => nfa.distance(state),
            Self::Table { distances, .. } => distances[state.index()],
        }
    }

    pub(crate) fn is_final(&self, state: StateId) -> bool {
        self.distance(state) == 0
    }

    pub(crate) fn memory(&self) -> usize {
        if let Self::Lazy { nfa, .. } = self { nfa.memory() } else { 0 }
    }

    pub(crate) fn moves(
        &mut self,
        state: StateId,
        wanted: impl Fn(TypeId) -> bool,
        mut each: impl FnMut(TypeId, StateId),
    ) {
        match self {
            Self::Lazy { nfa, scratch } => {
                nfa.moves(state, wanted, scratch);
                scratch.drain(..).for_each(|step| each(step.symbol, step.target));
            }
            Self::Table { dfa, .. } => {
                let chosen = dfa.transitions(state).iter().filter(|(ty, _)| wanted(*ty));
                chosen.for_each(|&(ty, target)| each(ty, target));
            }
        }
    }

    /// Also refuses a set that is still over [`Limit::States`].
    pub(crate) fn prune(
        &self,
        states: &mut Vec<StateId>,
        context: &Context,
    ) -> Result<(), LimitError> {
        if let Self::Lazy { nfa, .. } = self {
            nfa.prune(states);
        } else {
            states.sort_unstable();
            states.dedup();
        }
        context.check(Limit::States, states.len() as u64, "matching a content model")?;
        context.check(Limit::Memory, self.memory() as u64, "matching a content model")
    }

    pub(crate) fn accepts(
        &mut self,
        word: &[TypeId],
        context: &Context,
    ) -> Result<bool, LimitError> {
        let (mut states, mut next) = (vec![self.start()], Vec::new());
        for &symbol in word {
            for state in states.drain(..) {
                self.moves(state, |ty| ty == symbol, |_, target| next.push(target));
            }
            self.prune(&mut next, context)?;
            std::mem::swap(&mut states, &mut next);
        }
        Ok(states.into_iter().any(|state| self.is_final(state)))
    }
}

/// The machines of a schema's content models, each made when first asked for.
#[derive(Debug)]
pub(crate) struct Machines<'a> {
    schema: &'a Edtd,
    context: Context,
    by_content: Vec<Option<Machine<'a>>>,
}

impl<'a> Machines<'a> {
    pub(crate) fn new(schema: &'a Edtd, context: &Context) -> Self {
        let by_content = schema.content_ids().map(|_| None).collect();
        Self { schema, context: context.clone(), by_content }
    }

    pub(crate) fn get(&mut self, content: ContentId) -> Result<&mut Machine<'a>, LimitError> {
        Ok(match &mut self.by_content[content.index()] {
            Some(machine) => machine,
            slot => slot.insert(Machine::new(self.schema.model(content), &self.context)?),
        })
    }

    pub(crate) fn of(&mut self, ty: TypeId) -> Result<&mut Machine<'a>, LimitError> {
        self.get(self.schema.content_id(ty))
    }

    /// Forgets all states but those in `live`, which get new numbers.
    pub(crate) fn retain<'s>(&mut self, live: impl Iterator<Item = &'s mut (TypeId, StateId)>) {
        let mut states: Vec<Vec<&mut StateId>> =
            self.by_content.iter().map(|_| Vec::new()).collect();
        live.for_each(|(ty, state)| states[self.schema.content_id(*ty).index()].push(state));
        for (machine, states) in self.by_content.iter_mut().zip(states) {
            if let Some(Machine::Lazy { nfa, .. }) = machine {
                nfa.retain(states);
            }
        }
    }
}
