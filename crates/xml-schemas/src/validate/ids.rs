//! IDs, references to them, and the names of unparsed entities.

use tree_core::xml::{Declarations, EntityValue};
use tree_core::{HashSet, IndexMap, Location};

use super::{Report, ViolationKind};
use crate::names::quoted;
use crate::values::{Namespaces, Role, SimpleType, Value};

/// Checks values, and remembers the names in them that concern the whole document.
#[derive(Debug, Default)]
pub(crate) struct Ids {
    ids: HashSet<String>,
    /// Each name that was no ID yet, where it was first referred to.
    references: IndexMap<String, Location>,
    entities: IndexMap<String, Location>,
    names: Vec<(Role, String)>,
}

impl Ids {
    /// The value of `text` in the attribute or element called `holder`, or else a violation.
    pub(crate) fn check(
        &mut self,
        simple: &SimpleType,
        (holder, text): (&str, &str),
        namespaces: &dyn Namespaces,
        location: &dyn Fn() -> Location,
        report: &mut Report,
    ) -> Option<Value> {
        self.names.clear();
        let value = simple.parse_names(text, namespaces, &mut self.names);
        let value =
            value.map_err(|cause| report.bad_value(location(), holder, text, &cause)).ok()?;
        for (role, name) in self.names.drain(..) {
            match role {
                Role::Id => {
                    if let Some(name) = self.ids.replace(name) {
                        let found = format!("the ID {} a second time", quoted(&name));
                        report.add(ViolationKind::DuplicateId, location(), found, "a new one");
                    }
                }
                Role::IdRef if self.ids.contains(&name) => {}
                Role::IdRef => _ = self.references.entry(name).or_insert_with(location),
                Role::Entity => _ = self.entities.entry(name).or_insert_with(location),
            }
        }
        Some(value)
    }

    /// Reports the names that lead nowhere, at the end of the document.
    pub(crate) fn finish(self, declarations: &[&Declarations], report: &mut Report) {
        let is_unparsed = |name: &str| {
            let entity = declarations.iter().find_map(|declarations| declarations.entity(name));
            entity.is_some_and(|entity| matches!(entity.value, EntityValue::Unparsed { .. }))
        };
        let references = self.references.into_iter().filter(|(name, _)| !self.ids.contains(name));
        let entities = self.entities.into_iter().filter(|(name, _)| !is_unparsed(name));
        let references = references.map(|dangling| (dangling, "an ID of this document"));
        let entities = entities.map(|dangling| (dangling, "the name of an unparsed entity"));
        for ((name, location), expected) in references.chain(entities) {
            let found = format!("a reference to {}", quoted(&name));
            report.add(ViolationKind::DanglingReference, location, found, expected);
        }
    }
}
