//! What the names of components stand for, which the compiler and the checker share.
//!
//! A `redefine` gives a name a new meaning everywhere, even in the file that first declared it.
//! Only the redefinition itself can still reach the original, which it builds on (part 1, 4.2.2).

use tree_core::{HashMap, IndexMap};

use super::grammar;
use super::sources::{Node, NodeKey};
use crate::names::{XSD, expand, split};
use crate::version::XsdVersion;

/// A symbol space: a set of components of which no two may share a name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Space {
    Type,
    Element,
    Attribute,
    Group,
    AttributeGroup,
    Notation,
    Constraint,
}

impl Space {
    /// The space of the component that `node` would declare.
    pub(super) fn of(node: Node<'_>) -> Option<Self> {
        match node.kind() {
            "simpleType" | "complexType" => Some(Self::Type),
            "element" => Some(Self::Element),
            "attribute" => Some(Self::Attribute),
            "group" => Some(Self::Group),
            "attributeGroup" => Some(Self::AttributeGroup),
            "notation" => Some(Self::Notation),
            "key" | "keyref" | "unique" => Some(Self::Constraint),
            _ => None,
        }
    }

    pub(super) fn noun(self) -> &'static str {
        match self {
            Self::Type => "type",
            Self::Element => "element",
            Self::Attribute => "attribute",
            Self::Group => "group",
            Self::AttributeGroup => "attribute group",
            Self::Notation => "notation",
            Self::Constraint => "identity constraint",
        }
    }
}

/// A space and an expanded name.
pub(super) type Symbol = (Space, String);

/// What a global component is known by.
pub(super) fn symbol_of(node: Node<'_>) -> Option<Symbol> {
    Some((Space::of(node)?, expand(node.target(), node.get("name")?)))
}

/// Whether `name` is that of a type that needs no definition. The schema for schemas spells those out, in ways
/// that no other schema may, so its definitions of them are passed over.
pub(super) fn is_built_in_type(name: &str, version: XsdVersion) -> bool {
    let (uri, local) = split(name);
    uri == XSD && grammar::is_built_in_type(local, version)
}

/// The named components of a schema.
#[derive(Default)]
pub(super) struct SymbolTable<'s> {
    /// In the order of their declarations.
    nodes: IndexMap<Symbol, Node<'s>>,
    /// For each redefinition, the component that it replaces.
    originals: HashMap<NodeKey, Node<'s>>,
}

impl<'s> SymbolTable<'s> {
    /// Enters `node`, unless another one has the `symbol`. That one is then returned, and still counts.
    pub(super) fn declare(&mut self, symbol: Symbol, node: Node<'s>) -> Option<Node<'s>> {
        let first = *self.nodes.entry(symbol).or_insert(node);
        (first.key() != node.key()).then_some(first)
    }

    /// Lets `node` count in the place of the first declaration of `symbol`.
    pub(super) fn prefer(&mut self, symbol: Symbol, node: Node<'s>) {
        self.nodes.insert(symbol, node);
    }

    /// Lets `symbol` stand for `component`, and gives what it stood for before.
    pub(super) fn redefine(&mut self, symbol: Symbol, component: Node<'s>) -> Option<Node<'s>> {
        let original = self.nodes.insert(symbol, component)?;
        self.originals.insert(component.key(), original);
        Some(original)
    }

    /// Each name with the component that it stands for.
    pub(super) fn all(&self) -> impl Iterator<Item = (Space, &str, Node<'s>)> {
        self.nodes.iter().map(|((space, name), &node)| (*space, name.as_str(), node))
    }

    /// The global component with this name.
    pub(super) fn get(&self, space: Space, name: &str) -> Option<Node<'s>> {
        self.nodes.get(&(space, name.to_owned())).copied()
    }

    /// The component that `node` redefines.
    pub(super) fn original(&self, node: Node<'s>) -> Option<Node<'s>> {
        self.originals.get(&node.key()).copied()
    }

    /// What `from` means by `name`. A redefinition means by its own name the component that it replaces.
    /// Inside an element declaration the name has its new meaning, so that a type can be recursive.
    pub(super) fn find(&self, space: Space, name: &str, from: Node<'s>) -> Option<Node<'s>> {
        let lineage = std::iter::successors(Some(from), |node| node.parent());
        let mut outside_elements = lineage.take_while(|node| node.kind() != "element");
        if !self.originals.is_empty()
            && let Some(owner) = outside_elements.find(|node| node.is_global())
            && let Some(original) = self.original(owner)
            && symbol_of(owner).is_some_and(|(own_space, own)| own_space == space && own == name)
        {
            return Some(original);
        }
        self.get(space, name)
    }
}
