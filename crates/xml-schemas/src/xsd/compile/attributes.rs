//! Attribute declarations, uses and groups (part 1, 3.2, 3.5 and 3.6).

use std::sync::Arc;

use tree_core::{Error, HashSet, InputError};

use super::compiler::{AttributeSet, AttributeUse, Compiler};
use super::properties::preset;
use super::wildcards::wildcard;
use crate::names::{is_xsi_attribute, split};
use crate::shape::Attribute;
use crate::version::XsdVersion;
use crate::xsd::components::Methods;
use crate::xsd::sources::{Node, NodeKey};
use crate::xsd::symbol_table::Space;
use crate::xsd::xsi_types::type_of_xsi;

/// The values of the attribute `use`.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Use {
    Optional,
    Required,
    Prohibited,
}

const USES: [(&str, Use); 3] =
    [("optional", Use::Optional), ("required", Use::Required), ("prohibited", Use::Prohibited)];

impl AttributeSet {
    /// Adds an attribute that `node` lists, or brings along as a group.
    fn add(&mut self, new: AttributeUse, node: Node<'_>) -> Result<(), InputError> {
        let name = &new.attribute.name;
        let Some(first) = self.uses.get(name) else {
            self.uses.insert(name.clone(), new);
            return Ok(());
        };
        // Two references to one declaration do no harm.
        let has_same_type = Arc::ptr_eq(&first.attribute.simple, &new.attribute.simple);
        if first.origin == new.origin || has_same_type {
            return Ok(());
        }
        Err(node.error(format!("the attribute `{name}` is listed twice")))
    }

    /// Adds the group that `node` refers to. Its prohibitions have no effect outside it.
    fn add_group(&mut self, group: AttributeSet, node: Node<'_>) -> Result<(), InputError> {
        for attribute_use in group.uses.into_values() {
            self.add(attribute_use, node)?;
        }
        self.wildcard = match (self.wildcard.take(), group.wildcard) {
            (Some(own), Some(other)) => Some(own.intersection(&other)),
            (own, other) => own.or(other),
        };
        Ok(())
    }
}

/// `attribute` with the default or fixed value of `node` and its `inheritable`, if that has them.
fn with_properties(mut attribute: Attribute, node: Node<'_>) -> Result<Attribute, InputError> {
    if let Some(is_inheritable) = node.flag("inheritable")? {
        attribute.is_inheritable = is_inheritable;
    }
    if let Some(preset) = preset(node, &attribute.simple)? {
        attribute.simple = preset.narrow(&attribute.simple);
        attribute.preset = Some(preset);
    }
    Ok(attribute)
}

impl<'s> Compiler<'s> {
    /// The attribute that `node` declares. It is optional until a use says otherwise.
    fn declare_attribute(&mut self, node: Node<'s>) -> Result<Attribute, Error> {
        let definition = match self.type_of(node, "type")? {
            Some(definition) => definition,
            None => self.built_in_type("anySimpleType"),
        };
        let name = node.declared_name()?;
        let simple = self.values_of(definition, Methods::NONE, node)?;
        if name == "xmlns" {
            return Err(node.error("`xmlns` cannot be declared as an attribute").into());
        }
        let mut attribute = Attribute::optional(name, simple);
        attribute.place = Some(node.element.place());
        attribute.definition = Some(definition);
        Ok(with_properties(attribute, node)?)
    }

    /// The global attribute that `node` declares under `name`.
    pub(super) fn global_attribute(
        &mut self,
        name: &str,
        node: Node<'s>,
    ) -> Result<Attribute, Error> {
        if let Some(known) = self.out.global_attributes.get(name) {
            return Ok(known.clone());
        }
        let attribute = self.declare_attribute(node)?;
        self.out.global_attributes.insert(name.into(), attribute.clone());
        Ok(attribute)
    }

