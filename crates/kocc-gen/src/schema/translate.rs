//! Schemas as single-type EDTDs, and back.

use edtd::{Edtd, EdtdBuilder, TypeId};
use tree_core::{Context, HashMap, LimitError, automata};

use super::Schema;
use crate::class::check_size;
use crate::dfa::UNDEFINED;
use crate::{Dfa, Koa, StateId};

impl Schema {
    /// The EDTD with a type for each letter and the state that it leads to, such as `b2`. O(n log n) time.
    pub fn to_edtd(&self) -> Edtd {
        let (mut builder, mut types, mut entering) =
            (EdtdBuilder::new(), HashMap::default(), vec![Vec::new(); self.dfa.states]);
        for (letter, target) in self.dfa.states().flat_map(|state| self.dfa.transitions(state)) {
            types.entry((letter, target)).or_insert_with(|| {
                let ty =
                    builder.add_type(&format!("{letter}{}", target.index()), &letter.to_string());
                entering[target.index()].push(ty);
                ty
            });
        }
        let children = |state| {
            Vec::from_iter(self.dfa.transitions(state).map(|transition| types[&transition]))
        };
        children(StateId::START).into_iter().for_each(|ty| builder.add_start(ty));
        for (state, model) in self.dfa.states().skip(1).zip(self.models.iter().map(Koa::as_dfa)) {
            let children = &children(state);
            let edges = model.states().flat_map(|from| {
                model
                    .transitions(from)
                    .map(move |(letter, to)| (from, children[letter.index()], to))
            });
            let automaton = automata::Dfa::new(
                model.states().map(|state| model.is_final(state)).collect(),
                edges,
            );
            let content =
                builder.add_content(automaton.expect("distinct letters have distinct types"));
            entering[state.index()].iter().for_each(|&ty| builder.set_content(ty, content));
        }
        builder.build()
    }

    /// The minimal schema of an EDTD, whose letter i is the EDTD's label i. `None` if the roots, or the content model
    /// of a type that they reach, have two types of one label. It is linear in the automata of the content models.
    pub fn from_edtd(edtd: &Edtd, context: &Context) -> Result<Option<Self>, LimitError> {
        let letters = edtd.alphabet().len();
        check_size(edtd.type_count(), letters, context)?;
        let (mut reached, mut targets, mut models) =
            (tree_core::IndexSet::<TypeId>::default(), Vec::new(), Vec::new());
        let mut children = edtd.starts().to_vec();
        loop {
            let mut row = vec![UNDEFINED; letters];
            for &child in &children {
                let target = reached.insert_full(child).0 as u32 + 1;
                if std::mem::replace(&mut row[edtd.label(child).index()], target) != UNDEFINED {
                    return Ok(None);
                }
            }
            targets.extend(row);
            let Some(&ty) = reached.get_index(models.len()) else { break };
            let content = edtd.content(ty).to_dfa(context)?;
            children = content.edges().map(|(_, child, _)| child).collect();
            children.sort_unstable_by_key(|&child| (edtd.label(child), child));
            children.dedup();
            check_size(
                content.state_count().saturating_mul(children.len()),
                children.len(),
                context,
            )?;
            let table = content.states().flat_map(|state| {
                Vec::from_iter(children.iter().map(|&child| content.step(state, child)))
            });
            let model =
                Dfa::new(content.state_count(), children.len(), table).expect("the table is whole");
            models.push(Koa::of_dfa(&model.with_finals(|state| content.is_final(state))));
        }
        Ok(Some(
            Self::renumbered(
                Dfa::of_table(models.len() + 1, letters, targets).explored_from(0),
                &models,
            )
            .minimized(),
        ))
    }
}
