//! The attributes and values that no document of a cover shows yet.
//!
//! Each is an [`Item`] of an element type: an attribute that is present, one that is absent, or an
//! enumerated value in a *slot*, which is an attribute or the text. Several types may share the values
//! of one enumeration. They are its *holders*, and a value is covered once any of them shows it.

use std::sync::Arc;

use edtd::{CoverLevel, Planner, TypeId};
use tree_core::HashMap;

use crate::format::TypeOrigin;
use crate::write::{AttributeId, Draft, Enumeration, Item, Slot, State, Writer};

/// A longer enumeration is covered once under each name, and not for each type that has it. A list of
/// countries or currencies would otherwise make up most of the cover.
const SHORT_ENUMERATION: usize = 16;

/// The values of one enumeration that are missing in one slot of some types.
struct Values<'a> {
    slot: Slot,
    /// The first of them is asked for the values.
    types: Vec<TypeId>,
    missing: Vec<&'a str>,
}

/// How many items of each sort there are.
#[derive(Clone, Copy, Default)]
pub(super) struct Counts {
    pub(super) attributes: usize,
    pub(super) omissions: usize,
    pub(super) values: usize,
}

impl Counts {
    pub(super) fn add(&mut self, item: Item<'_>) {
        match item {
            Item::With(_) => self.attributes += 1,
            Item::Without(_) => self.omissions += 1,
            Item::Value(..) => self.values += 1,
        }
    }
}

/// The items that a cover has yet to show.
pub(super) struct Missing<'a> {
    /// For each type, the attributes that it never had.
    unused: Vec<Vec<AttributeId>>,
    /// For each type, the optional attributes that it always had.
    constant: Vec<Vec<AttributeId>>,
    values: Vec<Values<'a>>,
    /// For each type, indices in `values`.
    values_of: Vec<Vec<usize>>,
}

impl<'a> Missing<'a> {
    /// All items of the `types`. `enumerations` is that of the inventory, or empty.
    pub(super) fn new(
        writer: &Writer,
        level: CoverLevel,
        types: &[TypeId],
        enumerations: &'a [Vec<(Slot, Enumeration)>],
        planner: &Planner<'_>,
    ) -> Self {
        let vocabulary = &writer.prepared.vocabulary;
        let inventory = writer.prepared.filler.inventory();
        let count = vocabulary.elements.len();
        let mut missing = Self {
            unused: vec![Vec::new(); count],
            constant: vec![Vec::new(); count],
            values: Vec::new(),
            values_of: vec![Vec::new(); count],
        };
        let mut shared = HashMap::default();
        for &ty in types {
            let offered = &vocabulary.element(ty).attributes;
            missing.unused[ty.index()].clone_from(offered);
            if level != CoverLevel::Items {
                continue;
            }
            missing.constant[ty.index()] = inventory.optional_attributes(ty);
            missing.constant[ty.index()].retain(|attribute| offered.contains(attribute));
            for (slot, texts) in &enumerations[ty.index()] {
                let is_long = texts.len() > SHORT_ENUMERATION;
                let element = match slot {
                    Slot::Attribute(attribute) if !offered.contains(attribute) => continue,
                    Slot::Attribute(_) if is_long => None,
                    _ => Some(vocabulary.element_name(ty)),
                };
                // The values of a long enumeration, or of a needless `xsi:type`, join the first entry
                // that has them. All others get an entry of their own.
                let mut index = missing.values.len();
                let first = *shared.entry((*slot, element, Arc::as_ptr(texts))).or_insert(index);
                if is_long || writer.schema().format().type_origin(ty) == TypeOrigin::Retyped {
                    index = first;
                }
                if index == missing.values.len() {
                    let texts = texts.iter().map(String::as_str).collect();
                    missing.values.push(Values { slot: *slot, types: Vec::new(), missing: texts });
                }
                missing.values[index].types.push(ty);
                missing.values_of[ty.index()].push(index);
            }
        }
        // A root comes once in a document, so it is the last to be asked.
        for values in &mut missing.values {
            values.types.sort_by_key(|&ty| (!planner.allows(ty), ty == types[0]));
        }
        missing
    }

