//! IDs, references to them, and the names of unparsed entities.
//!
//! A reference may come before its ID. So the references that are still open are kept with their
//! places, and those that no later ID has met are reported at the end of the document.

use tree_core::xml::{Declarations, EntityValue};
use tree_core::{HashMap, IndexMap, Location};

use super::key_set::KeySet;
use super::positions::{Position, Positions};
use super::report::Report;
use super::violation::ViolationKind;
use crate::names::quoted;
use crate::values::{Namespaces, Role, SimpleType, Value};

/// Checks values, and remembers the names in them that concern the whole document.
#[derive(Debug, Default)]
pub(crate) struct Ids {
    ids: KeySet,
    /// The names that were no ID yet when they were referred to.
    references: KeySet,
    /// Where each of those was first referred to, in the same order.
    reference_positions: Vec<Position>,
    positions: Positions,
    /// Each name that must be an unparsed entity's, where it was first used.
    entities: IndexMap<String, Location>,
    /// In XSD 1.1, the number of the element that the IDs at hand identify. One element may have
    /// the same ID several times.
    pub(crate) owner: Option<u64>,
    /// The owner of each ID that has one.
    owners: HashMap<String, u64>,
    /// Scratch space for the names in one value.
    names: Vec<(Role, String)>,
}

impl Ids {
    /// The owner of an ID in the text of the root, which has no parent for it to identify.
    pub(crate) const NO_OWNER: u64 = 0;

    /// The value of `text` in the attribute or element called `holder`. If it is none of `simple`,
    /// that is reported. `location` is a function because working out a place is dear.
    pub(crate) fn check(
        &mut self,
        simple: &SimpleType,
        holder: &str,
        text: &str,
        namespaces: &dyn Namespaces,
        location: &dyn Fn() -> Location,
        report: &mut Report,
    ) -> Option<Value> {
        self.names.clear();
        let value = match simple.parse_names(text, namespaces, &mut self.names) {
            Ok(value) => value,
            Err(cause) => {
                report.bad_value(location(), holder, text, &cause);
                return None;
            }
        };
        for (role, name) in self.names.drain(..) {
            match role {
                // The root's attributes have been read, and one of them may have the same ID.
                Role::Id if self.owner == Some(Self::NO_OWNER) => {
                    if !self.ids.contains(name.as_bytes()) {
                        let cause = "an ID in a text identifies the parent, and the root has none";
                        report.bad_value(location(), holder, text, cause);
                    }
                }
                Role::Id => {
                    if let Some(owner) = self.owner
                        && self.owners.insert(name.clone(), owner) == Some(owner)
                    {
                        continue;
                    }
                    if !self.ids.insert(name.as_bytes()) {
                        let found = format!("the ID {} a second time", quoted(&name));
                        report.add(ViolationKind::DuplicateId, location(), found, "a new one");
                    }
                }
                Role::IdRef => {
                    let name = name.as_bytes();
                    if !self.ids.contains(name) && self.references.insert(name) {
                        self.reference_positions.push(self.positions.store(&location()));
                    }
                }
                Role::Entity => {
                    self.entities.entry(name).or_insert_with(location);
                }
            }
        }
        Some(value)
    }

    /// Reports the names that lead nowhere, at the end of the document. Of the `declarations`, the
    /// first that has an entity counts.
    pub(crate) fn finish(self, declarations: &[&Declarations], report: &mut Report) {
        let mut report_dangling = |name: &str, location: Location, expected: &str| {
            let found = format!("a reference to {}", quoted(name));
            report.add(ViolationKind::DanglingReference, location, found, expected);
        };
        for (name, position) in self.references.in_order().zip(self.reference_positions) {
            if !self.ids.contains(name) {
                let location = self.positions.location(position);
                report_dangling(&String::from_utf8_lossy(name), location, "an ID of this document");
            }
        }
        for (name, location) in self.entities {
            let entity = declarations.iter().find_map(|declarations| declarations.entity(&name));
            if !entity.is_some_and(|entity| matches!(entity.value, EntityValue::Unparsed { .. })) {
                report_dangling(&name, location, "the name of an unparsed entity");
            }
        }
    }
}
