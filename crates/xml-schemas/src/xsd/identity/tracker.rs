//! Evaluates identity constraints on a stream of elements.

use std::rc::Rc;

use tree_core::IndexMap;

use super::{Category, Constraint, ConstraintId, Selection};
use crate::values::Value;

/// The value of one field.
#[derive(Clone, Debug)]
pub(in crate::xsd) struct Cell {
    pub(super) value: Value,
    /// The caller's number for where it came from.
    pub(super) source: usize,
}

impl Cell {
    pub(in crate::xsd) fn new(value: Value, source: usize) -> Self {
        Self { value, source }
    }
}

/// A selected element with its fields.
#[derive(Debug)]
pub(in crate::xsd) struct Row<M> {
    /// The caller's mark for the element.
    pub(in crate::xsd) mark: M,
    /// How far it lies below the element that declares the constraint.
    pub(super) level: usize,
    pub(super) cells: Vec<Option<Cell>>,
    fault: Option<Fault>,
}

impl<M> Row<M> {
    fn fill(&mut self, field: usize, cell: Cell) {
        if self.cells[field].replace(cell).is_some() {
            self.fault = Some(Fault::Several(field));
        }
    }

    /// `None` unless every field has a value.
    pub(super) fn values(&self) -> Option<Vec<Value>> {
        self.cells.iter().map(|cell| Some(cell.as_ref()?.value.clone())).collect()
    }

    pub(super) fn sources(&self) -> Vec<usize> {
        self.cells.iter().flatten().map(|cell| cell.source).collect()
    }
}

/// The values that a key has in some subtree, each with its sources.
pub(super) type Table = IndexMap<Vec<Value>, Vec<usize>>;

/// The numbers are those of fields.
#[derive(Clone, Copy, Debug)]
pub(super) enum Fault {
    Missing(usize),
    Several(usize),
    NotSimple(usize),
    Duplicate,
    Dangling,
}

pub(in crate::xsd) struct Problem<M> {
    pub(super) constraint: ConstraintId,
    pub(super) fault: Fault,
    pub(in crate::xsd) row: Row<M>,
    /// The constraint's own values, or those that it refers to.
    pub(super) table: Rc<Table>,
}

impl<M> Problem<M> {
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
            Fault::Duplicate => (format!("a repeated value of `{all}`"), "a new one"),
            Fault::Dangling => (format!("a value of `{all}` that no key has"), "one that is there"),
        };
        let category = match constraint.category {
            Category::Unique => "unique",
            Category::Key => "key",
            Category::Reference(_) => "keyref",
        };
        (found, format!("{wanted}, for the {category} constraint `{}`", constraint.name))
    }
}

/// Things that are tied to open elements, outermost first, and look at what is below those.
struct Watchers<T> {
    /// Each with the depth of its element.
    items: Vec<(usize, T)>,
    /// The indices of those that look down without bound.
    far: Vec<usize>,
}

impl<T> Watchers<T> {
    fn push(&mut self, depth: usize, is_far: bool, item: T) {
        self.far.extend(is_far.then_some(self.items.len()));
        self.items.push((depth, item));
    }

    fn pop(&mut self, depth: usize) -> Option<T> {
        let (_, item) = self.items.pop_if(|(own, _)| *own == depth)?;
        self.far.pop_if(|index| *index == self.items.len());
        Some(item)
    }

    /// Visits those that are far-sighted, or at depth `from` or below.
    fn visit(&mut self, from: usize, mut visit: impl FnMut(usize, usize, &mut T)) {
        let near = self.items.partition_point(|&(depth, _)| depth < from);
        for index in
            self.far.iter().copied().take_while(|&far| far < near).chain(near..self.items.len())
        {
            let (depth, item) = &mut self.items[index];
            visit(index, *depth, item);
        }
    }
}

/// Follows a document. An element costs time for each open scope and row that can see it.
pub(in crate::xsd) struct Tracker<'a, M> {
    constraints: &'a [Constraint],
    /// The most steps of any path.
    reach: usize,
    /// The names of the open elements from the outermost scope on; `names[depth..]` are spare.
    names: Vec<String>,
    depth: usize,
    scopes: Watchers<(ConstraintId, Vec<Row<M>>)>,
    /// Each with the index of its scope.
    rows: Watchers<(usize, Row<M>)>,
    /// Tables of closed scopes that an open `keyref` may use, each with the depth that owns it now.
    inherited: Vec<(usize, ConstraintId, Rc<Table>)>,
    /// For each constraint, how many open scopes refer to it.
    referrers: Vec<usize>,
}

impl<'a, M> Tracker<'a, M> {
    pub(in crate::xsd) fn new(constraints: &'a [Constraint]) -> Self {
        let selections =
            constraints.iter().flat_map(|own| own.fields.iter().chain([&own.selector]));
        Self {
            constraints,
            reach: selections.map(Selection::reach).max().unwrap_or(0),
            names: Vec::new(),
            depth: 0,
            scopes: Watchers { items: Vec::new(), far: Vec::new() },
            rows: Watchers { items: Vec::new(), far: Vec::new() },
            inherited: Vec::new(),
            referrers: vec![0; constraints.len()],
        }
    }

    /// Whether the values in the current element may matter.
    pub(in crate::xsd) fn is_busy(&self) -> bool {
        !self.rows.items.is_empty()
    }

