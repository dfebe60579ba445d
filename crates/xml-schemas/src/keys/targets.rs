//! The keys that each reference can refer to: its *targets*.
//!
//! These are the rows of the key's table in the reference's own scope, and of its tables in scopes
//! further down, the *inner* ones. A target is *portable* if all validators find it, and the
//! [search](super::search) prefers those. Tables and rows are defined in [`problem`](super::problem).

use smallvec::SmallVec;
use tree_core::{HashMap, IndexSet};

use super::assignment::{Setting, Tuple};
use super::problem::{Demand, RowId, Table, TableId};
use super::search::Search;

/// The rows that a reference table can refer to.
#[derive(Default)]
pub(super) struct Targets {
    pub(super) rows: Vec<RowId>,
    /// How many of them, at the front, every validator sees. Of the tables of inner scopes, Xerces
    /// remembers only the last.
    pub(super) portable: usize,
    /// By the values that the draft gave them.
    pub(super) drafted: HashMap<Tuple, RowId>,
    /// The one that was last referred to.
    pub(super) latest: Option<RowId>,
}

impl Search<'_, '_> {
    /// Fills in [`Search::targets`] and [`Search::referrers`].
    pub(super) fn gather_targets(&mut self) {
        let problem = self.problem;
        for table in &problem.tables {
            let mut targets = Targets::default();
            if let Demand::Reference { own, inner } = &table.demand {
                let rows = |key: &TableId| &problem.table(*key).rows;
                targets.rows.extend(own.iter().chain(inner.last()).flat_map(rows));
                targets.portable = targets.rows.len();
                targets.rows.extend(inner.iter().rev().skip(1).flat_map(rows));
                self.note_referrers(table);
            }
            for &row in &targets.rows[..targets.portable] {
                targets.drafted.extend(self.expected_tuple(row).map(|tuple| (tuple, row)));
            }
            self.targets.push(targets);
        }
    }

    /// Tells the tables that `table` refers to of the types in its cells.
    fn note_referrers(&mut self, table: &Table<'_>) {
        let problem = self.problem;
        let mut types = IndexSet::default();
        for &row in &table.rows {
            for (index, cell) in problem.row(row).cells.iter().enumerate() {
                let own = cell.iter().filter_map(|&variable| problem.variable(variable).ty);
                types.extend(own.map(|ty| (index, ty)));
            }
        }
        for key in table.referred() {
            for &(cell, ty) in &types {
                let known = self.referrers.entry((key, cell)).or_default();
                if !known.contains(&ty) {
                    known.push(ty);
                }
            }
        }
    }

    /// The values that `row` has, with those of the draft where it has none yet.
    fn expected_tuple(&mut self, row: RowId) -> Option<Tuple> {
        let problem = self.problem;
        let mut tuple = Tuple::new();
        for cell in &problem.row(row).cells {
            if let Some(Setting::Is(number)) =
                self.assignment.filled(cell).map(|own| self.assignment.setting(own))
            {
                tuple.push(number);
                continue;
            }
            let (value, _) = cell.iter().find_map(|&own| problem.variable(own).drafted.as_ref())?;
            tuple.push(self.assignment.number(value));
        }
        Some(tuple)
    }

    /// Whether `key` lies in a scope inside that of the reference `row`.
    pub(super) fn is_inner(&self, row: RowId, key: RowId) -> bool {
        let table = Some(self.problem.row(key).table);
        !matches!(self.problem.table_of(row).demand, Demand::Reference { own, .. } if own == table)
    }

    /// A key that equals `row` already, a random one, and the one that did for the reference before.
    pub(super) fn likely_keys(&mut self, row: RowId) -> SmallVec<[RowId; 3]> {
        let table = self.problem.row(row).table;
        let tuple = self.expected_tuple(row);
        let targets = &self.targets[table.index()];
        let last_inner = self.problem.table(table).referred().last();
        let is_portable = |&key: &RowId| {
            !self.is_inner(row, key) || Some(self.problem.row(key).table) == last_inner
        };
        let equal = tuple.and_then(|tuple| {
            let settled = self.assignment.find_key(table, &tuple).filter(is_portable);
            settled.or(targets.drafted.get(&tuple).copied())
        });
        let latest = targets.latest.filter(is_portable);
        let random = targets.rows.get(self.draft.rng.below(targets.portable)).copied();
        let mut likely = SmallVec::new();
        for key in [equal, random, latest].into_iter().flatten() {
            if !likely.contains(&key) {
                likely.push(key);
            }
        }
        likely
    }
}
