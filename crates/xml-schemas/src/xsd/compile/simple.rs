//! Simple type definitions.

use std::sync::Arc;

use tree_core::Error;

use super::Compiler;
use crate::shape::Text;
use crate::values::{Facet, SimpleType, Variety};
use crate::xsd::components::{Definition, DefinitionId, Methods};
use crate::xsd::grammar::is_facet;
use crate::xsd::sources::Node;

/// The most member types of one union, counting those of nested unions.
const MAX_MEMBERS: usize = 10_000;

/// The number of atomic types that a check may have to try.
fn width(simple: &SimpleType) -> usize {
    match &simple.variety {
        Variety::Atomic(_) => 1,
        Variety::List(item) => 1 + width(item),
        Variety::Union(members) => 1 + members.iter().map(|member| width(member)).sum::<usize>(),
    }
}

impl<'s> Compiler<'s> {
    /// The values of a type that `node` needs to be simple, and builds on by `method`.
    pub(super) fn simple(
        &mut self,
        id: DefinitionId,
        method: Methods,
        node: Node<'s>,
    ) -> Result<Arc<SimpleType>, Error> {
        match self.build_on(id, method, node)? {
            Definition { is_simple: true, text: Text::Value(simple), .. } => Ok(simple.clone()),
            _ => Err(node.error(format!("this `{}` needs a simple type", node.kind())).into()),
        }
    }

    pub(super) fn simple_type(&mut self, node: Node<'s>) -> Result<Definition, Error> {
        let step =
            node.children().next().ok_or_else(|| node.error("this `simpleType` is empty"))?;
        let lacking = || step.error(format!("this `{}` names no type and holds none", step.kind()));
        let (mut base, mut members) = (self.builtin("anySimpleType"), Vec::new());
        let simple = match step.kind() {
            "restriction" => {
                base = self.type_of(step, "base")?.ok_or_else(lacking)?;
                let values = self.simple(base, Methods::RESTRICTION, step)?;
                members.clone_from(&self.out.definition(base).members);
                self.restrict(&values, step)?
            }
            "list" => {
                let item = self.type_of(step, "itemType")?.ok_or_else(lacking)?;
                let item = self.simple(item, Methods::LIST, step)?;
                if matches!(item.variety, Variety::List(_)) {
                    return Err(step.error("the items of a list cannot be lists").into());
                }
                Arc::new(SimpleType::list(item))
            }
            _ => {
                for name in step.references("memberTypes")? {
                    members.push(self.named_type(&name, step)?);
                }
                members.extend(step.children().map(|child| self.reserve(child)));
                members.first().ok_or_else(lacking)?;
                let values =
                    members.iter().map(|&member| self.simple(member, Methods::UNION, step));
                Arc::new(SimpleType::union(values.collect::<Result<_, _>>()?))
            }
        };
        let at = |error: tree_core::LimitError| error.at(step.element.location());
        self.context.check(tree_core::Limit::Nesting, simple.depth(), "a union").map_err(at)?;
        if width(&simple) > MAX_MEMBERS {
            return Err(step
                .error(format!("this union has more than {MAX_MEMBERS} members"))
                .into());
        }
        let definition = Definition::new(Text::Value(simple), Some((base, Methods::RESTRICTION)));
        Ok(Definition { is_simple: true, members, ..definition })
    }

    /// Applies the facets among the children of `step`.
    pub(super) fn restrict(
        &self,
        base: &Arc<SimpleType>,
        step: Node<'s>,
    ) -> Result<Arc<SimpleType>, Error> {
        let nodes: Vec<_> = step.children().filter(|child| is_facet(child.kind())).collect();
        if nodes.is_empty() {
            return Ok(base.clone());
        }
        let mut facets = Vec::new();
        for node in &nodes {
            node.require("value")?;
            let value = node.element.attribute("value").unwrap_or_default();
            facets.push(Facet { name: node.kind(), value, namespaces: node });
        }
        base.restrict(&facets, self.context).map(Arc::new).map_err(|error| {
            let fails =
                |&index: &usize| base.restrict(&facets[index..=index], self.context).is_err();
            let place =
                (0..nodes.len()).find(fails).map_or(step, |index| nodes[index]).element.location();
            match error {
                Error::Input(error) => error.at(place).into(),
                Error::Limit(error) => error.at(place).into(),
            }
        })
    }
}