    /// An element begins, which declares the constraints `own`.
    pub(in crate::xsd) fn open(&mut self, name: &str, own: &[ConstraintId], mark: impl Fn() -> M) {
        if self.depth == 0 && own.is_empty() {
            return;
        }
        if self.depth == self.names.len() {
            self.names.push(String::new());
        }
        name.clone_into(&mut self.names[self.depth]);
        self.depth += 1;
        for &id in own {
            let constraint = &self.constraints[id.index()];
            if let Category::Reference(key) = constraint.category {
                self.referrers[key.index()] += 1;
            }
            self.scopes.push(self.depth, constraint.selector.is_far(), (id, Vec::new()));
        }
        self.scopes.visit(self.depth.saturating_sub(self.reach), |scope, depth, (id, _)| {
            let Constraint { selector, fields, .. } = &self.constraints[id.index()];
            if selector.selects(&self.names[depth..self.depth], None) {
                let (level, cells) = (self.depth - depth, vec![None; fields.len()]);
                let row = Row { mark: mark(), level, cells, fault: None };
                self.rows.push(self.depth, fields.iter().any(Selection::is_far), (scope, row));
            }
        });
    }

    /// Visits each field that selects the current element, or else its `attribute`.
    pub(super) fn fields(
        &mut self,
        attribute: Option<&str>,
        mut visit: impl FnMut(&mut Row<M>, usize, &Constraint),
    ) {
        self.rows.visit(self.depth.saturating_sub(self.reach), |_, depth, (scope, row)| {
            let constraint = &self.constraints[self.scopes.items[*scope].1.0.index()];
            for (index, field) in constraint.fields.iter().enumerate() {
                if field.selects(&self.names[depth..self.depth], attribute) {
                    visit(row, index, constraint);
                }
            }
        });
    }

    pub(in crate::xsd) fn attribute(&mut self, name: &str, cell: impl Fn() -> Cell) {
        self.fields(Some(name), |row, field, _| row.fill(field, cell()));
    }

    /// The current element ends. Its content is an error if it is complex, and `None` if it is nil.
    pub(in crate::xsd) fn close(&mut self, content: Result<Option<Cell>, ()>) -> Vec<Problem<M>> {
        if self.depth == 0 {
            return Vec::new();
        }
        self.fields(None, |row, field, _| match &content {
            Ok(Some(cell)) => row.fill(field, cell.clone()),
            Ok(None) => {}
            Err(()) => row.fault = Some(Fault::NotSimple(field)),
        });
        while let Some((scope, row)) = self.rows.pop(self.depth) {
            self.scopes.items[scope].1.1.push(row);
        }
        let mut ended: Vec<_> = std::iter::from_fn(|| self.scopes.pop(self.depth)).collect();
        ended.sort_by_key(|(id, _)| {
            matches!(self.constraints[id.index()].category, Category::Reference(_))
        });
        let (mut tables, mut problems) = (self.tables_of_children(), Vec::new());
        for (id, rows) in ended {
            self.judge(id, rows, &mut tables, &mut problems);
        }
        self.depth -= 1;
        let needed = tables.into_iter().filter(|(id, _)| self.referrers[id.index()] > 0);
        self.inherited.extend(needed.map(|(id, table)| (self.depth, id, table)));
        problems
    }

    /// Joins the tables that came up from the children. A value that two of them have is in none.
    fn tables_of_children(&mut self) -> IndexMap<ConstraintId, Rc<Table>> {
        let (mut tables, mut conflicts) = (IndexMap::<_, Rc<Table>>::default(), Vec::new());
        while let Some((_, id, table)) = self.inherited.pop_if(|(depth, ..)| *depth == self.depth) {
            let Some(joined) = tables.get_mut(&id) else {
                tables.insert(id, table);
                continue;
            };
            for (values, sources) in Rc::unwrap_or_clone(table) {
                if Rc::make_mut(joined).insert(values.clone(), sources).is_some() {
                    conflicts.push((id, values));
                }
            }
        }
        conflicts
            .into_iter()
            .for_each(|(id, values)| _ = Rc::make_mut(&mut tables[&id]).swap_remove(&values));
        tables
    }

    fn judge(
        &mut self,
        id: ConstraintId,
        rows: Vec<Row<M>>,
        tables: &mut IndexMap<ConstraintId, Rc<Table>>,
        problems: &mut Vec<Problem<M>>,
    ) {
        let category = self.constraints[id.index()].category;
        let key = if let Category::Reference(key) = category { key } else { id };
        let (mut own, mut faulty) = (Table::default(), Vec::new());
        for row in rows {
            let fault = row.fault.or_else(|| match row.values() {
                None if category == Category::Key => {
                    row.cells.iter().position(Option::is_none).map(Fault::Missing)
                }
                None => None,
                Some(values) if key != id => {
                    (!tables.get(&key).is_some_and(|table| table.contains_key(&values)))
                        .then_some(Fault::Dangling)
                }
                Some(values) if own.contains_key(&values) => Some(Fault::Duplicate),
                Some(values) => own.insert(values, row.sources()).and(None),
            });
            faulty.extend(fault.map(|fault| (fault, row)));
        }
        let table = tables.entry(key).or_default();
        if key == id {
            Rc::make_mut(table).extend(own);
        } else {
            self.referrers[key.index()] -= 1;
        }
        problems.extend(faulty.into_iter().map(|(fault, row)| Problem {
            constraint: id,
            fault,
            row,
            table: table.clone(),
        }));
    }
}
