//! Distinct IDs, and references that resolve, where their types take any name or nearly so.
//!
//! An ID gets a new value as soon as its element is filled, usually by numbering. References wait
//! until the whole tree is filled, and then each copies the text of a random ID. This is the fast
//! way. What it leaves unresolved goes to the search in [`crate::keys`].

use tree_core::NodeId;

use super::field::Field;
use super::value_plan::ValuePlan;
use super::{AttributeId, Draft, FieldId, Fill, Slot, State, ValueId};
use crate::keys::{Domains, IdSlots, may_name};
use crate::values::{Role, Variety, push_integer, tokens};

/// How many elements of one draft are given an ID for the sake of references. Each costs a pass
/// over the draft.
const MAX_NEW_IDS: usize = 12;
/// How often an element is filled again in the hope that it then needs no reference.
const MAX_REFILLS: usize = 32;
/// How many IDs are tried for a reference whose type does not take them all. They are drawn at
/// random, so a few tries for each ID see nearly all of them.
const MAX_TARGETS: usize = 64;
const TRIES_PER_TARGET: usize = 4;
/// A list of references has one of this many lengths, from the shortest on.
const LIST_LENGTHS: usize = 3;

/// What stands before the number of a numbered ID.
const NUMBERED_PREFIX: &str = "id-";

/// Whether `id` is among the first `count` IDs that numbering makes.
fn is_numbered_up_to(id: &str, count: i128) -> bool {
    let Some(digits) = id.strip_prefix(NUMBERED_PREFIX) else { return false };
    digits.bytes().all(|byte| byte.is_ascii_digit())
        && digits.parse().is_ok_and(|number: i128| number <= count)
}

