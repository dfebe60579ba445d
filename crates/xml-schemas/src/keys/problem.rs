//! The keys and references of one document, as tables over variables.
//!
//! A *scope* is an element within which a constraint holds. A [`Table`] is one constraint in one
//! scope. It has a [`Row`] for each element that the constraint selects, with a [`Cell`] for each
//! field. A cell holds the [`Variable`]s, the attributes and texts, that could give the field its
//! value. A row is *full* if each of its cells has a value. Tables share variables, which is what
//! makes this a search.

use smallvec::SmallVec;
use tree_core::{HashMap, NodeId};

use super::domain;
use crate::values::Value;
use crate::write::{AttributeId, Draft, FieldId, Fill, Slot, State, ValueId};

tree_core::id_type! {
    /// An attribute or text whose value a [`Problem`] decides.
    pub(crate) struct VariableId;
}

tree_core::id_type! {
    /// An element as one constraint selects it.
    pub(crate) struct RowId;
}

tree_core::id_type! {
    /// One constraint in one scope.
    pub(crate) struct TableId;
}

/// Whether a variable may be left without a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Absence {
    Forbidden,
    LastResort,
    Preferred,
}

/// What the document shows for a variable without a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Blank {
    Nothing,
    /// This attribute, `xsi:nil`.
    Nil(AttributeId),
    /// What the draft has, which means nothing to the tables.
    Unchanged,
}

/// An attribute or text whose value is to be decided.
#[derive(Debug)]
pub(crate) struct Variable {
    pub(crate) node: NodeId,
    /// `None` if it is not written on its own.
    pub(crate) slot: Option<Slot>,
    /// Its place in [`Draft::fields`], if it is there.
    pub(crate) field: Option<FieldId>,
    /// Without a type it can only keep the value that it has.
    pub(crate) ty: Option<ValueId>,
    /// The value and text that it has so far.
    pub(crate) drafted: Option<(Value, String)>,
    pub(crate) absence: Absence,
    pub(crate) blank: Blank,
    /// Whether empty text would stand for another value.
    pub(crate) has_default: bool,
}

/// The variables that one field of a row selects. One of them at most may have a value.
pub(crate) type Cell = SmallVec<[VariableId; 2]>;

/// An element as one constraint selects it.
#[derive(Debug)]
pub(crate) struct Row {
    pub(super) table: TableId,
    pub(super) node: NodeId,
    pub(super) cells: SmallVec<[Cell; 2]>,
}

impl Row {
    pub(super) fn variables(&self) -> impl Iterator<Item = VariableId> {
        self.cells.iter().flatten().copied()
    }
}

/// What a table demands of those of its rows that have a value in every cell.
#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Demand {
    /// They differ.
    Unique,
    /// They differ, and there are no others.
    Key,
    /// Each equals a row of `own`, the key's table in the same scope, or else of just one of the
    /// `inner` tables, those of the key in scopes further down.
    Reference { own: Option<TableId>, inner: Vec<TableId> },
}

/// What a table stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Origin<'a> {
    /// An identity constraint, as a message names it.
    Constraint(&'a str),
    /// The IDs of the document, or the references to them.
    Ids,
}

/// One constraint in one scope.
#[derive(Debug)]
pub(crate) struct Table<'a> {
    pub(super) origin: Origin<'a>,
    pub(super) scope: NodeId,
    pub(super) demand: Demand,
    pub(super) rows: Vec<RowId>,
}

impl Table<'_> {
    pub(super) fn is_reference(&self) -> bool {
        matches!(self.demand, Demand::Reference { .. })
    }

    /// The tables that it refers to.
    pub(super) fn referred(&self) -> impl Iterator<Item = TableId> {
        let (own, inner) = match &self.demand {
            Demand::Reference { own, inner } => (*own, &inner[..]),
            _ => (None, &[][..]),
        };
        own.into_iter().chain(inner.iter().copied())
    }
}

/// The constraints that span a document.
#[derive(Debug, Default)]
pub(crate) struct Problem<'a> {
    pub(super) variables: Vec<Variable>,
    pub(super) rows: Vec<Row>,
    pub(super) tables: Vec<Table<'a>>,
    places: HashMap<(NodeId, Slot), VariableId>,
    /// The fields of the draft before this one are in the order of their nodes.
    sorted_fields: usize,
}

impl<'a> Problem<'a> {
    /// A problem without constraints on a `draft` whose fields are sorted.
    pub(super) fn new(draft: &Draft<'_>) -> Self {
        Self { sorted_fields: draft.fields.len(), ..Self::default() }
    }

