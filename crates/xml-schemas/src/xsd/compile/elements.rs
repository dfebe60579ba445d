//! Element declarations, with their identity constraints and substitution groups.

use tree_core::automata::Regex;
use tree_core::{Error, HashMap, InputError, Limit};

use super::globals::Space;
use super::{Compiler, attributes, methods};
use crate::shape::Text;
use crate::values::SimpleType;
use crate::xsd::components::{ANY_TYPE, Element, ElementId, Methods, Term};
use crate::xsd::identity::{Category, Constraint, ConstraintId, Selection};
use crate::xsd::sources::Node;

impl<'s> Compiler<'s> {
    pub(super) fn element(&mut self, node: Node<'s>) -> Result<ElementId, Error> {
        if let Some(&known) = self.element_ids.get(&node.key()) {
            return Ok(known);
        }
        let head = node.reference("substitutionGroup")?.map(|name| {
            let head = self.globals.find(Space::Element, &name, node)?;
            self.guarded(node, |this| this.element(head))
        });
        let head = head.transpose()?;
        let inherited = head.map_or(ANY_TYPE, |head| self.out.element(head).definition);
        let constraints = node.children().filter(|child| !child.kind().ends_with("Type"));
        let element = Element {
            name: self.out.names.insert_full(node.declared_name()?).0,
            definition: self.type_of(node, "type")?.unwrap_or(inherited),
            is_nillable: node.flag("nillable")? == Some(true),
            is_abstract: node.flag("abstract")? == Some(true),
            preset: None,
            blocked: methods(node, "block")?,
            constraints: constraints
                .map(|child| self.constraint(child))
                .collect::<Result<_, _>>()?,
        };
        let id = ElementId::new(self.out.elements.len());
        self.out.elements.push(element);
        self.element_nodes.push((node, head));
        self.element_ids.insert(node.key(), id);
        Ok(id)
    }

