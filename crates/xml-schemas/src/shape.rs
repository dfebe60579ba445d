//! The attributes and text of an element type, in the formats where its children do not matter.
//!
//! An EDTD has the children of each type. A [`Shape`] has the rest, in the same terms for a DTD and an
//! XSD, so that writing, exporting and comparing need not know the format.

use std::collections::BTreeSet;
use std::sync::Arc;

use tree_core::xml::Place;

use crate::names::{FOREIGN, XSI, expand, listing, split};
use crate::values::{SimpleType, Value};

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
    /// Its declaration.
    pub(crate) place: Option<Place>,
}

impl Attribute {
    /// An attribute without a default or a place, which may be left out.
    pub(crate) fn optional(name: String, simple: Arc<SimpleType>) -> Self {
        Self { name, simple, is_required: false, preset: None, place: None }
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

/// All names in some namespaces. The empty string stands for no namespace.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Wildcard {
    /// Whether `uris` are the namespaces that it does not admit.
    pub(crate) is_negated: bool,
    pub(crate) uris: BTreeSet<String>,
    pub(crate) process: Process,
}

impl Wildcard {
    /// The wildcard that admits all names.
    pub(crate) fn everything(process: Process) -> Self {
        Self { is_negated: true, uris: BTreeSet::new(), process }
    }

    pub(crate) fn admits(&self, uri: &str) -> bool {
        self.uris.contains(uri) != self.is_negated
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
        Self { is_negated, uris, process: self.process }
    }

    /// The namespace in which samples make up a name for it.
    pub(crate) fn sample_namespace(&self) -> Option<&str> {
        let listed = self.uris.iter().map(String::as_str);
        let usable = |uri: &&str| self.admits(uri) && *uri != XSI;
        [FOREIGN, "urn:example:other"].into_iter().chain(listed).find(usable)
    }

    /// Completes "any element…".
    pub(crate) fn describe(&self) -> String {
        let uris =
            listing(self.uris.iter().map(|uri| if uri.is_empty() { "##local" } else { uri }));
        if !self.is_negated {
            format!(" in {uris}")
        } else if self.uris.is_empty() {
            String::new()
        } else {
            format!(" outside {uris}")
        }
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
