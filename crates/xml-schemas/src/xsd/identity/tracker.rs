//! Evaluates identity constraints on a stream of elements.
//!
//! The element that declares a constraint is its scope. Each element that the selector finds there is
//! a row, and its fields fill the row's cells while it is open. When the scope ends, its rows are
//! checked. The values of a key are then handed up as a table, if a `keyref` further out may use them.

use std::cmp::Reverse;

use tree_core::{HashSet, IndexMap};

use super::scopes::{Scopes, Selected, SelectorIndex};
use super::{Category, Constraint, ConstraintId, Selection};
use crate::values::Value;

/// What a field finds in an element that it selects.
pub(in crate::xsd) enum Found {
    /// An element that can have no value.
    Complex,
    /// An element of a simple type. It has no value if it is nil or invalid.
    Simple { value: Option<Value>, is_nillable: bool },
}

/// What is wrong with a row. The numbers are those of fields.
#[derive(Clone, Copy, Debug)]
pub(super) enum Fault {
    Missing(usize),
    Several(usize),
    NotSimple(usize),
    Nillable(usize),
    Duplicate,
    Dangling,
}

/// A selected element that breaks its constraint.
pub(in crate::xsd) struct Breach<M> {
    pub(super) constraint: ConstraintId,
    pub(super) fault: Fault,
    /// The caller's mark for the element.
    pub(in crate::xsd) mark: M,
}

impl<M> Breach<M> {
    /// What was found, and what was expected.
    pub(in crate::xsd) fn describe(&self, constraints: &[Constraint]) -> (String, String) {
        let constraint = &constraints[self.constraint.index()];
        let field = |index: usize| &constraint.fields[index].source;
        let all =
            constraint.fields.iter().map(|field| &*field.source).collect::<Vec<_>>().join("`, `");
        let (found, wanted) = match self.fault {
            Fault::Missing(index) => (format!("no `{}`", field(index)), "one"),
            Fault::Several(index) => (format!("more than one `{}`", field(index)), "at most one"),
            Fault::NotSimple(index) => {
                (format!("complex content in `{}`", field(index)), "a value")
            }
            Fault::Nillable(index) => {
                (format!("a nillable element in `{}`", field(index)), "one that is not nillable")
            }
            Fault::Duplicate => (format!("a repeated value of `{all}`"), "a new one"),
            Fault::Dangling => (format!("a value of `{all}` that no key has"), "one that is there"),
        };
        (found, format!("{wanted}, for {}", constraint.title()))
    }
}

/// What one field has found for one row.
#[derive(Clone, Default)]
struct Cell {
    /// Whether the field has selected something, with a value or without.
    is_selected: bool,
    value: Option<Value>,
}

/// A selected element with its fields.
struct Row<M> {
    /// What the caller knows the element by.
    mark: M,
    depth: usize,
    selected: Selected,
    cells: Vec<Cell>,
    fault: Option<Fault>,
}

impl<M> Row<M> {
    fn fill(&mut self, field: usize, value: Option<Value>) {
        if self.cells[field].is_selected {
            self.fault = Some(Fault::Several(field));
        }
        self.cells[field] = Cell { is_selected: true, value };
    }
}

/// The values that a key has in some subtree.
type Table = HashSet<Vec<Value>>;

/// The table of a key whose scope has ended.
struct Inherited {
    /// The depth of the open element that it now belongs to.
    depth: usize,
    key: ConstraintId,
    table: Table,
}

/// Moves the smaller of two tables to `second`. Merging that into the larger keeps deep documents cheap.
fn put_larger_first(first: &mut Table, second: &mut Table) {
    if first.len() < second.len() {
        std::mem::swap(first, second);
    }
}

/// Follows a document. An element costs time for each selector that ends at its name or at none,
/// and for each open row whose fields can reach it.
pub(in crate::xsd) struct Tracker<'a, M> {
    constraints: &'a [Constraint],
    scopes: Scopes<'a>,
    /// How many levels the fields without `.//` look down, at most.
    field_reach: usize,
    /// The rows whose elements are open, outermost first.
    rows: Vec<Row<M>>,
    /// The indices of those with a field that looks down without bound.
    far_rows: Vec<usize>,
    /// By the depth of an open scope, its finished rows.
    finished: Vec<Vec<Row<M>>>,
    /// Tables of closed scopes that an open `keyref` may use, outermost first.
    inherited: Vec<Inherited>,
}

impl<'a, M> Tracker<'a, M> {
    pub(in crate::xsd) fn new(index: &'a SelectorIndex, constraints: &'a [Constraint]) -> Self {
        Self {
            constraints,
            scopes: Scopes::new(index, constraints),
            field_reach: index.field_reach,
            rows: Vec::new(),
            far_rows: Vec::new(),
            finished: vec![Vec::new()],
            inherited: Vec::new(),
        }
    }

    /// Whether the values in the current element may matter.
    pub(in crate::xsd) fn is_busy(&self) -> bool {
        let is_near = |row: &Row<M>| row.depth + self.field_reach >= self.scopes.depth();
        !self.far_rows.is_empty() || self.rows.last().is_some_and(is_near)
    }

    /// An element begins, which declares the constraints `own`.
    pub(in crate::xsd) fn open(&mut self, name: &str, own: &[ConstraintId], mark: impl Fn() -> M) {
        self.scopes.open(name, own);
        let depth = self.scopes.depth();
        if depth == self.finished.len() {
            self.finished.push(Vec::new());
        }
        for &selected in self.scopes.selected() {
            let fields = &self.constraints[selected.constraint.index()].fields;
            if fields.iter().any(Selection::is_far) {
                self.far_rows.push(self.rows.len());
            }
            let cells = vec![Cell::default(); fields.len()];
            self.rows.push(Row { mark: mark(), depth, selected, cells, fault: None });
        }
    }

