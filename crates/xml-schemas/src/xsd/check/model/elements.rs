//! Element declarations and substitution groups (part 1, 3.3).

use tree_core::{Error, HashSet, Limit};

use super::builder::Builder;
use super::components::{Element, ElementId, TypeId};
use super::order::by_dependencies;
use super::properties::{Preset, declared_name, is_set, methods};
use crate::names::expand;
use crate::xsd::check::symbols::{name_in, names_in};
use crate::xsd::components::Methods;
use crate::xsd::sources::Node;
use crate::xsd::symbol_table::Space;

impl<'s> Builder<'s, '_> {
    pub(super) fn add_elements(&mut self) {
        let order = by_dependencies(&self.nodes_of(&["element"]), |node| self.head_nodes(node));
        for node in order.circular {
            self.report.add(
                node,
                "e-props-correct.6",
                "this element is in its own substitution group",
            );
        }
        for node in order.sorted {
            if let Some(element) = self.element(node) {
                self.model
                    .element_ids
                    .insert(node.key(), ElementId::new(self.model.elements.len()));
                self.model.elements.push(element);
            }
        }
    }

    fn head_nodes(&self, node: Node<'s>) -> Vec<Node<'s>> {
        let names = names_in(node, "substitutionGroup");
        names.iter().filter_map(|name| self.model.symbols.global(Space::Element, name)).collect()
    }

    /// The declaration at `node`, unless that is a reference.
    fn element(&self, node: Node<'s>) -> Option<Element<'s>> {
        let name = declared_name(node)?;
        let mut heads = Vec::new();
        for head in self.head_nodes(node) {
            heads.extend(self.model.element_ids.get(&head.key()).copied());
        }
        let inherited_type = match heads.first() {
            Some(&head) => self.model.element(head).ty,
            None if node.get("substitutionGroup").is_some_and(|text| !text.is_empty()) => {
                TypeId::UNKNOWN
            }
            None => TypeId::ANY_TYPE,
        };
        let mut alternatives = Vec::new();
        let mut constraints = Vec::new();
        for child in node.children() {
            match (child.kind(), child.get("name")) {
                ("alternative", _) => {
                    let ty = self.type_of(child, "type").unwrap_or(TypeId::UNKNOWN);
                    alternatives.push((child.get("test"), ty));
                }
                ("key" | "keyref" | "unique", Some(own)) => {
                    constraints.push(expand(node.target(), own))
                }
                ("key" | "keyref" | "unique", None) => constraints.extend(name_in(child, "ref")),
                _ => {}
            }
        }
        Some(Element {
            node,
            name,
            ty: self.type_of(node, "type").unwrap_or(inherited_type),
            alternatives,
            heads,
            substitutes: Vec::new(),
            block: methods(node, "block"),
            finals: methods(node, "final"),
            is_abstract: is_set(node, "abstract"),
            is_nillable: is_set(node, "nillable"),
            preset: Preset::of(node),
            constraints,
        })
    }

    /// Enters each element with all heads that it may replace. The types must be complete.
    pub(super) fn add_substitutes(&mut self) -> Result<(), Error> {
        let mut pairs = 0;
        for member in (0..self.model.elements.len()).map(ElementId::new) {
            let mut visited = HashSet::default();
            let mut pending = self.model.element(member).heads.clone();
            while let Some(head) = pending.pop() {
                if !visited.insert(head) {
                    continue;
                }
                pending.extend(&self.model.element(head).heads);
                if self.may_replace(member, head) {
                    self.model.elements[head.index()].substitutes.push(member);
                }
            }
            // A chain of heads makes the groups quadratic in the schema.
            pairs += visited.len() as u64;
            let bytes = pairs * size_of::<ElementId>() as u64;
            let node = self.model.element(member).node;
            self.check_limit(Limit::Memory, bytes, "the substitution groups", node)?;
        }
        Ok(())
    }

    /// "Substitution Group OK (Transitive)", for a `member` that is affiliated with `head`.
    fn may_replace(&self, member: ElementId, head: ElementId) -> bool {
        let model = &self.model;
        let member = model.element(member);
        let head = model.element(head);
        let mut blocked = head.block;
        if member.ty != head.ty {
            for id in model.ancestry(member.ty).skip(1) {
                blocked = blocked.with(model.ty(id).block);
                if id == head.ty {
                    break;
                }
            }
        }
        !head.block.meets(Methods::SUBSTITUTION) && model.is_derived(member.ty, head.ty, blocked)
    }
}
