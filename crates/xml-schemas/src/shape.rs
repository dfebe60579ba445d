//! The attributes and text of an element type, in the formats where its children do not matter.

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
        match self.is_fixed {
            true => Arc::new(simple.only_value(self.value.clone(), &self.text)),
            false => simple.clone(),
        }
    }
}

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
    /// An optional `xsi:nil="false"`.
    pub(crate) fn not_nil() -> Option<Self> {
        let simple = Arc::new(SimpleType::builtin("boolean")?.only("false", &()).ok()?);
        Some(Self {
            name: expand(XSI, "nil"),
            simple,
            is_required: false,
            preset: None,
            place: None,
        })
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
    Strict,
    Lax,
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
    pub(crate) fn admits(&self, uri: &str) -> bool {
        self.uris.contains(uri) != self.is_negated
    }

    /// Admits a namespace if `keep` holds of the two verdicts on it, and checks names as `self` does.
    pub(crate) fn combine(&self, other: &Self, keep: fn(bool, bool) -> bool) -> Self {
        let is_negated = keep(self.is_negated, other.is_negated);
        let differs = |uri: &&String| keep(self.admits(uri), other.admits(uri)) != is_negated;
        let uris = self.uris.union(&other.uris).filter(differs).cloned().collect();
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
        match self.is_negated {
            true if self.uris.is_empty() => String::new(),
            true => format!(" outside {uris}"),
            false => format!(" in {uris}"),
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
    /// The `xsi:type` that it needs, if any.
    pub(crate) fn type_attribute(&self) -> Option<Attribute> {
        let (uri, local) = split(self.type_name.as_deref().filter(|_| self.names_type)?);
        let simple = SimpleType::builtin("QName")?
            .only_value(Value::QName { uri: uri.into(), local: local.into() }, local);
        Some(Attribute {
            name: expand(XSI, "type"),
            simple: Arc::new(simple),
            is_required: true,
            preset: None,
            place: None,
        })
    }

    pub(crate) fn new(attributes: Arc<[Attribute]>, text: Text) -> Self {
        let (any_attribute, preset, type_name) = (None, None, None);
        Self {
            attributes,
            any_attribute,
            text,
            preset,
            type_name,
            names_type: false,
            nil: Nil::Never,
        }
    }
}
