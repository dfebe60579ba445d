//! The named components of all files, with redefinitions applied.
//!
//! A `redefine` gives a name a new meaning everywhere, even in the file that first declared it.
//! Only the redefinition itself can still reach the original, which it builds on (part 1, 4.2.2).

use tree_core::{HashMap, HashSet, IndexMap, InputError};

use crate::files::{MISSING_HELP, missing_files};
use crate::names::{XSD, split, suggest};
use crate::xsd::grammar;
use crate::xsd::sources::{Node, NodeKey, Redefinition, Sources, TopLevel};

/// A symbol space: a set of global components of which no two may share a name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(in crate::xsd) enum Space {
    Type,
    Element,
    Attribute,
    Group,
    AttributeGroup,
}

impl Space {
    /// The space of the component that `node` would declare.
    fn of(node: Node<'_>) -> Option<Self> {
        match node.kind() {
            "simpleType" | "complexType" => Some(Self::Type),
            "element" => Some(Self::Element),
            "attribute" => Some(Self::Attribute),
            "group" => Some(Self::Group),
            "attributeGroup" => Some(Self::AttributeGroup),
            _ => None,
        }
    }

    fn noun(self) -> &'static str {
        match self {
            Self::Type => "type",
            Self::Element => "element",
            Self::Attribute => "attribute",
            Self::Group => "group",
            Self::AttributeGroup => "attribute group",
        }
    }
}

/// The symbol table of a schema.
pub(in crate::xsd) struct Globals<'s> {
    sources: &'s Sources,
    /// By space and expanded name, in the order of the files.
    nodes: IndexMap<(Space, String), Node<'s>>,
    /// For each redefinition, the component that it replaces.
    originals: HashMap<NodeKey, Node<'s>>,
}

impl<'s> Globals<'s> {
    /// The table of the `top_level` elements of the `sources`.
    pub(in crate::xsd) fn new(
        sources: &'s Sources,
        top_level: &TopLevel<'s>,
        warnings: &mut Vec<InputError>,
    ) -> Result<Self, InputError> {
        if let Some(reference) = top_level.needed_reference {
            return Err(missing_files(&sources.missing(), Some(&reference.element.location())));
        }
        let mut globals =
            Self { sources, nodes: IndexMap::default(), originals: HashMap::default() };
        globals.add_declarations(&top_level.nodes, warnings)?;
        globals.apply_redefinitions(&top_level.redefinitions)?;
        Ok(globals)
    }

    fn add_declarations(
        &mut self,
        top_level: &[Node<'s>],
        warnings: &mut Vec<InputError>,
    ) -> Result<(), InputError> {
        let mut warned_units = HashSet::default();
        for &node in top_level {
            let Some(space) = Space::of(node) else { continue };
            let name = node.declared_name()?;
            // The schema for schemas spells out the built-in types, in ways that no other schema may.
            let (uri, local) = split(&name);
            if space == Space::Type
                && uri == XSD
                && grammar::is_built_in_type(local, node.version())
            {
                continue;
            }
            let first = *self.nodes.entry((space, name.clone())).or_insert(node);
            if first.key() == node.key() {
                continue;
            }
            let noun = space.noun();
            let place = first.element.location();
            let error = node.error(format!("the {noun} `{name}` is already declared at {place}"));
            if first.unit() == node.unit() {
                return Err(error);
            }
            // Bundles of schemas often hold two copies of one file. One warning for each will do.
            if warned_units.insert(node.unit()) {
                warnings.push(error.with_help("of two declarations, the first counts"));
            }
        }
        Ok(())
    }

    fn apply_redefinitions(&mut self, all: &[Redefinition<'s>]) -> Result<(), InputError> {
        for &Redefinition { component, .. } in all {
            let Some(space) = Space::of(component) else { continue };
            let name = component.declared_name()?;
            let original = self.find(space, &name, component)?;
            self.originals.insert(component.key(), original);
            self.nodes.insert((space, name), component);
        }
        Ok(())
    }

    /// Each name with the component that it stands for.
    pub(in crate::xsd) fn all(&self) -> impl Iterator<Item = (Space, &str, Node<'s>)> {
        self.nodes.iter().map(|((space, name), &node)| (*space, name.as_str(), node))
    }

    /// Whether `node` is the component that its name stands for, and not one that was redefined.
    pub(in crate::xsd) fn is_current(&self, name: &str, node: Node<'s>) -> bool {
        let current = Space::of(node).and_then(|space| self.nodes.get(&(space, name.to_owned())));
        current.is_some_and(|current| current.key() == node.key())
    }

    /// What `from` means by `name`.
    pub(in crate::xsd) fn find(
        &self,
        space: Space,
        name: &str,
        from: Node<'s>,
    ) -> Result<Node<'s>, InputError> {
        if let Some(original) = self.original_meant(space, name, from)? {
            return Ok(original);
        }
        match self.nodes.get(&(space, name.to_owned())) {
            Some(&node) => Ok(node),
            None => Err(self.undeclared(space, name, from)),
        }
    }

    /// The original of the redefinition around `from`, if `name` is that one's own name. Inside an
    /// element declaration the name has its new meaning, so that a type can be recursive.
    fn original_meant(
        &self,
        space: Space,
        name: &str,
        from: Node<'s>,
    ) -> Result<Option<Node<'s>>, InputError> {
        if self.originals.is_empty() || from.kind() == "element" {
            return Ok(None);
        }
        let ancestors = std::iter::successors(from.parent(), |node| node.parent());
        let mut outside_elements = ancestors.take_while(|node| node.kind() != "element");
        if let Some(owner) = outside_elements.find(|node| node.is_global())
            && Space::of(owner) == Some(space)
            && let Some(&original) = self.originals.get(&owner.key())
            && owner.declared_name()? == name
        {
            return Ok(Some(original));
        }
        Ok(None)
    }

    /// The error for a name that stands for nothing.
    fn undeclared(&self, space: Space, name: &str, from: Node<'s>) -> InputError {
        if let Err(missing) = self.sources.require_namespace(split(name).0) {
            return missing;
        }
        let error = from.error(format!("the {} `{name}` is not declared", space.noun()));
        match self.likely_remedy(space, name) {
            Some(help) => error.with_help(help),
            None => error,
        }
    }

    /// Help for an undeclared name: a missing file, a missing import, or a similar name.
    fn likely_remedy(&self, space: Space, name: &str) -> Option<String> {
        let (uri, _) = split(name);
        if uri == XSD {
            return None;
        }
        let missing = self.sources.missing();
        if !missing.is_empty() {
            return Some(format!("{}; {MISSING_HELP}", missing.join("; ")));
        }
        let known: Vec<_> =
            self.all().filter(|&(own, ..)| own == space).map(|(_, name, _)| name).collect();
        if known.is_empty() {
            return None;
        }
        if !uri.is_empty() && self.sources.roots().all(|root| root.target() != uri) {
            return Some("no file has that namespace: import one that does".to_owned());
        }
        Some(suggest(name, known.into_iter()))
    }
}
