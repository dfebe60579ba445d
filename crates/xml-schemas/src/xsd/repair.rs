//! Changes the attributes and text of a draft until its assertions hold, and each element is given
//! the type alternative that it was drawn with.
//!
//! An element is looked at as its tests see it. A test that has the wrong result suggests edits, which
//! are made as far as the types allow, and then the element is looked at again. Children come before
//! their parents. A parent's edits may break a child's tests, so there are several rounds.
//!
//! Nothing here is trusted: the writer validates what comes of it.

use std::collections::BTreeSet;
use std::sync::Arc;

use edtd::{Edtd, TypeId};
use tree_core::{Context, HashSet, Limit, LimitError, NodeId};

use super::components::{Components, Definition, Element, ElementId, TestId};
use super::lower::Typing;
use super::schema::Xsd;
use crate::names::{XSI, element_of, expand};
use crate::shape::Text;
use crate::values::{SimpleType, Variety};
use crate::write::{Draft, FieldId, Fill, Presence, Slot, State};
use crate::xpath::{self, Annotation, Edit, Expression, Scope, Tree};

/// How often all elements are gone through. Few tests reach into other elements with tests.
const ROUNDS: usize = 6;
/// The suggestions that one element gets in one round. A wish that edits can meet mostly needs one or two.
const STEPS: usize = 64;
/// The first so many of them keep unions to their first members.
const STEPS_WITH_FIRST_MEMBERS: usize = 48;
/// The values of a union that are drawn in search of one of its first member.
const MEMBER_DRAWS: usize = 24;
/// After so many suggestions in a row that change nothing, it is the children that are at fault.
const IDLE_STEPS: usize = 8;
/// The work that one evaluation may do for each node of the draft. A search evaluates very often, so it
/// gets far less than a validation does.
const WORK_PER_NODE: u64 = 100_000_000;

/// The assertions and alternatives of a schema, by the types of its EDTD.
#[derive(Debug)]
pub(super) struct Repair {
    components: Arc<Components>,
    context: Context,
    /// By type, the name of its elements.
    names: Vec<String>,
    declarations: Vec<Option<ElementId>>,
    typings: Vec<Option<Typing>>,
    /// By test, the attributes whose values it uses.
    valued_attributes: Vec<BTreeSet<String>>,
}

impl Repair {
    /// `None` if the schema has no tests.
    pub(super) fn new(xsd: &Xsd, edtd: &Edtd, context: &Context) -> Option<Self> {
        (!xsd.components.tests.is_empty()).then(|| Self {
            components: xsd.components.clone(),
            context: context.clone(),
            names: edtd.types().map(|ty| element_of(edtd.label_name(ty)).to_owned()).collect(),
            declarations: xsd.declarations.clone(),
            typings: xsd.typings.clone(),
            valued_attributes: xsd
                .components
                .tests
                .iter()
                .map(Expression::valued_attributes)
                .collect(),
        })
    }

    /// Edits `draft`, or names a test that it could not be made to meet.
    pub(super) fn run(&self, draft: &mut Draft<'_>) -> Result<(), String> {
        let work = WORK_PER_NODE.saturating_mul(draft.tree.len() as u64);
        let context =
            self.context.clone().with_limit(Limit::Work, work.min(self.context.limit(Limit::Work)));
        let mut search = Search::new(self, draft, context);
        let outcome = search.run();
        draft.sort_fields();
        outcome
    }

    fn declaration(&self, ty: TypeId) -> Option<&Element> {
        self.declarations[ty.index()].map(|id| self.components.element(id))
    }

    fn definition(&self, ty: TypeId) -> Option<&Definition> {
        self.typings[ty.index()].map(|typing| self.components.definition(typing.definition))
    }

    /// The tests of the alternatives that decide for the type `ty`, each with the result that it must have.
    fn deciding_tests(&self, ty: TypeId) -> Vec<(TestId, bool)> {
        let (Some(element), Some(typing)) = (self.declaration(ty), self.typings[ty.index()]) else {
            return Vec::new();
        };
        let tried = element.alternatives.iter().take(typing.alternative + 1).enumerate();
        tried.filter_map(|(index, own)| Some((own.test?, index == typing.alternative))).collect()
    }
}