    /// Visits each field that selects the current element, or else its `attribute`.
    fn visit_fields(
        &mut self,
        attribute: Option<&str>,
        mut visit: impl FnMut(&mut Row<M>, usize, Category),
    ) {
        // Rows are sorted by depth, so those within reach are the last ones.
        let first_near =
            self.rows.partition_point(|row| row.depth + self.field_reach < self.scopes.depth());
        let far = self.far_rows.iter().copied().take_while(|&index| index < first_near);
        for index in far.chain(first_near..self.rows.len()) {
            let row = &mut self.rows[index];
            let constraint = &self.constraints[row.selected.constraint.index()];
            for (number, field) in constraint.fields.iter().enumerate() {
                if field.selects(self.scopes.names_below(row.depth), attribute) {
                    visit(row, number, constraint.category);
                }
            }
        }
    }

    /// The current element has an attribute. `value` is only called if a field selects it.
    pub(in crate::xsd) fn attribute(&mut self, name: &str, value: impl Fn() -> Value) {
        self.visit_fields(Some(name), |row, field, _| row.fill(field, Some(value())));
    }

    /// The current element ends. `found` is only called if a field selects it.
    pub(in crate::xsd) fn close(&mut self, found: impl Fn() -> Found) -> Vec<Breach<M>> {
        let depth = self.scopes.depth();
        if depth == 0 {
            return Vec::new();
        }
        self.visit_fields(None, |row, field, category| match found() {
            Found::Complex => row.fault = Some(Fault::NotSimple(field)),
            Found::Simple { is_nillable: true, .. } if category == Category::Key => {
                row.fault = Some(Fault::Nillable(field));
            }
            Found::Simple { value, .. } => row.fill(field, value),
        });
        while let Some(row) = self.rows.pop_if(|row| row.depth == depth) {
            self.far_rows.pop_if(|index| *index == self.rows.len());
            self.finished[row.selected.scope].push(row);
        }
        self.scopes.close();

        let mut tables = self.tables_of_children(depth);
        let rows = std::mem::take(&mut self.finished[depth]);
        let breaches = self.check_rows(rows, &mut tables);
        for (key, table) in tables {
            if self.scopes.is_referred_to(key) {
                self.inherited.push(Inherited { depth: depth - 1, key, table });
            }
        }
        breaches
    }

    /// Joins the tables that came up from the children. A value that two of them have is in none.
    fn tables_of_children(&mut self, depth: usize) -> IndexMap<ConstraintId, Table> {
        let mut tables = IndexMap::<ConstraintId, Table>::default();
        let mut conflicts = Vec::new();
        while let Some(Inherited { key, mut table, .. }) =
            self.inherited.pop_if(|last| last.depth == depth)
        {
            let joined = tables.entry(key).or_default();
            put_larger_first(joined, &mut table);
            for values in table {
                if let Some(repeated) = joined.replace(values) {
                    conflicts.push((key, repeated));
                }
            }
        }
        for (key, values) in conflicts {
            tables[&key].remove(&values);
        }
        tables
    }

    /// Checks the `rows` of one scope, and adds its keys to the `tables`.
    fn check_rows(
        &self,
        mut rows: Vec<Row<M>>,
        tables: &mut IndexMap<ConstraintId, Table>,
    ) -> Vec<Breach<M>> {
        let category = |row: &Row<M>| self.constraints[row.selected.constraint.index()].category;
        // The rows of one constraint come together, and keys before the references to them.
        rows.sort_by_key(|row| {
            (matches!(category(row), Category::Reference(_)), Reverse(row.selected))
        });
        let mut breaches = Vec::new();
        // The values of the current constraint's rows so far.
        let mut seen = Table::default();
        let mut rows = rows.into_iter().peekable();
        while let Some(row) = rows.next() {
            let constraint = row.selected.constraint;
            let category = category(&row);
            if let Some(fault) =
                row.fault.or_else(|| check_cells(row.cells, category, tables, &mut seen))
            {
                breaches.push(Breach { constraint, fault, mark: row.mark });
            }
            let is_last = rows.peek().is_none_or(|next| next.selected.constraint != constraint);
            if is_last && !seen.is_empty() {
                let table = tables.entry(constraint).or_default();
                put_larger_first(table, &mut seen);
                table.extend(seen.drain());
            }
        }
        breaches
    }
}

/// The fault of a row with these `cells`. The values of a `key` or `unique` are added to `seen`.
fn check_cells(
    cells: Vec<Cell>,
    category: Category,
    tables: &IndexMap<ConstraintId, Table>,
    seen: &mut Table,
) -> Option<Fault> {
    if let Some(field) = cells.iter().position(|cell| cell.value.is_none()) {
        // Only a key needs all its fields. The others ignore such a row.
        return (category == Category::Key).then_some(Fault::Missing(field));
    }
    let values: Vec<Value> = cells.into_iter().filter_map(|cell| cell.value).collect();
    if let Category::Reference(key) = category {
        let is_there = tables.get(&key).is_some_and(|table| table.contains(&values));
        return (!is_there).then_some(Fault::Dangling);
    }
    let is_new = seen.insert(values);
    (!is_new).then_some(Fault::Duplicate)
}
