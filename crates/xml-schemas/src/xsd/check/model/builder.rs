//! The state while the components are built, and the types that names stand for.

use tree_core::{Context, Error, HashMap, Limit};

use super::components::{Model, Type, TypeId};
use crate::names::{XSD, split};
use crate::xsd::check::report::Report;
use crate::xsd::check::symbols::name_in;
use crate::xsd::sources::{Node, NodeKey};
use crate::xsd::symbol_table::Space;

/// The kinds of node that define a type.
pub(super) const TYPES: [&str; 2] = ["simpleType", "complexType"];

/// What is done with patterns and enumerated values, which are most of the cost of simple types.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::xsd::check) enum Patterns {
    Compile,
    /// The compiler reads them, and checks all values against them.
    Trust,
}

pub(super) struct Builder<'s, 'r> {
    pub(super) model: Model<'s>,
    pub(super) patterns: Patterns,
    pub(super) context: &'r Context,
    pub(super) report: &'r mut Report,
    /// By local name.
    pub(super) built_in_types: HashMap<&'static str, TypeId>,
    pub(super) type_ids: HashMap<NodeKey, TypeId>,
}

impl<'s> Builder<'s, '_> {
    pub(super) fn add_type(&mut self, ty: Type<'s>) -> TypeId {
        self.model.types.push(ty);
        TypeId::new(self.model.types.len() - 1)
    }

    /// The nodes of the schema that have one of these `kinds`.
    pub(super) fn nodes_of(&self, kinds: &[&str]) -> Vec<Node<'s>> {
        let nodes = self.model.symbols.nodes.iter().copied();
        nodes.filter(|node| kinds.contains(&node.kind())).collect()
    }

    /// The type that a `simpleType` or a `complexType` defines.
    pub(super) fn type_at(&self, node: Node<'s>) -> TypeId {
        self.type_ids.get(&node.key()).copied().unwrap_or(TypeId::UNKNOWN)
    }

    /// The type that `from` means by `name`.
    pub(super) fn type_named(&self, name: &str, from: Node<'s>) -> TypeId {
        if let (XSD, local) = split(name)
            && let Some(&id) = self.built_in_types.get(local)
        {
            return id;
        }
        let node = self.model.symbols.find(Space::Type, name, from);
        node.map_or(TypeId::UNKNOWN, |node| self.type_at(node))
    }

    /// The type that `node` names in `attribute`, or else the one that it holds.
    pub(super) fn type_of(&self, node: Node<'s>, attribute: &str) -> Option<TypeId> {
        if node.get(attribute).is_none() {
            return Some(self.type_at(node.child(&TYPES)?));
        }
        Some(name_in(node, attribute).map_or(TypeId::UNKNOWN, |name| self.type_named(&name, node)))
    }

    /// As [`Context::check`], with the error placed at `node`.
    pub(super) fn check_limit(
        &self,
        limit: Limit,
        needed: u64,
        what: &str,
        node: Node<'s>,
    ) -> Result<(), Error> {
        let checked = self.context.check(limit, needed, what);
        checked.map_err(|error| error.at(node.element.location()).into())
    }
}
