//! A document in the making: a typed tree, and its attributes and text in one flat list of fields.
//!
//! All their texts share one buffer, so a field costs no allocation. A field that gets another text
//! points to a new piece at the end of the buffer, and the old piece is left unused.

use edtd::TypeId;
use tree_core::{Forest, HashSet, NodeId};

use super::field::Field;
use super::preferences::{Preferences, Preferred};
use super::wishes::Wishes;
use super::{
    AttributeId, ElementBuilder, FieldId, Fill, Presence, Slot, State, ValueId, Vocabulary,
};
use crate::format::ElementFiller;
use crate::keys::{Failure, KeyPlan};
use crate::value_rng::ValueRng;
use crate::values::Role;

/// How often references look for other IDs after the format has dropped theirs. Each round loses an
/// ID, so many rounds mean that none can stay.
const MAX_ROUNDS: usize = 32;
/// Guesses that spare most documents the regrowing of their buffers.
const FIELDS_PER_NODE: usize = 3;
const TEXT_BYTES_PER_NODE: usize = 40;

/// A typed tree with its attributes and text.
pub(crate) struct Draft<'a> {
    pub(crate) vocabulary: &'a Vocabulary,
    filler: &'a dyn ElementFiller,
    pub(crate) tree: &'a Forest<TypeId>,
    pub(super) wishes: Wishes<'a>,
    pub(super) preferred: Preferred<'a>,
    pub(crate) rng: ValueRng,
    /// In the order of their nodes, but for those added since the last [`Draft::sort_fields`].
    pub(crate) fields: Vec<Field>,
    /// The texts of all fields, not yet escaped.
    pub(super) text: String,
    /// For each node, whether white space between its children would mean something.
    pub(super) is_mixed: Vec<bool>,
    /// The IDs `id-1`, `id-2` and so on are taken up to this number.
    pub(super) numbered_ids: i128,
    /// The IDs that were not made by numbering.
    pub(super) other_ids: HashSet<String>,
    /// Whether any field was ever [`State::Unresolved`].
    pub(super) has_unresolved: bool,
    /// What stands before the root, if the document has to declare entities.
    pub(crate) doctype: Option<String>,
    /// A constraint that was found not to hold.
    pub(super) unmet: Option<String>,
}

impl<'a> Draft<'a> {
    /// A valid document on `tree`, or a constraint that this attempt did not meet.
    pub(super) fn new(
        vocabulary: &'a Vocabulary,
        filler: &'a dyn ElementFiller,
        keys: &KeyPlan,
        tree: &'a Forest<TypeId>,
        wishes: Wishes<'a>,
        preferences: &'a Preferences,
        rng: ValueRng,
    ) -> Result<Self, Failure> {
        let mut draft = Self {
            vocabulary,
            filler,
            tree,
            wishes,
            preferred: Preferred::new(preferences, tree),
            rng,
            fields: Vec::with_capacity(FIELDS_PER_NODE * tree.len()),
            text: String::with_capacity(TEXT_BYTES_PER_NODE * tree.len()),
            is_mixed: vec![false; tree.len()],
            numbered_ids: 0,
            other_ids: HashSet::default(),
            has_unresolved: false,
            doctype: None,
            unmet: None,
        };
        for node in tree.nodes() {
            draft.fill_element(node, wishes.of(node));
        }
        filler.adjust(&mut draft)?;
        draft.meet_constraints(keys)?;
        match draft.unmet.take() {
            Some(constraint) => Err(constraint.into()),
            None => Ok(draft),
        }
    }

    /// Meets the constraints that span the document, and lets the format finish it.
    fn meet_constraints(&mut self, keys: &KeyPlan) -> Result<(), Failure> {
        let filler = self.filler;
        for _ in 0..MAX_ROUNDS {
            keys.meet(self, filler)?;
            let referenced = self.count_referenced();
            filler.finish(self)?;
            // A DTD drops an attribute whose prefix is not in scope, even if it is an ID.
            if self.count_referenced() == referenced {
                return Ok(());
            }
            self.unresolve_references();
        }
        let cause = "a reference needs an ID, and no element can declare the prefix of one";
        Err(cause.to_owned().into())
    }

    /// Has the format add the fields of `node`, with the `wanted` attributes if it can.
    #[inline]
    pub(super) fn fill_element(&mut self, node: NodeId, wanted: &[AttributeId]) {
        let tree = self.tree;
        // The writer's preferences count only where nothing is asked for.
        let is_free = wanted.is_empty() && self.wishes.is_empty();
        let preferred = if is_free { self.preferred_attributes(node) } else { None };
        let wanted = preferred.as_deref().unwrap_or(wanted);
        let wants_no_others = !self.wishes.exact.is_empty() || preferred.is_some();

        let filler = self.filler;
        let mut builder = ElementBuilder { draft: self, node, wanted, wants_no_others };
        filler.fill_element(tree.label(node), wanted, &mut builder);
    }

