//! Where a draft and its fillers ask for the writer's preferences.
//!
//! A [`Draft`] is a document that is being written. A *filler* gives its elements the attributes and
//! text of one schema format, through an [`ElementBuilder`]. A *slot* is an attribute or the text.
//! Its value is the first that can be had of these: one that the user has *given*, a *plausible* one
//! that its name suggests, and one from the generator of its type.

use std::borrow::Cow;

use edtd::TypeId;
use tree_core::{Forest, NodeId};

use super::Preferences;
use super::attributes::{Chosen, draw_few};
use super::given::{Given, ListId, Pool};
use super::plausible::Holder;
use crate::values::free_text;
use crate::write::{Draft, ElementBuilder, Slot, ValueId};

/// An element that may be nil is so one time in this many, often enough for a small sample to show it.
const NIL_ODDS: usize = 6;
/// The same among plausible values, as real documents seldom have `xsi:nil`.
const PLAUSIBLE_NIL_ODDS: usize = 64;
/// How many of the user's values are tried for one field, which keeps the time linear.
const MAX_TRIES: usize = 1024;

/// The preferences of a writer, as they apply to one tree.
pub(crate) struct Preferred<'a> {
    preferences: &'a Preferences,
    tree: &'a Forest<TypeId>,
    /// By node; empty if no preference needs them.
    parents: Vec<Option<NodeId>>,
}

impl<'a> Preferred<'a> {
    pub(in crate::write) fn new(preferences: &'a Preferences, tree: &'a Forest<TypeId>) -> Self {
        let mut parents = Vec::new();
        if preferences.given.is_some() || preferences.plausible.is_some() {
            parents.resize(tree.len(), None);
            for parent in tree.nodes() {
                for child in tree.children(parent) {
                    parents[child.index()] = Some(parent);
                }
            }
        }
        Self { preferences, tree, parents }
    }

    /// The user's lists for a slot of `node`, the most specific first.
    fn lists(&self, given: &Given, node: NodeId, slot: Slot) -> impl Iterator<Item = ListId> {
        let parent = |node: &NodeId| self.parents[node.index()];
        let ancestors = std::iter::successors(parent(&node), parent);
        let ancestors = ancestors.map(|ancestor| self.tree.label(ancestor));
        given.lists_for(self.tree.label(node), slot.attribute(), ancestors)
    }

    /// All texts of the most specific list for a slot of `node`.
    fn best_list(&self, node: NodeId, slot: Slot) -> Option<&'a Pool> {
        let given = self.preferences.given.as_deref()?;
        let list = self.lists(given, node, slot).next()?;
        Some(&given.whole_pools[list.index()])
    }

    fn holder(&self, node: NodeId, slot: Slot) -> Holder {
        Holder {
            parent: self.parents[node.index()].map(|parent| self.tree.label(parent)),
            element: self.tree.label(node),
            attribute: slot.attribute(),
        }
    }
}

impl<'a> Draft<'a> {
    /// Appends a value of the type `value`, which has no role, for a slot of `node`.
    #[inline]
    pub(in crate::write) fn write_value(&mut self, node: NodeId, slot: Slot, value: ValueId) {
        if self.preferred.preferences.given.is_some()
            && let Some(text) = self.given_value(node, slot, value, |_, _| true)
        {
            self.text.push_str(&text);
        } else if let Some(text) = self.plausible_value(node, slot, value) {
            self.text.push_str(&text);
        } else {
            self.vocabulary.plan(value).generator.write(&mut self.rng, &mut self.text);
        }
    }

    /// One of the user's values for a slot of `node` that the type `value` accepts and `is_usable`
    /// agrees to.
    pub(crate) fn given_value(
        &mut self,
        node: NodeId,
        slot: Slot,
        value: ValueId,
        is_usable: impl Fn(&Self, &str) -> bool,
    ) -> Option<String> {
        let given = self.preferred.preferences.given.as_deref()?;
        let generator = &self.vocabulary.plan(value).generator;
        for list in self.preferred.lists(given, node, slot) {
            let pool = given.pool(list, value, generator);
            let mut texts = pool.starting_anywhere(&mut self.rng).take(MAX_TRIES);
            if let Some(text) = texts.find(|text| is_usable(self, text)) {
                return Some(text.to_owned());
            }
        }
        None
    }

