//! Turns the identity constraints of a draft into the tables of a [`Problem`].

use edtd::TypeId;
use smallvec::SmallVec;
use tree_core::{Forest, HashMap, IndexMap, NodeId};

use super::Keys;
use super::holders::Contents;
use super::tracker::{Breach, Fault};
use crate::keys::{Absence, Blank, Cell, Demand, Origin, Problem, TableId, VariableId};
use crate::write::{Draft, Fill, Slot, State, ValueId};
use crate::xsd::constraint::{Category, ConstraintId};
use crate::xsd::scopes::Scopes;
use crate::xsd::selection::Path;

/// libxml2 2.9 can crash on a field this far below its scope, so optional ones are not written there.
const DEEP_LEVEL: usize = 20;

/// An element that a constraint selects.
#[derive(Clone, Copy)]
struct Selection {
    node: NodeId,
    /// How far it lies below the scope.
    level: usize,
}

impl Keys {
    /// Adds a table for each constraint in each scope in which it selects something. The error names
    /// a constraint that no values can meet on this structure.
    pub(in crate::xsd) fn pose<'a>(
        &'a self,
        draft: &mut Draft<'_>,
        problem: &mut Problem<'a>,
    ) -> Result<(), String> {
        let mut selections: Vec<_> = self.select(draft.tree).into_iter().collect();
        // Keys come before the references to them, and the tables of each in document order.
        selections.sort_by_key(|&((scope, id), _)| (self.constraint(id).is_reference(), scope));
        let mut key_tables = HashMap::<ConstraintId, Vec<(NodeId, TableId)>>::default();
        for ((scope, id), selected) in selections {
            let demand = match self.constraint(id).category {
                Category::Unique => Demand::Unique,
                Category::Key => Demand::Key,
                Category::Reference(key) => {
                    reference(draft.tree, scope, key_tables.get(&key).map_or(&[], Vec::as_slice))
                }
            };
            let table =
                problem.add_table(Origin::Constraint(&self.titles[id.index()]), scope, demand);
            key_tables.entry(id).or_default().push((scope, table));
            for selection in selected {
                let mut row = RowBuilder { keys: self, draft, problem, id, selection };
                let cells = row.cells().map_err(|fault| {
                    self.explain(draft, &Breach { constraint: id, fault, mark: selection.node })
                })?;
                if cells.iter().any(|cell| !cell.is_empty()) {
                    problem.add_row(table, selection.node, cells);
                }
            }
        }
        Ok(())
    }

    /// For each scope and constraint, what it selects.
    fn select(&self, tree: &Forest<TypeId>) -> IndexMap<(NodeId, ConstraintId), Vec<Selection>> {
        let mut selections = IndexMap::<_, Vec<_>>::default();
        let mut scopes = Scopes::new(&self.selectors, &self.components.constraints);
        // The open nodes from the outermost scope on.
        let mut open: Vec<NodeId> = Vec::new();
        for node in tree.nodes() {
            while open.pop_if(|last| last.index() + tree.size(*last) <= node.index()).is_some() {
                scopes.close();
            }
            let ty = tree.label(node);
            scopes.open(self.name(ty), self.declared_by(ty));
            if scopes.depth() > 0 {
                open.push(node);
            }
            for selected in scopes.selected() {
                let selection = Selection { node, level: scopes.depth() - selected.scope };
                selections
                    .entry((open[selected.scope - 1], selected.constraint))
                    .or_default()
                    .push(selection);
            }
        }
        selections
    }

    /// The elements that `path` leads to from `node`.
    fn follow(&self, tree: &Forest<TypeId>, node: NodeId, path: &Path) -> SmallVec<[NodeId; 4]> {
        let reach = if path.is_far { tree.size(node) } else { 1 };
        let mut nodes: SmallVec<_> =
            (node.index()..node.index() + reach).map(NodeId::new).collect();
        for test in &path.steps {
            let children = nodes.iter().flat_map(|&parent| tree.children(parent));
            nodes = children.filter(|&child| test.matches(self.name(tree.label(child)))).collect();
        }
        nodes
    }
}

