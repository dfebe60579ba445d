//! The attributes and text of an element type, in the formats where its children do not matter.
//!
//! An EDTD has the children of each type. A [`Shape`] has the rest, in the same terms for a DTD and an
//! XSD, so that writing, exporting and comparing need not know the format.

use std::collections::BTreeSet;
use std::sync::Arc;

use tree_core::xml::Place;

use crate::names::{FOREIGN, XSI, expand, listing, split, unmentioned_namespace};
use crate::values::{SimpleType, Value};

tree_core::id_type! {
    /// A type definition of an XSD, simple or complex.
    pub(crate) struct DefinitionId;
}

/// A default or fixed value.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Preset {
    pub(crate) text: String,
    pub(crate) value: Value,
    pub(crate) is_fixed: bool,
}

impl Preset {
    /// The prefixes of the QNames in its text, each with the namespace that it has in the schema.
    pub(crate) fn prefixes(&self) -> Vec<(String, String)> {
        let values = match &self.value {
            Value::List(items) => &items[..],
            value => std::slice::from_ref(value),
        };
        let mut prefixes = Vec::new();
        for (token, value) in self.text.split_whitespace().zip(values) {
            if let Value::QName { uri, .. } = value {
                let prefix = token.split_once(':').map_or("", |(prefix, _)| prefix);
                prefixes.push((prefix.to_owned(), uri.to_string()));
            }
        }
        prefixes
    }

    /// The values of `simple` that are left to an attribute or element with this preset.
    pub(crate) fn narrow(&self, simple: &Arc<SimpleType>) -> Arc<SimpleType> {
        if self.is_fixed {
            Arc::new(simple.only_value(self.value.clone(), &self.text))
        } else {
            simple.clone()
        }
    }
}

/// An attribute that an element type may or must have.
#[derive(Clone, Debug)]
pub(crate) struct Attribute {
    /// Expanded; in a DTD, as written.
    pub(crate) name: String,
    /// With a fixed value, the type of that value alone.
    pub(crate) simple: Arc<SimpleType>,
    pub(crate) is_required: bool,
    pub(crate) preset: Option<Preset>,
    /// Whether the type alternatives of descendants see it.
    pub(crate) is_inheritable: bool,
    /// Its declaration.
    pub(crate) place: Option<Place>,
    /// In an XSD, its type.
    pub(crate) definition: Option<DefinitionId>,
}

impl Attribute {
    /// An attribute without a default or a place, which may be left out.
    pub(crate) fn optional(name: String, simple: Arc<SimpleType>) -> Self {
        Self {
            name,
            simple,
            is_required: false,
            preset: None,
            is_inheritable: false,
            place: None,
            definition: None,
        }
    }

    /// An optional `xsi:nil="false"`.
    pub(crate) fn not_nil() -> Option<Self> {
        let only_false = SimpleType::builtin("boolean")?.only("false", &()).ok()?;
        Some(Self::optional(expand(XSI, "nil"), Arc::new(only_false)))
    }
}

/// The characters that an element may hold.
#[derive(Clone, Debug)]
pub(crate) enum Text {
    /// None at all.
    Empty,
    /// White space around the children.
    Blank,
    /// Anything around the children.
    Mixed,
    /// One value, and no children.
    Value(Arc<SimpleType>),
}

/// How the names that a wildcard admits are checked.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Process {
    /// A name needs a global declaration, and is checked against that.
    Strict,
    /// A name is checked against its global declaration if it has one.
    Lax,
    /// Nothing is checked.
    Skip,
}

/// The single names that a wildcard does not admit, by its `notQName`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Exclusions {
    /// In a compiled schema, these include the names that the two keywords stand for.
    pub(crate) names: BTreeSet<String>,
    /// `##defined`: the names with a global declaration.
    pub(crate) has_defined: bool,
    /// `##definedSibling`: the names that its content model declares.
    pub(crate) has_siblings: bool,
}

/// All names in some namespaces, but for the exclusions. The empty string stands for no namespace.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Wildcard {
    /// Whether `uris` are the namespaces that it does not admit.
    pub(crate) is_negated: bool,
    pub(crate) uris: BTreeSet<String>,
    pub(crate) process: Process,
    pub(crate) exclusions: Exclusions,
    /// Whether it takes only the children that no particle of its content model does.
    pub(crate) is_open_content: bool,
}

impl Wildcard {
    /// A wildcard for whole namespaces.
    pub(crate) fn new(is_negated: bool, uris: BTreeSet<String>, process: Process) -> Self {
        Self {
            is_negated,
            uris,
            process,
            exclusions: Exclusions::default(),
            is_open_content: false,
        }
    }

