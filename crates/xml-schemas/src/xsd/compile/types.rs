//! The ids and names of type definitions, and the order in which they are compiled.
//!
//! A type is first reserved, which gives it an id. It is completed when another type builds on it,
//! or else after all global components have been seen.

use std::sync::Arc;

use tree_core::automata::Regex;
use tree_core::{Error, IndexMap, InputError};

use super::compiler::{Compiler, TypeSource};
use super::properties::methods;
use crate::names::{XSD, expand};
use crate::shape::{Process, Text, Wildcard};
use crate::values::{Builtin, SimpleType, Value};
use crate::xsd::components::{ANY_TYPE, Definition, DefinitionId, Methods, SimpleAlias};
use crate::xsd::sources::Node;
use crate::xsd::symbol_table::Space;

impl<'s> Compiler<'s> {
    /// Adds `xs:anyType`, which must be the first of all types, and the built-in simple types.
    pub(super) fn add_built_in_types(&mut self) {
        let anything = Wildcard::everything(Process::Lax);
        let any_type = Definition {
            children: Regex::symbol(self.wildcard_term(anything.clone())).star(),
            any_attribute: Some(anything),
            ..Definition::new(Text::Mixed, None)
        };
        self.add_built_in_type("anyType", any_type);
        let version = self.out.version;
        for (name, base) in Builtin::hierarchy(version) {
            let values = SimpleType::builtin_in(name, version)
                .expect("the hierarchy has only built-in types");
            let definition = Definition::simple(Arc::new(values), self.built_in_type(base));
            self.add_built_in_type(name, definition);
        }
    }

    /// Leaves the type `xs:NOTATION` only the names of the notations among the `top_level` elements.
    pub(super) fn list_notations(&mut self, top_level: &[Node<'s>]) -> Result<(), InputError> {
        let mut listed = IndexMap::default();
        for node in top_level.iter().filter(|node| node.kind() == "notation") {
            let local = node.require("name")?;
            listed.insert(
                Value::QName { uri: node.target().into(), local: local.into() },
                local.to_owned(),
            );
        }
        let notation = self.built_in_type("NOTATION");
        if let Text::Value(simple) = &mut self.out.definitions[notation.index()].text {
            Arc::make_mut(simple).facets.enumeration = Some(Arc::new(listed));
        }
        Ok(())
    }

    fn add_built_in_type(&mut self, local: &str, definition: Definition) {
        let name = expand(XSD, local);
        let id = DefinitionId::new(self.out.definitions.len());
        self.out.global_definitions.insert(name.clone(), id);
        self.out.definitions.push(Definition { name: Some(name), ..definition });
        self.type_sources.push(TypeSource::BuiltIn);
    }

    /// The type `xs:local`.
    pub(super) fn built_in_type(&self, local: &str) -> DefinitionId {
        self.out.global_definitions.get(&expand(XSD, local)).copied().unwrap_or(ANY_TYPE)
    }

    /// The id of the type at `node`, which may not be compiled yet.
    pub(super) fn reserve_type(&mut self, node: Node<'s>) -> DefinitionId {
        if let Some(&known) = self.type_ids.get(&node.key()) {
            return known;
        }
        let id = DefinitionId::new(self.out.definitions.len());
        self.out.definitions.push(Definition::new(Text::Empty, None));
        self.type_sources.push(TypeSource::Reserved(node));
        self.type_ids.insert(node.key(), id);
        id
    }

    /// The type that `from` means by `name`.
    pub(super) fn named_type(
        &mut self,
        name: &str,
        from: Node<'s>,
    ) -> Result<DefinitionId, InputError> {
        if let Some(&id) = self.out.global_definitions.get(name)
            && matches!(self.type_sources[id.index()], TypeSource::BuiltIn)
        {
            return Ok(id);
        }
        // Inside a redefinition a name may mean the original, which only `globals` knows.
        let node = self.globals.find(Space::Type, name, from)?;
        Ok(self.reserve_type(node))
    }

    /// The type that `node` names in `attribute` or holds as a child, if it has one.
    pub(super) fn type_of(
        &mut self,
        node: Node<'s>,
        attribute: &str,
    ) -> Result<Option<DefinitionId>, InputError> {
        let name = node.reference(attribute)?;
        let anonymous = node.child(&["simpleType", "complexType"]);
        match (name, anonymous) {
            (Some(_), Some(_)) => {
                Err(node.error(format!("this has both `{attribute}` and a type of its own")))
            }
            (Some(name), None) => Ok(Some(self.named_type(&name, node)?)),
            (None, Some(anonymous)) => Ok(Some(self.reserve_type(anonymous))),
            (None, None) => Ok(None),
        }
    }

    /// Compiles the reserved types, and those that they reserve in turn.
    pub(super) fn complete_all_types(&mut self) -> Result<(), Error> {
        let mut next = 0;
        while next < self.type_sources.len() {
            self.complete_type(DefinitionId::new(next))?;
            next += 1;
        }
        Ok(())
    }

    /// Compiles a reserved type, unless that is done.
    fn complete_type(&mut self, id: DefinitionId) -> Result<(), Error> {
        let TypeSource::Reserved(node) = self.type_sources[id.index()] else { return Ok(()) };
        let mut definition = self.without_cycles(node, |this| match node.kind() {
            "simpleType" => this.simple_type(node),
            _ => this.complex_type(node),
        })?;
        if node.is_global() {
            self.add_global_properties(&mut definition, node)?;
        }
        self.out.definitions[id.index()] = definition;
        self.type_sources[id.index()] = TypeSource::Compiled(node);
        Ok(())
    }

    /// Gives a global type its name and its `final`.
    fn add_global_properties(
        &mut self,
        definition: &mut Definition,
        node: Node<'s>,
    ) -> Result<(), InputError> {
        let name = node.declared_name()?;
        definition.finals = methods(node, "final")?;
        if !self.globals.is_current(&name, node) {
            // Its name belongs to the type that redefines it.
            return Ok(());
        }
        if definition.is_simple
            && let Text::Value(simple) = &mut definition.text
        {
            let original = simple.clone();
            SimpleType::note_name(simple, &name);
            if !Arc::ptr_eq(simple, &original) {
                self.out.simple_aliases.push(SimpleAlias { alias: simple.clone(), original });
            }
        }
        definition.name = Some(name);
        Ok(())
    }

    /// The complete definition of a type that `node` builds on by `method`, unless it is final for that.
    pub(super) fn base_definition(
        &mut self,
        id: DefinitionId,
        method: Methods,
        node: Node<'s>,
    ) -> Result<&Definition, Error> {
        self.complete_type(id)?;
        let base = self.out.definition(id);
        if base.finals.meets(method) {
            let name = base.name.as_deref().unwrap_or_default();
            let message = format!("the type `{name}` is final for {}", node.kind());
            return Err(node.error(message).into());
        }
        Ok(base)
    }
}
