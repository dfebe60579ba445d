//! What the components are.

use std::rc::Rc;
use std::sync::Arc;

use tree_core::{HashMap, IndexMap};

use super::properties::{Occurs, Preset};
use super::wildcard::Wildcard;
use crate::facet_rules::StatedFacets;
use crate::values::SimpleType;
use crate::xsd::check::symbols::Symbols;
use crate::xsd::components::Methods;
use crate::xsd::sources::{Node, NodeKey};
use crate::xsd::symbol_table::Space;

tree_core::id_type! {
    /// A type definition.
    pub(in crate::xsd::check) struct TypeId;
}

tree_core::id_type! {
    /// An element declaration, global or local.
    pub(in crate::xsd::check) struct ElementId;
}

impl TypeId {
    /// Stands for any type that cannot be found.
    pub(in crate::xsd::check) const UNKNOWN: Self = Self::new(0);
    pub(in crate::xsd::check) const ANY_TYPE: Self = Self::new(1);
    pub(in crate::xsd::check) const ANY_SIMPLE_TYPE: Self = Self::new(2);
}

/// All components of one schema.
pub(in crate::xsd::check) struct Model<'s> {
    pub symbols: &'s Symbols<'s>,
    pub is_1_1: bool,
    pub types: Vec<Type<'s>>,
    pub elements: Vec<Element<'s>>,
    /// By their `element` elements.
    pub element_ids: HashMap<NodeKey, ElementId>,
    /// By their `attribute` elements. Global declarations are among them, as optional uses.
    pub attributes: IndexMap<NodeKey, Rc<AttributeUse<'s>>>,
    /// The named groups, by their `group` elements.
    pub groups: HashMap<NodeKey, Rc<Group<'s>>>,
    pub attribute_groups: HashMap<NodeKey, AttributeSet<'s>>,
}

impl<'s> Model<'s> {
    pub(in crate::xsd::check) fn ty(&self, id: TypeId) -> &Type<'s> {
        &self.types[id.index()]
    }

    pub(in crate::xsd::check) fn element(&self, id: ElementId) -> &Element<'s> {
        &self.elements[id.index()]
    }

    pub(in crate::xsd::check) fn global_element(&self, name: &str) -> Option<&Element<'s>> {
        let node = self.symbols.global(Space::Element, name)?;
        Some(self.element(*self.element_ids.get(&node.key())?))
    }
}

#[derive(Clone)]
pub(in crate::xsd::check) struct Type<'s> {
    /// `None` for a built-in type.
    pub node: Option<Node<'s>>,
    /// Its local name.
    pub name: Option<&'s str>,
    pub base: TypeId,
    /// Extension or restriction.
    pub method: Methods,
    pub finals: Methods,
    pub block: Methods,
    pub kind: Kind<'s>,
}

impl<'s> Type<'s> {
    /// An anonymous restriction of `base`, of which nothing else is known.
    pub(super) fn restricting(base: TypeId) -> Self {
        Self {
            node: None,
            name: None,
            base,
            method: Methods::RESTRICTION,
            finals: Methods::NONE,
            block: Methods::NONE,
            kind: Kind::Unknown,
        }
    }

    pub(in crate::xsd::check) fn simple(&self) -> Option<&Simple> {
        match &self.kind {
            Kind::Simple(simple) => Some(simple),
            _ => None,
        }
    }

    /// What messages call it.
    pub(in crate::xsd::check) fn title(&self) -> String {
        self.name.map_or("an anonymous type".to_owned(), |name| format!("`{name}`"))
    }
}

#[derive(Clone)]
pub(in crate::xsd::check) enum Kind<'s> {
    Unknown,
    Simple(Simple),
    Complex(Rc<Complex<'s>>),
}

#[derive(Clone)]
pub(in crate::xsd::check) struct Simple {
    pub variety: Variety,
    /// Its values, or more if one of its facets is at fault. `None` if they are not known.
    pub values: Option<Arc<SimpleType>>,
    /// The facets in force that have one value, by their names.
    pub facets: Rc<StatedFacets>,
    pub has_enumeration: bool,
    /// Whether a facet was applied to it or to one of its bases.
    pub is_restricted: bool,
    /// How many types the check of one value may have to try.
    pub weight: u64,
}

#[derive(Clone)]
pub(in crate::xsd::check) enum Variety {
    /// `anySimpleType` or `anyAtomicType`.
    Special,
    /// With the name of its primitive type.
    Atomic(&'static str),
    List,
    Union(Rc<[TypeId]>),
}

pub(in crate::xsd::check) struct Complex<'s> {
    pub content: Content<'s>,
    pub attributes: AttributeSet<'s>,
}

#[derive(Clone)]
pub(in crate::xsd::check) enum Content<'s> {
    Empty,
    Simple(TypeId),
    Elements(ElementContent<'s>),
}

#[derive(Clone)]
pub(in crate::xsd::check) struct ElementContent<'s> {
    pub particle: Particle<'s>,
    pub is_mixed: bool,
    pub open: Option<OpenContent>,
}

