//! Which [symptoms](super::symptom) an element structure, or a document of it, has.
//!
//! A symptom names its element by one way from the root, and a tree may reach the same declarations by
//! another. So elements are told apart by their [`Position`]: the types that they can have in both versions.

use edtd::{Edtd, TypeId, ValidationError, Validator};
use tree_core::xml::Event;
use tree_core::{Context, Forest, Location, NodeId};

use super::side::Side;
use super::symptom::{Sign, Symptom};
use crate::names::{element_of, unprefixed};
use crate::schema::Schema;
use crate::validate::{Violation, ViolationKind};

/// The types that the labels from the root down allow an element, in the own version and in the other.
/// `None` stands above the root.
type Position = Option<[Vec<TypeId>; 2]>;

/// An element of the tree, or with `None` what is above its root.
type Parent = Option<NodeId>;

/// A tree of the own version, beside the other.
pub(super) struct Diagnosis<'a> {
    /// The own version first.
    sides: [&'a Side; 2],
    tree: &'a Forest<TypeId>,
    /// By node.
    parents: Vec<Parent>,
    positions: Vec<Position>,
    /// The first element whose children the other version rejects, if there is one.
    rejected: Option<Parent>,
    context: &'a Context,
}

impl<'a> Diagnosis<'a> {
    pub(super) fn new(
        tree: &'a Forest<TypeId>,
        sides: [&'a Side; 2],
        context: &'a Context,
    ) -> Self {
        let mut parents = vec![None; tree.len()];
        for parent in tree.nodes() {
            for child in tree.children(parent) {
                parents[child.index()] = Some(parent);
            }
        }
        let mut diagnosis =
            Self { sides, tree, parents, positions: Vec::new(), rejected: None, context };
        for node in tree.nodes() {
            let above = diagnosis.position(diagnosis.parents[node.index()]);
            let position = diagnosis.below(above, diagnosis.label(node));
            diagnosis.positions.push(position);
        }
        diagnosis.rejected = diagnosis.first_rejected();
        diagnosis
    }

    /// Whether the tree has `symptom`. `all` are the symptoms of all changes, that one included.
    pub(super) fn shows(&self, symptom: &Symptom, all: &[&Symptom]) -> bool {
        match &symptom.sign {
            Sign::MoreThan(..) | Sign::FewerThan(..) => {
                let position = self.position_of(symptom);
                let mut parents = self.tree.nodes().map(Some).chain([None]);
                parents.any(|parent| {
                    *self.position(parent) == position && self.has_count(parent, &symptom.sign)
                })
            }
            // The rejection is all that there is to go by, so no other change may explain it.
            _ => {
                let explaining = all.iter().filter(|other| self.explains_rejection(other));
                self.explains_rejection(symptom) && explaining.count() == 1
            }
        }
    }

    /// Whether `violation`, which `schema` finds in the document `text` of the tree, is that of `symptom`.
    pub(super) fn is_violation_of(
        &self,
        symptom: &Symptom,
        violation: &Violation,
        schema: &Schema,
        text: &str,
    ) -> bool {
        let is_about = |name: &str| violation.subject().map(unprefixed) == Some(unprefixed(name));
        let is_missing = violation.kind() == ViolationKind::MissingAttribute;
        let Some(node) = self.element_at(violation.location(), schema, text) else { return false };
        let has_sign = match &symptom.sign {
            Sign::MissingAttribute(name) => is_missing && is_about(name),
            Sign::RejectedAttribute(name) => !is_missing && is_about(name),
            Sign::RejectedText => match violation.kind() {
                ViolationKind::Value => is_about(element_of(self.label(node))),
                kind => kind == ViolationKind::Text,
            },
            _ => false,
        };
        has_sign && *self.position(Some(node)) == self.position_of(symptom)
    }

    /// Whether `symptom` can be why the other version rejects what it rejects first.
    fn explains_rejection(&self, symptom: &Symptom) -> bool {
        let Some(rejected) = self.rejected else { return false };
        if !symptom.sign.is_structural() {
            return false;
        }
        let position = self.position_of(symptom);
        let Sign::RejectedInChild(name) = &symptom.sign else {
            let has_sign =
                symptom.sign == Sign::RejectedChildren || self.has_count(rejected, &symptom.sign);
            return has_sign && *self.position(rejected) == position;
        };
        let mut lineage = std::iter::successors(rejected, |node| self.parents[node.index()]);
        lineage.any(|child| {
            name.as_ref().is_none_or(|name| self.is_called(child, name))
                && *self.position(self.parents[child.index()]) == position
        })
    }

    /// Whether `sign` is about a number of children, and `parent` has such a number.
    fn has_count(&self, parent: Parent, sign: &Sign) -> bool {
        let count = |name: &str| {
            let children =
                parent.map_or_else(|| self.tree.roots(), |node| self.tree.children(node));
            children.filter(|&child| self.is_called(child, name)).count() as u64
        };
        match sign {
            Sign::MoreThan(name, most) => count(name) > *most,
            Sign::FewerThan(name, least) => count(name) < *least,
            _ => false,
        }
    }

    fn first_rejected(&self) -> Option<Parent> {
        let [own, other] = self.sides.map(|side| &side.edtd);
        let verdict =
            Validator::new(other, self.context).validate(&own.labelled(self.tree), own.alphabet());
        let Err(ValidationError::Invalid(violation)) = verdict else { return None };
        let node = self.tree.nodes().nth(violation.node as usize)?;
        // Without a label that was found, it is the node itself that ended too early.
        Some(if violation.found.is_some() { self.parents[node.index()] } else { Some(node) })
    }

    /// The innermost element that is open at `location` in the document `text`.
    fn element_at(&self, location: &Location, schema: &Schema, text: &str) -> Option<NodeId> {
        let offset = |location: &Location| (location.line(), location.column());
        let mut nodes = self.tree.nodes();
        let mut open = Vec::new();
        let read = schema.read_document("witness", text.as_bytes(), self.context, |event| {
            match event {
                Event::Start(tag) if offset(&tag.location()) <= offset(location) => {
                    open.push(nodes.next())
                }
                Event::End(tag) if offset(&tag.location()) < offset(location) => {
                    open.pop();
                }
                _ => {}
            }
            Ok(())
        });
        read.ok()?;
        open.pop()?
    }

    fn label(&self, node: NodeId) -> &'a str {
        self.sides[0].edtd.label_name(self.tree.label(node))
    }

