//! Where IDs and references to them can stand, and what that needs of the element structure.
//!
//! A *slot* is an attribute or the text of an element, and a *name* is one ID or one reference in
//! it. There are two sorts of rules. An element with a required reference, a *referrer*, needs a
//! *carrier* in the document: an element that can have an ID which it may name. And if a type of
//! required IDs has few values, no more elements than that can have one.

use std::sync::Arc;

use edtd::{Edtd, Rule, Selector, Step, TypeId};
use tree_core::{HashSet, IndexMap, IndexSet};

use super::{Domains, FEW_VALUES, Requirements};
use crate::Schema;
use crate::names::{XSI, expand};
use crate::shape::{Nil, Shape, Text};
use crate::values::{Role, SimpleType, Value};
use crate::write::{AttributeId, Slot, ValueId, Vocabulary};

/// An attribute or text whose type may hold IDs or references.
pub(crate) struct NameUse {
    pub(crate) simple: Arc<SimpleType>,
    /// Whether every element of its type has it.
    pub(crate) is_required: bool,
}

/// A [`NameUse`] that can be written.
#[derive(Clone, Copy, Debug)]
pub(super) struct NameSlot {
    /// Known where it can be set whatever else the element has.
    pub(super) slot: Option<Slot>,
    pub(super) value: ValueId,
    is_required: bool,
    /// Whether it is a list that can do without names.
    may_be_empty: bool,
}

/// For each type, the places that can hold an ID and those that hold references.
#[derive(Debug, Default)]
pub(crate) struct IdSlots {
    ids: IndexMap<TypeId, Vec<NameSlot>>,
    references: IndexMap<TypeId, Vec<NameSlot>>,
    /// `xsi:nil`, for the types that can do without the names in their text by it.
    nil: IndexMap<TypeId, AttributeId>,
}

impl IdSlots {
    pub(crate) fn new(schema: &Schema, vocabulary: &mut Vocabulary) -> Self {
        let mut slots = Self::default();
        for ty in schema.edtd().types() {
            if let Some(shapes) = schema.format().shapes() {
                slots.add_shape(ty, &shapes[ty.index()], vocabulary);
            } else {
                for own in schema.format().name_uses(ty) {
                    slots.add(ty, None, &own, false, vocabulary);
                }
            }
        }
        slots
    }

    fn add_shape(&mut self, ty: TypeId, shape: &Shape, vocabulary: &mut Vocabulary) {
        for attribute in shape.attributes.iter().filter(|own| own.simple.has_roles()) {
            let slot = Slot::Attribute(vocabulary.attribute(&attribute.name));
            // A default counts as a value.
            let is_required = attribute.is_required || attribute.preset.is_some();
            let own = NameUse { simple: attribute.simple.clone(), is_required };
            self.add(ty, Some(slot), &own, false, vocabulary);
        }
        if let Text::Value(simple) = &shape.text
            && simple.has_roles()
        {
            let own = NameUse { simple: simple.clone(), is_required: shape.nil == Nil::Never };
            self.add(ty, Some(Slot::Text(0)), &own, shape.preset.is_some(), vocabulary);
            if shape.nil != Nil::Never {
                self.nil.insert(ty, vocabulary.attribute(&expand(XSI, "nil")));
            }
        }
    }

    fn add(
        &mut self,
        ty: TypeId,
        slot: Option<Slot>,
        own: &NameUse,
        has_default: bool,
        vocabulary: &mut Vocabulary,
    ) {
        let Ok(value) = vocabulary.value(&own.simple) else { return };
        let plan = vocabulary.plan(value);
        let may_be_empty = !has_default && plan.accepts("");
        let added =
            NameSlot { slot, value, is_required: own.is_required && !may_be_empty, may_be_empty };
        match plan.role {
            Some(Role::Id) => self.ids.entry(ty).or_default().push(added),
            Some(Role::IdRef) => self.references.entry(ty).or_default().push(added),
            _ => {}
        }
        if let Some(value) = plan.as_id {
            self.ids.entry(ty).or_default().push(NameSlot { value, is_required: false, ..added });
        }
    }

    /// Whether a reference may name the ID in `slot`. A DTD need not declare `xml:id` as an ID, and
    /// then it may not.
    pub(crate) fn can_be_named(&self, ty: TypeId, slot: Slot) -> bool {
        self.ids_of(ty).iter().any(|own| own.slot.is_none_or(|own| own == slot))
    }

    /// Whether `slot` holds a list of references that may be empty.
    pub(crate) fn may_be_empty(&self, ty: TypeId, slot: Slot) -> bool {
        let mut references = self.references.get(&ty).into_iter().flatten();
        references.any(|own| own.slot == Some(slot) && own.may_be_empty)
    }

    /// `xsi:nil`, if it can take the place of the reference in `slot`.
    pub(crate) fn nil_for(&self, ty: TypeId, slot: Slot) -> Option<AttributeId> {
        match slot {
            Slot::Text(_) => self.nil.get(&ty).copied(),
            Slot::Attribute(_) => None,
        }
    }

    /// The places in an element of type `ty` that can hold an ID.
    pub(super) fn ids_of(&self, ty: TypeId) -> &[NameSlot] {
        self.ids.get(&ty).map_or(&[], Vec::as_slice)
    }

