//! Element declarations (part 1, 3.3.2).

use tree_core::{Error, InputError};

use super::compiler::{Compiler, ElementSource};
use super::properties::{methods, preset};
use crate::shape::Text;
use crate::values::SimpleType;
use crate::version::XsdVersion;
use crate::xsd::components::{ANY_TYPE, Element, ElementId, NameId};
use crate::xsd::sources::Node;
use crate::xsd::symbol_table::Space;

impl<'s> Compiler<'s> {
    /// The element that `node` declares. Its type is only reserved, so its default or fixed value
    /// waits for [`Self::read_element_presets`].
    pub(super) fn element(&mut self, node: Node<'s>) -> Result<ElementId, Error> {
        if let Some(&known) = self.element_ids.get(&node.key()) {
            return Ok(known);
        }
        let heads = self.substitution_heads(node)?;
        let (name, _) = self.out.names.insert_full(node.declared_name()?);
        let definition = match (self.type_of(node, "type")?, heads.first()) {
            (Some(own), _) => own,
            (None, Some(&head)) => self.out.element(head).definition,
            (None, None) => ANY_TYPE,
        };
        let element = Element {
            name: NameId::new(name),
            definition,
            is_nillable: node.is_set("nillable")?,
            is_abstract: node.is_set("abstract")?,
            preset: None,
            blocked: methods(node, "block")?,
            constraints: self.constraints_of(node)?,
            alternatives: self.alternatives(node, definition)?,
        };
        let id = ElementId::new(self.out.elements.len());
        self.out.elements.push(element);
        self.element_sources.push(ElementSource { node, heads });
        self.element_ids.insert(node.key(), id);
        Ok(id)
    }

    /// The elements that `node` names in `substitutionGroup`.
    fn substitution_heads(&mut self, node: Node<'s>) -> Result<Vec<ElementId>, Error> {
        // XSD 1.0 wants exactly one name, if the attribute is there.
        if node.version() == XsdVersion::V1_0 {
            node.reference("substitutionGroup")?;
        }
        let mut heads = Vec::new();
        for name in node.references("substitutionGroup")? {
            let head = self.globals.find(Space::Element, &name, node)?;
            heads.push(self.without_cycles(node, |this| this.element(head))?);
        }
        Ok(heads)
    }

    /// Reads default and fixed values, now that the types are known.
    pub(super) fn read_element_presets(&mut self) -> Result<(), InputError> {
        let string = SimpleType::string();
        for (element, source) in self.out.elements.iter_mut().zip(&self.element_sources) {
            let text = &self.out.definitions[element.definition.index()].text;
            element.preset = match text {
                Text::Value(simple) => preset(source.node, simple)?,
                _ => preset(source.node, &string)?,
            };
            if element.preset.is_some() && matches!(text, Text::Empty | Text::Blank) {
                let message = "an element without text cannot have a default or fixed value";
                return Err(source.node.error(message));
            }
        }
        Ok(())
    }
}
