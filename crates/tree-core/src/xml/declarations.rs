//! What a DTD declares.

use std::sync::Arc;

use super::Place;
use crate::{HashMap, IndexMap};

/// The declarations of a DTD, with parameter entities expanded and conditional sections decided.
/// Look-up by name takes constant time, and lists are in order of declaration.
///
/// ```
/// use tree_core::xml::{Content, Declarations, Options};
///
/// let text = "<!ENTITY % inline 'b | i'> <!ELEMENT p (#PCDATA | %inline;)*>
///             <!ATTLIST p align (left | right) 'left'>";
/// let dtd = Declarations::parse("p.dtd", text.as_bytes(), &Options::default())?;
/// assert_eq!(dtd.element("p").unwrap().content, Content::Mixed(vec!["b".into(), "i".into()]));
/// assert_eq!(dtd.attribute("p", "align").unwrap().default.value(), Some("left"));
/// # Ok::<(), tree_core::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Declarations {
    elements: Vec<ElementDecl>,
    /// For each name, the index of its first declaration in `elements`.
    first_elements: HashMap<Arc<str>, usize>,
    pub(super) attributes: IndexMap<Arc<str>, AttributeList>,
    pub(super) entities: IndexMap<Arc<str>, EntityDecl>,
    pub(super) parameter_entities: IndexMap<Arc<str>, EntityDecl>,
    pub(super) notations: Vec<NotationDecl>,
    pub(super) misnested: Vec<Place>,
}

/// The attributes of one element, from all its `<!ATTLIST …>`s.
#[derive(Clone, Debug, Default)]
pub(super) struct AttributeList {
    pub by_name: IndexMap<Arc<str>, AttributeDecl>,
    /// The indices of those that have a value when they are left out.
    pub defaulted: Vec<usize>,
}

impl AttributeList {
    /// Adds an attribute, unless one of its name came before.
    pub(super) fn add(&mut self, attribute: AttributeDecl) {
        if let indexmap::map::Entry::Vacant(entry) = self.by_name.entry(Arc::clone(&attribute.name))
        {
            if attribute.default.value().is_some() {
                self.defaulted.push(entry.index());
            }
            entry.insert(attribute);
        }
    }
}

impl Declarations {
    pub(super) fn add_element(&mut self, element: ElementDecl) {
        self.first_elements.entry(Arc::clone(&element.name)).or_insert(self.elements.len());
        self.elements.push(element);
    }

    /// Every element declaration. A name that comes twice makes the DTD invalid.
    pub fn elements(&self) -> &[ElementDecl] {
        &self.elements
    }

    /// The first declaration of the element `name`.
    pub fn element(&self, name: &str) -> Option<&ElementDecl> {
        self.first_elements.get(name).map(|&index| &self.elements[index])
    }

    /// The attributes of `element`, from all its lists. The first declaration of each counts.
    pub fn attributes(&self, element: &str) -> impl Iterator<Item = &AttributeDecl> + use<'_> {
        self.attribute_list(element).into_iter().flat_map(|list| list.by_name.values())
    }

    /// The attribute `name` of `element`.
    pub fn attribute(&self, element: &str, name: &str) -> Option<&AttributeDecl> {
        self.attribute_list(element)?.by_name.get(name)
    }

    pub(super) fn attribute_list(&self, element: &str) -> Option<&AttributeList> {
        self.attributes.get(element)
    }

    #[inline]
    pub(super) fn has_attributes(&self) -> bool {
        !self.attributes.is_empty()
    }

    /// The general entities, parsed and unparsed. The first declaration of each counts.
    pub fn entities(&self) -> impl ExactSizeIterator<Item = &EntityDecl> {
        self.entities.values()
    }

    /// The general entity `name`.
    pub fn entity(&self, name: &str) -> Option<&EntityDecl> {
        self.entities.get(name)
    }

    /// The parameter entity `name`.
    pub(crate) fn parameter_entity(&self, name: &str) -> Option<&EntityDecl> {
        self.parameter_entities.get(name)
    }

    /// Every notation declaration. A name that comes twice makes the DTD invalid.
    pub fn notations(&self) -> &[NotationDecl] {
        &self.notations
    }

    /// Where a group, a declaration or the head of a conditional section ends in another parameter
    /// entity than it starts in. Each such place makes the DTD invalid.
    pub fn misnested(&self) -> &[Place] {
        &self.misnested
    }
}