    /// The wildcard that admits all names.
    pub(crate) fn everything(process: Process) -> Self {
        Self::new(true, BTreeSet::new(), process)
    }

    /// Whether it admits the names of this namespace, but for its exclusions.
    pub(crate) fn admits(&self, uri: &str) -> bool {
        self.uris.contains(uri) != self.is_negated
    }

    /// Whether it admits this expanded name.
    pub(crate) fn admits_name(&self, name: &str) -> bool {
        self.admits(split(name).0) && !self.exclusions.names.contains(name)
    }

    /// Admits what either admits, and checks names as `self` does.
    pub(crate) fn union(&self, other: &Self) -> Self {
        self.combine(other, |left, right| left || right)
    }

    /// Admits what both admit, and checks names as `self` does.
    pub(crate) fn intersection(&self, other: &Self) -> Self {
        self.combine(other, |left, right| left && right)
    }

    /// Admits a namespace if `keep` holds of the two verdicts on it.
    fn combine(&self, other: &Self, keep: fn(bool, bool) -> bool) -> Self {
        // `is_negated` is a wildcard's verdict on all the namespaces that it does not list.
        let is_negated = keep(self.is_negated, other.is_negated);
        let mut uris = BTreeSet::new();
        for uri in self.uris.union(&other.uris) {
            if keep(self.admits(uri), other.admits(uri)) != is_negated {
                uris.insert(uri.clone());
            }
        }
        let mut combined = Self::new(is_negated, uris, self.process);
        let own = &self.exclusions;
        let others = &other.exclusions;
        for name in own.names.union(&others.names) {
            if !keep(self.admits_name(name), other.admits_name(name)) {
                combined.exclusions.names.insert(name.clone());
            }
        }
        combined.exclusions.has_defined = !keep(!own.has_defined, !others.has_defined);
        combined.exclusions.has_siblings = !keep(!own.has_siblings, !others.has_siblings);
        combined
    }

    /// The namespace in which samples make up a name for it.
    pub(crate) fn sample_namespace(&self) -> Option<String> {
        let listed = self.uris.iter().map(String::as_str);
        let unlisted = unmentioned_namespace(|uri| self.uris.iter().any(|own| own == uri));
        let usable = |uri: &&str| self.admits(uri) && *uri != XSI;
        let found =
            [FOREIGN, "urn:example:other", &unlisted].into_iter().chain(listed).find(usable);
        found.map(str::to_owned)
    }

    /// Completes "any element…".
    pub(crate) fn describe(&self) -> String {
        let uris =
            listing(self.uris.iter().map(|uri| if uri.is_empty() { "##local" } else { uri }));
        let namespaces = if !self.is_negated {
            format!(" in {uris}")
        } else if self.uris.is_empty() {
            String::new()
        } else {
            format!(" outside {uris}")
        };
        if self.exclusions.names.is_empty() {
            return namespaces;
        }
        format!("{namespaces} that is not {}", listing(&self.exclusions.names))
    }
}

/// All that there is to an element type but its name and children.
#[derive(Clone, Debug)]
pub(crate) struct Shape {
    pub(crate) attributes: Arc<[Attribute]>,
    pub(crate) any_attribute: Option<Wildcard>,
    /// With a fixed value, the type of that value alone.
    pub(crate) text: Text,
    /// The value of an element without text.
    pub(crate) preset: Option<Preset>,
    /// The name of its XSD type.
    pub(crate) type_name: Option<String>,
    /// Whether `xsi:type` must name that type.
    pub(crate) names_type: bool,
    pub(crate) nil: Nil,
}

/// Whether an element without children has `xsi:nil`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Nil {
    Never,
    Allowed,
    /// Its type needs children otherwise.
    Needed,
}

impl Shape {
    /// A shape without wildcard, preset, type name or `xsi:nil`.
    pub(crate) fn new(attributes: Arc<[Attribute]>, text: Text) -> Self {
        Self {
            attributes,
            any_attribute: None,
            text,
            preset: None,
            type_name: None,
            names_type: false,
            nil: Nil::Never,
        }
    }

    /// The `xsi:type` that it needs, if any.
    pub(crate) fn type_attribute(&self) -> Option<Attribute> {
        if !self.names_type {
            return None;
        }
        let (uri, local) = split(self.type_name.as_deref()?);
        let value = Value::QName { uri: uri.into(), local: local.into() };
        let simple = Arc::new(SimpleType::builtin("QName")?.only_value(value, local));
        Some(Attribute { is_required: true, ..Attribute::optional(expand(XSI, "type"), simple) })
    }
}
