//! The named components of all files, with redefinitions applied.

use tree_core::{HashMap, IndexMap, InputError};

use crate::files::MISSING_HELP;
use crate::names::{XSD, split, suggest};
use crate::xsd::grammar::{self, TYPES_OF_1_1};
use crate::xsd::sources::{Node, NodeKey, Sources};

/// A set of names in which no two components may share one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(in crate::xsd) enum Space {
    Type,
    Element,
    Attribute,
    Group,
    AttributeGroup,
}

impl Space {
    fn of(node: Node<'_>) -> Option<Self> {
        Some(match node.kind() {
            "simpleType" | "complexType" => Self::Type,
            "element" => Self::Element,
            "attribute" => Self::Attribute,
            "group" => Self::Group,
            "attributeGroup" => Self::AttributeGroup,
            _ => return None,
        })
    }

    fn noun(self) -> &'static str {
        ["type", "element", "attribute", "group", "attribute group"][self as usize]
    }
}

pub(in crate::xsd) struct Globals<'s> {
    sources: &'s Sources,
    nodes: IndexMap<(Space, String), Node<'s>>,
    /// For each redefinition, the component that it replaces.
    replaced: HashMap<NodeKey, Node<'s>>,
}

impl<'s> Globals<'s> {
    pub(in crate::xsd) fn new(
        sources: &'s Sources,
        warnings: &mut Vec<InputError>,
    ) -> Result<Self, InputError> {
        let mut globals =
            Self { sources, nodes: IndexMap::default(), replaced: HashMap::default() };
        let mut repeating_units = Vec::new();
        for node in sources.roots().flat_map(Node::children) {
            let Some(space) = Space::of(node) else { continue };
            let name = node.declared_name()?;
            // The schema for schemas spells out the built-in types, in ways that no other schema may.
            if space == Space::Type
                && node.target() == XSD
                && grammar::is_built_in_type(split(&name).1)
            {
                continue;
            }
            let first = *globals.nodes.entry((space, name.clone())).or_insert(node);
            if first.key() != node.key() {
                let (noun, place, unit) = (space.noun(), first.element.location(), node.key().0);
                let error =
                    node.error(format!("the {noun} `{name}` is already declared at {place}"));
                if first.key().0 == unit {
                    return Err(error);
                }
                // Bundles of schemas often hold two copies of one file.
                if !repeating_units.contains(&unit) {
                    repeating_units.push(unit);
                    warnings.push(error.with_help("of two declarations, the first counts"));
                }
            }
        }
        // A file is read after the one that redefines it, whose changes come on top.
        let redefines =
            sources.roots().rev().flat_map(Node::children).filter(|node| node.kind() == "redefine");
        for node in redefines.flat_map(Node::children) {
            let Some(space) = Space::of(node) else { continue };
            let name = node.declared_name()?;
            let original = globals.find(space, &name, node)?;
            globals.replaced.insert(node.key(), original);
            globals.nodes.insert((space, name), node);
        }
        Ok(globals)
    }

    pub(in crate::xsd) fn all(&self) -> impl Iterator<Item = (Space, &str, Node<'s>)> {
        self.nodes.iter().map(|((space, name), &node)| (*space, &**name, node))
    }

    /// Whether `node` is the component that its name stands for.
    pub(in crate::xsd) fn is_current(&self, name: &str, node: Node<'s>) -> bool {
        let current = Space::of(node).and_then(|space| self.nodes.get(&(space, name.to_owned())));
        current.is_some_and(|current| current.key() == node.key())
    }

    /// What `from` means by `name`. A redefinition that builds on its own name means the original.
    pub(in crate::xsd) fn find(
        &self,
        space: Space,
        name: &str,
        from: Node<'s>,
    ) -> Result<Node<'s>, InputError> {
        if !self.replaced.is_empty() {
            let ancestors = std::iter::successors(from.parent(), |node| node.parent());
            let owner =
                ancestors.take_while(|node| node.kind() != "element").find(|node| node.is_global());
            if let Some(owner) = owner.filter(|&owner| Space::of(owner) == Some(space))
                && let Some(&original) = self.replaced.get(&owner.key())
                && from.kind() != "element"
                && owner.declared_name()? == name
            {
                return Ok(original);
            }
        }
        self.nodes
            .get(&(space, name.to_owned()))
            .copied()
            .ok_or_else(|| self.unknown(space, name, from))
    }

    fn unknown(&self, space: Space, name: &str, from: Node<'s>) -> InputError {
        let (uri, local) = split(name);
        if space == Space::Type && uri == XSD && grammar::lists(TYPES_OF_1_1, local) {
            return grammar::unsupported(format_args!("the type `{local}`"))
                .at(from.element.location());
        }
        let error = from.error(format!("the {} `{name}` is not declared", space.noun()));
        let known: Vec<_> =
            self.all().filter(|&(own, ..)| own == space).map(|(_, name, _)| name).collect();
        let missing = self.sources.missing();
        if !missing.is_empty() && uri != XSD {
            return error.with_help(format!("{}; {MISSING_HELP}", missing.join("; ")));
        }
        if uri == XSD || known.is_empty() {
            return error;
        }
        if !uri.is_empty() && self.sources.roots().all(|root| root.target() != uri) {
            return error.with_help("no file has that namespace: import one that does");
        }
        error.with_help(suggest(name, known.into_iter()))
    }
}
