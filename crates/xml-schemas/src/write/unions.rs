//! Plans for unions whose members differ in role.

use std::sync::Arc;

use super::vocabulary::ValuePlan;
use super::{ValueId, Vocabulary};
use crate::value_rng::ValueRng;
use crate::values::{Role, RoleView, SimpleType};

impl Vocabulary {
    /// Such a type is written without names if it can be, or else as an ID, or else as a reference.
    pub(super) fn build_views(&mut self, simple: &Arc<SimpleType>) -> Result<ValueId, String> {
        let as_id = self.view(simple, Some(Role::Id)).map(|plan| self.add_plan(plan));
        if let Some(plain) = self.view(simple, None) {
            return Ok(self.add_plan(ValuePlan { as_id, ..plain }));
        }
        if let Some(as_id) = as_id {
            return Ok(as_id);
        }
        let Some(as_reference) = self.view(simple, Some(Role::IdRef)) else {
            return Err("found no member of the union that needs no unparsed entity".into());
        };
        Ok(self.add_plan(as_reference))
    }

    fn view(&self, simple: &Arc<SimpleType>, role: Option<Role>) -> Option<ValuePlan> {
        let (view, generator) = RoleView::new(simple, role, &self.prefixes)?;
        Some(ValuePlan {
            generator,
            role,
            takes_any_name: false,
            view: Some(view),
            as_id: None,
            exceptions: None,
        })
    }
}

impl ValuePlan {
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
