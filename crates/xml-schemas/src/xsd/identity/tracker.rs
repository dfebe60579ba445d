//! Evaluates identity constraints on a stream of elements.
//!
//! The element that declares a constraint is its scope. Each element that the selector finds there is
//! a row, and its fields fill the row's cells while it is open. When the row ends, its values go to
//! the [tables](super::key_tables) of its scope.

use super::key_tables::KeyTables;
use crate::validate::encode;
use crate::values::Value;
use crate::xsd::constraint::{Category, Constraint, ConstraintId};
use crate::xsd::scopes::{Scopes, Selected, SelectorIndex};
use crate::xsd::selection::Selection;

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
    /// By the depth of an open element.
    tables: Vec<KeyTables<M>>,
    /// Scratch space for the encoded values of a row.
    values: Vec<u8>,
}

impl<'a, M> Tracker<'a, M> {
    pub(in crate::xsd) fn new(index: &'a SelectorIndex, constraints: &'a [Constraint]) -> Self {
        Self {
            constraints,
            scopes: Scopes::new(index, constraints),
            field_reach: index.field_reach,
            rows: Vec::new(),
            far_rows: Vec::new(),
            tables: vec![KeyTables::new()],
            values: Vec::new(),
        }
    }

    /// Whether the values in the current element may matter.
    pub(in crate::xsd) fn is_busy(&self) -> bool {
        let is_near = |row: &Row<M>| row.depth + self.field_reach >= self.scopes.depth();
        !self.far_rows.is_empty() || self.rows.last().is_some_and(is_near)
    }

    /// An element begins, which declares the constraints `own`.
    pub(in crate::xsd) fn open(
        &mut self,
        name: &str,
        own: &[ConstraintId],
        mut mark: impl FnMut() -> M,
    ) {
        self.scopes.open(name, own);
        let depth = self.scopes.depth();
        if depth == self.tables.len() {
            self.tables.push(KeyTables::new());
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
        let mut breaches = Vec::new();
        while let Some(row) = self.rows.pop_if(|row| row.depth == depth) {
            self.far_rows.pop_if(|index| *index == self.rows.len());
            breaches.extend(self.finish_row(row));
        }
        self.scopes.close();
        if !self.tables[depth].is_empty() {
            self.close_tables(depth, &mut breaches);
        }
        breaches
    }

    /// Adds a complete row to the tables of its scope, and gives its fault if that is known already.
    fn finish_row(&mut self, row: Row<M>) -> Option<Breach<M>> {
        let Row { mark, selected: Selected { scope, constraint }, cells, fault, .. } = row;
        if let Some(fault) = fault {
            return Some(Breach { constraint, fault, mark });
        }
        let category = self.constraints[constraint.index()].category;
        self.values.clear();
        for (field, cell) in cells.iter().enumerate() {
            match &cell.value {
                Some(value) => encode(value, &mut self.values),
                None if category == Category::Key => {
                    return Some(Breach { constraint, fault: Fault::Missing(field), mark });
                }
                // Only a key needs all its fields. The others ignore such a row.
                None => return None,
            }
        }
        let tables = &mut self.tables[scope];
        if let Category::Reference(key) = category {
            tables.add_reference(constraint, key, &self.values, mark);
        } else if !tables.add_key(constraint, &self.values) {
            return Some(Breach { constraint, fault: Fault::Duplicate, mark });
        }
        None
    }

    /// Settles the references of the element at `depth`, and hands its keys to its parent.
    fn close_tables(&mut self, depth: usize, breaches: &mut Vec<Breach<M>>) {
        let ended = std::mem::replace(&mut self.tables[depth], KeyTables::new());
        let tables = ended.close(|constraint, mark| {
            breaches.push(Breach { constraint, fault: Fault::Dangling, mark });
        });
        for (key, table) in tables {
            if self.scopes.is_referred_to(key) {
                self.tables[depth - 1].inherit(key, table);
            }
        }
    }
}
