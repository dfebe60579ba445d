//! A document in the making: a typed tree, and its attributes and text in one flat list.

use std::ops::Range;

use edtd::TypeId;
use tree_core::{Forest, HashSet, NodeId};

use super::preferences::{Preferences, Preferred};
use super::{AttributeId, ValueId, Vocabulary, Wish};
use crate::format::ElementFiller;
use crate::keys::{Failure, KeyPlan};
use crate::value_rng::ValueRng;
use crate::values::{Role, push_words};

/// How often references look for IDs that the format then keeps.
const SETTLINGS: usize = 32;

/// Where in its element a [`Field`] stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Slot {
    Attribute(AttributeId),
    /// After this many children.
    Text(u32),
}

/// What a format puts in an attribute or between children.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Fill<'t> {
    /// A value of this type. IDs come out distinct, and references resolve.
    Value(ValueId),
    /// This text, which the writer escapes.
    Literal(&'t str),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum State {
    Written,
    /// A reference without a target yet, or an ID for which no new value was found.
    Unresolved,
    /// An ID that something refers to.
    Referenced,
    Dropped,
}

/// An attribute or a piece of text.
#[derive(Clone, Debug)]
pub(crate) struct Field {
    pub(crate) node: NodeId,
    pub(crate) slot: Slot,
    pub(crate) value: Option<ValueId>,
    /// In [`Draft::text`].
    pub(super) text: Range<usize>,
    /// Whether the element is still valid without it.
    pub(crate) is_optional: bool,
    pub(crate) state: State,
}

/// The attributes that a cover asks for.
#[derive(Clone, Copy, Default)]
pub(super) struct Wishes<'a> {
    /// By node; empty if there are none.
    pub(super) attributes: &'a [Vec<AttributeId>],
    /// In place of those, all that is optional in each element; by node.
    pub(super) exact: &'a [Wish<'a>],
    /// Whether the draft fails rather than drop one of them again.
    pub(super) are_firm: bool,
}

impl<'a> Wishes<'a> {
    pub(super) fn of(self, node: NodeId) -> &'a [AttributeId] {
        match self.exact.get(node.index()) {
            Some(wish) => &wish.with,
            None => self.attributes.get(node.index()).map_or(&[], Vec::as_slice),
        }
    }
}