    /// Puts the fields back in the order of their nodes after some were added late.
    pub(crate) fn sort_fields(&mut self) {
        // The sort is stable, so the texts of one element stay in document order.
        if !self.fields.is_sorted_by_key(|field| field.node) {
            self.fields.sort_by_key(|field| field.node);
        }
    }

    /// The ids of the fields that there are now, dropped ones too.
    pub(crate) fn field_ids(&self) -> impl Iterator<Item = FieldId> + use<> {
        (0..self.fields.len()).map(FieldId::new)
    }

    /// The fields with their ids, dropped ones too.
    pub(crate) fn numbered_fields(&self) -> impl Iterator<Item = (FieldId, &Field)> {
        self.field_ids().zip(&self.fields)
    }

    /// The field that was added last. There must be one.
    pub(crate) fn last_field(&self) -> FieldId {
        FieldId::new(self.fields.len() - 1)
    }

    #[inline]
    pub(crate) fn text_of(&self, field: FieldId) -> &str {
        &self.text[self.fields[field].text.clone()]
    }

    /// Whether the field holds IDs or references.
    pub(crate) fn role_of(&self, field: FieldId) -> Option<Role> {
        self.vocabulary.role(self.fields[field].value)
    }

    pub(crate) fn set_text(&mut self, field: FieldId, text: &str) {
        let start = self.text.len();
        self.text.push_str(text);
        self.fields[field].text = start..self.text.len();
    }

    /// Adds a field at the end of the list.
    #[inline]
    pub(super) fn add(&mut self, node: NodeId, slot: Slot, fill: Fill<'_>, presence: Presence) {
        let start = self.text.len();
        let (value, state) = match fill {
            Fill::Literal(text) => {
                self.text.push_str(text);
                (None, State::Written)
            }
            Fill::Value(value) => (Some(value), self.write_typed(node, slot, value, presence)),
        };
        self.has_unresolved |= state == State::Unresolved;
        let text = start..self.text.len();
        self.fields.push(Field { node, slot, value, text, presence, state });
    }

    /// Appends a text of the type `value` if one can be chosen yet, and gives the state of its field.
    #[inline]
    fn write_typed(
        &mut self,
        node: NodeId,
        slot: Slot,
        value: ValueId,
        presence: Presence,
    ) -> State {
        let plan = self.vocabulary.plan(value);
        match plan.role {
            Some(Role::Id) => {
                if self.write_given_id(node, slot, value) || self.write_id(plan) {
                    State::Written
                } else if presence == Presence::Optional {
                    State::Dropped
                } else {
                    State::Unresolved
                }
            }
            // A reference waits until all IDs are there.
            Some(Role::IdRef) => State::Unresolved,
            Some(Role::Entity) | None => {
                let start = self.text.len();
                self.write_value(node, slot, value);
                if let Some(view) = &plan.view {
                    view.correct(start, &mut self.rng, &mut self.text);
                }
                State::Written
            }
        }
    }

    /// Adds what an element needs after it was filled. The fields must then be sorted.
    pub(crate) fn add_late(&mut self, node: NodeId, slot: Slot, fill: Fill<'_>) {
        if matches!(slot, Slot::Text(_)) {
            self.is_mixed[node.index()] = true;
        }
        self.add(node, slot, fill, Presence::Required);
    }

    /// A text that [`Draft::add`] could give to a slot, unless it is a reference. Nothing is added.
    pub(crate) fn draw(&mut self, node: NodeId, slot: Slot, value: ValueId) -> Option<String> {
        self.add(node, slot, Fill::Value(value), Presence::Optional);
        let field = self.fields.pop()?;
        let text = self.text.split_off(field.text.start);
        (field.state == State::Written).then_some(text)
    }

    /// An attribute or text, for a message.
    pub(crate) fn describe(&self, node: NodeId, slot: Slot) -> String {
        let element = self.vocabulary.element_name(self.tree.label(node));
        match slot {
            Slot::Attribute(attribute) => {
                format!(
                    "the attribute `{}` of `{element}`",
                    self.vocabulary.attribute_name(attribute)
                )
            }
            Slot::Text(_) => format!("the text of `{element}`"),
        }
    }
}
