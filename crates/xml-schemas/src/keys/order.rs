//! The order in which the [search](super::search) makes the choices of a [`Problem`].
//!
//! A reference and its key get their value together, so that the key suits the reference. What has
//! the least freedom comes first, and choices that bear on each other come side by side, so that
//! going back a step or two resolves most conflicts.

use std::cmp::Reverse;

use smallvec::SmallVec;
use tree_core::graph::Lists;
use tree_core::{HashMap, HashSet};

use super::assignment::Assignment;
use super::problem::{Absence, Cell, Demand, Origin, Problem, RowId, VariableId};
use crate::write::ValueId;

/// A bound on the values of a variable that every variable meets.
const ANY_SIZE: usize = usize::MAX;
/// One that only variables with few values meet, as the others have the size `usize::MAX`.
const LISTED_SIZE: usize = usize::MAX - 1;

/// One choice that a row needs.
#[derive(Clone, Copy, Debug)]
pub(super) struct Step {
    pub(super) row: RowId,
    pub(super) task: Task,
}

/// What a [`Step`] decides. A reference has `Link`, a `Match` for each cell, and `Pin`, in that order.
#[derive(Clone, Copy, Debug)]
pub(super) enum Task {
    /// Choose the key that the row refers to, or leave one of its cells blank.
    Link,
    /// Give the cell of this number the same value in the row and in its key.
    Match(usize),
    /// Keep the key from being hidden by an equal one in another inner scope.
    Pin,
    /// Give a variable a value, or none.
    Fill(VariableId),
}

/// Rows of one constraint with the same types. What is hard for one is hard for the others.
pub(super) type Kind<'p> = (Origin<'p>, SmallVec<[Option<ValueId>; 4]>);

pub(super) fn kind_of<'p>(problem: &Problem<'p>, row: RowId) -> Kind<'p> {
    let types = problem.row(row).variables().map(|variable| problem.variable(variable).ty);
    (problem.table_of(row).origin, types.collect())
}

/// The rows in groups that have no bearing on each other: the connected components of the tables,
/// where two are joined if one refers to the other or they share a variable.
pub(super) fn independent_parts(
    problem: &Problem<'_>,
    assignment: &Assignment<'_>,
) -> Vec<Vec<RowId>> {
    let mut edges = Vec::new();
    let mut join = |first: usize, second: usize| {
        edges.push((first, second as u32));
        edges.push((second, first as u32));
    };
    for (index, table) in problem.tables.iter().enumerate() {
        for key in table.referred() {
            join(index, key.index());
        }
    }
    for variable in (0..problem.variables.len()).map(VariableId::new) {
        for pair in assignment.rows_of(variable).windows(2) {
            join(problem.row(pair[0]).table.index(), problem.row(pair[1]).table.index());
        }
    }
    let components = Lists::from_pairs(problem.tables.len(), edges.iter().copied()).components();
    let rows = |tables: &[u32]| {
        tables.iter().flat_map(|&table| &problem.tables[table as usize].rows).copied().collect()
    };
    components.iter().map(rows).collect()
}

/// Puts the steps of one independent part in order.
pub(super) struct Planner<'a, 'p> {
    pub(super) problem: &'a Problem<'p>,
    pub(super) assignment: &'a Assignment<'p>,
    /// For each variable, how many values it can have; `usize::MAX` if they are many.
    pub(super) sizes: &'a [usize],
    /// For each table, whether some table refers to it.
    pub(super) is_referred: &'a [bool],
}

/// Where a row comes in the order. The fields are compared from the first on, and less comes first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Rank {
    /// References come first…
    is_reference: Reverse<bool>,
    /// …and among them those that are keys to others.
    is_key_too: Reverse<bool>,
    /// Rows that must be full come before those that need not be.
    is_optional: bool,
    /// Few values come before many.
    size: usize,
}

/// The steps so far, and the rows and variables that they cover.
#[derive(Default)]
struct Agenda {
    steps: Vec<Step>,
    linked: HashSet<RowId>,
    filled: HashSet<VariableId>,
}

impl Agenda {
    fn fill(&mut self, row: RowId, variable: VariableId) {
        if self.filled.insert(variable) {
            self.steps.push(Step { row, task: Task::Fill(variable) });
        }
    }
}

