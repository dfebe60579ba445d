//! The state of a compilation, and the guards that keep it finite.

use tree_core::automata::Regex;
use tree_core::{Context, Error, HashMap, IndexMap, Limit};

use super::globals::Globals;
use crate::shape::{Attribute, Wildcard};
use crate::xsd::components::{Components, DefinitionId, ElementId, Term};
use crate::xsd::constraint::ConstraintId;
use crate::xsd::sources::{Node, NodeKey};

/// An estimate of the memory for one node of a content model, with the copies that later stages make.
pub(in crate::xsd) const BYTES_PER_EXPRESSION: u64 = 128;

/// Where a type definition comes from, and how far it has got.
#[derive(Clone, Copy)]
pub(super) enum TypeSource<'s> {
    BuiltIn,
    /// It has an id, and only a placeholder for its definition.
    Reserved(Node<'s>),
    Compiled(Node<'s>),
}

impl<'s> TypeSource<'s> {
    pub(super) fn node(self) -> Option<Node<'s>> {
        match self {
            Self::BuiltIn => None,
            Self::Reserved(node) | Self::Compiled(node) => Some(node),
        }
    }
}

/// Where an element declaration comes from.
#[derive(Clone)]
pub(super) struct ElementSource<'s> {
    pub(super) node: Node<'s>,
    /// The elements that its `substitutionGroup` names.
    pub(super) heads: Vec<ElementId>,
}

/// An attribute as a type or a group lists it.
#[derive(Clone)]
pub(super) struct AttributeUse {
    pub(super) attribute: Attribute,
    /// The `attribute` element that lists it. Through groups, one can be reached several times.
    pub(super) origin: NodeKey,
}

/// What one type or attribute group says about attributes, without what it inherits.
#[derive(Clone, Default)]
pub(super) struct AttributeSet {
    /// By name.
    pub(super) uses: IndexMap<String, AttributeUse>,
    /// The names with `use="prohibited"`.
    pub(super) prohibited: Vec<String>,
    pub(super) wildcard: Option<Wildcard>,
}

/// The components so far, each with the element of a file that it comes from.
pub(super) struct Compiler<'s> {
    pub(super) globals: &'s Globals<'s>,
    pub(super) context: &'s Context,
    pub(super) out: Components,
    pub(super) ignores_assertions: bool,
    /// The assertions that were left out for that reason.
    pub(super) ignored_assertions: Vec<Node<'s>>,

    /// By id, as the lists of `out`.
    pub(super) type_sources: Vec<TypeSource<'s>>,
    pub(super) element_sources: Vec<ElementSource<'s>>,
    pub(super) constraint_nodes: Vec<Node<'s>>,

    /// What has been made of each node, so that it is compiled once.
    pub(super) type_ids: HashMap<NodeKey, DefinitionId>,
    pub(super) element_ids: HashMap<NodeKey, ElementId>,
    pub(super) model_groups: HashMap<NodeKey, Regex<Term>>,
    pub(super) attribute_groups: HashMap<NodeKey, AttributeSet>,
    /// By expanded name. A constraint is global by its name, wherever it is declared.
    pub(super) constraint_ids: HashMap<String, ConstraintId>,

    /// The components that are being compiled, outermost first.
    in_progress: Vec<NodeKey>,
    /// The nodes of all content models so far.
    expression_count: u64,
}

impl<'s> Compiler<'s> {
    pub(super) fn new(globals: &'s Globals<'s>, context: &'s Context) -> Self {
        Self {
            globals,
            context,
            out: Components::default(),
            ignores_assertions: false,
            ignored_assertions: Vec::new(),
            type_sources: Vec::new(),
            element_sources: Vec::new(),
            constraint_nodes: Vec::new(),
            type_ids: HashMap::default(),
            element_ids: HashMap::default(),
            model_groups: HashMap::default(),
            attribute_groups: HashMap::default(),
            constraint_ids: HashMap::default(),
            in_progress: Vec::new(),
            expression_count: 0,
        }
    }

    /// The components, with the place of each in the files.
    pub(super) fn finish(self) -> Components {
        let mut out = self.out;
        out.has_alternatives = out.elements.iter().any(|element| !element.alternatives.is_empty());
        let listed = out.definitions.iter().flat_map(|definition| definition.attributes.iter());
        out.has_inheritable_attributes =
            listed.chain(out.global_attributes.values()).any(|own| own.is_inheritable);
        for source in self.element_sources {
            out.element_places.push(source.node.element.place());
        }
        for source in self.type_sources {
            out.definition_places.push(source.node().map(|node| node.element.place()));
        }
        for node in self.constraint_nodes {
            out.constraint_places.push(node.element.place());
        }
        out
    }

    /// Runs `job`, which compiles `node`. It is an error if that comes to need `node` itself, or
    /// goes too deep. Every recursive step of the compiler passes through here.
    pub(super) fn without_cycles<T>(
        &mut self,
        node: Node<'s>,
        job: impl FnOnce(&mut Self) -> Result<T, Error>,
    ) -> Result<T, Error> {
        if self.in_progress.contains(&node.key()) {
            let message = format!("this `{}` is defined in terms of itself", node.kind());
            return Err(node.error(message).into());
        }
        self.check_limit(Limit::Nesting, self.in_progress.len() as u64, "the schema", node)?;
        self.in_progress.push(node.key());
        let result = job(self);
        self.in_progress.pop();
        result
    }

    /// Counts a copy of a content model, as nested groups can make them grow exponentially.
    pub(super) fn count_copy(&mut self, regex: &Regex<Term>, node: Node<'s>) -> Result<(), Error> {
        let size = regex.exprs().len() as u64;
        self.expression_count += size;
        self.check_limit(Limit::States, size, "a content model", node)?;
        let bytes = self.expression_count * BYTES_PER_EXPRESSION;
        self.check_limit(Limit::Memory, bytes, "a content model", node)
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