/// What a node that tests see is in the draft.
#[derive(Clone, Copy)]
enum Origin {
    Element(NodeId),
    Field(FieldId),
    /// An attribute of this element that is not written, and has its default.
    Default(NodeId, usize),
}

/// One element as tests see it.
#[derive(Default)]
struct Snapshot {
    tree: Tree,
    /// By node of `tree`. A text that is a default has none.
    origins: Vec<Option<Origin>>,
}

impl Snapshot {
    const ROOT: xpath::NodeId = xpath::NodeId::new(0);

    fn note(&mut self, node: Option<xpath::NodeId>, origin: Option<Origin>) {
        if node.is_some_and(|node| node.index() == self.origins.len()) {
            self.origins.push(origin);
        }
    }
}

/// Which tests of an element are looked at.
#[derive(Clone, Copy)]
enum Goal {
    Alternative,
    Assertions,
}

struct Search<'s, 'a> {
    repair: &'s Repair,
    draft: &'s mut Draft<'a>,
    context: Context,
    scope: Scope,
    /// By node.
    fields: Vec<Vec<FieldId>>,
    parents: Vec<Option<NodeId>>,
    /// The fields whose texts a test has proposed, or has been met with.
    settled: HashSet<FieldId>,
}

impl<'s, 'a> Search<'s, 'a> {
    fn new(repair: &'s Repair, draft: &'s mut Draft<'a>, context: Context) -> Self {
        let tree = draft.tree;
        let mut fields = vec![Vec::new(); tree.len()];
        for (id, field) in draft.numbered_fields() {
            fields[field.node.index()].push(id);
        }
        let mut parents = vec![None; tree.len()];
        for node in tree.nodes() {
            for child in tree.children(node) {
                parents[child.index()] = Some(node);
            }
        }
        let scope = Arc::new(draft.vocabulary.prefixes().clone());
        Self { repair, draft, context, scope, fields, parents, settled: HashSet::default() }
    }

    fn run(&mut self) -> Result<(), String> {
        for _ in 0..ROUNDS {
            let mut has_edited = false;
            for node in (0..self.parents.len()).rev().map(NodeId::new) {
                has_edited |= self.meet(node, Goal::Alternative)?;
                has_edited |= self.meet(node, Goal::Assertions)?;
            }
            if !has_edited {
                break;
            }
        }
        Ok(())
    }

    /// Edits the draft until the tests of `goal` on `node` have their results, and tells whether it had to.
    fn meet(&mut self, node: NodeId, goal: Goal) -> Result<bool, String> {
        let repair = self.repair;
        let ty = self.draft.tree.label(node);
        let tests = match (goal, repair.definition(ty)) {
            (Goal::Alternative, _) => repair.deciding_tests(ty),
            (Goal::Assertions, Some(own)) => {
                own.assertions.iter().map(|&test| (test, true)).collect()
            }
            (Goal::Assertions, None) => Vec::new(),
        };
        if tests.is_empty() {
            return Ok(false);
        }
        let mut idle_steps = 0;
        let mut step = 0;
        loop {
            if matches!(goal, Goal::Assertions) && step < STEPS_WITH_FIRST_MEMBERS {
                self.prefer_first_members(node, &tests);
            }
            let snapshot = match goal {
                Goal::Alternative => self.start_tag(node),
                Goal::Assertions => self.subtree(node),
            };
            let broken = self.first_broken(&tests, &snapshot).map_err(|limit| limit.to_string())?;
            let Some((test, wanted)) = broken else {
                if matches!(goal, Goal::Assertions) {
                    self.settled.extend(&self.fields[node.index()]);
                }
                return Ok(step > 0);
            };
            let test = repair.components.test(test);
            if step == STEPS || idle_steps == IDLE_STEPS {
                let name = self.draft.vocabulary.element_name(ty);
                return Err(format!("found no `{name}` of which `{}` is {wanted}", test.source()));
            }
            idle_steps += 1;
            step += 1;
            for edit in test.repairs(
                wanted,
                &snapshot.tree,
                Snapshot::ROOT,
                &mut self.draft.rng,
                &self.context,
            ) {
                if self.apply(edit, &snapshot).is_some() {
                    idle_steps = 0;
                }
            }
        }
    }

