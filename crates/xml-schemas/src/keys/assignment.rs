//! Values for some of a problem's variables. It refuses a value that breaks a table, and can go back.
//!
//! Each full row (see [`problem`](super::problem)) is entered in a hash table under its values, so
//! a duplicate shows at once. Every change is recorded on a trail, which [`Assignment::undo`] unwinds.
//!
//! A reference may also name a key of an *inner* scope, one below its own. XSD passes such keys up,
//! but drops equal ones that come from scopes side by side. So a key that a reference relies on is
//! *pinned*, and no row that would cancel it out is accepted afterwards.

use edtd::TypeId;
use smallvec::SmallVec;
use tree_core::graph::Lists;
use tree_core::{Forest, HashMap, IndexSet, NodeId};

use super::problem::{Cell, Demand, Problem, RowId, TableId, VariableId};
use crate::values::Value;

tree_core::id_type! {
    /// A value that came up in one search.
    pub(super) struct ValueNumber;
}

/// The values of a row that has one in every cell.
pub(super) type Tuple = SmallVec<[ValueNumber; 4]>;

/// What has been decided for a variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Setting {
    Open,
    Absent,
    Is(ValueNumber),
}

/// Why a setting was refused.
#[derive(Clone, Copy, Debug)]
pub(super) enum Conflict {
    /// This other row has the same values.
    Duplicate(RowId),
    /// A cell would have two values, or that of a key none.
    Presence,
}

/// The rows of a reference table's inner tables that have one tuple.
#[derive(Default)]
struct Holders {
    all: Vec<RowId>,
    /// Those that a reference relies on.
    pinned: Vec<RowId>,
}

/// An entry of the trail: an addition to `settings`, to `taken`, or to a list of [`Holders`].
enum Change {
    Set(VariableId),
    Take(TableId, Tuple),
    Hold(TableId, Tuple),
    Pin(TableId, Tuple),
}

/// A partial solution of a problem.
pub(super) struct Assignment<'p> {
    problem: &'p Problem<'p>,
    tree: &'p Forest<TypeId>,
    /// For each variable, the rows that it is in.
    rows_of: Lists<RowId>,
    /// For each table, the reference tables that have it as an inner one.
    outer_references: Lists<TableId>,
    values: IndexSet<Value>,
    settings: Vec<Setting>,
    /// For each variable that has a value, how it writes that.
    texts: Vec<String>,
    /// The full rows of each key or unique table, by their values.
    taken: HashMap<(TableId, Tuple), RowId>,
    /// By reference table and values.
    holders: HashMap<(TableId, Tuple), Holders>,
    trail: Vec<Change>,
}

impl<'p> Assignment<'p> {
    pub(super) fn new(problem: &'p Problem<'p>, tree: &'p Forest<TypeId>) -> Self {
        let mut memberships = Vec::new();
        for (index, row) in problem.rows.iter().enumerate() {
            memberships
                .extend(row.variables().map(|variable| (variable.index(), RowId::new(index))));
        }
        memberships.sort_unstable();
        memberships.dedup();
        let mut outer_references = Vec::new();
        for (index, table) in problem.tables.iter().enumerate() {
            if let Demand::Reference { inner, .. } = &table.demand {
                outer_references.extend(inner.iter().map(|key| (key.index(), TableId::new(index))));
            }
        }
        let count = problem.variables.len();
        Self {
            problem,
            tree,
            rows_of: Lists::from_pairs(count, memberships.iter().copied()),
            outer_references: Lists::from_pairs(
                problem.tables.len(),
                outer_references.iter().copied(),
            ),
            values: IndexSet::default(),
            settings: vec![Setting::Open; count],
            texts: vec![String::new(); count],
            taken: HashMap::default(),
            holders: HashMap::default(),
            trail: Vec::new(),
        }
    }

    pub(super) fn rows_of(&self, variable: VariableId) -> &[RowId] {
        &self.rows_of[variable.index()]
    }

    /// The number of `value`, so that rows compare without looking at values.
    pub(super) fn number(&mut self, value: &Value) -> ValueNumber {
        let known = self.values.get_index_of(value);
        ValueNumber::new(known.unwrap_or_else(|| self.values.insert_full(value.clone()).0))
    }

    /// Whether `value` has been tried for any variable.
    pub(super) fn has_seen(&self, value: &Value) -> bool {
        self.values.contains(value)
    }

    pub(super) fn setting(&self, variable: VariableId) -> Setting {
        self.settings[variable.index()]
    }

    /// The value and text of `variable`, if it has them.
    pub(super) fn value(&self, variable: VariableId) -> Option<(&Value, &str)> {
        let Setting::Is(number) = self.setting(variable) else { return None };
        Some((&self.values[number.index()], &self.texts[variable.index()]))
    }

    /// The variable of `cell` that has a value.
    pub(super) fn filled(&self, cell: &Cell) -> Option<VariableId> {
        cell.iter().copied().find(|&variable| matches!(self.setting(variable), Setting::Is(_)))
    }

    pub(super) fn is_blank(&self, cell: &Cell) -> bool {
        cell.iter().all(|&variable| self.setting(variable) == Setting::Absent)
    }

