//! The minimal schema of a language (Proposition 6.9).
//!
//! First remove each transition that no tree takes: its state has no finite tree, or the content
//! model never accepts its letter. Then minimise the content models. Equal languages now have equal
//! models, so minimising the automaton, with the model as the kind of a state, finishes the job.

use tree_core::IndexSet;
use tree_core::graph::Lists;

use super::definition::Schema;
use crate::dfa::Target;
use crate::{Dfa, Koa, Letter, StateId};

/// The kind of the initial state, which has no model and is merged with no other.
const INITIAL_KIND: u32 = u32::MAX;

/// A state of the content model that belongs to the schema's state `owner`.
#[derive(Clone, Copy)]
struct ModelState {
    owner: StateId,
    state: StateId,
}

impl Schema {
    /// The one schema with its letters and its trees that has the fewest states, counting those of
    /// its models. O(n log n) time.
    #[must_use]
    pub fn minimized(&self) -> Self {
        let is_productive = self.productive_states();
        let mut dfa = self.dfa.clone();
        let mut models = Vec::new();
        for state in self.dfa.states() {
            let children: Vec<_> = self.dfa.transitions(state).collect();
            let mut is_kept: Vec<_> =
                children.iter().map(|(_, child)| is_productive[child.index()]).collect();
            if let Some(model) = self.model(state) {
                is_kept = used_letters(model.as_dfa(), &is_kept);
                models.push(restricted(model.as_dfa(), &is_kept).minimized());
            }
            for ((letter, _), is_kept) in children.into_iter().zip(is_kept) {
                if !is_kept {
                    dfa.targets[state.index() * dfa.letters + letter.index()] = Target::UNDEFINED;
                }
            }
        }

        let mut distinct_models = IndexSet::default();
        let mut kinds = vec![INITIAL_KIND];
        for model in &models {
            let (index, _) = distinct_models.insert_full(model);
            kinds.push(index as u32);
        }
        Self::of_renumbered(dfa.quotient(|state| kinds[state.index()]), &models)
    }

    /// Which states have a finite tree. All models are searched at once for a final state, and the
    /// search waits at each letter whose state has no tree yet. Linear time.
    fn productive_states(&self) -> Vec<bool> {
        let mut is_productive = vec![false; self.dfa.states];
        // For each state, where the searches go on once it has a tree.
        let mut blocked = vec![Vec::new(); self.dfa.states];
        let mut is_visited: Vec<_> =
            self.models.iter().map(|model| vec![false; model.as_dfa().states]).collect();
        let owners = self.dfa.states().skip(1);
        let mut pending: Vec<_> =
            owners.map(|owner| ModelState { owner, state: StateId::START }).collect();
        while let Some(ModelState { owner, state }) = pending.pop() {
            let model_index = owner.index() - 1;
            if is_productive[owner.index()] || is_visited[model_index][state.index()] {
                continue;
            }
            is_visited[model_index][state.index()] = true;
            let model = self.models[model_index].as_dfa();
            if model.is_final(state) {
                is_productive[owner.index()] = true;
                pending.append(&mut blocked[owner.index()]);
                continue;
            }
            // The model's letters are the owner's transitions, in order.
            for ((_, child), (_, next)) in self.dfa.transitions(owner).zip(model.transitions(state))
            {
                let next = ModelState { owner, state: next };
                if is_productive[child.index()] {
                    pending.push(next);
                } else {
                    blocked[child.index()].push(next);
                }
            }
        }
        is_productive
    }
}

/// Which letters occur in a word that `model` accepts, among the words of allowed letters.
fn used_letters(model: &Dfa, is_allowed: &[bool]) -> Vec<bool> {
    let steps = |state| model.transitions(state).filter(|(letter, _)| is_allowed[letter.index()]);
    let mut graph = Lists::default();
    for state in model.states() {
        graph.push(steps(state).map(|(_, target)| target.index() as u32));
    }
    let is_reached = graph.reachable([0]);
    let is_live = graph.reversed().reachable(model.final_indices());
    let mut is_used = vec![false; model.letters];
    for state in model.states().filter(|state| is_reached[state.index()]) {
        for (letter, target) in steps(state) {
            is_used[letter.index()] |= is_live[target.index()];
        }
    }
    is_used
}

/// `model` with only the letters that are kept, numbered anew.
fn restricted(model: &Dfa, is_kept: &[bool]) -> Koa {
    let letters: Vec<_> =
        (0..model.letters).map(Letter::new).filter(|letter| is_kept[letter.index()]).collect();
    let mut targets = Vec::with_capacity(model.states * letters.len());
    for state in 0..model.states {
        targets.extend(letters.iter().map(|letter| model.row(state)[letter.index()]));
    }
    let table = Dfa::of_table(model.states, letters.len(), targets);
    Koa::of_table(&table.with_finals(|state| model.is_final(state)))
}