impl<'p> Planner<'_, 'p> {
    /// The steps for `rows`. Kinds with a greater `urgency` come before all others.
    pub(super) fn steps(&self, rows: &[RowId], urgency: &HashMap<Kind<'p>, usize>) -> Vec<Step> {
        let problem = self.problem;
        let mut rows = rows.to_vec();
        rows.sort_by_cached_key(|&row| {
            let urgency =
                if urgency.is_empty() { None } else { urgency.get(&kind_of(problem, row)) };
            (Reverse(urgency), self.rank(row), problem.row(row).node, row)
        });
        let mut agenda = Agenda::default();
        // A variable without a choice is set first, so that nothing else takes its value.
        for &row in &rows {
            for variable in problem.row(row).variables() {
                let is_required = problem.variable(variable).absence == Absence::Forbidden;
                if is_required && self.sizes[variable.index()] <= 1 {
                    agenda.fill(row, variable);
                }
            }
        }
        for &row in &rows {
            self.add_links(row, &mut agenda);
            if !self.is_reference(row) {
                self.add_fills(row, ANY_SIZE, &mut agenda);
            }
        }
        // What is left of references that have a blank cell.
        for &row in &rows {
            self.add_fills(row, ANY_SIZE, &mut agenda);
        }
        agenda.steps
    }

    fn is_reference(&self, row: RowId) -> bool {
        self.problem.table_of(row).is_reference()
    }

    fn rank(&self, id: RowId) -> Rank {
        let problem = self.problem;
        let row = problem.row(id);
        let is_reference = self.is_reference(id);
        let mut sharing = row.variables().flat_map(|variable| self.assignment.rows_of(variable));
        let is_key_too = is_reference
            && sharing.any(|&other| self.is_referred[problem.row(other).table.index()]);
        let can_be_blank = |cell: &Cell| {
            cell.iter().all(|&variable| problem.variable(variable).absence != Absence::Forbidden)
        };
        let is_optional =
            problem.table_of(id).demand != Demand::Key && row.cells.iter().any(can_be_blank);
        let sizes = row.variables().map(|variable| self.sizes[variable.index()]);
        // A key can take any combination of values. A reference is as tight as its tightest field.
        let size = if is_reference { sizes.min() } else { sizes.reduce(usize::saturating_mul) };
        Rank {
            is_reference: Reverse(is_reference),
            is_key_too: Reverse(is_key_too),
            is_optional,
            size: size.unwrap_or(0),
        }
    }

    /// Adds the steps of each reference that is `row` or shares a variable with it.
    fn add_links(&self, row: RowId, agenda: &mut Agenda) {
        let problem = self.problem;
        let sharing = |row: RowId| {
            problem
                .row(row)
                .variables()
                .flat_map(|variable| self.assignment.rows_of(variable))
                .copied()
        };
        let mut added = SmallVec::<[RowId; 4]>::new();
        for reference in [row].into_iter().chain(sharing(row)) {
            if !self.is_reference(reference) || !agenda.linked.insert(reference) {
                continue;
            }
            let cells = 0..problem.row(reference).cells.len();
            let tasks = [Task::Link].into_iter().chain(cells.map(Task::Match)).chain([Task::Pin]);
            agenda.steps.extend(tasks.map(|task| Step { row: reference, task }));
            added.push(reference);
        }
        // If the reference is part of a key, the few values of the other parts may rule its choice out.
        for key in added.into_iter().flat_map(sharing).filter(|&own| !self.is_reference(own)) {
            self.add_fills(key, LISTED_SIZE, agenda);
        }
    }

    /// Adds the variables of `row` that have up to `max_size` values and wait for no link.
    fn add_fills(&self, row: RowId, max_size: usize, agenda: &mut Agenda) {
        let mut variables: SmallVec<[VariableId; 4]> = self.problem.row(row).variables().collect();
        // The last one has to make the row differ from the others. It should be a required one,
        // which cannot do so by being left out.
        variables.sort_by_key(|&variable| {
            let is_required = self.problem.variable(variable).absence == Absence::Forbidden;
            (is_required, self.sizes[variable.index()])
        });
        for variable in variables {
            let is_unlinked = |own: &RowId| self.is_reference(*own) && !agenda.linked.contains(own);
            let waits = self.assignment.rows_of(variable).iter().any(is_unlinked);
            if self.sizes[variable.index()] <= max_size && !waits {
                agenda.fill(row, variable);
            }
        }
    }
}