/// `<!DOCTYPE …>`. What it declares is in [`Reader::declarations`](crate::xml::Reader::declarations).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Doctype {
    /// The name that the root element should have.
    pub root: Arc<str>,
    /// The external subset.
    pub id: Option<ExternalId>,
    /// Where it starts.
    pub place: Place,
}

/// `SYSTEM "…"` or `PUBLIC "…" "…"`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ExternalId {
    /// The public id, with its white space normalised.
    pub public: Option<String>,
    /// The system id as written, relative to the file that holds the declaration.
    pub system: String,
}

/// `<!ELEMENT …>`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ElementDecl {
    /// The element's name.
    pub name: Arc<str>,
    /// What it may hold.
    pub content: Content,
    /// Whether it is declared in the external subset or in a parameter entity, on which a standalone
    /// document may not rely.
    pub is_external: bool,
    /// Where the declaration starts.
    pub place: Place,
}

/// What an element may hold.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Content {
    /// Nothing.
    Empty,
    /// Text and any declared elements.
    Any,
    /// Text and these elements, in any order and number.
    Mixed(Vec<Arc<str>>),
    /// Elements only.
    Children(Particle),
}

/// A part of a content model. It is at most [`Limit::Nesting`](crate::Limit::Nesting) deep.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Particle {
    /// What occurs.
    pub term: Term,
    /// How often.
    pub occurrence: Occurrence,
}

/// A [`Particle`] without its `?`, `*` or `+`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Term {
    /// One element.
    Element(Arc<str>),
    /// `(a, b)`, and `(a)`.
    Sequence(Vec<Particle>),
    /// `(a | b)`.
    Choice(Vec<Particle>),
}

/// How often a [`Term`] occurs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Occurrence {
    /// No sign.
    Once,
    /// `?`.
    Optional,
    /// `*`.
    ZeroOrMore,
    /// `+`.
    OneOrMore,
}

/// One attribute of an `<!ATTLIST …>`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct AttributeDecl {
    /// The attribute's name.
    pub name: Arc<str>,
    /// Its type.
    pub kind: AttributeType,
    /// What holds when it is left out.
    pub default: AttributeDefault,
    /// Whether it is declared in the external subset or in a parameter entity, on which a standalone
    /// document may not rely.
    pub is_external: bool,
    /// Where its name is.
    pub place: Place,
}

/// The type of an attribute.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum AttributeType {
    /// Any text.
    Cdata,
    /// A name that is unique in the document.
    Id,
    /// An ID of the document.
    Idref,
    /// One or more IDs of the document.
    Idrefs,
    /// The name of an unparsed entity.
    Entity,
    /// One or more names of unparsed entities.
    Entities,
    /// A name token.
    Nmtoken,
    /// One or more name tokens.
    Nmtokens,
    /// One of these notations.
    Notation(Vec<Arc<str>>),
    /// One of these name tokens.
    Enumeration(Vec<Arc<str>>),
}

/// What holds when an attribute is left out. Values are normalised for the attribute's type.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum AttributeDefault {
    /// `#REQUIRED`.
    Required,
    /// `#IMPLIED`.
    Implied,
    /// `#FIXED "…"`.
    Fixed(String),
    /// `"…"`.
    Value(String),
}

impl AttributeDefault {
    /// The fixed or default value.
    pub fn value(&self) -> Option<&str> {
        match self {
            Self::Required | Self::Implied => None,
            Self::Fixed(value) | Self::Value(value) => Some(value),
        }
    }
}

/// `<!ENTITY …>`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct EntityDecl {
    /// The entity's name.
    pub name: Arc<str>,
    /// What it stands for.
    pub value: EntityValue,
    /// Where the declaration starts.
    pub place: Place,
}

/// What an entity stands for.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum EntityValue {
    /// Replacement text, in which only references to general entities are left.
    Internal(Arc<str>),
    /// XML in another file.
    External(ExternalId),
    /// Data that only attributes can name.
    Unparsed {
        /// Where the data is.
        id: ExternalId,
        /// Its format.
        notation: Arc<str>,
    },
}

/// `<!NOTATION …>`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct NotationDecl {
    /// The notation's name.
    pub name: Arc<str>,
    /// Its public id.
    pub public: Option<String>,
    /// Its system id.
    pub system: Option<String>,
    /// Where the declaration starts.
    pub place: Place,
}
