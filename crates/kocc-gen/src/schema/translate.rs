//! Schemas as single-type EDTDs, and back.
//!
//! In a single-type EDTD the labels on the path from the root decide the type of a node. So its
//! types are the states of a deterministic automaton on those paths, and the other way round.

use edtd::{Edtd, EdtdBuilder, TypeId};
use tree_core::{Context, HashMap, IndexSet, LimitError, automata};

use super::definition::Schema;
use crate::counting::cost::check_size;
use crate::dfa::Target;
use crate::{Dfa, Koa, StateId};

impl Schema {
    /// The EDTD with a type for each letter and the state that it leads to, such as `b2`. Its labels
    /// have the names that the letters are shown with. O(n log n) time.
    pub fn to_edtd(&self) -> Edtd {
        let mut builder = EdtdBuilder::new();
        let mut types = HashMap::default();
        // A type has one label, so a state has a type for each letter that enters it.
        let mut types_of_state = vec![Vec::new(); self.dfa.states];
        for (_, letter, target) in self.dfa.edges() {
            if types.contains_key(&(letter, target)) {
                continue;
            }
            let name = format!("{letter}{}", target.index());
            let ty = builder.add_type(&name, &letter.to_string());
            types.insert((letter, target), ty);
            types_of_state[target.index()].push(ty);
        }
        let child_types = |state| -> Vec<TypeId> {
            self.dfa.transitions(state).map(|transition| types[&transition]).collect()
        };
        for ty in child_types(StateId::START) {
            builder.add_start(ty);
        }
        for state in self.dfa.states() {
            let Some(model) = self.model(state) else { continue };
            let children = child_types(state);
            let automaton = model.as_dfa().to_automaton_over(|letter| children[letter.index()]);
            let content = builder.add_content(automaton);
            for &ty in &types_of_state[state.index()] {
                builder.set_content(ty, content);
            }
        }
        builder.build()
    }

    /// The minimal schema of an EDTD, whose letter i is the EDTD's label i. `None` if the roots, or
    /// the content model of a type that they reach, have two types of one label. It is linear in the
    /// automata of the content models.
    ///
    /// # Errors
    ///
    /// If the schema's table or the automaton of a content model would pass
    /// [`Limit::States`](tree_core::Limit::States) or [`Limit::Memory`](tree_core::Limit::Memory).
    pub fn from_edtd(edtd: &Edtd, context: &Context) -> Result<Option<Self>, LimitError> {
        let letters = edtd.alphabet().len();
        check_size(edtd.type_count(), letters, context)?;
        // Type number i here is state i + 1, and has model number i.
        let mut reached = IndexSet::default();
        let mut models = Vec::new();
        let Some(mut targets) = row_of(edtd, edtd.starts(), &mut reached) else {
            return Ok(None);
        };
        while let Some(&ty) = reached.get_index(models.len()) {
            let content = edtd.content(ty).to_dfa(context)?;
            let mut children: Vec<_> = content.edges().map(|(_, child, _)| child).collect();
            children.sort_unstable_by_key(|&child| (edtd.label(child), child));
            children.dedup();
            models.push(model_of(&content, &children, context)?);
            let Some(row) = row_of(edtd, &children, &mut reached) else {
                return Ok(None);
            };
            targets.extend(row);
        }
        let dfa = Dfa::of_table(models.len() + 1, letters, targets);
        Ok(Some(Self::of_renumbered(dfa.explored_from(0), &models).minimized()))
    }
}

/// The row in which the label of each of `children` leads to that type's state, or `None` if two
/// have one label. New types are added to `reached`.
fn row_of(edtd: &Edtd, children: &[TypeId], reached: &mut IndexSet<TypeId>) -> Option<Vec<Target>> {
    let mut row = vec![Target::UNDEFINED; edtd.alphabet().len()];
    for &child in children {
        let target = &mut row[edtd.label(child).index()];
        if *target != Target::UNDEFINED {
            return None;
        }
        let (index, _) = reached.insert_full(child);
        *target = Target::to(index + 1);
    }
    Some(row)
}

/// The language of `content`, with letter i for `children[i]`.
fn model_of(
    content: &automata::Dfa<TypeId>,
    children: &[TypeId],
    context: &Context,
) -> Result<Koa, LimitError> {
    // The model has at most a state for each state of the content and each letter.
    check_size(content.state_count().saturating_mul(children.len()), children.len(), context)?;
    let mut targets = Vec::new();
    for state in content.states() {
        targets.extend(children.iter().map(|&child| content.step(state, child)));
    }
    let dfa = Dfa::new(content.state_count(), children.len(), targets).expect("the table is whole");
    Ok(Koa::of_dfa(&dfa.with_finals(|state| content.is_final(state))))
}
