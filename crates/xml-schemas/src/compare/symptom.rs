//! How to tell that a document shows one particular change.
//!
//! That the other version rejects a document does not say which change is the cause. A [`Symptom`]
//! names the element in which a change shows, and what that element then has.

use std::rc::Rc;

use super::proof::{Cause, Need};
use crate::model::{Model, NameId, Typing};

/// What a document has that shows a change at one place. Names are those that are compared.
#[derive(Clone, Debug)]
pub(super) struct Symptom {
    /// The labels from the root down to the element. It is empty for a change of the roots.
    pub(super) way: Vec<String>,
    pub(super) sign: Sign,
}

/// What the element of a [`Symptom`] has.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Sign {
    /// More children of this name than this many.
    MoreThan(String, u64),
    FewerThan(String, u64),
    /// Children that the other version rejects, and not for their numbers.
    RejectedChildren,
    /// A child, of this name if one is given, in which the other version rejects something.
    RejectedInChild(Option<String>),
    /// It lacks this attribute.
    MissingAttribute(String),
    /// This attribute, which the other version rejects.
    RejectedAttribute(String),
    RejectedText,
}

impl Sign {
    /// The sign of a fault, if its `cause` has one.
    pub(super) fn of(cause: &Cause, model: &Model) -> Option<Self> {
        let text = |name: NameId| model.names.text(name).to_owned();
        // A fresh name stands for many, so its children cannot be counted by it.
        let is_countable = |name: NameId| name != NameId::TEXT && !model.names.is_fresh(name);
        Some(match *cause {
            Cause::ElementRemoved { name, .. } if is_countable(name) => {
                Self::MoreThan(text(name), 0)
            }
            Cause::MaxOccurs { name, other, .. } if is_countable(name) => {
                Self::MoreThan(text(name), other)
            }
            Cause::MinOccurs { name, other, .. } if is_countable(name) => {
                Self::FewerThan(text(name), other)
            }
            Cause::MaxOccurs { name: NameId::TEXT, .. }
            | Cause::Order { found: Some(NameId::TEXT), .. }
            | Cause::Value { attribute: None, .. }
            | Cause::Unknown { attribute: None, is_value: true, .. }
            | Cause::TextRemoved
            | Cause::BlankRemoved => Self::RejectedText,
            Cause::ElementRemoved { .. }
            | Cause::MaxOccurs { .. }
            | Cause::MinOccurs { .. }
            | Cause::ElementWildcard { .. }
            | Cause::Order { .. }
            | Cause::Unknown { attribute: None, .. } => Self::RejectedChildren,
            Cause::AttributeRequired { name, .. } => Self::MissingAttribute(text(name)),
            Cause::AttributeRemoved { name, .. }
            | Cause::AttributeCombination { name }
            | Cause::AttributeWildcard { name, .. }
            | Cause::Value { attribute: Some(name), .. }
            | Cause::Unknown { attribute: Some(name), .. } => Self::RejectedAttribute(text(name)),
            Cause::TypeRequired => Self::MissingAttribute("xsi:type".into()),
            Cause::TypesLost(_) => Self::RejectedAttribute("xsi:type".into()),
            Cause::Inside { .. } | Cause::Condition(_) => return None,
        })
    }

    /// Whether the element structure alone can show it.
    pub(super) fn is_structural(&self) -> bool {
        !matches!(self, Self::MissingAttribute(_) | Self::RejectedAttribute(_) | Self::RejectedText)
    }
}

/// The labels of the elements that `way` leads through, after the labels `above` it.
pub(super) fn labels_of_way(above: Vec<String>, way: &[Rc<Need>], model: &Model) -> Vec<String> {
    let mut labels = above;
    for need in way {
        match **need {
            Need::Child { name, .. } => labels.push(model.names.text(name).to_owned()),
            Need::Form { type_name: Some(name), .. }
                if !Typing::is_alternative(name, &model.names) =>
            {
                if let Some(label) = labels.last_mut() {
                    label.extend(["@", model.names.local(name)]);
                }
            }
            Need::Form { .. } => {}
        }
    }
    labels
}