    /// Adds the rules that IDs and references impose on the trees of `edtd`.
    pub(crate) fn add_requirements(
        &self,
        edtd: &Edtd,
        vocabulary: &Vocabulary,
        domains: &Domains,
        out: &mut Requirements,
    ) {
        // The scope is the root, which an empty path cannot select for some of its types only.
        let whole_tree = |types: &IndexSet<TypeId>, root_type: TypeId| {
            let itself = types.contains(&root_type).then(Vec::new);
            Selector::new(itself.into_iter().chain([vec![Step::descendant(types.iter().copied())]]))
        };
        // The start types, in groups that are alike in which of the two sets they are in.
        let roots_by = |sets: [&IndexSet<TypeId>; 2]| {
            let mut alike = IndexMap::<_, Vec<TypeId>>::default();
            for &start in edtd.starts() {
                alike.entry(sets.map(|set| set.contains(&start))).or_default().push(start);
            }
            alike.into_values()
        };
        let scope = |roots: &[TypeId]| Selector::new([vec![Step::child(roots.iter().copied())]]);

        for (carriers, referrers) in self.referrers_by_carriers(vocabulary, domains) {
            let carriers: IndexSet<TypeId> = carriers.into_iter().collect();
            // A root that is a carrier meets the rule itself.
            for roots in
                roots_by([&referrers, &carriers]).filter(|roots| !carriers.contains(&roots[0]))
            {
                let [from, to] = [&referrers, &carriers].map(|types| whole_tree(types, roots[0]));
                let reason = "a required reference needs an element that can have its ID";
                out.add(Rule::needs(scope(&roots), from, to), reason.into());
            }
        }
        for (limit, holders) in self.scarce_ids(vocabulary, domains) {
            for roots in roots_by([&holders, &holders]) {
                let rule =
                    Rule::at_most(scope(&roots), whole_tree(&holders, roots[0]), limit as u32);
                out.add(rule, format!("IDs must differ, and their type has only {limit}"));
            }
        }
    }

    /// The types with a required reference, by the types that can have an ID that it may name.
    fn referrers_by_carriers(
        &self,
        vocabulary: &Vocabulary,
        domains: &Domains,
    ) -> IndexMap<Vec<TypeId>, IndexSet<TypeId>> {
        let carriers_of = by_value(&self.ids, |_| true);
        let mut found = IndexMap::<_, IndexSet<_>>::default();
        for (reference, referrers) in by_value(&self.references, |slot| slot.is_required) {
            let mut carriers = Vec::new();
            for (&id, types) in &carriers_of {
                if may_name(reference, id, vocabulary, domains) {
                    carriers.extend(types);
                }
            }
            carriers.sort_unstable();
            carriers.dedup();
            found.entry(carriers).or_default().extend(referrers);
        }
        found
    }

    /// For each type of required IDs that has few values: their number, and the element types that
    /// must have one of them.
    fn scarce_ids(
        &self,
        vocabulary: &Vocabulary,
        domains: &Domains,
    ) -> Vec<(usize, IndexSet<TypeId>)> {
        let mut kinds: Vec<(HashSet<Value>, IndexSet<TypeId>)> = Vec::new();
        for (id, holders) in by_value(&self.ids, |slot| slot.is_required) {
            if !vocabulary.plan(id).takes_any_name
                && let Some(values) = domains.get(&[id], vocabulary).few()
            {
                kinds.push((values.keys().cloned().collect(), holders));
            }
        }
        // The elements that take their IDs from one pool cannot outnumber it. The values of each
        // type are a pool, and so are all together.
        let union: HashSet<Value> = kinds.iter().flat_map(|(values, _)| values).cloned().collect();
        let mut scarce = Vec::new();
        for pool in kinds.iter().map(|(values, _)| values).chain([&union]) {
            if !(1..=FEW_VALUES).contains(&pool.len()) {
                continue;
            }
            let within = kinds.iter().filter(|(values, _)| values.is_subset(pool));
            let holders = within.flat_map(|(_, holders)| holders).copied().collect();
            scarce.push((pool.len(), holders));
        }
        scarce
    }
}

/// Whether a value of the type `reference` may name an ID of the type `id`.
pub(crate) fn may_name(
    reference: ValueId,
    id: ValueId,
    vocabulary: &Vocabulary,
    domains: &Domains,
) -> bool {
    // A domain does not know the names in a list that is particular about them.
    let is_unknown = vocabulary.plan(reference).takes_any_name
        || !domains.get(&[reference], vocabulary).has_values();
    is_unknown || !domains.get(&[reference, id], vocabulary).is_empty()
}

/// For each simple type, the element types that have a slot of it that passes `keep`.
fn by_value(
    slots: &IndexMap<TypeId, Vec<NameSlot>>,
    keep: impl Fn(&NameSlot) -> bool,
) -> IndexMap<ValueId, IndexSet<TypeId>> {
    let mut types = IndexMap::<_, IndexSet<_>>::default();
    for (&ty, own) in slots {
        for slot in own.iter().filter(|slot| keep(slot)) {
            types.entry(slot.value).or_default().insert(ty);
        }
    }
    types
}
