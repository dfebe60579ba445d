//! A compiled schema: element declarations and type definitions that refer to each other by id.

use std::sync::Arc;

use tree_core::automata::Regex;
use tree_core::xml::Place;
use tree_core::{IndexMap, IndexSet};

use super::identity::{Constraint, ConstraintId};
use crate::shape::{Attribute, Preset, Text, Wildcard};
use crate::values::SimpleType;

tree_core::id_type! {
    /// An element declaration.
    pub(super) struct ElementId;
}

tree_core::id_type! {
    /// A type definition, simple or complex.
    pub(super) struct DefinitionId;
}

/// `xs:anyType`, the root of all derivation.
pub(super) const ANY_TYPE: DefinitionId = DefinitionId::new(0);

/// A set of ways to derive or substitute, as in `block` and `final`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Methods(u8);

impl Methods {
    pub(super) const NONE: Self = Self(0);
    pub(super) const EXTENSION: Self = Self(1);
    pub(super) const RESTRICTION: Self = Self(2);
    pub(super) const SUBSTITUTION: Self = Self(4);
    pub(super) const LIST: Self = Self(8);
    pub(super) const UNION: Self = Self(16);

    pub(super) fn named(keyword: &str) -> Option<Self> {
        Some(match keyword {
            "extension" => Self::EXTENSION,
            "restriction" => Self::RESTRICTION,
            "substitution" => Self::SUBSTITUTION,
            "list" => Self::LIST,
            "union" => Self::UNION,
            "#all" => Self(u8::MAX),
            _ => return None,
        })
    }

    pub(super) fn with(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    pub(super) fn meets(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }
}

/// What a position of a content model matches. A declaration wins over a wildcard.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Term {
    Element(ElementId),
    /// By its index in [`Components::wildcards`].
    Any(u32),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Element {
    /// By its index in [`Components::names`].
    pub(super) name: usize,
    pub(super) definition: DefinitionId,
    pub(super) is_nillable: bool,
    pub(super) is_abstract: bool,
    pub(super) preset: Option<Preset>,
    pub(super) blocked: Methods,
    pub(super) constraints: Vec<ConstraintId>,
}

/// A simple type is one with a value for its text, and no attributes or children.
#[derive(Clone, Debug)]
pub(super) struct Definition {
    pub(super) name: Option<String>,
    pub(super) is_simple: bool,
    pub(super) is_abstract: bool,
    /// The type that it derives from, and how.
    pub(super) base: Option<(DefinitionId, Methods)>,
    /// Of a union.
    pub(super) members: Vec<DefinitionId>,
    pub(super) blocked: Methods,
    pub(super) finals: Methods,
    pub(super) attributes: Arc<[Attribute]>,
    pub(super) any_attribute: Option<Wildcard>,
    pub(super) text: Text,
    /// Once compiled, each head of a substitution group stands for the choice of its members.
    pub(super) children: Regex<Term>,
}

impl Definition {
    pub(super) fn new(text: Text, base: Option<(DefinitionId, Methods)>) -> Self {
        Self {
            name: None,
            is_simple: false,
            is_abstract: false,
            base,
            members: Vec::new(),
            blocked: Methods::NONE,
            finals: Methods::NONE,
            attributes: Arc::default(),
            any_attribute: None,
            text,
            children: Regex::empty_word(),
        }
    }
}

#[derive(Debug, Default)]
pub(super) struct Components {
    /// The names of elements.
    pub(super) names: IndexSet<String>,
    pub(super) elements: Vec<Element>,
    pub(super) definitions: Vec<Definition>,
    pub(super) wildcards: IndexSet<Wildcard>,
    pub(super) constraints: Vec<Constraint>,
    /// Where each element, definition and constraint is declared. A built-in type is nowhere.
    pub(super) element_places: Vec<Place>,
    pub(super) definition_places: Vec<Option<Place>>,
    pub(super) constraint_places: Vec<Place>,
    pub(super) global_elements: IndexMap<String, ElementId>,
    /// The global elements that a validator lacks if it ignores the second import of a namespace.
    pub(super) second_imports: IndexSet<ElementId>,
    pub(super) global_definitions: IndexMap<String, DefinitionId>,
    pub(super) global_attributes: IndexMap<String, Attribute>,
    /// The simple types that were copied only to note a name, each with the one that it copies.
    pub(super) simple_aliases: Vec<(Arc<SimpleType>, Arc<SimpleType>)>,
}

impl Components {
    pub(super) fn element(&self, element: ElementId) -> &Element {
        &self.elements[element.index()]
    }

    pub(super) fn name(&self, element: ElementId) -> &str {
        &self.names[self.element(element).name]
    }

    pub(super) fn definition(&self, definition: DefinitionId) -> &Definition {
        &self.definitions[definition.index()]
    }

    /// The ways in which `derived` comes from `base`, and those that the types above it on the way
    /// block. A member of a union counts as a restriction of it.
    pub(super) fn derivation(
        &self,
        derived: DefinitionId,
        base: DefinitionId,
    ) -> Option<(Methods, Methods)> {
        let (mut current, mut used, mut blocked) = (derived, Methods::NONE, Methods::NONE);
        while current != base {
            let Some((parent, method)) = self.definition(current).base else {
                let mut members = self.definition(base).members.iter();
                return members
                    .find_map(|&member| self.derivation(derived, member))
                    .map(|(used, blocked)| (used.with(Methods::RESTRICTION), blocked));
            };
            (current, used, blocked) =
                (parent, used.with(method), blocked.with(self.definition(parent).blocked));
        }
        Some((used, blocked))
    }

    /// Whether `xsi:type` may give `element` this type.
    pub(super) fn may_retype(&self, element: &Element, definition: DefinitionId) -> bool {
        let blocked = element.blocked.with(self.definition(element.definition).blocked);
        self.derivation(definition, element.definition)
            .is_some_and(|(used, _)| !used.meets(blocked))
    }
}