    pub(super) fn attributes(&self, ty: TypeId) -> &[AttributeId] {
        &self.unused[ty.index()]
    }

    /// What elements of type `ty` are asked for.
    pub(super) fn items(&self, ty: TypeId) -> impl Iterator<Item = Item<'a>> {
        let with = self.unused[ty.index()].iter().copied().map(Item::With);
        let without = self.constant[ty.index()].iter().copied().map(Item::Without);
        let own = self.values_of(ty).filter(move |values| values.types[0] == ty);
        let values =
            own.flat_map(|values| values.missing.iter().map(|text| Item::Value(values.slot, text)));
        with.chain(without).chain(values)
    }

    /// The types that could show `item` of type `ty`, starting with that.
    pub(super) fn holders(&self, ty: TypeId, item: Item<'_>) -> Vec<TypeId> {
        let Item::Value(slot, _) = item else { return vec![ty] };
        self.values_of(ty)
            .filter(|own| own.slot == slot)
            .flat_map(|own| own.types.clone())
            .collect()
    }

    pub(super) fn has(&self, ty: TypeId, item: Item<'_>) -> bool {
        match item {
            Item::With(attribute) => self.unused[ty.index()].contains(&attribute),
            Item::Without(attribute) => self.constant[ty.index()].contains(&attribute),
            Item::Value(slot, text) => {
                self.values_of(ty).any(|own| own.slot == slot && own.missing.contains(&text))
            }
        }
    }

    fn values_of(&self, ty: TypeId) -> impl Iterator<Item = &Values<'a>> {
        self.values_of[ty.index()].iter().map(|&index| &self.values[index])
    }

    pub(super) fn counts(&self) -> Counts {
        Counts {
            attributes: self.unused.iter().map(Vec::len).sum(),
            omissions: self.constant.iter().map(Vec::len).sum(),
            values: self.values.iter().map(|values| values.missing.len()).sum(),
        }
    }

    /// Stops asking for an item, and tells whether it was missing.
    pub(super) fn remove(&mut self, ty: TypeId, item: Item<'_>) -> bool {
        match item {
            Item::With(attribute) => remove(&mut self.unused[ty.index()], &attribute),
            Item::Without(attribute) => remove(&mut self.constant[ty.index()], &attribute),
            Item::Value(slot, text) => {
                for &index in &self.values_of[ty.index()] {
                    let values = &mut self.values[index];
                    if values.slot == slot
                        && let Some(at) = values.missing.iter().position(|&own| own == text)
                    {
                        values.missing.remove(at);
                        return true;
                    }
                }
                false
            }
        }
    }

    /// Ticks off what `draft` shows, and tells whether any of it was missing.
    pub(super) fn record(&mut self, draft: &Draft<'_>) -> bool {
        let mut is_new = false;
        let mut fields = draft.numbered_fields().peekable();
        let mut present = Vec::new();
        for node in draft.tree.nodes() {
            let ty = draft.tree.label(node);
            present.clear();
            while let Some((index, field)) = fields.next_if(|(_, field)| field.node == node) {
                if field.state == State::Dropped {
                    continue;
                }
                if let Slot::Attribute(attribute) = field.slot {
                    present.push(attribute);
                    is_new |= self.remove(ty, Item::With(attribute));
                }
                is_new |= self.remove(ty, Item::Value(field.slot, draft.text_of(index)));
            }
            let constant = &mut self.constant[ty.index()];
            let before = constant.len();
            constant.retain(|attribute| present.contains(attribute));
            is_new |= constant.len() < before;
        }
        is_new
    }
}

/// Tells whether `attribute` was there.
fn remove(attributes: &mut Vec<AttributeId>, attribute: &AttributeId) -> bool {
    let Some(at) = attributes.iter().position(|own| own == attribute) else { return false };
    attributes.remove(at);
    true
}
