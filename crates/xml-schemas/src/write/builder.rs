//! What a format sees of a draft while it fills one element.

use std::hint::select_unpredictable;

use edtd::TypeId;
use tree_core::NodeId;

use super::field::Field;
use super::{AttributeId, Draft, Fill, Presence, Slot, State, Vocabulary};
use crate::value_rng::ValueRng;
use crate::values::push_words;

/// The chances of free text are given in parts of this many.
const TEXT_CHANCES: usize = 16;
/// Between children text is the exception, or it would swamp the structure.
const TEXT_BETWEEN_CHILDREN: usize = 5;
/// An element without children nearly always has text, but an empty one should turn up too.
const TEXT_IN_LEAF: usize = 15;

/// Takes the attributes and text of one element. Texts come in document order.
pub(crate) struct ElementBuilder<'b, 'a> {
    pub(super) draft: &'b mut Draft<'a>,
    pub(super) node: NodeId,
    /// The optional attributes that the element should have.
    pub(super) wanted: &'b [AttributeId],
    /// Whether it is to have no optional attributes but those.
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

    /// The types of the element's children.
    #[inline]
    pub(crate) fn children(&self) -> impl Iterator<Item = TypeId> + use<'a> {
        let tree = self.draft.tree;
        tree.children(self.node).map(|child| tree.label(child))
    }

    #[inline]
    pub(crate) fn is_leaf(&self) -> bool {
        self.draft.tree.size(self.node) == 1
    }

    /// Adds an attribute. One that is firmly wished for counts as required.
    #[inline]
    pub(crate) fn attribute(&mut self, attribute: AttributeId, fill: Fill<'_>, presence: Presence) {
        let is_firm = self.draft.wishes.are_firm && self.wanted.contains(&attribute);
        let presence = if is_firm { Presence::Required } else { presence };
        self.draft.add(self.node, Slot::Attribute(attribute), fill, presence);
    }

    /// Gives an element without children its text.
    #[inline]
    pub(crate) fn text(&mut self, fill: Fill<'_>) {
        self.draft.is_mixed[self.node.index()] = true;
        self.draft.add(self.node, Slot::Text(0), fill, Presence::Required);
    }

    /// Says that any text may stand after the first `gap` of its children; some may be put there.
    #[inline(always)]
    pub(crate) fn free_text(&mut self, gap: usize) {
        let preferred = self.preferred_text();
        let in_leaf = if preferred.is_some() { TEXT_CHANCES } else { TEXT_IN_LEAF };
        let chances = select_unpredictable(self.is_leaf(), in_leaf, TEXT_BETWEEN_CHILDREN);
        let draft = &mut *self.draft;
        draft.is_mixed[self.node.index()] = true;
        if draft.rng.below(TEXT_CHANCES) >= chances {
            return;
        }
        let start = draft.text.len();
        match preferred {
            Some(text) => draft.text.push_str(&text),
            None => push_words(&mut draft.rng, true, &mut draft.text),
        }
        draft.fields.push(Field {
            node: self.node,
            slot: Slot::Text(gap as u32),
            value: None,
            text: start..draft.text.len(),
            presence: Presence::Optional,
            state: State::Written,
        });
    }

    /// Gives up on this draft, naming the constraint. The writer tries again a few times.
    pub(crate) fn fail(&mut self, constraint: &str) {
        self.draft.unmet = Some(constraint.to_owned());
    }
}