    /// The values of `row`, if it has one in every cell.
    pub(super) fn tuple(&self, row: RowId) -> Option<Tuple> {
        let number = |cell: &Cell| match self.setting(self.filled(cell)?) {
            Setting::Is(number) => Some(number),
            _ => None,
        };
        self.problem.row(row).cells.iter().map(number).collect()
    }

    /// A row with these values that the reference table `table` may refer to.
    pub(super) fn find_key(&self, table: TableId, tuple: &Tuple) -> Option<RowId> {
        let Demand::Reference { own, .. } = self.problem.table(table).demand else { return None };
        let own = own.and_then(|own| self.taken.get(&(own, tuple.clone())));
        own.or_else(|| self.holders.get(&(table, tuple.clone()))?.all.first()).copied()
    }

    /// Sets an open variable. After a conflict the caller must [`undo`](Self::undo).
    pub(super) fn set(
        &mut self,
        variable: VariableId,
        setting: Setting,
        text: String,
    ) -> Result<(), Conflict> {
        self.settings[variable.index()] = setting;
        self.texts[variable.index()] = text;
        self.trail.push(Change::Set(variable));
        for index in 0..self.rows_of(variable).len() {
            let id = self.rows_of(variable)[index];
            let table = self.problem.table_of(id);
            for cell in &self.problem.row(id).cells {
                let filled = cell.iter().filter(|&&own| self.value(own).is_some()).count();
                if filled > 1 || (table.demand == Demand::Key && self.is_blank(cell)) {
                    return Err(Conflict::Presence);
                }
            }
            if setting != Setting::Absent
                && !table.is_reference()
                && let Some(tuple) = self.tuple(id)
            {
                self.take(id, tuple)?;
            }
        }
        Ok(())
    }

    /// Enters a row that has just got its last value.
    fn take(&mut self, row: RowId, tuple: Tuple) -> Result<(), Conflict> {
        let table = self.problem.row(row).table;
        if let Some(&other) = self.taken.get(&(table, tuple.clone())) {
            return Err(Conflict::Duplicate(other));
        }
        for index in 0..self.outer_references[table.index()].len() {
            let reference = self.outer_references[table.index()][index];
            let place = (reference, tuple.clone());
            let pinned = self.holders.get(&place).into_iter().flat_map(|holders| &holders.pinned);
            if let Some(other) = pinned.copied().find(|&other| self.cancel_out(row, other)) {
                return Err(Conflict::Duplicate(other));
            }
            self.holders.entry(place).or_default().all.push(row);
            self.trail.push(Change::Hold(reference, tuple.clone()));
        }
        self.taken.insert((table, tuple.clone()), row);
        self.trail.push(Change::Take(table, tuple));
        Ok(())
    }

    /// Whether two equal keys hide each other from the scopes above both. One that lies inside the
    /// other's scope is merely overridden.
    fn cancel_out(&self, first: RowId, second: RowId) -> bool {
        let contains = |outer: NodeId, inner: NodeId| {
            (outer.index()..outer.index() + self.tree.size(outer)).contains(&inner.index())
        };
        let first = self.problem.table_of(first).scope;
        let second = self.problem.table_of(second).scope;
        !contains(first, second) && !contains(second, first)
    }

    /// Keeps `key`, a full row of an inner table of `table`, visible from there. Fails if it is not.
    pub(super) fn pin(&mut self, table: TableId, key: RowId) -> bool {
        let Some(tuple) = self.tuple(key) else { return false };
        let place = (table, tuple.clone());
        let Some(holders) = self.holders.get(&place) else { return false };
        if holders.pinned.contains(&key) {
            return true;
        }
        if holders.all.iter().any(|&other| self.cancel_out(key, other)) {
            return false;
        }
        self.holders.entry(place).or_default().pinned.push(key);
        self.trail.push(Change::Pin(table, tuple));
        true
    }

    /// A point that [`Self::undo`] can go back to.
    pub(super) fn mark(&self) -> usize {
        self.trail.len()
    }

    /// Takes back all changes since `mark`, the latest first.
    pub(super) fn undo(&mut self, mark: usize) {
        for change in self.trail.drain(mark..).rev() {
            match change {
                Change::Set(variable) => self.settings[variable.index()] = Setting::Open,
                Change::Take(table, tuple) => {
                    self.taken.remove(&(table, tuple));
                }
                Change::Hold(table, tuple) => {
                    self.holders.entry((table, tuple)).or_default().all.pop();
                }
                Change::Pin(table, tuple) => {
                    self.holders.entry((table, tuple)).or_default().pinned.pop();
                }
            }
        }
    }

    /// For each variable its text, if it has a value. One that is in no row keeps what it had.
    pub(super) fn into_texts(self) -> Vec<Option<String>> {
        let mut texts = Vec::with_capacity(self.texts.len());
        for (index, text) in self.texts.into_iter().enumerate() {
            let drafted = &self.problem.variables[index].drafted;
            texts.push(match self.settings[index] {
                Setting::Is(_) => Some(text),
                Setting::Absent => None,
                Setting::Open => drafted.as_ref().map(|(_, text)| text.clone()),
            });
        }
        texts
    }
}
