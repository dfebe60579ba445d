//! Attribute declarations, uses and groups.

use std::sync::Arc;

use tree_core::{Error, IndexMap, InputError};

use super::globals::Space;
use super::{Compiler, wildcard};
use crate::shape::{Attribute, Preset, Wildcard};
use crate::values::SimpleType;
use crate::xsd::components::Methods;
use crate::xsd::sources::{Node, NodeKey};

/// The attributes that one type or group lists.
#[derive(Clone, Default)]
pub(super) struct AttributeSet {
    /// By name, each with where it is listed.
    pub(super) uses: IndexMap<String, (Attribute, NodeKey)>,
    pub(super) prohibited: Vec<String>,
    pub(super) wildcard: Option<Wildcard>,
}

impl AttributeSet {
    fn add(
        &mut self,
        attribute: Attribute,
        origin: NodeKey,
        node: Node<'_>,
    ) -> Result<(), InputError> {
        let (first, first_origin) =
            self.uses.entry(attribute.name.clone()).or_insert((attribute.clone(), origin));
        // Two references to one declaration do no harm.
        if *first_origin != origin && !Arc::ptr_eq(&first.simple, &attribute.simple) {
            return Err(node.error(format!("the attribute `{}` is listed twice", attribute.name)));
        }
        Ok(())
    }
}

/// The `default` or `fixed` value of a declaration.
pub(super) fn preset(node: Node<'_>, simple: &SimpleType) -> Result<Option<Preset>, InputError> {
    let (text, is_fixed) =
        match (node.element.attribute("default"), node.element.attribute("fixed")) {
            (None, None) => return Ok(None),
            (Some(_), Some(_)) => return Err(node.error("this has both `default` and `fixed`")),
            (Some(text), None) => (text, false),
            (None, Some(text)) => (text, true),
        };
    let value = simple
        .parse(text, &node)
        .map_err(|cause| node.error(format!("bad preset value `{text}`: {cause}")))?;
    Ok(Some(Preset { text: simple.white_space.apply(text).into(), value, is_fixed }))
}

/// `attribute` with the default or fixed value of `node`, if that has one.
fn with_preset(mut attribute: Attribute, node: Node<'_>) -> Result<Attribute, InputError> {
    if let Some(preset) = preset(node, &attribute.simple)? {
        attribute.simple = preset.narrow(&attribute.simple);
        attribute.preset = Some(preset);
    }
    Ok(attribute)
}

impl<'s> Compiler<'s> {
    fn declare_attribute(&mut self, node: Node<'s>) -> Result<Attribute, Error> {
        let definition =
            self.type_of(node, "type")?.unwrap_or_else(|| self.builtin("anySimpleType"));
        let (name, simple) = (node.declared_name()?, self.simple(definition, Methods::NONE, node)?);
        if name == "xmlns" {
            return Err(node.error("`xmlns` cannot be declared as an attribute").into());
        }
        let place = Some(node.element.place());
        Ok(with_preset(Attribute { name, simple, is_required: false, preset: None, place }, node)?)
    }

    pub(super) fn global_attribute(
        &mut self,
        name: &str,
        node: Node<'s>,
    ) -> Result<Attribute, Error> {
        if !self.out.global_attributes.contains_key(name) {
            let attribute = self.declare_attribute(node)?;
            self.out.global_attributes.insert(name.into(), attribute);
        }
        Ok(self.out.global_attributes[name].clone())
    }

    pub(super) fn attribute_group(&mut self, node: Node<'s>) -> Result<AttributeSet, Error> {
        if !self.attribute_groups.contains_key(&node.key()) {
            let set = self.guarded(node, |this| this.attribute_set(node))?;
            self.attribute_groups.insert(node.key(), set);
        }
        Ok(self.attribute_groups[&node.key()].clone())
    }

    /// What the children of `owner` say about attributes. Several wildcards intersect.
    pub(super) fn attribute_set(&mut self, owner: Node<'s>) -> Result<AttributeSet, Error> {
        let own = owner.child(&["anyAttribute"]).map(wildcard).transpose()?;
        let mut set = AttributeSet { wildcard: own, ..AttributeSet::default() };
        for node in owner.children() {
            if node.kind() == "attributeGroup" {
                node.require("ref")?;
                let name = node.reference("ref")?.unwrap_or_default();
                let group =
                    self.attribute_group(self.globals.find(Space::AttributeGroup, &name, node)?)?;
                group
                    .uses
                    .into_values()
                    .try_for_each(|(attribute, origin)| set.add(attribute, origin, node))?;
                set.wildcard = match (set.wildcard, group.wildcard) {
                    (Some(own), Some(other)) => Some(own.combine(&other, |a, b| a && b)),
                    (own, other) => own.or(other),
                };
            } else if node.kind() == "attribute" {
                let attribute = match node.reference("ref")? {
                    Some(name) => {
                        let global = self.globals.find(Space::Attribute, &name, node)?;
                        with_preset(self.global_attribute(&name, global)?, node)?
                    }
                    None => self.declare_attribute(node)?,
                };
                let uses =
                    [("optional", Some(false)), ("required", Some(true)), ("prohibited", None)];
                match node.keyword("use", &uses)?.unwrap_or(Some(false)) {
                    Some(is_required) => {
                        let place = Some(node.element.place());
                        set.add(Attribute { is_required, place, ..attribute }, node.key(), node)?
                    }
                    None => set.prohibited.push(attribute.name),
                }
            }
        }
        Ok(set)
    }
}
