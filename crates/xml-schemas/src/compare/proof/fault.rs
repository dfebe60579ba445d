//! What working on a [goal](super) gives: faults and needs, each with enough to write a document that shows it.
//!
//! That is a *word*, a list of [`Item`]s for the attributes and content of one element. It fixes what
//! matters, and leaves the rest as patterns. A *hole* is the child in which the way down goes on.

use std::rc::Rc;

use super::GoalId;
use crate::model::{Condition, ElementId, NameId, PatternId, SlotId};

/// A part of the attributes and content of one element.
#[derive(Clone, Debug)]
pub(crate) enum Item {
    /// With `None`, any value will do.
    Attribute { name: NameId, slot: SlotId, value: Option<String> },
    /// The whole text; with `None`, any of the slot.
    Whole { slot: Option<SlotId>, text: Option<String> },
    /// A reference to an entity, as an attribute's value or as content.
    Entity { attribute: Option<NameId>, name: String },
    /// `element` is `None` for a piece of text.
    Child { name: NameId, element: Option<ElementId>, fill: Fill },
    /// Any word of a pattern.
    Rest(PatternId),
    /// A word of `pattern` with `count` children called `name`, or more. With a `hole`, they are of that element.
    With { pattern: PatternId, name: NameId, hole: Option<ElementId>, count: u64 },
    /// A word of `pattern` with as few children called `name` as can be.
    Fewest { pattern: PatternId, name: NameId },
}

/// What is inside a child.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Fill {
    Any,
    /// What the next [`Level`] says.
    Hole,
    /// An element that shows this goal to fail, and so may be what a later fault comes from.
    Escape(GoalId),
    /// The same, where it only tells apart patterns that have not changed.
    Apart(GoalId),
}

/// One element on the way down to a fault.
#[derive(Clone, Debug)]
pub(crate) struct Level {
    pub(crate) type_name: Option<NameId>,
    pub(crate) word: Rc<[Item]>,
}

/// A goal that another one rests on.
#[derive(Debug)]
pub(crate) enum Need {
    /// The form that an `xsi:type` chooses.
    Form { type_name: Option<NameId>, goal: GoalId },
    /// The child that is the hole in `word`.
    Child { name: NameId, own: ElementId, others: Vec<ElementId>, word: Rc<[Item]>, goal: GoalId },
}

impl Need {
    pub(crate) fn goal(&self) -> GoalId {
        let (Self::Form { goal, .. } | Self::Child { goal, .. }) = self;
        *goal
    }
}

/// An element of the own version that the other rejects.
#[derive(Debug)]
pub(crate) struct Fault {
    pub(crate) cause: Cause,
    /// The `xsi:type`, in a fault of a typing.
    pub(crate) type_name: Option<NameId>,
    pub(crate) word: Rc<[Item]>,
}

/// Slots and elements are the own version's, unless they are called `other`.
#[derive(Clone, Debug)]
pub(crate) enum Cause {
    /// `xsi:type` can name these in the own version only.
    TypesLost(Vec<NameId>),
    /// The other version needs an `xsi:type`.
    TypeRequired,
    AttributeRemoved {
        name: NameId,
        slot: SlotId,
    },
    AttributeRequired {
        name: NameId,
        slot: Option<SlotId>,
        other: Option<SlotId>,
    },
    /// The attribute is known to both, but does not go with the others.
    AttributeCombination {
        name: NameId,
    },
    /// A wildcard admits the attribute, and the other version does not.
    AttributeWildcard {
        name: NameId,
        slot: SlotId,
    },
    /// The other version rejects `text`, in the attribute or else as the whole text. `slot` is `None` for free text.
    Value {
        attribute: Option<NameId>,
        text: String,
        slot: Option<SlotId>,
        others: Vec<SlotId>,
        is_wild: bool,
    },
    TextRemoved,
    BlankRemoved,
    ElementRemoved {
        name: NameId,
        element: ElementId,
    },
    /// A wildcard admits the child, and the other version does not.
    ElementWildcard {
        name: NameId,
    },
    /// The most children of one name in each version.
    MaxOccurs {
        name: NameId,
        own: u64,
        other: u64,
    },
    /// The fewest. `own` is `None` if the own version has none.
    MinOccurs {
        name: NameId,
        own: Option<u64>,
        other: u64,
    },
    /// After the child `after`, the own version allows `found` or with `None` the end, and the other wants `expected`.
    Order {
        after: Option<NameId>,
        found: Option<NameId>,
        /// `None` if some names were left out of the search, so that others may stand between these.
        expected: Option<Vec<NameId>>,
    },
    /// A child that fails `goal` is taken for another pattern, which does not fit its place.
    Inside {
        name: NameId,
        goal: GoalId,
    },
    /// A condition is not known to hold.
    Condition(Condition),
    /// It could not be decided.
    Unknown {
        attribute: Option<NameId>,
        reason: String,
        is_value: bool,
    },
}
