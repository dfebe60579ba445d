//! Makes identity constraints hold in a draft: find what is wrong, mend it, and look again.

use std::sync::Arc;

use edtd::Edtd;
use tree_core::{HashSet, NodeId};

use super::tracker::{Fault, Problem};
use super::{Category, Cell, ConstraintId, Tracker};
use crate::names::element_of;
use crate::shape::{Shape, Text};
use crate::values::{Role, Value};
use crate::write::{AttributeId, Draft, Field, Fill, Slot, State, Table, ValueId, Vocabulary};
use crate::xsd::components::Components;

/// Mending one constraint can break another, so it takes rounds.
const ROUNDS: usize = 12;
/// How many other values are tried for one row in one round.
const TRIES: usize = 64;

/// libxml2 2.9 can crash on a field this far below its scope, so optional ones are not written there.
const DEEP_LEVEL: usize = 20;

/// The identity constraints of a schema, by the types of its EDTD.
#[derive(Debug)]
pub(in crate::xsd) struct Keys {
    components: Arc<Components>,
    edtd: Edtd,
    constraints: Vec<Vec<ConstraintId>>,
    shapes: Vec<Shape>,
}

impl Keys {
    pub(in crate::xsd) fn new(
        components: Arc<Components>,
        edtd: &Edtd,
        constraints: Vec<Vec<ConstraintId>>,
        shapes: Vec<Shape>,
    ) -> Self {
        Self { components, edtd: edtd.clone(), constraints, shapes }
    }

    /// Changes values, and adds or drops optional attributes. The error names what still fails.
    pub(in crate::xsd) fn meet(&self, draft: &mut Draft<'_>, table: &Table) -> Result<(), String> {
        for round in 1.. {
            let known = draft.fields.len();
            let problems = self.survey(draft, table);
            if problems.is_empty() && draft.fields.len() == known {
                break;
            }
            let mut mender =
                Mender { keys: self, draft, taken: HashSet::default(), ids: None, round };
            let mut problems = problems.into_iter();
            if let Some(problem) = problems.find(|problem| round > ROUNDS || !mender.mend(problem))
            {
                let (found, expected) = problem.describe(&self.components.constraints);
                let element = draft.vocabulary.element_name(draft.tree.label(problem.row.mark));
                return Err(format!("a `{element}` is left with {found}, and needs {expected}"));
            }
            if round > ROUNDS {
                return Err("the attributes that keys need keep changing".into());
            }
            draft.resolve_references()?;
        }
        Ok(())
    }

    fn value(&self, draft: &Draft<'_>, field: usize) -> Value {
        let (own, text) = (&draft.fields[field], draft.text_of(field));
        let preset = self.shapes[draft.tree.label(own.node).index()].preset.as_ref();
        match preset.filter(|_| text.is_empty() && matches!(own.slot, Slot::Text(_))) {
            Some(preset) => preset.value.clone(),
            None => parse(draft, field, text).unwrap_or_else(|| Value::String(text.into())),
        }
    }

    /// The problems of the draft. On the way it adds the optional attributes that keys need.
    fn survey(&self, draft: &mut Draft<'_>, table: &Table) -> Vec<Problem<NodeId>> {
        let (tree, vocabulary) = (draft.tree, draft.vocabulary);
        let mut tracker = Tracker::new(&self.components.constraints);
        let (mut problems, mut open, mut next, end) =
            (Vec::new(), Vec::new(), 0, draft.fields.len());
        for node in tree.nodes() {
            let ty = tree.label(node);
            tracker.open(
                element_of(self.edtd.label_name(ty)),
                &self.constraints[ty.index()],
                || node,
            );
            let first = next;
            next += draft.fields[first..end].iter().take_while(|field| field.node == node).count();
            let is_simple = matches!(self.shapes[ty.index()].text, Text::Value(_));
            let mut content = if is_simple { Ok(None) } else { Err(()) };
            if tracker.is_busy() {
                draft.fields[first..next]
                    .iter_mut()
                    .for_each(|field| drop_if_deep(&mut tracker, vocabulary, field));
                let live =
                    (first..next).filter(|&field| draft.fields[field].state != State::Dropped);
                for field in live.clone() {
                    let cell = || Cell::new(self.value(draft, field), field);
                    match draft.fields[field].slot {
                        Slot::Attribute(attribute) => {
                            tracker.attribute(vocabulary.attribute_name(attribute), cell)
                        }
                        Slot::Text(_) => content = content.map(|_| Some(cell())),
                    }
                }
                let present: Vec<_> = live.map(|field| draft.fields[field].slot).collect();
                let absent = table
                    .optional(ty)
                    .iter()
                    .filter(|(id, _)| !present.contains(&Slot::Attribute(*id)));
                absent.for_each(|&(attribute, value)| {
                    add_if_key(&mut tracker, draft, node, attribute, value)
                });
            }
            open.push((node.index() + tree.size(node), content));
            while let Some((_, content)) = open.pop_if(|(end, _)| *end == node.index() + 1) {
                problems.extend(tracker.close(content));
            }
        }
        problems
    }
}

/// Drops an optional attribute of the tracker's current element at [`DEEP_LEVEL`].
fn drop_if_deep(tracker: &mut Tracker<'_, NodeId>, vocabulary: &Vocabulary, field: &mut Field) {
    if let (Slot::Attribute(attribute), true) = (field.slot, field.can_be_dropped()) {
        tracker.fields(Some(vocabulary.attribute_name(attribute)), |row, _, _| {
            if row.level >= DEEP_LEVEL {
                field.state = State::Dropped;
            }
        });
    }
}

