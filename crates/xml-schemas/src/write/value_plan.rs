//! How the values of one simple type are written, and what they mean to the rest of the document.

use std::fmt::Debug;
use std::sync::Arc;

use super::ValueId;
use crate::value_rng::ValueRng;
use crate::values::{Generator, Role, RoleView, SimpleType, Variety};

/// Values that a schema takes out of a type, as `except` does in RELAX NG.
pub(crate) trait Exceptions: Debug + Send + Sync {
    fn contains(&self, text: &str) -> bool;
}

/// A simple type, prepared for writing.
#[derive(Debug)]
pub(crate) struct ValuePlan {
    pub(crate) generator: Generator,
    /// Whether its values are IDs or references.
    pub(crate) role: Option<Role>,
    /// Whether any name will do, so that IDs and references need no check.
    pub(crate) takes_any_name: bool,
    /// For a union whose members differ in role: which of its values have the `role`.
    pub(crate) view: Option<RoleView>,
    /// For such a union without a role: the same type, written as an ID.
    pub(crate) as_id: Option<ValueId>,
    /// The IDs or references that the type has, but the schema takes out.
    pub(crate) exceptions: Option<Box<dyn Exceptions>>,
}

/// Whether `simple` is a built-in type, or a list of one, with no facet that could refuse a name.
fn takes_any_name(simple: &SimpleType) -> bool {
    let is_unrestricted =
        |name: &SimpleType| matches!(name.variety, Variety::Atomic(_)) && name.facets.is_empty();
    match &simple.variety {
        // `IDREFS` has this one facet of its own.
        Variety::List(item) => is_unrestricted(item) && simple.facets.describe() == ["minLength 1"],
        _ => is_unrestricted(simple),
    }
}

impl ValuePlan {
    /// The plan of a type whose values all have the same role, or why none can be written.
    pub(super) fn new(
        simple: &Arc<SimpleType>,
        prefixes: &Arc<Vec<(String, String)>>,
    ) -> Result<Self, String> {
        let role = simple.role();
        if role == Some(Role::Entity) {
            return Err("it needs an unparsed entity, and the schema declares none".into());
        }
        Ok(Self {
            generator: Generator::new(simple, prefixes)?,
            role,
            takes_any_name: takes_any_name(simple),
            view: None,
            as_id: None,
            exceptions: None,
        })
    }

    /// The plan for those values of a union that have `role`, if any is found.
    pub(super) fn for_role(
        simple: &Arc<SimpleType>,
        role: Option<Role>,
        prefixes: &Arc<Vec<(String, String)>>,
    ) -> Option<Self> {
        let (view, generator) = RoleView::new(simple, role, prefixes)?;
        Some(Self {
            generator,
            role,
            takes_any_name: false,
            view: Some(view),
            as_id: None,
            exceptions: None,
        })
    }

    /// The type as the schema has it. That of the generator may lack some members of a union.
    pub(crate) fn whole_type(&self) -> &Arc<SimpleType> {
        self.view.as_ref().map_or(self.generator.simple_type(), RoleView::whole)
    }

    /// Whether the schema takes `text` out of the type.
    pub(crate) fn is_exception(&self, text: &str) -> bool {
        self.exceptions.as_ref().is_some_and(|exceptions| exceptions.contains(text))
    }

    /// Whether `text`, a value of the type, has the plan's role and is no exception.
    pub(crate) fn admits(&self, text: &str) -> bool {
        self.view.as_ref().is_none_or(|view| view.admits(text)) && !self.is_exception(text)
    }

    /// Whether `text` is valid, has the plan's role, and is no exception.
    pub(crate) fn accepts(&self, text: &str) -> bool {
        // A view checks the type itself.
        (self.view.is_some() || self.generator.accepts(text)) && self.admits(text)
    }

    /// Appends a valid text that has the plan's role. It may be an exception.
    pub(crate) fn write(&self, rng: &mut ValueRng, out: &mut String) {
        let start = out.len();
        self.generator.write(rng, out);
        if let Some(view) = &self.view {
            view.correct(start, rng, out);
        }
    }
}
