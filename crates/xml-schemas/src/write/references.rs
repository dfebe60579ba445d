//! Distinct IDs, and references that resolve, where their types take any name or nearly so.
//!
//! What this leaves unresolved goes to the search in [`crate::keys`].

use tree_core::NodeId;

use super::draft::{Draft, Field, Fill, Slot, State};
use super::vocabulary::ValuePlan;
use super::{AttributeId, ValueId};
use crate::keys::{Domains, IdSlots, may_name};
use crate::values::{Role, Variety, push_integer, tokens};

/// How often an element is given an ID, in vain, for one reference.
const MAX_NEW_IDS: usize = 12;
/// How often an element is filled again in the hope that it then needs no reference.
const MAX_EVASIONS: usize = 32;
/// How many IDs are tried for a reference whose type does not take them all.
const MAX_TARGETS: usize = 64;

/// Whether `id` has the form of those made by numbering.
fn is_numbered(id: &str) -> bool {
    id.strip_prefix("id-").is_some_and(|number| number.bytes().all(|byte| byte.is_ascii_digit()))
}

impl Draft<'_> {
    /// Appends one of the user's values as a new ID, unless there is none left.
    pub(super) fn write_given_id(&mut self, node: NodeId, slot: Slot, value: ValueId) -> bool {
        let is_new = |draft: &Self, id: &str| {
            let is_counted = |number: i128| number <= draft.numbered_ids;
            let is_taken = is_numbered(id) && id[3..].parse().is_ok_and(is_counted);
            !is_taken
                && !id.contains(' ')
                && !draft.other_ids.contains(id)
                && draft.vocabulary.plan(value).accepts(id)
        };
        let Some(id) = self.given_value(node, slot, value, is_new) else { return false };
        self.text.push_str(&id);
        self.other_ids.insert(id);
        true
    }

    /// Appends a new ID to the text, unless the type has none left.
    pub(super) fn write_id(&mut self, plan: &ValuePlan) -> bool {
        let Self { text, other_ids, numbered_ids, rng, .. } = self;
        let start = text.len();
        if plan.takes_any_name {
            while text.len() == start || other_ids.contains(&text[start..]) {
                *numbered_ids += 1;
                text.truncate(start);
                text.push_str("id-");
                push_integer(*numbered_ids, 1, text);
            }
            return true;
        }
        plan.generator.write_distinct(rng, text, |ids| {
            let is_taken = |id: &str| {
                is_numbered(id) && id[3..].parse().is_ok_and(|n: i128| n <= *numbered_ids)
            };
            plan.admits(ids) && tokens(ids).all(|id| !is_taken(id) && other_ids.insert(id.into()))
        })
    }

    /// The fields that hold an ID which a reference may name.
    fn ids(&self, slots: &IdSlots) -> Vec<usize> {
        let is_id = |&index: &usize| {
            let field = &self.fields[index];
            self.role_of(index) == Some(Role::Id)
                && matches!(field.state, State::Written | State::Referenced)
                && slots.can_be_named(self.tree.label(field.node), field.slot)
        };
        (0..self.fields.len()).filter(is_id).collect()
    }

    /// Points references at IDs, and tells whether that left nothing unresolved. In a document without
    /// IDs an optional reference goes, and for a required one some element gets an ID. Failing that,
    /// a nillable element becomes nil. It leaves the fields tidy.
    pub(crate) fn resolve_plain_references(&mut self, slots: &IdSlots, domains: &Domains) -> bool {
        if !self.has_unresolved {
            return true;
        }
        let mut ids = self.ids(slots);
        let mut new_ids = 0;
        let mut may_evade = true;
        let mut index = 0;
        while let Some(field) = self.fields.get(index).cloned() {
            if field.state != State::Unresolved
                || self.role_of(index) != Some(Role::IdRef)
                || self.point(index, &ids)
            {
                index += 1;
            } else if field.is_optional && ids.is_empty() {
                self.fields[index].state = State::Dropped;
            } else if ids.is_empty() && slots.may_be_empty(self.tree.label(field.node), field.slot)
            {
                self.fields[index].state = State::Written;
            } else if !field.is_optional && new_ids < MAX_NEW_IDS && self.add_id() {
                ids = self.ids(slots);
                new_ids += 1;
            } else if let Some(nil) = slots.nil_for(self.tree.label(field.node), field.slot)
                && !self.may_name_any(&field, &ids, domains)
            {
                self.fields[index].state = State::Dropped;
                self.add_late(field.node, Slot::Attribute(nil), Fill::Literal("true"));
            } else {
                may_evade = may_evade && (!ids.is_empty() || self.evade_reference(field.node));
                index += 1;
            }
        }
        self.sort_fields();
        self.fields.iter().all(|field| field.state != State::Unresolved)
    }

    /// Whether the search could give one of the `ids` a value that the `reference` can name.
    fn may_name_any(&self, reference: &Field, ids: &[usize], domains: &Domains) -> bool {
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
        for index in 0..self.fields.len() {
            if self.role_of(index) == Some(Role::IdRef)
                && self.fields[index].state == State::Written
            {
                self.set_text(index, "");
                self.fields[index].state = State::Unresolved;
            }
        }
    }

    /// Fills `node` again until it has no required reference, as a choice in RELAX NG may allow.
    fn evade_reference(&mut self, node: NodeId) -> bool {
        let is_required = |field: &Field| field.state == State::Unresolved && !field.is_optional;
        (0..MAX_EVASIONS).any(|_| {
            let first = self.fields.len();
            self.refill_element(node, self.wishes.of(node));
            !self.fields[first..].iter().any(is_required)
        })
    }

    fn refill_element(&mut self, node: NodeId, wanted: &[AttributeId]) {
        for field in self.fields.iter_mut().filter(|field| field.node == node) {
            field.state = State::Dropped;
        }
        self.fill_element(node, wanted, &mut Vec::new());
    }

    /// Makes the reference in `field` name some of the `ids`.
    fn point(&mut self, field: usize, ids: &[usize]) -> bool {
        let Some(value) = self.fields[field].value.filter(|_| !ids.is_empty()) else {
            return false;
        };
        if self.point_as_given(field, value, ids) {
            return true;
        }
        let plan = self.vocabulary.plan(value);
        let simple = plan.generator.simple_type();
        let is_list = matches!(simple.variety, Variety::List(_));
        for _ in 0..MAX_TARGETS.min(4 * ids.len()) {
            let count = if is_list {
                simple.facets.min_length.max(1) as usize + self.rng.below(3)
            } else {
                1
            };
            let (start, first) = (self.text.len(), self.rng.below(ids.len()));
            let targets = || (first..first + count).map(|index| ids[index % ids.len()]);
            for target in targets() {
                self.text.push_str(if self.text.len() > start { " " } else { "" });
                self.text.extend_from_within(self.fields[target].text.clone());
            }
            if plan.takes_any_name || plan.accepts(&self.text[start..]) {
                targets().for_each(|target| self.fields[target].state = State::Referenced);
                self.fields[field].text = start..self.text.len();
                self.fields[field].state = State::Written;
                return true;
            }
            self.text.truncate(start);
        }
        false
    }

    /// Gives the reference in `field` one of the user's values, if some of the `ids` have its names.
    fn point_as_given(&mut self, field: usize, value: ValueId, ids: &[usize]) -> bool {
        // The set answers for most names at once, as the user's IDs are not made by numbering.
        let target = |draft: &Self, name: &str| {
            draft.other_ids.get(name)?;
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

    /// Fills an element that has no ID again, this time with one.
    fn add_id(&mut self) -> bool {
        let id_of = |node: NodeId| self.vocabulary.elements[self.tree.label(node).index()].id;
        let mut has_id = vec![false; self.tree.len()];
        for (index, field) in self.fields.iter().enumerate() {
            has_id[field.node.index()] |=
                self.role_of(index) == Some(Role::Id) && field.state != State::Dropped;
        }
        let lacking = self.tree.nodes().filter(|node| !has_id[node.index()]);
        let carriers: Vec<_> = lacking.filter_map(|node| Some((node, id_of(node)?))).collect();
        if carriers.is_empty() {
            return false;
        }
        let &(node, id) = self.rng.pick(&carriers);
        let others = self.wishes.of(node).iter().copied();
        let wanted: Vec<_> = [id].into_iter().chain(others.filter(|&other| other != id)).collect();
        self.refill_element(node, &wanted);
        true
    }
}
