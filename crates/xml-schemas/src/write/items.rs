//! What an element can show besides its children, and the wishes that ask for it.

use std::sync::Arc;

use edtd::TypeId;
use tree_core::IndexSet;
use tree_core::automata::Regex;

use super::{AttributeId, ElementBuilder, Slot, ValueId, Vocabulary};
use crate::values::{Role, SimpleType, Variety};

/// Something that one element can show.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Item<'a> {
    With(AttributeId),
    Without(AttributeId),
    /// This enumerated value, in an attribute or as the text.
    Value(Slot, &'a str),
}

/// Enumerated values, as documents write them. Slots with one type share the allocation.
pub(crate) type Enumeration = Arc<[String]>;

/// What a format tells a cover of its attributes and text.
pub(crate) trait Inventory {
    /// The attributes that some element of type `ty` lacks, among others perhaps.
    fn optional_attributes(&self, ty: TypeId) -> Vec<AttributeId>;

    /// For each type, its slots that have enumerated values.
    fn enumerations(&self, vocabulary: &Vocabulary) -> Vec<Vec<(Slot, Enumeration)>>;

    /// The children with which an element of type `ty` can show `item`, unless any will do.
    fn children_for(&self, _: TypeId, _: Item<'_>, _: &Vocabulary) -> Option<Regex<TypeId>> {
        None
    }
}

/// The items that one element is to show, as far as they go together. It has nothing else that is optional.
#[derive(Clone, Debug, Default)]
pub(crate) struct Wish<'a> {
    pub(crate) with: Vec<AttributeId>,
    pub(crate) without: Vec<AttributeId>,
    /// One for each slot, at most.
    pub(crate) values: Vec<(Slot, &'a str)>,
}

impl<'a> Wish<'a> {
    /// As few wishes as ask for all the `items` without contradicting themselves.
    pub(super) fn bundle(items: impl IntoIterator<Item = Item<'a>>) -> Vec<Self> {
        let mut wishes: Vec<Self> = Vec::new();
        let mut without = Vec::new();
        // For each slot, how many of its values have a wish.
        let mut counts = tree_core::HashMap::<Slot, usize>::default();
        for item in items {
            let index = match item {
                Item::Without(attribute) => {
                    without.push(attribute);
                    continue;
                }
                Item::With(_) => 0,
                Item::Value(slot, _) => {
                    let count = counts.entry(slot).or_default();
                    *count += 1;
                    *count - 1
                }
            };
            if index == wishes.len() {
                wishes.push(Self::default());
            }
            wishes[index].add(item);
        }
        if !without.is_empty() {
            // Early, so that it does not wait behind a long enumeration.
            wishes.insert(wishes.len().min(1), Self { without, ..Self::default() });
        }
        wishes
    }

    fn add(&mut self, item: Item<'a>) {
        match item {
            Item::With(attribute) if !self.with.contains(&attribute) => self.with.push(attribute),
            Item::With(_) => {}
            Item::Without(attribute) => self.without.push(attribute),
            Item::Value(slot, text) => {
                self.values.push((slot, text));
                if let Slot::Attribute(attribute) = slot {
                    self.add(Item::With(attribute));
                }
            }
        }
    }

    /// The text that is wished for `slot`.
    pub(crate) fn value(&self, slot: Slot) -> Option<&'a str> {
        self.values.iter().find(|&&(own, _)| own == slot).map(|&(_, text)| text)
    }
}

impl<'a> ElementBuilder<'_, 'a> {
    /// What this element is to show, if that is not left to chance.
    pub(crate) fn wish(&self) -> Option<&'a Wish<'a>> {
        self.draft.wishes.exact.get(self.node.index())
    }

    /// Gives the attribute or text that was added last the value that is wished for it, if any.
    #[inline]
    pub(super) fn apply_wished_value(&mut self) {
        let Some(wish) = self.wish() else { return };
        let last = self.draft.last_field();
        if let Some(text) = wish.value(self.draft.fields[last].slot) {
            self.draft.set_text(last, text);
        }
    }
}

impl Vocabulary {
    /// The enumerated values of a type. One of a list's items stands for the shortest list of it.
    /// IDs and references get their values from the document, so none of theirs count.
    pub(crate) fn enumerated(&self, value: ValueId) -> Vec<String> {
        let plan = self.plan(value);
        if plan.role.is_some() {
            return Vec::new();
        }
        let texts: IndexSet<_> = self.candidates(plan.whole_type()).into_iter().collect();
        texts.into_iter().filter(|text| plan.accepts(text)).collect()
    }

    /// The enumerated values of `simple` and its parts. Other facets may still refuse some.
    fn candidates(&self, simple: &SimpleType) -> Vec<String> {
        /// Longer lists are not written for the sake of one item.
        const MAX_ITEMS: u64 = 1000;
        if let Some(values) = &simple.facets.enumeration {
            return values
                .iter()
                .map(|(value, text)| value.respell(text, self.prefixes()))
                .collect();
        }
        match &simple.variety {
            Variety::Atomic(_) => Vec::new(),
            Variety::Union(members) => {
                members.iter().flat_map(|own| self.candidates(own)).collect()
            }
            Variety::List(item) => {
                let length = simple.facets.min_length.clamp(1, MAX_ITEMS) as usize;
                self.candidates(item).iter().map(|text| vec![&**text; length].join(" ")).collect()
            }
        }
    }

    /// The attributes that elements of `ty` may have.
    pub(crate) fn offered(&self, ty: TypeId) -> &[AttributeId] {
        &self.elements[ty.index()].attributes
    }

    /// The attributes of `ty` that refer to IDs.
    pub(crate) fn references(&self, ty: TypeId) -> impl Iterator<Item = AttributeId> {
        let element = &self.elements[ty.index()];
        let offers = element.attributes.iter().zip(&element.attribute_values);
        offers
            .filter(|&(_, &value)| self.plan(value).role == Some(Role::IdRef))
            .map(|(&own, _)| own)
    }
}