    /// Between two schemas, the name of a child is without its `xsi:type`.
    fn is_called(&self, node: NodeId, name: &str) -> bool {
        let are_schemas = self.sides.iter().all(|side| side.schema.is_some());
        name == if are_schemas { element_of(self.label(node)) } else { self.label(node) }
    }

    fn position(&self, parent: Parent) -> &Position {
        parent.map_or(&None, |node| &self.positions[node.index()])
    }

    fn position_of(&self, symptom: &Symptom) -> Position {
        symptom.way.iter().fold(None, |above, label| self.below(&above, label))
    }

    /// The position of a child with this `label`.
    fn below(&self, above: &Position, label: &str) -> Position {
        Some([0, 1].map(|version| {
            let parents = above.as_ref().map(|types| &types[version][..]);
            child_types(&self.sides[version].edtd, parents, label)
        }))
    }
}

/// The types with this `label` that can be a child of one of the `parents`, or without those a root.
fn child_types(edtd: &Edtd, parents: Option<&[TypeId]>, label: &str) -> Vec<TypeId> {
    let mut types = match parents {
        Some(parents) => parents.iter().flat_map(|&parent| edtd.content(parent).types()).collect(),
        None => edtd.starts().to_vec(),
    };
    types.retain(|&ty| edtd.label_name(ty) == label);
    types.sort_unstable();
    types.dedup();
    types
}