impl Draft<'_> {
    /// Appends one of the user's values as a new ID, unless there is none left.
    pub(super) fn write_given_id(&mut self, node: NodeId, slot: Slot, value: ValueId) -> bool {
        let is_new = |draft: &Self, id: &str| {
            !is_numbered_up_to(id, draft.numbered_ids)
                && !id.contains(' ')
                && !draft.other_ids.contains(id)
                && draft.vocabulary.plan(value).accepts(id)
        };
        let Some(id) = self.given_value(node, slot, value, is_new) else { return false };
        self.text.push_str(&id);
        self.other_ids.insert(id);
        true
    }

    /// Appends a new ID to the text, unless none is found.
    pub(super) fn write_id(&mut self, plan: &ValuePlan) -> bool {
        if plan.takes_any_name {
            self.write_numbered_id();
            return true;
        }
        // The value may be a list of IDs, each of which must be new.
        let claim = |ids: &str| {
            if !plan.admits(ids) {
                return false;
            }
            for id in tokens(ids) {
                if is_numbered_up_to(id, self.numbered_ids) || !self.other_ids.insert(id.into()) {
                    return false;
                }
            }
            true
        };
        plan.generator.write_distinct(&mut self.rng, &mut self.text, claim)
    }

    /// Appends the next numbered ID that was not made in another way.
    fn write_numbered_id(&mut self) {
        let start = self.text.len();
        loop {
            self.numbered_ids += 1;
            self.text.push_str(NUMBERED_PREFIX);
            push_integer(self.numbered_ids, 1, &mut self.text);
            if !self.other_ids.contains(&self.text[start..]) {
                return;
            }
            self.text.truncate(start);
        }
    }

    /// The fields that hold an ID which a reference may name.
    fn nameable_ids(&self, slots: &IdSlots) -> Vec<FieldId> {
        let mut ids = Vec::new();
        for (id, field) in self.numbered_fields() {
            if self.role_of(id) == Some(Role::Id)
                && matches!(field.state, State::Written | State::Referenced)
                && slots.can_be_named(self.tree.label(field.node), field.slot)
            {
                ids.push(id);
            }
        }
        ids
    }

    /// Points references at IDs, and tells whether that left nothing unresolved. It leaves the
    /// fields sorted.
    pub(crate) fn resolve_plain_references(&mut self, slots: &IdSlots, domains: &Domains) -> bool {
        if !self.has_unresolved {
            return true;
        }
        let mut ids = self.nameable_ids(slots);
        let mut new_ids = 0;
        let mut may_refill = true;
        // Filling an element again appends fields, and the loop comes to those too.
        let mut next = 0;
        while next < self.fields.len() {
            let id = FieldId::new(next);
            let field = self.fields[id].clone();
            let is_open = field.state == State::Unresolved && self.role_of(id) == Some(Role::IdRef);
            if !is_open || self.point_at_ids(id, &ids) {
                next += 1;
                continue;
            }
            // The reference found no target. The remedies come in the order of how little they change.
            let ty = self.tree.label(field.node);
            if field.is_optional() && ids.is_empty() {
                self.fields[id].state = State::Dropped;
            } else if ids.is_empty() && slots.may_be_empty(ty, field.slot) {
                // It stays an empty list.
                self.fields[id].state = State::Written;
            } else if !field.is_optional() && new_ids < MAX_NEW_IDS && self.add_id() {
                ids = self.nameable_ids(slots);
                new_ids += 1;
                // The same reference tries again.
                continue;
            } else if let Some(nil) = slots.nil_for(ty, field.slot)
                && !self.may_name_any(&field, &ids, domains)
            {
                self.fields[id].state = State::Dropped;
                self.add_late(field.node, Slot::Attribute(nil), Fill::Literal("true"));
            } else if may_refill && ids.is_empty() {
                // Once one reference cannot be avoided, avoiding others is of no use.
                may_refill = self.avoid_reference(field.node);
            }
            next += 1;
        }
        self.sort_fields();
        self.fields.iter().all(|field| field.state != State::Unresolved)
    }

    /// Whether the search could give one of the `ids` a value that the `reference` can name.
    fn may_name_any(&self, reference: &Field, ids: &[FieldId], domains: &Domains) -> bool {
        let Some(reference) = reference.value else { return false };
        let mut types = ids.iter().filter_map(|&id| self.fields[id].value);
        types.any(|id| may_name(reference, id, self.vocabulary, domains))
    }

    /// How many IDs are referred to.
    pub(super) fn count_referenced(&self) -> usize {
        if !self.has_unresolved {
            return 0;
        }
        self.fields.iter().filter(|field| field.state == State::Referenced).count()
    }

    /// Makes every reference look for an ID again.
    pub(super) fn unresolve_references(&mut self) {
        for id in self.field_ids() {
            if self.role_of(id) == Some(Role::IdRef) && self.fields[id].state == State::Written {
                self.set_text(id, "");
                self.fields[id].state = State::Unresolved;
            }
        }
    }

    /// Fills `node` again until it has no required reference, as a choice in RELAX NG may allow.
    /// Tells whether that worked.
    fn avoid_reference(&mut self, node: NodeId) -> bool {
        let is_needed = |field: &Field| field.state == State::Unresolved && !field.is_optional();
        for _ in 0..MAX_REFILLS {
            let first_new = self.fields.len();
            self.refill_element(node, self.wishes.of(node));
            if !self.fields[first_new..].iter().any(is_needed) {
                return true;
            }
        }
        false
    }

    /// Drops the fields of `node`, and appends new ones.
    fn refill_element(&mut self, node: NodeId, wanted: &[AttributeId]) {
        for field in &mut self.fields {
            if field.node == node {
                field.state = State::Dropped;
            }
        }
        self.fill_element(node, wanted);
    }

    /// Makes the reference in `field` name some of the `ids`, and tells whether it could.
    fn point_at_ids(&mut self, field: FieldId, ids: &[FieldId]) -> bool {
        let Some(value) = self.fields[field].value else { return false };
        if ids.is_empty() {
            return false;
        }
        if self.point_as_given(field, value, ids) {
            return true;
        }
        let plan = self.vocabulary.plan(value);
        let simple = plan.generator.simple_type();
        for _ in 0..MAX_TARGETS.min(TRIES_PER_TARGET * ids.len()) {
            let count = match simple.variety {
                Variety::List(_) => {
                    simple.facets.min_length.max(1) as usize + self.rng.below(LIST_LENGTHS)
                }
                _ => 1,
            };
            // The targets are neighbours in `ids`, which wraps round.
            let first = self.rng.below(ids.len());
            let targets = (first..first + count).map(|index| ids[index % ids.len()]);
            let start = self.text.len();
            for target in targets.clone() {
                if self.text.len() > start {
                    self.text.push(' ');
                }
                self.text.extend_from_within(self.fields[target].text.clone());
            }
            if plan.takes_any_name || plan.accepts(&self.text[start..]) {
                for target in targets {
                    self.fields[target].state = State::Referenced;
                }
                self.fields[field].text = start..self.text.len();
                self.fields[field].state = State::Written;
                return true;
            }
            self.text.truncate(start);
        }
        false
    }

    /// Gives the reference in `field` one of the user's values, if some of the `ids` have its names.
    fn point_as_given(&mut self, field: FieldId, value: ValueId, ids: &[FieldId]) -> bool {
        // The set answers for most names at once, as the user's IDs are not made by numbering.
        let target = |draft: &Self, name: &str| {
            if !draft.other_ids.contains(name) {
                return None;
            }
            ids.iter().copied().find(|&id| draft.text_of(id) == name)
        };
        let resolves = |draft: &Self, names: &str| {
            tokens(names).all(|name| target(draft, name).is_some())
                && draft.vocabulary.plan(value).accepts(names)
        };
        let Field { node, slot, .. } = self.fields[field];
        let Some(names) = self.given_value(node, slot, value, resolves) else { return false };
        for name in tokens(&names) {
            if let Some(id) = target(self, name) {
                self.fields[id].state = State::Referenced;
            }
        }
        self.set_text(field, &names);
        self.fields[field].state = State::Written;
        true
    }

    /// Picks an element that has no ID but could have one, and fills it again, this time with one.
    /// Tells whether there was such an element.
    fn add_id(&mut self) -> bool {
        let mut has_id = vec![false; self.tree.len()];
        for (id, field) in self.numbered_fields() {
            if self.role_of(id) == Some(Role::Id) && !field.is_dropped() {
                has_id[field.node.index()] = true;
            }
        }
        let mut candidates = Vec::new();
        for node in self.tree.nodes() {
            if !has_id[node.index()]
                && let Some(attribute) = self.vocabulary.element(self.tree.label(node)).id
            {
                candidates.push((node, attribute));
            }
        }
        if candidates.is_empty() {
            return false;
        }
        let &(node, attribute) = self.rng.pick(&candidates);
        let mut wanted = vec![attribute];
        wanted.extend(self.wishes.of(node).iter().filter(|&&other| other != attribute));
        self.refill_element(node, &wanted);
        true
    }
}
