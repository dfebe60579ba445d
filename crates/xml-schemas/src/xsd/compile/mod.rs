//! From the elements of schema files to [`Components`].
//!
//! An element only reserves the id of its type, so recursion follows nothing but bases, groups and
//! substitution heads, which may not be cyclic, and it stays within [`Limit::Nesting`].

mod attributes;
mod complex;
mod elements;
pub(super) mod globals;
mod simple;

use std::sync::Arc;

use globals::{Globals, Space};
use tree_core::automata::Regex;
use tree_core::{Context, Error, HashMap, InputError, Limit};

use super::components::{ANY_TYPE, Components, Definition, DefinitionId, ElementId, Methods, Term};
use super::identity::ConstraintId;
use super::sources::{Node, NodeKey, Sources};
use crate::format::Loader;
use crate::names::{XSD, expand};
use crate::shape::{Process, Text, Wildcard};
use crate::values::{Builtin, SimpleType, tokens};

struct Compiler<'s> {
    globals: &'s Globals<'s>,
    context: &'s Context,
    out: Components,
    /// By id, the source of each definition that is not built in, and whether it is compiled.
    definition_nodes: Vec<Option<(Node<'s>, bool)>>,
    definition_ids: HashMap<NodeKey, DefinitionId>,
    /// By id, the source of each element and the head of its substitution group.
    element_nodes: Vec<(Node<'s>, Option<ElementId>)>,
    element_ids: HashMap<NodeKey, ElementId>,
    constraint_nodes: Vec<Node<'s>>,
    constraint_ids: HashMap<String, ConstraintId>,
    groups: HashMap<NodeKey, Regex<Term>>,
    attribute_groups: HashMap<NodeKey, attributes::AttributeSet>,
    /// The components that are being compiled, outermost first.
    active: Vec<NodeKey>,
    /// The size of all content models so far.
    positions: u64,
}

pub(super) fn compile(sources: &Sources, loader: &mut Loader<'_>) -> Result<Components, Error> {
    let globals = &Globals::new(sources, &mut loader.warnings)?;
    let (out, definition_nodes, definition_ids, element_nodes, element_ids) = Default::default();
    let (constraint_nodes, constraint_ids, groups, attribute_groups, active) = Default::default();
    let mut compiler = Compiler {
        globals,
        context: loader.context,
        out,
        definition_nodes,
        definition_ids,
        element_nodes,
        element_ids,
        constraint_nodes,
        constraint_ids,
        groups,
        attribute_groups,
        active,
        positions: 0,
    };
    compiler.add_builtins();
    for (space, name, node) in globals.all() {
        match space {
            Space::Type => {
                let definition = compiler.reserve(node);
                compiler.out.global_definitions.insert(name.into(), definition);
            }
            Space::Element => {
                let element = compiler.element(node)?;
                compiler.out.global_elements.insert(name.into(), element);
                if sources.is_from_second_import(node) {
                    compiler.out.second_imports.insert(element);
                }
            }
            Space::Attribute => _ = compiler.global_attribute(name, node)?,
            Space::Group => _ = compiler.group(node)?,
            Space::AttributeGroup => _ = compiler.attribute_group(node)?,
        }
    }
    let mut next = 0;
    while next < compiler.definition_nodes.len() {
        compiler.complete(DefinitionId::new(next))?;
        next += 1;
    }
    compiler.read_presets()?;
    compiler.link_constraints()?;
    compiler.substitute(&mut loader.warnings)?;
    compiler.note_places();
    Ok(compiler.out)
}

impl<'s> Compiler<'s> {
    fn note_places(&mut self) {
        let place = |node: &Node<'s>| node.element.place();
        self.out.element_places = self.element_nodes.iter().map(|(node, _)| place(node)).collect();
        self.out.constraint_places = self.constraint_nodes.iter().map(place).collect();
        let definitions =
            self.definition_nodes.iter().map(|node| node.as_ref().map(|(node, _)| place(node)));
        self.out.definition_places = definitions.collect();
    }

    fn add_builtins(&mut self) {
        let any = Wildcard { is_negated: true, uris: Default::default(), process: Process::Lax };
        let children = Regex::symbol(self.wildcard_term(any.clone())).star();
        let any_type =
            Definition { children, any_attribute: Some(any), ..Definition::new(Text::Mixed, None) };
        self.add_builtin("anyType", any_type);
        for (name, base) in Builtin::hierarchy() {
            let base = (self.builtin(base), Methods::RESTRICTION);
            let text = SimpleType::builtin(name)
                .map_or(Text::Empty, |simple| Text::Value(Arc::new(simple)));
            self.add_builtin(
                name,
                Definition { is_simple: true, ..Definition::new(text, Some(base)) },
            );
        }
    }

    fn add_builtin(&mut self, local: &str, definition: Definition) {
        let name = expand(XSD, local);
        self.out
            .global_definitions
            .insert(name.clone(), DefinitionId::new(self.out.definitions.len()));
        self.out.definitions.push(Definition { name: Some(name), ..definition });
        self.definition_nodes.push(None);
    }

    fn builtin(&self, local: &str) -> DefinitionId {
        self.out.global_definitions.get(&expand(XSD, local)).copied().unwrap_or(ANY_TYPE)
    }

    fn wildcard_term(&mut self, wildcard: Wildcard) -> Term {
        Term::Any(self.out.wildcards.insert_full(wildcard).0 as u32)
    }

    /// Runs `job` on a component that must not be needed for its own compilation.
    fn guarded<T>(
        &mut self,
        node: Node<'s>,
        job: impl FnOnce(&mut Self) -> Result<T, Error>,
    ) -> Result<T, Error> {
        if self.active.contains(&node.key()) {
            return Err(node
                .error(format!("this `{}` is defined in terms of itself", node.kind()))
                .into());
        }
        let depth = self.active.len() as u64;
        self.context
            .check(Limit::Nesting, depth, "the schema")
            .map_err(|e| e.at(node.element.location()))?;
        self.active.push(node.key());
        let result = job(self);
        self.active.pop();
        result
    }

    /// The id of the type at `node`, which is compiled later.
    fn reserve(&mut self, node: Node<'s>) -> DefinitionId {
        *self.definition_ids.entry(node.key()).or_insert_with(|| {
            self.definition_nodes.push(Some((node, false)));
            self.out.definitions.push(Definition::new(Text::Empty, None));
            DefinitionId::new(self.out.definitions.len() - 1)
        })
    }

    fn named_type(&mut self, name: &str, from: Node<'s>) -> Result<DefinitionId, InputError> {
        match self.out.global_definitions.get(name) {
            Some(&id) if self.definition_nodes[id.index()].is_none() => Ok(id),
            _ => Ok(self.reserve(self.globals.find(Space::Type, name, from)?)),
        }
    }

    /// The type that `node` names in `attribute` or holds as a child, if it has one.
    fn type_of(
        &mut self,
        node: Node<'s>,
        attribute: &str,
    ) -> Result<Option<DefinitionId>, InputError> {
        match (node.reference(attribute)?, node.child(&["simpleType", "complexType"])) {
            (Some(_), Some(_)) => {
                Err(node.error(format!("this has both `{attribute}` and a type of its own")))
            }
            (Some(name), None) => self.named_type(&name, node).map(Some),
            (None, child) => Ok(child.map(|child| self.reserve(child))),
        }
    }

    /// Compiles a reserved type, unless that is done.
    fn complete(&mut self, id: DefinitionId) -> Result<&Definition, Error> {
        if let Some((node, false)) = self.definition_nodes[id.index()] {
            let mut definition = self.guarded(node, |this| match node.kind() {
                "simpleType" => this.simple_type(node),
                _ => this.complex_type(node),
            })?;
            if node.is_global() {
                definition.name =
                    Some(node.declared_name()?).filter(|name| self.globals.is_current(name, node));
                definition.finals = methods(node, "final")?;
                if let (Text::Value(simple), Some(name)) = (&mut definition.text, &definition.name)
                    && definition.is_simple
                {
                    let unnamed = simple.clone();
                    SimpleType::note_name(simple, name);
                    if !Arc::ptr_eq(simple, &unnamed) {
                        self.out.simple_aliases.push((simple.clone(), unnamed));
                    }
                }
            }
            self.out.definitions[id.index()] = definition;
            self.definition_nodes[id.index()] = Some((node, true));
        }
        Ok(self.out.definition(id))
    }

    /// Compiles a type that `node` builds on by `method`.
    fn build_on(
        &mut self,
        base: DefinitionId,
        method: Methods,
        node: Node<'s>,
    ) -> Result<&Definition, Error> {
        let base = self.complete(base)?;
        if base.finals.meets(method) {
            let name = base.name.as_deref().unwrap_or_default();
            return Err(node
                .error(format!("the type `{name}` is final for {}", node.kind()))
                .into());
        }
        Ok(base)
    }

    /// Counts a copy of a content model, as nested groups can make them grow exponentially.
    fn charge(&mut self, regex: &Regex<Term>, node: Node<'s>) -> Result<(), Error> {
        let size = regex.exprs().len() as u64;
        self.positions += size;
        let checks = [(Limit::States, size), (Limit::Memory, self.positions * 128)];
        let checked = checks
            .into_iter()
            .try_for_each(|(limit, needed)| self.context.check(limit, needed, "a content model"));
        checked.map_err(|error| error.at(node.element.location()).into())
    }
}

/// The set in `block` or `final`, or else in the file's default for it.
fn methods(node: Node<'_>, attribute: &str) -> Result<Methods, InputError> {
    let text = node.get(attribute).or_else(|| node.schema().get(&format!("{attribute}Default")));
    tokens(text.unwrap_or_default()).try_fold(Methods::NONE, |all, keyword| {
        let unknown = || node.error(format!("`{keyword}` has no meaning in `{attribute}`"));
        Ok(all.with(Methods::named(keyword).ok_or_else(unknown)?))
    })
}

/// The wildcard of `any` or `anyAttribute`.
fn wildcard(node: Node<'_>) -> Result<Wildcard, InputError> {
    let processes = [("strict", Process::Strict), ("lax", Process::Lax), ("skip", Process::Skip)];
    let process = node.keyword("processContents", &processes)?.unwrap_or(Process::Strict);
    let (is_negated, listed) = match node.get("namespace").unwrap_or("##any") {
        "##any" => (true, ""),
        "##other" => (true, "##targetNamespace ##local"),
        listed => (false, listed),
    };
    let uris = tokens(listed).map(|token| match token {
        "##targetNamespace" => Ok(node.target().to_owned()),
        "##local" => Ok(String::new()),
        _ if token.starts_with("##") => {
            Err(node.error(format!("`{token}` cannot be in a list of namespaces")))
        }
        _ => Ok(token.to_owned()),
    });
    Ok(Wildcard { is_negated, uris: uris.collect::<Result<_, _>>()?, process })
}
