//! IDs and their references as tables of a [`Problem`], so that one search settles them and the keys.
//!
//! There are three tables, whose scope is the root: all IDs, which must differ; those of them that a
//! reference may name; and the references. Each row has one variable. A list of references is
//! written as one name repeated, where its type allows that.

use smallvec::smallvec;
use tree_core::{HashMap, NodeId};

use super::problem::{Absence, Blank, Demand, Origin, Problem, TableId, Variable, VariableId};
use super::{KeyPlan, domain};
use crate::names::quoted;
use crate::values::{Role, Value};
use crate::write::{Draft, FieldId, Slot, State, ValueId};

impl KeyPlan {
    /// Adds every ID that the draft has or could have, and every reference.
    pub(super) fn add_id_tables(&self, draft: &mut Draft<'_>, problem: &mut Problem<'_>) {
        let root = NodeId::new(0);
        let ids = problem.add_table(Origin::Ids, root, Demand::Unique);
        let nameable = problem.add_table(Origin::Ids, root, Demand::Unique);
        let demand = Demand::Reference { own: Some(nameable), inner: Vec::new() };
        let references = problem.add_table(Origin::Ids, root, demand);

        // First the variables: the names that the draft has, and the IDs that it could have.
        for node in draft.tree.nodes() {
            for field in problem.fields_of(draft, node) {
                let own = &draft.fields[field];
                // An empty list names nothing.
                let has_names = own.state == State::Unresolved
                    || (!own.is_dropped() && !draft.text_of(field).is_empty());
                if has_names
                    && draft.role_of(field).is_some()
                    && problem.variable_at(node, own.slot).is_none()
                {
                    let variable = problem.describe(draft, node, own.slot, own.value);
                    problem.add_variable(variable);
                }
            }
            for own in self.slots.ids_of(draft.tree.label(node)) {
                if let Some(slot) = own.slot {
                    add_spare_id(draft, problem, node, slot, own.value);
                }
            }
        }
        // Then the rows, also for the variables that identity constraints have added.
        for id in (0..problem.variables.len()).map(VariableId::new) {
            let Variable { node, slot: Some(slot), ty: Some(ty), .. } = *problem.variable(id)
            else {
                continue;
            };
            let tables: &[TableId] = match draft.vocabulary.plan(ty).role {
                Some(Role::Id) if self.slots.can_be_named(draft.tree.label(node), slot) => {
                    &[ids, nameable]
                }
                Some(Role::Id) => &[ids],
                Some(Role::IdRef) => &[references],
                _ => continue,
            };
            let is_one_name = draft.vocabulary.plan(ty).takes_any_name
                || self.domains.get(&[ty], draft.vocabulary).has_values();
            let names = if is_one_name { vec![id] } else { split_names(draft, problem, id) };
            for name in names {
                for &table in tables {
                    problem.add_row(table, node, smallvec![smallvec![name]]);
                }
            }
        }
    }

    /// Checks that the IDs of a draft differ and that its references resolve, and marks the IDs that
    /// are referred to.
    pub(super) fn check_ids(&self, draft: &mut Draft<'_>) -> Result<(), String> {
        let mut ids = HashMap::default();
        let mut references = Vec::new();
        for (index, field) in draft.numbered_fields() {
            let Some(ty) = field.value else { continue };
            if field.state == State::Dropped {
                continue;
            }
            let simple = draft.vocabulary.plan(ty).whole_type();
            if !simple.has_roles() {
                continue;
            }
            let holder = || draft.describe(field.node, field.slot);
            let mut names = Vec::new();
            let parsed =
                simple.parse_names(draft.text_of(index), draft.vocabulary.prefixes(), &mut names);
            parsed.map_err(|cause| format!("{} has no valid value: {cause}", holder()))?;
            if draft.vocabulary.plan(ty).is_exception(draft.text_of(index)) {
                return Err(format!("{} has no value outside its exceptions", holder()));
            }
            for (role, name) in names {
                if role != Role::Id {
                    references.push((name, index));
                    continue;
                }
                let earlier = ids.insert(name, index);
                if earlier.is_some() {
                    return Err(format!("the type of {} has too few distinct IDs", holder()));
                }
            }
        }
        for (name, index) in references {
            let can_be_named = |&&id: &&FieldId| {
                self.slots
                    .can_be_named(draft.tree.label(draft.fields[id].node), draft.fields[id].slot)
            };
            let Some(&id) = ids.get(&name).filter(can_be_named) else {
                let holder = draft.describe(draft.fields[index].node, draft.fields[index].slot);
                return Err(format!(
                    "{holder} names {}, and no element has that ID",
                    quoted(&name)
                ));
            };
            draft.fields[id].state = State::Referenced;
        }
        Ok(())
    }
}

/// Adds a variable for a slot that has no ID in the draft, but could have one of type `ty`.
fn add_spare_id(
    draft: &Draft<'_>,
    problem: &mut Problem<'_>,
    node: NodeId,
    slot: Slot,
    ty: ValueId,
) {
    if problem.variable_at(node, slot).is_some() {
        return;
    }
    let variable = problem.describe(draft, node, slot, Some(ty));
    // An element without its text is nil, and stays so.
    if variable.field.is_some() || matches!(slot, Slot::Attribute(_)) {
        problem.add_variable(Variable {
            absence: Absence::Preferred,
            blank: Blank::Unchanged,
            ..variable
        });
    }
}

/// Handles a list that cannot be one name repeated, such as a fixed one. It takes one of its values,
/// and each name in that becomes a variable that cannot change.
fn split_names(
    draft: &mut Draft<'_>,
    problem: &mut Problem<'_>,
    list: VariableId,
) -> Vec<VariableId> {
    let variable = &mut problem.variables[list.index()];
    let Some(ty) = variable.ty else { return Vec::new() };
    if variable.absence != Absence::Forbidden {
        variable.drafted = None;
        variable.ty = None;
        return Vec::new();
    }
    let vocabulary = draft.vocabulary;
    let plan = vocabulary.plan(ty);
    let mut text = String::new();
    plan.write(&mut draft.rng, &mut text);
    let mut names = Vec::new();
    let Ok(value) = plan.whole_type().parse_names(&text, vocabulary.prefixes(), &mut names) else {
        return Vec::new();
    };
    variable.drafted = Some((domain::parse(vocabulary, ty, &text).unwrap_or(value), text));
    variable.ty = None;
    let node = variable.node;
    let mut constants = Vec::new();
    for (_, name) in names {
        let id = problem.add_variable(Variable {
            node,
            slot: None,
            field: None,
            ty: None,
            drafted: Some((Value::String(name.as_str().into()), name)),
            absence: Absence::Forbidden,
            blank: Blank::Nothing,
            has_default: false,
        });
        constants.push(id);
    }
    constants
}