    fn constraint(&mut self, node: Node<'s>) -> Result<ConstraintId, InputError> {
        let (name, id) = (node.declared_name()?, ConstraintId::new(self.out.constraints.len()));
        if self.constraint_ids.insert(name.clone(), id).is_some() {
            return Err(node.error(format!("the constraint `{name}` is declared twice")));
        }
        let select = |child: Node<'s>| {
            let xpath = child.require("xpath")?;
            let parsed = Selection::parse(xpath, child.kind() == "field", &child);
            parsed.map_err(|cause| child.error(format!("bad xpath `{xpath}`: {cause}")))
        };
        let (Some(selector), Some(_)) = (node.child(&["selector"]), node.child(&["field"])) else {
            return Err(node.error("a constraint needs a `selector` and a `field`"));
        };
        self.out.constraints.push(Constraint {
            name: node.require("name")?.into(),
            category: if node.kind() == "key" { Category::Key } else { Category::Unique },
            selector: select(selector)?,
            fields: node.children().skip(1).map(select).collect::<Result<_, _>>()?,
        });
        self.constraint_nodes.push(node);
        Ok(id)
    }

    /// Ties each `keyref` to its key, now that all are known.
    pub(super) fn link_constraints(&mut self) -> Result<(), InputError> {
        for (index, &node) in
            self.constraint_nodes.iter().enumerate().filter(|(_, n)| n.kind() == "keyref")
        {
            let text = node.require("refer")?;
            let key =
                node.reference("refer")?.and_then(|name| self.constraint_ids.get(&name).copied());
            let key = key.filter(|key| self.constraint_nodes[key.index()].kind() != "keyref");
            let key = key.ok_or_else(|| {
                node.error(format!("`{text}` is no `key` or `unique` constraint"))
            })?;
            let constraints = &mut self.out.constraints;
            if constraints[key.index()].fields.len() != constraints[index].fields.len() {
                return Err(node.error(format!("this has not as many fields as `{text}`")));
            }
            constraints[index].category = Category::Reference(key);
        }
        Ok(())
    }

    /// Reads default and fixed values, now that the types are known.
    pub(super) fn read_presets(&mut self) -> Result<(), InputError> {
        let string = SimpleType::string();
        for (element, &(node, _)) in self.out.elements.iter_mut().zip(&self.element_nodes) {
            let definition = &self.out.definitions[element.definition.index()];
            element.preset = match &definition.text {
                Text::Value(simple) => attributes::preset(node, simple)?,
                Text::Mixed => attributes::preset(node, &string)?,
                _ if attributes::preset(node, &string)?.is_none() => None,
                _ => {
                    return Err(
                        node.error("an element without text cannot have a default or fixed value")
                    );
                }
            };
        }
        Ok(())
    }

    /// For each head, the elements that may stand in its place, but itself.
    fn substitution_groups(&self) -> Result<HashMap<ElementId, Vec<ElementId>>, InputError> {
        let mut groups = HashMap::<_, Vec<_>>::default();
        let head_of = |element: &ElementId| self.element_nodes[element.index()].1;
        for &member in self.out.global_elements.values() {
            let own = self.out.element(member).definition;
            for (distance, head) in std::iter::successors(head_of(&member), head_of).enumerate() {
                let Element { definition, blocked, .. } = *self.out.element(head);
                let (derivation, finals) = (
                    self.out.derivation(own, definition),
                    methods(self.element_nodes[head.index()].0, "final")?,
                );
                if distance == 0 && derivation.is_none_or(|(used, _)| used.meets(finals)) {
                    let message = format!(
                        "the type of this element cannot stand in for that of `{}`",
                        self.out.name(head)
                    );
                    return Err(self.element_nodes[member.index()].0.error(message));
                }
                let is_allowed = |(used, on_the_way): (Methods, Methods)| {
                    !used.meets(blocked.with(on_the_way)) && !blocked.meets(Methods::SUBSTITUTION)
                };
                if derivation.is_some_and(is_allowed) {
                    groups.entry(head).or_default().push(member);
                }
            }
        }
        Ok(groups)
    }

    /// Puts in each head's place its group, without the abstract elements, and warns of content
    /// models that are not deterministic.
    pub(super) fn substitute(&mut self, warnings: &mut Vec<InputError>) -> Result<(), Error> {
        let groups = self.substitution_groups()?;
        for index in 0..self.out.definitions.len() {
            let Some((node, _)) = self.definition_nodes[index] else { continue };
            let (out, children) = (&self.out, &self.out.definitions[index].children);
            let members = |head| groups.get(&head).into_iter().flatten().copied().chain([head]);
            let size =
                children.positions(tree_core::automata::ExprId::ROOT).map(|(_, term)| match term {
                    Term::Element(head) => members(head).count() as u64,
                    Term::Any(_) => 1,
                });
            self.context
                .check(Limit::States, size.sum(), "a content model")
                .map_err(|e| e.at(node.element.location()))?;
            let children = children.substitute(|term| match term {
                Term::Element(head) => {
                    let concrete = members(head).filter(|&member| !out.element(member).is_abstract);
                    Regex::choice(concrete.map(|member| Regex::symbol(Term::Element(member))))
                }
                Term::Any(_) => Regex::symbol(term),
            });
            let by_name = children.substitute(|term| match term {
                Term::Element(element) => Regex::symbol(Ok(out.element(element).name)),
                Term::Any(wildcard) => Regex::symbol(Err(wildcard)),
            });
            if let Some(conflict) = by_name.conflict() {
                let child = conflict
                    .symbol
                    .map_or("a wildcard".into(), |name| format!("`{}`", out.names[name]));
                warnings.push(node.error(format!(
                    "this content model is not deterministic: {child} can match in two places"
                )));
            }
            self.charge(&children, node)?;
            self.out.definitions[index].children = children;
        }
        Ok(())
    }
}