pub(crate) struct Draft<'a> {
    pub(crate) vocabulary: &'a Vocabulary,
    pub(super) filler: &'a dyn ElementFiller,
    pub(crate) tree: &'a Forest<TypeId>,
    pub(super) wishes: Wishes<'a>,
    pub(super) preferred: Preferred<'a>,
    pub(crate) rng: ValueRng,
    /// In the order of their nodes, after [`Draft::sort_fields`].
    pub(crate) fields: Vec<Field>,
    pub(super) text: String,
    /// For each node, whether white space between its children would mean something.
    pub(super) is_mixed: Vec<bool>,
    /// How many IDs were numbered.
    pub(super) numbered_ids: i128,
    /// The IDs that were not made by numbering.
    pub(super) other_ids: HashSet<String>,
    /// Whether any field was ever [`State::Unresolved`].
    pub(super) has_unresolved: bool,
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
            fields: Vec::with_capacity(2 * tree.len()),
            text: String::with_capacity(24 * tree.len()),
            is_mixed: vec![false; tree.len()],
            numbered_ids: 0,
            other_ids: HashSet::default(),
            has_unresolved: false,
            unmet: None,
        };
        let mut children = Vec::new();
        for node in tree.nodes() {
            draft.fill_element(node, wishes.of(node), &mut children);
        }
        draft.settle(keys)?;
        match draft.unmet.take() {
            Some(constraint) => Err(constraint.into()),
            None => Ok(draft),
        }
    }

    /// Meets the constraints that span the document, and lets the format finish it.
    fn settle(&mut self, keys: &KeyPlan) -> Result<(), Failure> {
        let filler = self.filler;
        for _ in 0..SETTLINGS {
            keys.meet(self, filler)?;
            let referenced = self.count_referenced();
            filler.finish(self)?;
            // A DTD drops an attribute whose prefix is not in scope, even if it is an ID.
            if self.count_referenced() == referenced {
                return Ok(());
            }
            self.unresolve_references();
        }
        Err(String::from("a reference needs an ID, and no element can declare the prefix of one")
            .into())
    }

    /// `children` is scratch space.
    pub(super) fn fill_element(
        &mut self,
        node: NodeId,
        wanted: &[AttributeId],
        children: &mut Vec<TypeId>,
    ) {
        let (tree, filler) = (self.tree, self.filler);
        children.clear();
        children.extend(tree.children(node).map(|child| tree.label(child)));
        let is_exact = !self.wishes.exact.is_empty();
        let is_free = wanted.is_empty() && self.wishes.attributes.is_empty() && !is_exact;
        let preferred = if is_free { self.preferred_attributes(node) } else { None };
        let wanted = preferred.as_deref().unwrap_or(wanted);
        let wants_no_others = is_exact || preferred.is_some();
        let mut builder = ElementBuilder { draft: self, node, wanted, wants_no_others };
        filler.fill_element(tree.label(node), children, wanted, &mut builder);
    }

    /// Puts the fields back in order after some were added late.
    pub(crate) fn sort_fields(&mut self) {
        if !self.fields.is_sorted_by_key(|field| field.node) {
            self.fields.sort_by_key(|field| field.node);
        }
    }

    #[inline]
    pub(crate) fn text_of(&self, field: usize) -> &str {
        &self.text[self.fields[field].text.clone()]
    }

    pub(crate) fn role_of(&self, field: usize) -> Option<Role> {
        self.vocabulary.plan(self.fields[field].value?).role
    }

    pub(crate) fn set_text(&mut self, field: usize, text: &str) {
        self.fields[field].text = self.text.len()..self.text.len() + text.len();
        self.text.push_str(text);
    }

    #[inline]
    pub(crate) fn add(&mut self, node: NodeId, slot: Slot, fill: Fill<'_>, is_optional: bool) {
        let (start, mut state) = (self.text.len(), State::Written);
        let value = match fill {
            Fill::Literal(text) => {
                self.text.push_str(text);
                None
            }
            Fill::Value(value) => {
                let plan = self.vocabulary.plan(value);
                match plan.role {
                    Some(Role::Id) if self.write_given_id(node, slot, value) => {}
                    Some(Role::Id) if self.write_id(plan) => {}
                    Some(Role::Id) if is_optional => state = State::Dropped,
                    Some(Role::Id | Role::IdRef) => {
                        state = State::Unresolved;
                        self.has_unresolved = true;
                    }
                    _ => {
                        self.write_value(node, slot, value);
                        if let Some(view) = &plan.view {
                            view.correct(start, &mut self.rng, &mut self.text);
                        }
                    }
                }
                Some(value)
            }
        };
        self.fields.push(Field {
            node,
            slot,
            value,
            text: start..self.text.len(),
            is_optional,
            state,
        });
    }

    /// Adds what an element needs after it was filled. The fields must then be tidied.
    pub(crate) fn add_late(&mut self, node: NodeId, slot: Slot, fill: Fill<'_>) {
        self.is_mixed[node.index()] |= matches!(slot, Slot::Text(_));
        self.add(node, slot, fill, false);
    }

    /// A text that [`Draft::add`] could give to a slot, unless it is a reference. Nothing is added.
    pub(crate) fn draw(&mut self, node: NodeId, slot: Slot, value: ValueId) -> Option<String> {
        self.add(node, slot, Fill::Value(value), true);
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

/// Takes the attributes and text of one element. Texts come in document order.
pub(crate) struct ElementBuilder<'o, 'a> {
    pub(super) draft: &'o mut Draft<'a>,
    pub(super) node: NodeId,
    wanted: &'o [AttributeId],
    /// Whether the element is to have no optional attributes but the wanted ones.
    pub(crate) wants_no_others: bool,
}

impl<'a> ElementBuilder<'_, 'a> {
    #[inline]
    pub(crate) fn rng(&mut self) -> &mut ValueRng {
        &mut self.draft.rng
    }

    pub(crate) fn vocabulary(&self) -> &'a Vocabulary {
        self.draft.vocabulary
    }

    /// With `is_optional`, the writer may leave it out again, as it does a reference without a
    /// target. So the element must be valid without it, whatever else it has.
    #[inline]
    pub(crate) fn attribute(&mut self, attribute: AttributeId, fill: Fill<'_>, is_optional: bool) {
        let is_optional =
            is_optional && !(self.draft.wishes.are_firm && self.wanted.contains(&attribute));
        self.draft.add(self.node, Slot::Attribute(attribute), fill, is_optional);
    }

    /// Puts text after the first `gap` children. The element is then not indented.
    #[inline]
    pub(crate) fn text(&mut self, gap: usize, fill: Fill<'_>) {
        self.draft.is_mixed[self.node.index()] = true;
        self.draft.add(self.node, Slot::Text(gap as u32), fill, false);
    }

    /// Says that any text may stand after the first `gap` of its `children`; some may be put there.
    #[inline]
    pub(crate) fn free_text(&mut self, gap: usize, children: usize) {
        let preferred = self.preferred_text(children);
        let draft = &mut *self.draft;
        draft.is_mixed[self.node.index()] = true;
        let sixteenths = if children > 0 { 5 } else { 15 + usize::from(preferred.is_some()) };
        if draft.rng.below(16) < sixteenths {
            let start = draft.text.len();
            match preferred {
                Some(text) => draft.text.push_str(&text),
                None => push_words(&mut draft.rng, true, &mut draft.text),
            }
            let (slot, text) = (Slot::Text(gap as u32), start..draft.text.len());
            let state = State::Written;
            draft.fields.push(Field {
                node: self.node,
                slot,
                value: None,
                text,
                is_optional: true,
                state,
            });
        }
    }

    /// Gives up on this draft, naming the constraint. The writer tries again a few times.
    pub(crate) fn fail(&mut self, constraint: String) {
        self.draft.unmet = Some(constraint);
    }
}
