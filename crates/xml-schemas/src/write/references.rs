//! Distinct IDs, and references that resolve.

use tree_core::NodeId;

use super::ValueId;
use super::draft::{Draft, Slot, State};
use super::vocabulary::ValuePlan;
use crate::values::{Role, Variety, push_integer, tokens};

/// How often an element is given an ID, in vain, for one reference.
const MAX_NEW_IDS: usize = 12;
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
            !is_taken && !id.contains(' ') && !draft.other_ids.contains(id)
        };
        let Some(id) = self.given_value(node, slot, value, is_new) else { return false };
        self.text.push_str(&id);
        self.other_ids.insert(id);
        true
    }

    /// Appends a new ID to the text, unless the type has none left.
    pub(super) fn write_id(&mut self, plan: &ValuePlan) -> bool {
        let Self { text, other_ids, numbered_ids, dice, .. } = self;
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
        plan.generator.write_distinct(dice, text, |ids| {
            let is_taken = |id: &str| {
                is_numbered(id) && id[3..].parse().is_ok_and(|n: i128| n <= *numbered_ids)
            };
            tokens(ids).all(|id| !is_taken(id) && other_ids.insert(id.into()))
        })
    }

    /// The fields that hold an ID.
    pub(crate) fn ids(&self) -> Vec<usize> {
        let is_id = |&field: &usize| {
            self.role_of(field) == Some(Role::Id) && self.fields[field].state != State::Dropped
        };
        (0..self.fields.len()).filter(is_id).collect()
    }

    /// Points each new reference at IDs. If there is none that it may name, an optional reference
    /// goes, and for a required one some element gets an ID. It leaves the fields tidy.
    pub(crate) fn resolve_references(&mut self) -> Result<(), String> {
        if self.has_unresolved {
            let (mut ids, mut field, mut attempts) = (self.ids(), 0, 0);
            while field < self.fields.len() {
                if self.fields[field].state != State::Unresolved {
                    field += 1;
                } else if self.point(field, &ids) {
                    attempts = 0;
                } else if self.fields[field].is_optional {
                    self.fields[field].state = State::Dropped;
                } else if attempts < MAX_NEW_IDS && self.add_id(&ids) {
                    (ids, attempts) = (self.ids(), attempts + 1);
                } else {
                    let holder = self.describe(self.fields[field].node, self.fields[field].slot);
                    return Err(format!(
                        "{holder} must name an ID, and no element can have that ID"
                    ));
                }
            }
            self.has_unresolved = false;
        }
        self.tidy();
        Ok(())
    }

    /// Makes the reference in `field` name some of the `ids`.
    pub(crate) fn point(&mut self, field: usize, ids: &[usize]) -> bool {
        let Some(value) = self.fields[field].value.filter(|_| !ids.is_empty()) else {
            return false;
        };
        let plan = self.vocabulary.plan(value);
        let simple = plan.generator.simple_type();
        let is_list = matches!(simple.variety, Variety::List(_));
        for _ in 0..MAX_TARGETS.min(4 * ids.len()) {
            let count = if is_list {
                simple.facets.min_length.max(1) as usize + self.dice.below(3)
            } else {
                1
            };
            let (start, first) = (self.text.len(), self.dice.below(ids.len()));
            let targets = || (first..first + count).map(|index| ids[index % ids.len()]);
            for target in targets() {
                self.text.push_str(if self.text.len() > start { " " } else { "" });
                self.text.extend_from_within(self.fields[target].text.clone());
            }
            if plan.takes_any_name || plan.generator.accepts(&self.text[start..]) {
                targets().for_each(|target| self.fields[target].state = State::Referenced);
                self.fields[field].text = start..self.text.len();
                self.fields[field].state = State::Written;
                return true;
            }
            self.text.truncate(start);
        }
        // The reference is particular, so it chooses the names and IDs follow.
        let mut names = String::new();
        plan.generator.write(&mut self.dice, &mut names);
        let is_resolved = tokens(&names).all(|name| self.claim(name, ids));
        if is_resolved {
            self.set_text(field, &names);
            self.fields[field].state = State::Written;
        }
        is_resolved
    }

    /// Makes one of the `ids` be `name`, and stay so.
    fn claim(&mut self, name: &str, ids: &[usize]) -> bool {
        let can_become = |&&id: &&usize| {
            let field = &self.fields[id];
            let accepts = |value| self.vocabulary.plan(value).generator.accepts(name);
            field.state == State::Written && field.value.is_some_and(accepts)
        };
        let same = ids.iter().find(|&&id| self.text_of(id) == name);
        let Some(&id) = same.or_else(|| ids.iter().find(can_become)) else { return false };
        self.other_ids.insert(name.into());
        self.set_text(id, name);
        self.fields[id].state = State::Referenced;
        true
    }

    /// Dresses an element that has none of the `ids` again, this time with one.
    fn add_id(&mut self, ids: &[usize]) -> bool {
        let id_of = |node: NodeId| self.vocabulary.elements[self.tree.label(node).index()].id;
        let mut has_id = vec![false; self.tree.len()];
        ids.iter().for_each(|&id| has_id[self.fields[id].node.index()] = true);
        let lacking = self.tree.nodes().filter(|node| !has_id[node.index()]);
        let carriers: Vec<_> = lacking.filter_map(|node| Some((node, id_of(node)?))).collect();
        if carriers.is_empty() {
            return false;
        }
        let &(node, id) = self.dice.pick(&carriers);
        for field in self.fields.iter_mut().filter(|field| field.node == node) {
            field.state = State::Dropped;
        }
        let others = self.wishes.of(node).iter().copied();
        let wanted: Vec<_> = [id].into_iter().chain(others.filter(|&other| other != id)).collect();
        self.dress(node, &wanted, &mut Vec::new());
        true
    }
}