    /// Where the `tests` use the value of an attribute of `node` whose type is a union, gives it one of the
    /// first atomic member. Some validators read it as that member in a test, and then refuse the document.
    /// What a test has proposed, or has already been met with, stays.
    fn prefer_first_members(&mut self, node: NodeId, tests: &[(TestId, bool)]) {
        let vocabulary = self.draft.vocabulary;
        for id in self.fields[node.index()].clone() {
            let field = &self.draft.fields[id];
            let (Slot::Attribute(attribute), Some(value)) = (field.slot, field.value) else {
                continue;
            };
            let Variety::Union(members) = &vocabulary.plan(value).whole_type().variety else {
                continue;
            };
            let name = vocabulary.attribute_name(attribute);
            let is_used = |&(test, _): &(TestId, bool)| {
                self.repair.valued_attributes[test.index()].contains(name)
            };
            if field.state != State::Written
                || self.settled.contains(&id)
                || !tests.iter().any(is_used)
            {
                continue;
            }
            let is_atomic =
                |member: &&Arc<SimpleType>| matches!(member.variety, Variety::Atomic(_));
            let Some(first) = members.iter().find(is_atomic) else { continue };
            let is_of_first = |text: &str| first.value_of(text, vocabulary.prefixes()).is_some();
            if !is_of_first(self.draft.text_of(id)) {
                let mut drawn = (0..MEMBER_DRAWS)
                    .filter_map(|_| self.draft.draw(node, Slot::Attribute(attribute), value));
                if let Some(text) = drawn.find(|text| is_of_first(text)) {
                    self.draft.set_text(id, &text);
                }
            }
        }
    }

    fn first_broken(
        &self,
        tests: &[(TestId, bool)],
        snapshot: &Snapshot,
    ) -> Result<Option<(TestId, bool)>, LimitError> {
        for &(id, wanted) in tests {
            if self.repair.components.test(id).holds(
                &snapshot.tree,
                Snapshot::ROOT,
                &self.context,
            )? != wanted
            {
                return Ok(Some((id, wanted)));
            }
        }
        Ok(None)
    }

    /// The fields of `node` that are part of the document.
    fn live_fields(&self, node: NodeId) -> impl Iterator<Item = (FieldId, Slot)> {
        let live =
            self.fields[node.index()].iter().filter(|&&id| !self.draft.fields[id].is_dropped());
        live.map(|&id| (id, self.draft.fields[id].slot))
    }

    /// The name, the text and the origin of each attribute of `node`, defaults included.
    fn attributes(&self, node: NodeId) -> Vec<(&str, &str, Origin)> {
        let mut attributes = Vec::new();
        for (id, slot) in self.live_fields(node) {
            if let Slot::Attribute(attribute) = slot {
                let name = self.draft.vocabulary.attribute_name(attribute);
                attributes.push((name, self.draft.text_of(id), Origin::Field(id)));
            }
        }
        let definition = self.repair.definition(self.draft.tree.label(node));
        for (index, declared) in definition.iter().flat_map(|own| own.attributes.iter().enumerate())
        {
            if let Some(preset) = &declared.preset
                && attributes.iter().all(|(name, ..)| *name != declared.name)
            {
                attributes.push((&declared.name, &preset.text, Origin::Default(node, index)));
            }
        }
        attributes
    }

    fn open(&self, node: NodeId, snapshot: &mut Snapshot) {
        let ty = self.draft.tree.label(node);
        let prefix = self.draft.vocabulary.element_name(ty).split_once(':').unwrap_or_default().0;
        let element =
            snapshot.tree.open_element(&self.repair.names[ty.index()], prefix, self.scope.clone());
        snapshot.note(Some(element), Some(Origin::Element(node)));
    }

    /// The nearest first. There are none to look at in a schema without inheritable attributes.
    fn ancestors_to_inherit_from(&self, node: NodeId) -> impl Iterator<Item = NodeId> {
        let first = self.parents[node.index()]
            .filter(|_| self.repair.components.has_inheritable_attributes);
        std::iter::successors(first, |own| self.parents[own.index()])
    }