    /// The attributes of the global `attributeGroup` at `node`.
    pub(super) fn attribute_group(&mut self, node: Node<'s>) -> Result<AttributeSet, Error> {
        if let Some(known) = self.attribute_groups.get(&node.key()) {
            return Ok(known.clone());
        }
        let set = self.without_cycles(node, |this| this.attribute_set(node))?;
        self.attribute_groups.insert(node.key(), set.clone());
        Ok(set)
    }

    /// What the children of `owner` say about attributes.
    pub(super) fn attribute_set(&mut self, owner: Node<'s>) -> Result<AttributeSet, Error> {
        self.collect_attributes(owner, &mut HashSet::from_iter([owner.key()]))
    }

    /// Adds the group that the file of a `complexType` names in `defaultAttributes`, if that applies.
    pub(super) fn add_default_attributes(
        &mut self,
        complex_type: Node<'s>,
        set: &mut AttributeSet,
    ) -> Result<(), Error> {
        let applies = complex_type.flag("defaultAttributesApply")? != Some(false);
        if let Some(group) = self.default_attribute_group(complex_type.schema())?
            && applies
        {
            set.add_group(self.attribute_group(group)?, complex_type)?;
        }
        Ok(())
    }

    /// The group that a `schema` names in `defaultAttributes`.
    pub(super) fn default_attribute_group(
        &self,
        schema: Node<'s>,
    ) -> Result<Option<Node<'s>>, InputError> {
        let Some(name) = schema.reference("defaultAttributes")? else { return Ok(None) };
        self.globals.find(Space::AttributeGroup, &name, schema).map(Some)
    }

    /// As [`Self::attribute_set`]. XSD 1.1 lets groups refer to each other in a circle, so there the
    /// `visited` ones are left out.
    fn collect_attributes(
        &mut self,
        owner: Node<'s>,
        visited: &mut HashSet<NodeKey>,
    ) -> Result<AttributeSet, Error> {
        let mut set = AttributeSet::default();
        // It comes first, as an intersection has the `processContents` of its first wildcard.
        if let Some(any) = owner.child(&["anyAttribute"]) {
            set.wildcard = Some(wildcard(any)?);
        }
        for node in owner.children() {
            match node.kind() {
                "attribute" => self.add_attribute_use(node, &mut set)?,
                "attributeGroup" => {
                    let name = node.required_reference("ref")?;
                    let group = self.globals.find(Space::AttributeGroup, &name, node)?;
                    if self.out.version == XsdVersion::V1_0 {
                        set.add_group(self.attribute_group(group)?, node)?;
                    } else if visited.insert(group.key()) {
                        let collect = |this: &mut Self| this.collect_attributes(group, visited);
                        set.add_group(self.without_cycles(group, collect)?, node)?;
                    }
                }
                _ => {}
            }
        }
        Ok(set)
    }

    /// The global attribute that `node` means by `name`. XSD 1.1 has the `xsi:` attributes built in.
    fn referenced_attribute(&mut self, name: String, node: Node<'s>) -> Result<Attribute, Error> {
        let (uri, local) = split(&name);
        if self.out.version == XsdVersion::V1_1 && is_xsi_attribute(uri, local) {
            let simple = type_of_xsi(local).clone();
            return Ok(Attribute::optional(name, simple));
        }
        let global = self.globals.find(Space::Attribute, &name, node)?;
        self.global_attribute(&name, global)
    }

    /// Adds the local `attribute` at `node`, which is a declaration or a reference.
    fn add_attribute_use(&mut self, node: Node<'s>, set: &mut AttributeSet) -> Result<(), Error> {
        let mut attribute = match node.reference("ref")? {
            Some(name) => with_properties(self.referenced_attribute(name, node)?, node)?,
            None => self.declare_attribute(node)?,
        };
        let usage = node.keyword("use", &USES)?.unwrap_or(Use::Optional);
        if usage == Use::Prohibited {
            set.prohibited.push(attribute.name);
            return Ok(());
        }
        attribute.is_required = usage == Use::Required;
        attribute.place = Some(node.element.place());
        Ok(set.add(AttributeUse { attribute, origin: node.key() }, node)?)
    }
}
