//! Simple type definitions: restrictions, lists and unions (part 1, 3.14.2).
//!
//! This module finds the types that a definition is made of. What a facet means, and whether it
//! suits its base, is for [`SimpleType`] to say.

use std::sync::Arc;

use tree_core::{Error, InputError, Limit};

use super::compiler::Compiler;
use crate::errors::placed;
use crate::shape::Text;
use crate::values::{Facet, SimpleType, Variety};
use crate::xsd::components::{Definition, DefinitionId, Methods};
use crate::xsd::grammar::is_facet;
use crate::xsd::sources::Node;

/// The most member types of one union, counting those of nested unions. Unions that each name the
/// last one twice would make the check of one value take exponential time.
const MAX_MEMBERS: usize = 10_000;

/// The number of types that the check of a value may have to try.
fn member_count(simple: &SimpleType) -> usize {
    match &simple.variety {
        Variety::Atomic(_) => 1,
        Variety::List(item) => 1 + member_count(item),
        Variety::Union(members) => {
            1 + members.iter().map(|member| member_count(member)).sum::<usize>()
        }
    }
}

fn lacks_type(step: Node<'_>) -> InputError {
    step.error(format!("this `{}` names no type and holds none", step.kind()))
}

impl<'s> Compiler<'s> {
    /// The values of a type that `node` needs to be simple, and builds on by `method`.
    pub(super) fn values_of(
        &mut self,
        id: DefinitionId,
        method: Methods,
        node: Node<'s>,
    ) -> Result<Arc<SimpleType>, Error> {
        match self.base_definition(id, method, node)? {
            Definition { is_simple: true, text: Text::Value(simple), .. } => Ok(simple.clone()),
            _ => Err(node.error(format!("this `{}` needs a simple type", node.kind())).into()),
        }
    }

    /// The definition of the `simpleType` at `node`, without its name.
    pub(super) fn simple_type(&mut self, node: Node<'s>) -> Result<Definition, Error> {
        let Some(step) = node.children().next() else {
            return Err(node.error("this `simpleType` is empty").into());
        };
        let definition = match step.kind() {
            "restriction" => self.restriction(step),
            "list" => self.list(step),
            _ => self.union(step),
        }?;
        if let Text::Value(values) = &definition.text {
            // The depth comes first, since counting the members recurses.
            self.check_limit(Limit::Nesting, values.depth(), "a union", step)?;
            if member_count(values) > MAX_MEMBERS {
                let message = format!("this union has more than {MAX_MEMBERS} members");
                return Err(step.error(message).into());
            }
        }
        Ok(definition)
    }

    fn restriction(&mut self, step: Node<'s>) -> Result<Definition, Error> {
        let base = self.type_of(step, "base")?.ok_or_else(|| lacks_type(step))?;
        let base_values = self.values_of(base, Methods::RESTRICTION, step)?;
        let values = self.with_facets(&base_values, step)?;
        let members = self.out.definition(base).members.clone();
        Ok(Definition { members, ..Definition::simple(values, base) })
    }

    fn list(&mut self, step: Node<'s>) -> Result<Definition, Error> {
        let item = self.type_of(step, "itemType")?.ok_or_else(|| lacks_type(step))?;
        let item_values = self.values_of(item, Methods::LIST, step)?;
        if matches!(item_values.variety, Variety::List(_)) {
            return Err(step.error("the items of a list cannot be lists").into());
        }
        let values = Arc::new(SimpleType::list(item_values));
        Ok(Definition::simple(values, self.built_in_type("anySimpleType")))
    }

    fn union(&mut self, step: Node<'s>) -> Result<Definition, Error> {
        let mut members = Vec::new();
        for name in step.references("memberTypes")? {
            members.push(self.named_type(&name, step)?);
        }
        for anonymous in step.children() {
            members.push(self.reserve_type(anonymous));
        }
        if members.is_empty() {
            return Err(lacks_type(step).into());
        }
        let mut member_values = Vec::new();
        for &member in &members {
            member_values.push(self.values_of(member, Methods::UNION, step)?);
        }
        let values = Arc::new(SimpleType::union(member_values));
        let base = self.built_in_type("anySimpleType");
        Ok(Definition { members, ..Definition::simple(values, base) })
    }

    /// `base` restricted by the facets among the children of `step`.
    pub(super) fn with_facets(
        &mut self,
        base: &Arc<SimpleType>,
        step: Node<'s>,
    ) -> Result<Arc<SimpleType>, Error> {
        let mut restricted = self.with_plain_facets(base, step)?;
        self.add_assertion_facets(&mut restricted, step)?;
        Ok(restricted)
    }

    /// As [`Self::with_facets`], but for the assertions.
    fn with_plain_facets(
        &self,
        base: &Arc<SimpleType>,
        step: Node<'s>,
    ) -> Result<Arc<SimpleType>, Error> {
        let is_plain = |child: &Node<'_>| is_facet(child.kind()) && child.kind() != "assertion";
        let nodes: Vec<_> = step.children().filter(is_plain).collect();
        if nodes.is_empty() {
            return Ok(base.clone());
        }
        let mut facets = Vec::new();
        for node in &nodes {
            let value = node.require_untrimmed("value")?;
            facets.push(Facet { name: node.kind(), value, namespaces: node });
        }
        let error = match base.restrict(&facets, self.context) {
            Ok(restricted) => return Ok(Arc::new(restricted)),
            Err(error) => error,
        };
        // The error points at the first facet that fails alone. If none does, they contradict each other.
        let fails_alone = |facet| base.restrict(std::slice::from_ref(facet), self.context).is_err();
        let culprit = facets.iter().position(fails_alone).map_or(step, |index| nodes[index]);
        Err(placed(error, culprit.element.location()))
    }
}