/// The further children that XSD 1.1 lets a type have.
#[derive(Clone)]
pub(in crate::xsd::check) struct OpenContent {
    /// Whether they come after the others, and not anywhere.
    pub is_suffix: bool,
    pub wildcard: Rc<Wildcard>,
}

#[derive(Clone, Default)]
pub(in crate::xsd::check) struct AttributeSet<'s> {
    /// By name.
    pub uses: IndexMap<Rc<str>, Rc<AttributeUse<'s>>>,
    pub wildcard: Option<Rc<Wildcard>>,
    /// Whether a reference in it leads nowhere.
    pub is_incomplete: bool,
}

pub(in crate::xsd::check) struct AttributeUse<'s> {
    pub node: Node<'s>,
    pub name: Rc<str>,
    pub ty: TypeId,
    pub is_required: bool,
    pub is_inheritable: bool,
    pub own_preset: Option<Preset<'s>>,
    /// That of the global declaration that it refers to.
    pub declared_preset: Option<Preset<'s>>,
}

impl<'s> AttributeUse<'s> {
    pub(in crate::xsd::check) fn preset(&self) -> Option<Preset<'s>> {
        self.own_preset.or(self.declared_preset)
    }
}

pub(in crate::xsd::check) struct Element<'s> {
    pub node: Node<'s>,
    pub name: String,
    pub ty: TypeId,
    /// The test and the type of each of its type alternatives.
    pub alternatives: Vec<(Option<&'s str>, TypeId)>,
    /// The elements that its `substitutionGroup` names.
    pub heads: Vec<ElementId>,
    /// The other elements that may stand in its place, abstract ones too.
    pub substitutes: Vec<ElementId>,
    pub block: Methods,
    pub finals: Methods,
    pub is_abstract: bool,
    pub is_nillable: bool,
    pub preset: Option<Preset<'s>>,
    /// The names of its identity constraints.
    pub constraints: Vec<String>,
}

#[derive(Clone)]
pub(in crate::xsd::check) struct Particle<'s> {
    /// `None` in `anyType`.
    pub node: Option<Node<'s>>,
    pub occurs: Occurs,
    pub term: Term<'s>,
}

impl Particle<'_> {
    /// Whether it can match no children.
    pub(in crate::xsd::check) fn is_emptiable(&self) -> bool {
        match &self.term {
            _ if self.occurs.min == 0 => true,
            Term::Group(group) => group.is_emptiable,
            Term::Element(_) | Term::Wildcard(_) | Term::Unknown => false,
        }
    }

    /// Whether a reference in it leads nowhere.
    pub(in crate::xsd::check) fn is_incomplete(&self) -> bool {
        match &self.term {
            Term::Unknown => true,
            Term::Group(group) => group.is_incomplete,
            Term::Element(_) | Term::Wildcard(_) => false,
        }
    }

    /// Its elements and wildcards, in order.
    pub(in crate::xsd::check) fn leaves(&self) -> Vec<&Self> {
        let mut leaves = Vec::new();
        let mut pending = vec![self];
        while let Some(particle) = pending.pop() {
            match &particle.term {
                Term::Group(group) => pending.extend(group.particles.iter().rev()),
                Term::Element(_) | Term::Wildcard(_) => leaves.push(particle),
                Term::Unknown => {}
            }
        }
        leaves
    }
}

#[derive(Clone)]
pub(in crate::xsd::check) enum Term<'s> {
    Unknown,
    Element(ElementId),
    Wildcard(Rc<Wildcard>),
    Group(Rc<Group<'s>>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::xsd::check) enum Compositor {
    Sequence,
    Choice,
    All,
}

/// A model group. Its size and depth are within the limits, so a walk may recurse through it.
pub(in crate::xsd::check) struct Group<'s> {
    pub compositor: Compositor,
    pub particles: Vec<Particle<'s>>,
    /// The number of its particles at any depth, with named groups written out.
    pub size: u64,
    pub depth: u64,
    pub is_emptiable: bool,
    pub is_incomplete: bool,
}

impl<'s> Group<'s> {
    pub(super) fn new(compositor: Compositor, particles: Vec<Particle<'s>>) -> Self {
        let mut size = particles.len() as u64;
        let mut depth = 0;
        for particle in &particles {
            if let Term::Group(group) = &particle.term {
                size = size.saturating_add(group.size);
                depth = depth.max(group.depth + 1);
            }
        }
        // The standard counts an empty choice as emptiable, although it matches nothing.
        let is_emptiable = match compositor {
            Compositor::Choice if !particles.is_empty() => {
                particles.iter().any(Particle::is_emptiable)
            }
            _ => particles.iter().all(Particle::is_emptiable),
        };
        let is_incomplete = particles.iter().any(Particle::is_incomplete);
        Self { compositor, particles, size, depth, is_emptiable, is_incomplete }
    }
}
