//! The values that the constraints of a document have found so far (part 1, 3.11.5).
//!
//! A row is judged as soon as it is complete, and only its values are kept. A reference that finds
//! no key yet waits until its scope ends. The values of a key are then handed up as a table, if a
//! `keyref` further out may use them.

use tree_core::IndexMap;

use crate::validate::{KeyList, KeySet};
use crate::xsd::constraint::ConstraintId;

/// The tables of one key that came up from the children of an element.
#[derive(Default)]
struct Inherited {
    values: KeySet,
    /// The values that two children have, which count for neither.
    conflicts: KeySet,
}

/// The rows of one `keyref` whose keys may still come.
struct Waiting<M> {
    key: ConstraintId,
    values: KeyList,
    marks: Vec<M>,
}

/// The tables at one open element. `M` is what the caller knows a row by.
pub(super) struct KeyTables<M> {
    /// By the `key` or `unique` that the element declares.
    own: IndexMap<ConstraintId, KeySet>,
    inherited: IndexMap<ConstraintId, Inherited>,
    /// By the `keyref` that the element declares.
    waiting: IndexMap<ConstraintId, Waiting<M>>,
}

impl<M> KeyTables<M> {
    pub(super) fn new() -> Self {
        Self {
            own: IndexMap::default(),
            inherited: IndexMap::default(),
            waiting: IndexMap::default(),
        }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.own.is_empty() && self.inherited.is_empty() && self.waiting.is_empty()
    }

    /// Adds a row of a `key` or `unique`, and says whether its values are new.
    pub(super) fn add_key(&mut self, key: ConstraintId, values: &[u8]) -> bool {
        self.own.entry(key).or_default().insert(values)
    }

    /// Adds a row of the constraint `keyref`, which refers to `key`.
    pub(super) fn add_reference(
        &mut self,
        keyref: ConstraintId,
        key: ConstraintId,
        values: &[u8],
        mark: M,
    ) {
        // An inherited value settles nothing yet, since a later child may have it too.
        if self.own.get(&key).is_some_and(|table| table.contains(values)) {
            return;
        }
        let none_yet = || Waiting { key, values: KeyList::default(), marks: Vec::new() };
        let waiting = self.waiting.entry(keyref).or_insert_with(none_yet);
        waiting.values.push(values);
        waiting.marks.push(mark);
    }

    /// Takes the table of `key` from a child that has ended.
    pub(super) fn inherit(&mut self, key: ConstraintId, table: KeySet) {
        let Inherited { values, conflicts } = self.inherited.entry(key).or_default();
        values.merge(table, |repeated| {
            conflicts.insert(repeated);
        });
    }

    /// Ends the element, and gives the table of each key there. `on_dangling` gets each row of a
    /// `keyref` that no key meets.
    pub(super) fn close(
        self,
        mut on_dangling: impl FnMut(ConstraintId, M),
    ) -> IndexMap<ConstraintId, KeySet> {
        let mut tables = self.own;
        for (key, Inherited { mut values, conflicts }) in self.inherited {
            for conflict in conflicts.iter() {
                values.remove(conflict);
            }
            tables.entry(key).or_default().merge(values, |_| {});
        }
        for (keyref, Waiting { key, values, marks }) in self.waiting {
            let table = tables.get(&key);
            for (values, mark) in values.iter().zip(marks) {
                if !table.is_some_and(|table| table.contains(values)) {
                    on_dangling(keyref, mark);
                }
            }
        }
        tables
    }
}