/// Gives `node`, the tracker's current element, an attribute if a key lacks it.
fn add_if_key(
    tracker: &mut Tracker<'_, NodeId>,
    draft: &mut Draft<'_>,
    node: NodeId,
    attribute: AttributeId,
    value: ValueId,
) {
    let (source, mut is_needed) = (draft.fields.len(), false);
    tracker.fields(Some(draft.vocabulary.attribute_name(attribute)), |row, field, constraint| {
        if constraint.category == Category::Key && row.cells[field].is_none() {
            // A stand-in that equals no other value, until the next round.
            row.cells[field] = Some(Cell::new(Value::Uri(format!("%{source}").into()), source));
            is_needed = true;
        }
    });
    if is_needed {
        draft.add(node, Slot::Attribute(attribute), Fill::Value(value), false);
    }
}

/// The value that `text` would have in `field`.
fn parse(draft: &Draft<'_>, field: usize, text: &str) -> Option<Value> {
    let simple = draft.vocabulary.plan(draft.fields[field].value?).generator.simple_type();
    simple.parse(text, draft.vocabulary.prefixes()).ok()
}

/// One round of mending.
struct Mender<'m, 'a> {
    keys: &'m Keys,
    draft: &'m mut Draft<'a>,
    /// The values given out in this round, by the address of the table that they are new to.
    taken: HashSet<(usize, Vec<Value>)>,
    ids: Option<Vec<usize>>,
    round: usize,
}

impl Mender<'_, '_> {
    /// Whether there is hope that the problem is gone.
    fn mend(&mut self, problem: &Problem<NodeId>) -> bool {
        let sources = problem.row.sources();
        // References that keep coming back are caught between constraints, and had better go.
        let is_stubborn = self.round > ROUNDS / 2;
        match problem.fault {
            Fault::Missing(_) | Fault::NotSimple(_) => false,
            Fault::Several(field) => {
                problem.row.cells[field].iter().any(|cell| self.drop_one(&[cell.source]))
            }
            _ if is_stubborn && self.drop_one(&sources) => true,
            Fault::Duplicate => self.make_distinct(problem, &sources) || self.drop_one(&sources),
            Fault::Dangling => {
                let table = &problem.table;
                let first = self.draft.dice.below(table.len());
                let mut keys = (0..table.len().min(TRIES))
                    .map(|offset| &table[(first + offset) % table.len()]);
                keys.clone().any(|key| self.copy(key, &sources))
                    || self.drop_one(&sources)
                    || keys.any(|key| self.copy(&sources, key))
            }
        }
    }

    fn drop_one(&mut self, sources: &[usize]) -> bool {
        let fields = &mut self.draft.fields;
        let found = sources.iter().find(|&&field| fields[field].can_be_dropped());
        found.map(|&field| fields[field].state = State::Dropped).is_some()
    }

    fn ids(&mut self) -> Vec<usize> {
        self.ids.take().unwrap_or_else(|| self.draft.ids())
    }

    fn make_distinct(&mut self, problem: &Problem<NodeId>, sources: &[usize]) -> bool {
        let address = std::rc::Rc::as_ptr(&problem.table).addr();
        (0..TRIES * 4).any(|attempt| {
            self.redraw(sources[attempt % sources.len()]);
            let values: Vec<_> =
                sources.iter().map(|&field| self.keys.value(self.draft, field)).collect();
            !problem.table.contains_key(&values) && self.taken.insert((address, values))
        })
    }

    /// Gives a field another valid value. IDs stay, as references may name them.
    fn redraw(&mut self, field: usize) {
        let Some(value) = self.draft.fields[field].value else { return };
        let plan = self.draft.vocabulary.plan(value);
        if plan.role == Some(Role::IdRef) && self.draft.fields[field].state != State::Dropped {
            let ids = self.ids();
            self.draft.point(field, &ids);
            self.ids = Some(ids);
        } else if plan.role.is_none() {
            let mut text = String::new();
            plan.generator.write_spread(&mut self.draft.dice, true, &mut text);
            self.draft.set_text(field, &text);
        }
    }

    /// Gives the fields `to` the values of the fields `from`, if their types have those.
    fn copy(&mut self, from: &[usize], to: &[usize]) -> bool {
        let draft = &*self.draft;
        let fits = |(&from, &to): (&usize, &usize)| {
            let is_free = match draft.role_of(to) {
                Some(Role::IdRef) => {
                    draft.role_of(from).is_some() && draft.fields[from].state != State::Dropped
                }
                role => role.is_none(),
            };
            let (value, text) = (self.keys.value(draft, from), draft.text_of(from));
            self.keys.value(draft, to) == value || is_free && parse(draft, to, text) == Some(value)
        };
        let all_fit = from.iter().zip(to).all(fits);
        for (&from, &to) in from.iter().zip(to).filter(|_| all_fit) {
            if self.keys.value(self.draft, to) != self.keys.value(self.draft, from) {
                let text = self.draft.text_of(from).to_owned();
                self.draft.set_text(to, &text);
                if self.draft.role_of(from) == Some(Role::Id) {
                    self.draft.fields[from].state = State::Referenced;
                }
            }
        }
        all_fit
    }
}