    /// `node` as an alternative sees it: without content and types, and with what it inherits.
    fn start_tag(&self, node: NodeId) -> Snapshot {
        let components = &self.repair.components;
        let mut attributes = self.attributes(node);
        attributes.retain(|(.., origin)| matches!(origin, Origin::Field(_)));
        for ancestor in self.ancestors_to_inherit_from(node) {
            let Some(definition) = self.repair.definition(self.draft.tree.label(ancestor)) else {
                continue;
            };
            for (name, text, origin) in self.attributes(ancestor) {
                let is_inheritable =
                    components.attribute_of(definition, name).is_some_and(|own| own.is_inheritable);
                if is_inheritable && attributes.iter().all(|(nearer, ..)| *nearer != name) {
                    attributes.push((name, text, origin));
                }
            }
        }
        let mut snapshot = Snapshot::default();
        self.open(node, &mut snapshot);
        for (name, text, origin) in attributes {
            let attribute = snapshot.tree.add_attribute(name, "", text, Annotation::Untyped);
            snapshot.note(Some(attribute), Some(origin));
        }
        snapshot.tree.close_element(Annotation::Untyped);
        snapshot
    }

    /// `root` as an assertion sees it: with all that is in it.
    fn subtree(&self, root: NodeId) -> Snapshot {
        let tree = self.draft.tree;
        let mut snapshot = Snapshot::default();
        // Each open element, with the number of its children so far.
        let mut open: Vec<(NodeId, u32)> = Vec::new();
        for node in (root.index()..root.index() + tree.size(root)).map(NodeId::new) {
            if let Some((parent, children)) = open.last_mut() {
                self.add_text(*parent, *children, &mut snapshot);
                *children += 1;
            }
            self.open(node, &mut snapshot);
            self.add_typed_attributes(node, &mut snapshot);
            open.push((node, 0));
            let ends_here = |last: NodeId| last.index() + tree.size(last) == node.index() + 1;
            while let Some((ended, children)) = open.pop_if(|(last, _)| ends_here(*last)) {
                self.add_text(ended, children, &mut snapshot);
                self.close(ended, &mut snapshot);
            }
        }
        snapshot
    }

    fn add_typed_attributes(&self, node: NodeId, snapshot: &mut Snapshot) {
        let definition = self.repair.definition(self.draft.tree.label(node));
        for (name, text, origin) in self.attributes(node) {
            let declared =
                definition.and_then(|own| self.repair.components.attribute_of(own, name));
            let annotation =
                declared.map_or(Annotation::Untyped, |own| Annotation::Simple(own.simple.clone()));
            let attribute = snapshot.tree.add_attribute(name, "", text, annotation);
            snapshot.note(Some(attribute), Some(origin));
        }
    }

    /// Adds the text that `node` has after so many `children`.
    fn add_text(&self, node: NodeId, children: u32, snapshot: &mut Snapshot) {
        for (id, _) in self.live_fields(node).filter(|&(_, slot)| slot == Slot::Text(children)) {
            let text = snapshot.tree.add_text(self.draft.text_of(id));
            snapshot.note(text, Some(Origin::Field(id)));
        }
    }

    fn close(&self, node: NodeId, snapshot: &mut Snapshot) {
        let ty = self.draft.tree.label(node);
        let is_nil = self.nil_field(node).is_some();
        if let Some(preset) =
            self.repair.declaration(ty).and_then(|element| element.preset.as_ref())
            && !is_nil
            && snapshot.tree.is_open_element_empty()
        {
            let text = snapshot.tree.add_text(&preset.text);
            snapshot.note(text, None);
        }
        let annotation =
            self.repair.definition(ty).map_or(Annotation::Mixed, |own| own.annotation(is_nil));
        snapshot.tree.close_element(annotation);
    }

    /// The `xsi:nil` of `node`, if it is nil.
    fn nil_field(&self, node: NodeId) -> Option<FieldId> {
        let nil = Slot::Attribute(self.draft.vocabulary.attribute_named(&expand(XSI, "nil"))?);
        self.live_fields(node).find(|&(_, slot)| slot == nil).map(|(id, _)| id)
    }