    /// The places in [`Draft::fields`] of the attributes and text that `node` came with.
    pub(crate) fn fields_of(
        &self,
        draft: &Draft<'_>,
        node: NodeId,
    ) -> impl Iterator<Item = FieldId> + use<> {
        let fields = &draft.fields[..self.sorted_fields];
        let first = fields.partition_point(|field| field.node < node);
        let count = fields[first..].iter().take_while(|field| field.node == node).count();
        (first..first + count).map(FieldId::new)
    }

    pub(crate) fn variable_at(&self, node: NodeId, slot: Slot) -> Option<VariableId> {
        self.places.get(&(node, slot)).copied()
    }

    /// The variable for a slot of type `ty`, as the draft has it: present, or else better left out.
    pub(crate) fn describe(
        &self,
        draft: &Draft<'_>,
        node: NodeId,
        slot: Slot,
        ty: Option<ValueId>,
    ) -> Variable {
        let is_there = |&field: &FieldId| {
            draft.fields[field].slot == slot && draft.fields[field].state != State::Dropped
        };
        let field = self.fields_of(draft, node).find(is_there);
        let drafted = field.zip(ty).and_then(|(field, ty)| {
            let text = draft.text_of(field);
            let value = domain::parse(draft.vocabulary, ty, text)?;
            (draft.fields[field].state != State::Unresolved).then(|| (value, text.into()))
        });
        let absence = match field {
            Some(field) if draft.fields[field].is_optional() => Absence::LastResort,
            Some(_) => Absence::Forbidden,
            None => Absence::Preferred,
        };
        let slot = Some(slot);
        Variable {
            node,
            slot,
            field,
            ty,
            drafted,
            absence,
            blank: Blank::Nothing,
            has_default: false,
        }
    }

    pub(crate) fn add_variable(&mut self, variable: Variable) -> VariableId {
        let id = VariableId::new(self.variables.len());
        if let Some(slot) = variable.slot {
            self.places.insert((variable.node, slot), id);
        }
        self.variables.push(variable);
        id
    }

    pub(crate) fn add_table(
        &mut self,
        origin: Origin<'a>,
        scope: NodeId,
        demand: Demand,
    ) -> TableId {
        self.tables.push(Table { origin, scope, demand, rows: Vec::new() });
        TableId::new(self.tables.len() - 1)
    }

    /// Adds a row. A key needs all its fields, so the only variable of a key's cell is required.
    pub(crate) fn add_row(&mut self, table: TableId, node: NodeId, cells: SmallVec<[Cell; 2]>) {
        if self.table(table).demand == Demand::Key {
            for cell in &cells {
                if let [only] = cell[..] {
                    self.require(only);
                }
            }
        }
        self.tables[table.index()].rows.push(RowId::new(self.rows.len()));
        self.rows.push(Row { table, node, cells });
    }

    /// Says that `variable` must have a value.
    pub(crate) fn require(&mut self, variable: VariableId) {
        self.variables[variable.index()].absence = Absence::Forbidden;
    }

    /// Says that `variable` had better have no value, if it need not.
    pub(crate) fn discourage(&mut self, variable: VariableId) {
        let absence = &mut self.variables[variable.index()].absence;
        if *absence == Absence::LastResort {
            *absence = Absence::Preferred;
        }
    }

    pub(super) fn variable(&self, id: VariableId) -> &Variable {
        &self.variables[id.index()]
    }

    pub(super) fn row(&self, id: RowId) -> &Row {
        &self.rows[id.index()]
    }

    pub(super) fn table(&self, id: TableId) -> &Table<'a> {
        &self.tables[id.index()]
    }

    pub(super) fn table_of(&self, row: RowId) -> &Table<'a> {
        self.table(self.row(row).table)
    }

    /// Writes a solution, the text of each variable that has a value, into the draft.
    pub(super) fn apply(&self, texts: Vec<Option<String>>, draft: &mut Draft<'_>) {
        for (variable, text) in self.variables.iter().zip(texts) {
            let Some(slot) = variable.slot else { continue };
            if let Some(text) = text {
                let field = variable.field.unwrap_or_else(|| {
                    draft.add_late(variable.node, slot, Fill::Literal(""));
                    draft.last_field()
                });
                if draft.text_of(field) != text {
                    draft.set_text(field, &text);
                }
                draft.fields[field].value = variable.ty;
                draft.fields[field].state = State::Written;
                continue;
            }
            if let Some(field) = variable.field
                && variable.blank != Blank::Unchanged
            {
                draft.fields[field].state = State::Dropped;
            }
            if let Blank::Nil(nil) = variable.blank {
                draft.add_late(variable.node, Slot::Attribute(nil), Fill::Literal("true"));
            }
        }
        draft.sort_fields();
    }
}
