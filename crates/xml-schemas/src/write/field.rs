//! The attributes and pieces of text of a draft, which are both called fields.

use std::ops::{Index, IndexMut, Range};

use tree_core::NodeId;

use super::{AttributeId, ValueId};

tree_core::id_type! {
    /// A position in the fields of a [`Draft`](super::Draft). Sorting the fields changes it.
    pub(crate) struct FieldId;
}

/// Where in its element a [`Field`] stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Slot {
    Attribute(AttributeId),
    /// After this many children.
    Text(u32),
}

impl Slot {
    /// The attribute, unless it is a text.
    pub(crate) fn attribute(self) -> Option<AttributeId> {
        match self {
            Self::Attribute(attribute) => Some(attribute),
            Self::Text(_) => None,
        }
    }
}

/// What a format puts in an attribute or between children.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Fill<'t> {
    /// A value of this type. IDs come out distinct, and references resolve.
    Value(ValueId),
    /// This text, which the writer escapes.
    Literal(&'t str),
}

/// Whether an element needs a field.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Presence {
    Required,
    /// The element is valid without it, whatever else it has. So the writer may drop it again, as it
    /// does a reference without a target.
    Optional,
}

/// How far a field has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum State {
    /// It has its text.
    Written,
    /// A reference without a target yet, or an ID for which no new value was found.
    Unresolved,
    /// An ID that has its text, and that something refers to.
    Referenced,
    /// It is no part of the document. It stays in the list, so that the others keep their ids.
    Dropped,
}

/// An attribute or a piece of text.
#[derive(Clone, Debug)]
pub(crate) struct Field {
    pub(crate) node: NodeId,
    pub(crate) slot: Slot,
    /// Its simple type; `None` for literal and free text.
    pub(crate) value: Option<ValueId>,
    /// Where it stands in the draft's text.
    pub(super) text: Range<usize>,
    pub(crate) presence: Presence,
    pub(crate) state: State,
}

impl Field {
    pub(crate) fn is_optional(&self) -> bool {
        self.presence == Presence::Optional
    }

    #[inline]
    pub(crate) fn is_dropped(&self) -> bool {
        self.state == State::Dropped
    }
}

impl Index<FieldId> for Vec<Field> {
    type Output = Field;

    #[inline]
    fn index(&self, id: FieldId) -> &Field {
        &self.as_slice()[id.index()]
    }
}

impl IndexMut<FieldId> for Vec<Field> {
    #[inline]
    fn index_mut(&mut self, id: FieldId) -> &mut Field {
        &mut self.as_mut_slice()[id.index()]
    }
}