    /// Makes an edit. `None` if the schema does not allow it.
    fn apply(&mut self, edit: Edit, snapshot: &Snapshot) -> Option<()> {
        let origin = |node: xpath::NodeId| snapshot.origins[node.index()];
        match edit {
            Edit::Set(node, text) => match origin(node)? {
                Origin::Field(field) => self.set(field, text),
                Origin::Element(element) => self.set_content(element, text),
                Origin::Default(element, index) => {
                    let definition = self.repair.definition(self.draft.tree.label(element))?;
                    self.add_attribute(element, &definition.attributes[index].name, text)
                }
            },
            Edit::Remove(node) => {
                let Origin::Field(id) = origin(node)? else { return None };
                let field = &mut self.draft.fields[id];
                if !field.is_optional() {
                    return None;
                }
                field.state = State::Dropped;
                Some(())
            }
            Edit::Add { element, name, text } => {
                let Origin::Element(element) = origin(element)? else { return None };
                self.add_attribute(element, &name, text.clone()).or_else(|| {
                    self.add_attribute(self.ancestor_passing_on(element, &name)?, &name, text)
                })
            }
        }
    }

    /// The nearest ancestor of `node` that can have an inheritable attribute called `name`.
    fn ancestor_passing_on(&self, node: NodeId, name: &str) -> Option<NodeId> {
        let components = &self.repair.components;
        self.ancestors_to_inherit_from(node).find(|&ancestor| {
            let definition = self.repair.definition(self.draft.tree.label(ancestor));
            let declared = definition.and_then(|own| components.attribute_of(own, name));
            declared.is_some_and(|own| own.is_inheritable)
        })
    }

    /// Gives a field the `proposed` text if its type allows that, and else one that is drawn.
    fn set(&mut self, id: FieldId, proposed: Option<String>) -> Option<()> {
        let field = self.draft.fields[id].clone();
        let text = match field.value {
            Some(value) => {
                let accepted =
                    proposed.filter(|text| self.draft.vocabulary.plan(value).accepts(text));
                if accepted.is_some() {
                    self.settled.insert(id);
                } else {
                    self.settled.remove(&id);
                }
                accepted.or_else(|| self.draft.draw(field.node, field.slot, value))?
            }
            // Free text can be anything, and a literal such as `xsi:type` must stay.
            None if field.is_optional() => proposed?,
            None => return None,
        };
        self.draft.set_text(id, &text);
        self.draft.fields[id].state = State::Written;
        Some(())
    }

    /// Gives an element another text.
    fn set_content(&mut self, node: NodeId, proposed: Option<String>) -> Option<()> {
        let text_field = self.live_fields(node).find(|(_, slot)| matches!(slot, Slot::Text(_)));
        if let Some((id, _)) = text_field {
            return self.set(id, proposed);
        }
        let definition = self.repair.definition(self.draft.tree.label(node))?;
        if !matches!(definition.text, Text::Mixed) || self.nil_field(node).is_some() {
            return None;
        }
        self.add_field(node, Slot::Text(0), Fill::Literal(&proposed?));
        Some(())
    }

    fn add_attribute(&mut self, node: NodeId, name: &str, proposed: Option<String>) -> Option<()> {
        let (attribute, value) =
            self.draft.vocabulary.offered_by_name(self.draft.tree.label(node), name)?;
        let slot = Slot::Attribute(attribute);
        let present = self.live_fields(node).find(|&(_, own)| own == slot);
        let id = match present {
            Some((id, _)) => id,
            None => self.add_field(node, slot, Fill::Value(value)),
        };
        if proposed.is_some() {
            self.set(id, proposed);
        }
        Some(())
    }

    fn add_field(&mut self, node: NodeId, slot: Slot, fill: Fill<'_>) -> FieldId {
        self.draft.add_late(node, slot, fill);
        let id = self.draft.last_field();
        // A later edit may take it away again.
        self.draft.fields[id].presence = Presence::Optional;
        self.fields[node.index()].push(id);
        id
    }
}