    #[inline]
    fn plausible_value(
        &mut self,
        node: NodeId,
        slot: Slot,
        value: ValueId,
    ) -> Option<Cow<'a, str>> {
        let plausible = self.preferred.preferences.plausible.as_deref()?;
        plausible.draw(self.vocabulary, self.preferred.holder(node, slot), value, &mut self.rng)
    }

    /// The optional attributes that `node` is to have; `None` leaves them to the filler.
    #[inline]
    pub(in crate::write) fn preferred_attributes(&mut self, node: NodeId) -> Option<Chosen> {
        let Preferences { given, plausible, rates } = self.preferred.preferences;
        let ty = self.tree.label(node);
        if let Some(chosen) = rates.as_ref().and_then(|rates| rates.draw(ty, &mut self.rng)) {
            return Some(chosen);
        }
        let has_given_carrier = given.is_some()
            && self.vocabulary.element(ty).carrier.is_some_and(|carrier| {
                self.preferred.best_list(node, Slot::Attribute(carrier)).is_some()
            });
        if plausible.is_none() && !has_given_carrier {
            return None;
        }
        Some(draw_few(self.vocabulary, ty, &mut self.rng))
    }
}

impl<'a> ElementBuilder<'_, 'a> {
    /// Whether an element that may be nil is.
    #[inline]
    pub(crate) fn draw_nil(&mut self) -> bool {
        let is_plausible = self.draft.preferred.preferences.plausible.is_some();
        self.rng().one_in(if is_plausible { PLAUSIBLE_NIL_ODDS } else { NIL_ODDS })
    }

    /// Whether the user has values for any attribute or text of this element.
    #[inline]
    pub(crate) fn has_given(&self) -> bool {
        let ty = self.draft.tree.label(self.node);
        let given = self.draft.preferred.preferences.given.as_ref();
        given.is_some_and(|given| !given.bindings[ty.index()].is_empty())
    }

    /// The user's texts for `slot`, unchecked; `None` if there are none.
    pub(crate) fn given_texts(&self, slot: Slot) -> Option<&'a [String]> {
        let list = self.draft.preferred.best_list(self.node, slot)?;
        Some(&list.texts)
    }

    /// One of the user's texts for `slot` that `accepts` agrees to.
    pub(crate) fn given_text(
        &mut self,
        slot: Slot,
        accepts: impl Fn(&str) -> bool,
    ) -> Option<&'a str> {
        let list = self.draft.preferred.best_list(self.node, slot)?;
        list.starting_anywhere(self.rng()).take(MAX_TRIES).find(|text| accepts(text))
    }

    /// A plausible value of the type `value` for `slot`, if the writer prefers such.
    pub(crate) fn plausible_value(&mut self, slot: Slot, value: ValueId) -> Option<Cow<'a, str>> {
        self.draft.plausible_value(self.node, slot, value)
    }

    /// What the writer prefers to random words as free text.
    #[inline]
    pub(in crate::write) fn preferred_text(&mut self) -> Option<Cow<'a, str>> {
        let Preferences { given, plausible, .. } = self.draft.preferred.preferences;
        if given.is_none() && plausible.is_none() { None } else { self.given_or_plausible_text() }
    }

    fn given_or_plausible_text(&mut self) -> Option<Cow<'a, str>> {
        let slot = Slot::Text(0);
        if let Some(text) = self.given_text(slot, |_| true) {
            return Some(text.into());
        }
        // Pieces of text around children are prose, whatever the element is called.
        if !self.is_leaf() {
            return None;
        }
        let draft = &mut *self.draft;
        let plausible = draft.preferred.preferences.plausible.as_ref()?;
        let topics = plausible.topics(draft.vocabulary, draft.preferred.holder(self.node, slot));
        Some(free_text(topics[0].or(topics[1])?, &mut draft.rng))
    }
}
