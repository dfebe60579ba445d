//! Simple types as both XSD and RELAX NG spell them: a built-in type, facets, and listed values.

use crate::values::{SimpleType, Value, Variety, WhiteSpace};

/// A facet that bounds lengths, digits or values.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct BoundFacet {
    /// Its local name in XSD.
    pub(crate) name: &'static str,
    pub(crate) value: String,
}

/// The facets of `simple` but for patterns and enumerations, and for those that its built-in type
/// brings anyway, as `byte` does.
pub(crate) fn bounds(simple: &SimpleType) -> Vec<BoundFacet> {
    let facets = &simple.facets;
    let mut bounds = Vec::new();
    let counts = [
        ("minLength", Some(facets.min_length).filter(|&min| min > 0)),
        ("maxLength", facets.max_length),
        ("totalDigits", facets.total_digits),
        ("fractionDigits", facets.fraction_digits),
    ];
    for (name, count) in counts {
        if let Some(count) = count {
            bounds.push(BoundFacet { name, value: count.to_string() });
        }
    }
    if let Some(lower) = &facets.lower {
        let name = if lower.inclusive { "minInclusive" } else { "minExclusive" };
        bounds.push(BoundFacet { name, value: lower.text.clone() });
    }
    if let Some(upper) = &facets.upper {
        let name = if upper.inclusive { "maxInclusive" } else { "maxExclusive" };
        bounds.push(BoundFacet { name, value: upper.text.clone() });
    }
    if let Variety::Atomic(builtin) = simple.variety
        && !bounds.is_empty()
        && let Some(unrestricted) = SimpleType::builtin(builtin.name)
    {
        let inherent = unrestricted.facets.describe();
        bounds.retain(|bound| !inherent.contains(&format!("{} {}", bound.name, bound.value)));
    }
    bounds
}

/// The name of the built-in type that an atomic type restricts, and that treats white space as it
/// does. `None` for a list or a union.
pub(crate) fn base_name(simple: &SimpleType) -> Option<&'static str> {
    let Variety::Atomic(builtin) = &simple.variety else { return None };
    Some(match (builtin.name, simple.white_space) {
        ("string" | "normalizedString", WhiteSpace::Collapse) => "token",
        ("string", WhiteSpace::Replace) => "normalizedString",
        // These two cannot be used as they are, and have the same texts as their stand-ins.
        ("anySimpleType", _) => "string",
        ("NOTATION", _) => "QName",
        (name, _) => name,
    })
}

/// A value as it is written into a schema.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Listed {
    pub(crate) text: String,
    /// Of a QName, which has the prefix `q` unless this is empty.
    namespace: Option<String>,
}

impl Listed {
    /// `text` is how the source spells `value`.
    pub(crate) fn new(value: &Value, text: &str) -> Self {
        let Value::QName { uri, local } = value else {
            return Self { text: text.into(), namespace: None };
        };
        let prefix = if uri.is_empty() { "" } else { "q:" };
        Self { text: format!("{prefix}{local}"), namespace: Some(uri.to_string()) }
    }

    /// The attribute that gives a QName its meaning; `default` is the one for names without a prefix.
    pub(crate) fn declaration<'a>(&'a self, default: &'a str) -> Option<(&'a str, &'a str)> {
        let uri = self.namespace.as_deref()?;
        let attribute = if uri.is_empty() { default } else { "xmlns:q" };
        Some((attribute, uri))
    }
}

/// The enumerated values that the other facets allow, if the type has an enumeration.
pub(crate) fn listed(simple: &SimpleType) -> Option<Vec<Listed>> {
    let mut allowed = Vec::new();
    for (value, text) in simple.facets.enumeration.as_ref()?.iter() {
        // The text of a QName cannot be read again without the prefixes of its file.
        if matches!(value, Value::QName { .. }) || simple.parse(text, &()).is_ok() {
            allowed.push(Listed::new(value, text));
        }
    }
    Some(allowed)
}

/// What is written for a simple type. Types with equal signatures have the same values.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Signature {
    base: Option<&'static str>,
    is_list: bool,
    /// The item type, or the member types.
    parts: Vec<Signature>,
    bounds: Vec<BoundFacet>,
    patterns: Vec<String>,
    enumeration: Option<Vec<Listed>>,
}

impl Signature {
    pub(crate) fn of(simple: &SimpleType) -> Self {
        let parts = match &simple.variety {
            Variety::Atomic(_) => Vec::new(),
            Variety::List(item) => vec![Self::of(item)],
            Variety::Union(members) => members.iter().map(|member| Self::of(member)).collect(),
        };
        let patterns = simple.facets.patterns.iter();
        Self {
            base: base_name(simple),
            is_list: matches!(simple.variety, Variety::List(_)),
            parts,
            bounds: bounds(simple),
            patterns: patterns.map(|pattern| pattern.source().to_owned()).collect(),
            enumeration: listed(simple),
        }
    }
}
