//! The minimal schema of a language (Proposition 6.9).

use tree_core::IndexSet;
use tree_core::graph::Lists;

use super::Schema;
use crate::dfa::UNDEFINED;
use crate::{Dfa, Koa, StateId};

/// Which letters of `model` occur in a word that it accepts, and whose letters are all `allowed`.
fn used_letters(model: &Dfa, allowed: &[bool]) -> Vec<bool> {
    let steps =
        |state| model.row(state).iter().copied().enumerate().filter(|&(letter, _)| allowed[letter]);
    let graph: Lists<u32> =
        (0..model.states).map(|state| steps(state).map(|(_, target)| target)).collect();
    let finals =
        model.states().filter(|&state| model.is_final(state)).map(|state| state.index() as u32);
    let (is_reached, is_live, mut is_used) =
        (graph.reachable([0]), graph.reversed().reachable(finals), vec![false; model.letters]);
    for (letter, target) in (0..model.states).filter(|&state| is_reached[state]).flat_map(steps) {
        is_used[letter] |= is_live[target as usize];
    }
    is_used
}

impl Schema {
    /// Which states have a tree. A search of each model waits at the letters whose states have none yet.
    fn productive_states(&self) -> Vec<bool> {
        let (mut is_productive, mut blocked) =
            (vec![false; self.dfa.states], vec![Vec::new(); self.dfa.states]);
        let mut is_seen: Vec<_> =
            self.models.iter().map(|model| vec![false; model.as_dfa().states]).collect();
        let mut waiting: Vec<_> = (1..self.dfa.states).map(|owner| (owner, 0)).collect();
        while let Some((owner, state)) = waiting.pop() {
            if is_productive[owner] || std::mem::replace(&mut is_seen[owner - 1][state], true) {
                continue;
            }
            let model = self.models[owner - 1].as_dfa();
            if model.is_final(StateId::new(state)) {
                is_productive[owner] = true;
                waiting.append(&mut blocked[owner]);
                continue;
            }
            for ((_, child), &next) in
                self.dfa.transitions(StateId::new(owner)).zip(model.row(state))
            {
                let list = if is_productive[child.index()] {
                    &mut waiting
                } else {
                    &mut blocked[child.index()]
                };
                list.push((owner, next as usize));
            }
        }
        is_productive
    }

    /// The one schema with its letters and its trees that has the fewest states, counting those of its models.
    /// O(n log n) time.
    #[must_use]
    pub fn minimized(&self) -> Self {
        let (is_productive, mut dfa, mut models) =
            (self.productive_states(), self.dfa.clone(), Vec::new());
        for (state, row) in dfa.targets.chunks_mut(self.dfa.letters.max(1)).enumerate() {
            let children: Vec<_> = row.iter_mut().filter(|target| **target != UNDEFINED).collect();
            let mut is_kept: Vec<_> =
                children.iter().map(|child| is_productive[**child as usize]).collect();
            if let Some(model) = self.model(StateId::new(state)).map(Koa::as_dfa) {
                is_kept = used_letters(model, &is_kept);
                let targets = model
                    .targets
                    .iter()
                    .zip(is_kept.iter().cycle())
                    .filter(|pair| *pair.1)
                    .map(|pair| *pair.0)
                    .collect();
                let letters = is_kept.iter().filter(|&&is_kept| is_kept).count();
                models.push(
                    Koa::of_table(&Dfa {
                        letters,
                        targets,
                        finals: model.finals.clone(),
                        ..*model
                    })
                    .minimized(),
                );
            }
            children
                .into_iter()
                .zip(is_kept)
                .filter(|pair| !pair.1)
                .for_each(|(child, _)| *child = UNDEFINED);
        }
        let kinds = IndexSet::from_iter(&models);
        let kinds: Vec<_> = models.iter().filter_map(|model| kinds.get_index_of(model)).collect();
        let partition = dfa
            .partition(|state| state.checked_sub(1).map_or(UNDEFINED, |state| kinds[state] as u32));
        Self::renumbered(dfa.quotient(&partition), &models)
    }
}
