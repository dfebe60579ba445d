//! What the own version's keys and references rule out in every document. A difference there breaks nothing.
//!
//! A reference is *dangling* if the schema has no ID at all. An element is *doomed* if, wherever it
//! can stand, a constraint selects it and must fail, as when a key's field is an attribute that it
//! never has. Both tests may miss cases. What they find counts as impossible in the model's costs.

use tree_core::{HashMap, HashSet, IndexSet};

use super::constraints::{Finds, finds};
use super::rows::{Automaton, all_forms, rows};
use super::slots::has_role;
use crate::model::{
    Category, ConstraintId, ElementId, Field, FormId, Half, Model, NameSet, Path, SlotId,
};
use crate::values::{Role, Strings, Variety};

/// Elements are looked at only if the constraints times the patterns are at most this many, since
/// each constraint takes a pass over the schema.
const MAX_WORK: usize = 200_000;

/// The slots that hold a reference, if nothing holds an ID.
pub(crate) fn dangling_slots(model: &Model, half: &Half) -> HashSet<SlotId> {
    let mut dangling = HashSet::default();
    // Where several patterns can take one value, it may be no reference after all.
    if !half.is_ranked || has_role(model, half, Role::Id) {
        return dangling;
    }
    for slot in half.slots.clone().map(SlotId::new) {
        if let Strings::Simple(simple) = &*model.slot(slot).strings
            && simple.may_have(Role::IdRef)
        {
            let is_always_one = match &simple.variety {
                Variety::Atomic(_) => true,
                Variety::List(item) => {
                    matches!(item.variety, Variety::Atomic(_)) && simple.parse("", &()).is_err()
                }
                Variety::Union(_) => false,
            };
            if is_always_one {
                dangling.insert(slot);
            }
        }
    }
    dangling
}

/// The elements that stand only where a constraint selects them and cannot be met. The model has its costs.
pub(crate) fn doomed_elements(model: &mut Model, half: &Half) -> HashSet<ElementId> {
    let mut doomed = HashSet::default();
    if half.constraints.len() * model.pattern_count() > MAX_WORK {
        return doomed;
    }
    for id in half.constraints.clone().map(ConstraintId::new) {
        let selector = model.constraint(id).selector.clone();
        let automaton = Automaton::new(selector.iter().map(|path| vec![path]));
        let has_no_keys = match model.constraint(id).category {
            Category::Reference(key) => is_table_empty(model, key),
            _ => false,
        };
        // For each element, whether it can stand anywhere without failing the constraint.
        let mut is_alive = HashMap::<ElementId, bool>::default();
        // A breadth-first search over pairs of a form and the selector's cursors there.
        let mut states = IndexSet::from_iter([(half.start, Vec::new())]);
        let mut at = 0;
        while let Some((form, above)) = states.get_index(at).cloned() {
            at += 1;
            for child in model.children(model.form(form).pattern) {
                let Some(element) = child.element else { continue };
                // Only one name tells for sure which paths go on.
                let mut cursors = match child.names {
                    NameSet::One(_) => automaton.step(&above, child.names, &mut model.names),
                    NameSet::Open(_) => Vec::new(),
                };
                if model.element(element).constraints.contains(&id) {
                    cursors.extend(automaton.start());
                    cursors.sort_unstable();
                    cursors.dedup();
                }
                let mut forms = all_forms(model, model.element(element).typing);
                if automaton.ended(&cursors).next().is_some() {
                    forms.retain(|&form| !fails(model, form, id, has_no_keys));
                }
                *is_alive.entry(element).or_default() |= !forms.is_empty();
                states.extend(forms.into_iter().map(|form| (form, cursors.clone())));
            }
        }
        is_alive.retain(|_, is_alive| !*is_alive);
        doomed.extend(is_alive.into_keys());
    }
    doomed
}

/// Whether `field` selects the row itself, which has no simple value in this `form`.
fn is_complex_field(model: &Model, form: FormId, field: &[Path]) -> bool {
    let is_self = |path: &Path| !path.is_far && path.steps.is_empty() && path.attribute.is_none();
    model.form(form).field == Field::Complex && field.iter().any(is_self)
}

/// Whether every row of the constraint `id` with this `form` is invalid.
fn fails(model: &mut Model, form: FormId, id: ConstraintId, has_no_keys: bool) -> bool {
    if model.form(form).field == Field::Unchecked {
        return false;
    }
    let fields = model.constraint(id).fields.clone();
    if fields.iter().any(|field| is_complex_field(model, form, field)) {
        return true;
    }
    let found: Vec<Finds> = fields.iter().map(|field| finds(model, form, field)).collect();
    match model.constraint(id).category {
        Category::Key => found.contains(&Finds::Nothing),
        Category::Unique => false,
        Category::Reference(_) => has_no_keys && found.iter().all(|&found| found == Finds::One),
    }
}

/// Whether no row of `key` can have all its fields.
fn is_table_empty(model: &mut Model, key: ConstraintId) -> bool {
    let selector = model.constraint(key).selector.clone();
    let fields = model.constraint(key).fields.clone();
    for scope in (0..model.elements.len()).map(ElementId::new) {
        if !model.element(scope).constraints.contains(&key) {
            continue;
        }
        for form in rows(model, scope, &selector).forms {
            let lacks = |field: &Vec<Path>| {
                is_complex_field(model, form, field) || finds(model, form, field) == Finds::Nothing
            };
            if !fields.iter().any(lacks) {
                return false;
            }
        }
    }
    true
}
