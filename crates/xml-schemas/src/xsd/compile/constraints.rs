//! Identity-constraint definitions: `unique`, `key` and `keyref` (part 1, 3.11.2).

use tree_core::InputError;

use super::compiler::Compiler;
use crate::xsd::constraint::{Category, Constraint, ConstraintId};
use crate::xsd::selection::Selection;
use crate::xsd::sources::Node;

/// The path of a `selector` or a `field`.
fn selection(node: Node<'_>) -> Result<Selection, InputError> {
    let xpath = node.require("xpath")?;
    let is_field = node.kind() == "field";
    Selection::parse(xpath, is_field, &node, node.xpath_default_namespace())
        .map_err(|cause| node.error(format!("bad xpath `{xpath}`: {cause}")))
}

fn is_constraint(node: &Node<'_>) -> bool {
    matches!(node.kind(), "unique" | "key" | "keyref")
}

impl<'s> Compiler<'s> {
    /// Adds the constraints that the declaration `element` holds.
    pub(super) fn constraints_of(
        &mut self,
        element: Node<'s>,
    ) -> Result<Vec<ConstraintId>, InputError> {
        let mut constraints = Vec::new();
        for child in element.children().filter(is_constraint) {
            if child.get("ref").is_none() {
                constraints.push(self.constraint(child)?);
            }
        }
        Ok(constraints)
    }

    /// Adds one constraint. A `keyref` counts as `unique` until [`Self::link_keyrefs`].
    fn constraint(&mut self, node: Node<'s>) -> Result<ConstraintId, InputError> {
        let name = node.declared_name()?;
        let id = ConstraintId::new(self.out.constraints.len());
        if self.constraint_ids.insert(name.clone(), id).is_some() {
            return Err(node.error(format!("the constraint `{name}` is declared twice")));
        }
        let (Some(selector), Some(_)) = (node.child(&["selector"]), node.child(&["field"])) else {
            return Err(node.error("a constraint needs a `selector` and a `field`"));
        };
        let fields = node.children().filter(|child| child.kind() == "field");
        self.out.constraints.push(Constraint {
            name: node.require("name")?.into(),
            category: if node.kind() == "key" { Category::Key } else { Category::Unique },
            selector: selection(selector)?,
            fields: fields.map(selection).collect::<Result<_, _>>()?,
        });
        self.constraint_nodes.push(node);
        Ok(id)
    }

    /// Gives each element the constraints that it names by `ref`, now that all are known.
    pub(super) fn link_constraint_references(&mut self) -> Result<(), InputError> {
        for (element, source) in self.out.elements.iter_mut().zip(&self.element_sources) {
            for node in source.node.children().filter(is_constraint) {
                let Some(name) = node.reference("ref")? else { continue };
                let has_more = node.get("name").or(node.get("refer")).is_some();
                if has_more || node.children().next().is_some() {
                    return Err(node.error("a constraint with `ref` can say nothing else"));
                }
                let is_alike =
                    |id: &&ConstraintId| self.constraint_nodes[id.index()].kind() == node.kind();
                let Some(&id) = self.constraint_ids.get(&name).filter(is_alike) else {
                    return Err(node.error(format!("`{name}` is no `{}` constraint", node.kind())));
                };
                if !element.constraints.contains(&id) {
                    element.constraints.push(id);
                }
            }
        }
        Ok(())
    }

    /// Ties each `keyref` to its key, now that all are known.
    pub(super) fn link_keyrefs(&mut self) -> Result<(), InputError> {
        for (index, &node) in self.constraint_nodes.iter().enumerate() {
            if node.kind() != "keyref" {
                continue;
            }
            let written = node.require("refer")?;
            let key = match self.constraint_ids.get(&node.required_reference("refer")?) {
                Some(&key) if self.constraint_nodes[key.index()].kind() != "keyref" => key,
                _ => {
                    let message = format!("`{written}` is no `key` or `unique` constraint");
                    return Err(node.error(message));
                }
            };
            let constraints = &mut self.out.constraints;
            if constraints[key.index()].fields.len() != constraints[index].fields.len() {
                return Err(node.error(format!("this has not as many fields as `{written}`")));
            }
            constraints[index].category = Category::Reference(key);
        }
        Ok(())
    }
}
