//! What an optional attribute needs of the element structure if it is there, or if it is not.
//!
//! [`Requirements`](super::Requirements) hold for all documents. A [`Condition`] holds only for
//! those that *show* an [`Item`]: an attribute that is present, absent, or has a given value. A cover
//! needs them, as it must show every item and cannot just leave an awkward attribute out.

use edtd::{Demand, Edtd, Rule, Selector, Step, TypeId};
use tree_core::{HashMap, IndexSet};

use super::IdSlots;
use crate::write::{AttributeId, Item, Slot, Vocabulary};

/// A rule that concerns an element only if that shows a certain item.
#[derive(Debug)]
pub(crate) struct Condition {
    pub(crate) rule: Rule,
    /// A sentence without its full stop.
    pub(crate) reason: String,
    /// Whether the item is impossible otherwise. If not, that depends on the element's other attributes.
    pub(crate) is_necessary: bool,
}

tree_core::id_type! {
    /// One of some [`Conditions`].
    pub(crate) struct ConditionId;
}

/// The conditions of a schema, by the type and attribute that they concern.
#[derive(Debug, Default)]
pub(crate) struct Conditions {
    /// What validity does not need of any tree, but some validators do.
    pub(crate) advice: IndexSet<Rule>,
    all: Vec<Condition>,
    with: HashMap<(TypeId, AttributeId), Vec<ConditionId>>,
    without: HashMap<(TypeId, AttributeId), Vec<ConditionId>>,
}

impl Conditions {
    /// Whether trees may need keys or IDs that the rules do not ask for.
    pub(crate) fn has_references(&self) -> bool {
        let needs_key = |own: &Condition| matches!(own.rule.demand(), Demand::Needs { .. });
        !self.advice.is_empty() || self.all.iter().any(needs_key)
    }

    pub(crate) fn get(&self, id: ConditionId) -> &Condition {
        &self.all[id.index()]
    }

    /// The rules whose keys a tree should have if it is to show these items, each on its type.
    pub(crate) fn rules_for<'i>(
        &self,
        items: impl IntoIterator<Item = (TypeId, Item<'i>)>,
    ) -> Vec<&Rule> {
        let ids: IndexSet<_> = items.into_iter().flat_map(|(ty, item)| self.of(ty, item)).collect();
        ids.into_iter().map(|&id| &self.get(id).rule).chain(&self.advice).collect()
    }

    /// What an element of type `ty` must meet to show `item`.
    pub(crate) fn of(&self, ty: TypeId, item: Item<'_>) -> &[ConditionId] {
        let found = match item {
            Item::With(attribute) | Item::Value(Slot::Attribute(attribute), _) => {
                self.with.get(&(ty, attribute))
            }
            Item::Without(attribute) => self.without.get(&(ty, attribute)),
            Item::Value(Slot::Text(_), _) => None,
        };
        found.map_or(&[], Vec::as_slice)
    }

    /// Adds a condition for each of these types to have its attribute.
    pub(crate) fn add_for_presence(
        &mut self,
        condition: Condition,
        uses: &[(TypeId, AttributeId)],
    ) {
        add(&mut self.all, &mut self.with, condition, uses);
    }

    /// Adds a condition for each of these types to lack its attribute.
    pub(crate) fn add_for_absence(&mut self, condition: Condition, uses: &[(TypeId, AttributeId)]) {
        add(&mut self.all, &mut self.without, condition, uses);
    }
}

/// Appends `condition` to `all`, and enters it in `index` under each of its `uses`.
fn add(
    all: &mut Vec<Condition>,
    index: &mut HashMap<(TypeId, AttributeId), Vec<ConditionId>>,
    condition: Condition,
    uses: &[(TypeId, AttributeId)],
) {
    if uses.is_empty() {
        return;
    }
    for &own in uses {
        index.entry(own).or_default().push(ConditionId::new(all.len()));
    }
    all.push(condition);
}

impl IdSlots {
    /// Adds that an attribute which refers to an ID needs an element that can have one.
    pub(super) fn add_conditions(
        &self,
        edtd: &Edtd,
        vocabulary: &Vocabulary,
        out: &mut Conditions,
    ) {
        let mut uses = Vec::new();
        for ty in edtd.types() {
            let references = vocabulary.references(ty);
            let needing = references.filter(|&own| !self.may_be_empty(ty, Slot::Attribute(own)));
            uses.extend(needing.map(|attribute| (ty, attribute)));
        }
        let has_id = |ty: &TypeId| !self.ids_of(*ty).is_empty();
        let roots = edtd.starts().iter().copied().filter(|ty| !has_id(ty));
        // The empty path stands for the root itself.
        let referrers = [Vec::new(), vec![Step::descendant(uses.iter().map(|&(ty, _)| ty))]];
        let rule = Rule::needs(
            Selector::new([vec![Step::child(roots)]]),
            Selector::new(referrers),
            Selector::new([vec![Step::descendant(edtd.types().filter(has_id))]]),
        );
        let reason =
            "it must name an ID, and no element that can stand with it can have one".into();
        out.add_for_presence(Condition { rule, reason, is_necessary: true }, &uses);
    }
}