/// The demand of a `keyref` in `scope`, given the `tables` of its key with their scopes, in order.
fn reference(tree: &Forest<TypeId>, scope: NodeId, tables: &[(NodeId, TableId)]) -> Demand {
    let first = tables.partition_point(|&(own, _)| own < scope);
    let end = tables.partition_point(|&(own, _)| own.index() < scope.index() + tree.size(scope));
    let mut own = None;
    let mut inner = Vec::new();
    for &(key_scope, table) in &tables[first..end] {
        if key_scope == scope {
            own = Some(table);
        } else {
            inner.push(table);
        }
    }
    Demand::Reference { own, inner }
}

/// Finds or makes the variables of one row.
struct RowBuilder<'r, 'd, 'a> {
    keys: &'a Keys,
    draft: &'r mut Draft<'d>,
    problem: &'r mut Problem<'a>,
    id: ConstraintId,
    selection: Selection,
}

impl RowBuilder<'_, '_, '_> {
    fn cells(&mut self) -> Result<SmallVec<[Cell; 2]>, Fault> {
        (0..self.keys.constraint(self.id).fields.len()).map(|field| self.cell(field)).collect()
    }

    fn cell(&mut self, field: usize) -> Result<Cell, Fault> {
        let keys = self.keys;
        let constraint = keys.constraint(self.id);
        let tree = self.draft.tree;
        let mut cell = Cell::new();
        let mut element = None;
        for path in &constraint.fields[field].paths {
            for node in keys.follow(tree, self.selection.node, path) {
                let Some(test) = &path.attribute else {
                    if element.replace(node).is_some_and(|other| other != node) {
                        return Err(Fault::Several(field));
                    }
                    continue;
                };
                for own in keys.holder(tree.label(node)).attributes(test, self.draft.vocabulary) {
                    cell.push(self.attribute(node, Slot::Attribute(own.attribute), own.value));
                }
            }
        }
        if let Some(node) = element {
            let text = self.text(node, field)?;
            // A nil element is still selected, so it makes no room for an attribute.
            if !cell.is_empty() || !keys.holder(tree.label(node)).may_be_nil(constraint.category) {
                self.problem.require(text);
            }
            cell.push(text);
        }
        cell.sort_unstable();
        cell.dedup();
        if cell.is_empty() && constraint.category == Category::Key {
            return Err(Fault::Missing(field));
        }
        Ok(cell)
    }

    fn attribute(&mut self, node: NodeId, slot: Slot, value: ValueId) -> VariableId {
        let id = self.problem.variable_at(node, slot).unwrap_or_else(|| {
            let variable = self.problem.describe(self.draft, node, slot, Some(value));
            self.problem.add_variable(variable)
        });
        if self.selection.level >= DEEP_LEVEL {
            self.problem.discourage(id);
        }
        id
    }

    /// The variable for the text of `node`, which the field of this number selects.
    fn text(&mut self, node: NodeId, field: usize) -> Result<VariableId, Fault> {
        let tree = self.draft.tree;
        let holder = self.keys.holder(tree.label(node));
        let value = match holder.text(self.keys.constraint(self.id).category) {
            Ok(value) if tree.size(node) == 1 => value,
            Err(_) if holder.contents != Contents::Complex => return Err(Fault::Nillable(field)),
            _ => return Err(Fault::NotSimple(field)),
        };
        let slot = Slot::Text(0);
        if let Some(known) = self.problem.variable_at(node, slot) {
            return Ok(known);
        }
        // Whether it is nil is decided with its value. As a string it can have no attributes.
        let is_untyped = matches!(holder.contents, Contents::Untyped(_));
        for index in self.problem.fields_of(self.draft, node) {
            let own = &mut self.draft.fields[index];
            if is_untyped || Some(own.slot) == holder.nil.map(Slot::Attribute) {
                own.state = State::Dropped;
            }
        }
        if is_untyped && let Some((attribute, name)) = &self.keys.retyping {
            self.draft.add_late(node, Slot::Attribute(*attribute), Fill::Literal(name));
        }
        let mut variable = self.problem.describe(self.draft, node, slot, value);
        variable.has_default = holder.has_default;
        variable.absence =
            if holder.nil.is_some() { Absence::LastResort } else { Absence::Forbidden };
        variable.blank = holder.nil.map_or(Blank::Nothing, Blank::Nil);
        Ok(self.problem.add_variable(variable))
    }
}
