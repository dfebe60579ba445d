//! Simple types as both target languages spell them.

use crate::values::{SimpleType, Value, Variety, WhiteSpace};

/// The facets but for patterns and enumerations, by their names in XSD.
pub(super) fn bounds(simple: &SimpleType) -> Vec<(&'static str, String)> {
    let facets = &simple.facets;
    let counts = [
        ("xs:minLength", Some(facets.min_length).filter(|&min| min > 0)),
        ("xs:maxLength", facets.max_length),
        ("xs:totalDigits", facets.total_digits),
        ("xs:fractionDigits", facets.fraction_digits),
    ];
    let ends = [
        (&facets.lower, ["xs:minExclusive", "xs:minInclusive"]),
        (&facets.upper, ["xs:maxExclusive", "xs:maxInclusive"]),
    ];
    let ends = ends.into_iter().filter_map(|(bound, names)| {
        bound.as_ref().map(|bound| (names[usize::from(bound.inclusive)], bound.text.clone()))
    });
    let all =
        counts.into_iter().filter_map(|(name, count)| Some((name, count?.to_string()))).chain(ends);
    // A built-in type such as `byte` brings its own.
    let inherent = match simple.variety {
        Variety::Atomic(builtin) if !facets.is_empty() => {
            SimpleType::builtin(builtin.name).map(|own| own.facets.describe())
        }
        _ => None,
    };
    all.filter(|(name, value)| {
        !inherent.iter().flatten().any(|own| *own == format!("{} {value}", local(name)))
    })
    .collect()
}

/// A facet's name without its prefix.
pub(super) fn local(facet: &str) -> &str {
    facet.trim_start_matches("xs:")
}

/// The name of the built-in type that an atomic type restricts, and that treats white space as it does.
pub(super) fn base_name(simple: &SimpleType) -> Option<&'static str> {
    match (&simple.variety, simple.white_space) {
        (Variety::Atomic(builtin), white_space) => Some(match (builtin.name, white_space) {
            ("string" | "normalizedString", WhiteSpace::Collapse) => "token",
            ("string", WhiteSpace::Replace) => "normalizedString",
            ("anySimpleType", _) => "string",
            ("NOTATION", _) => "QName",
            (name, _) => name,
        }),
        _ => None,
    }
}

/// An enumerated value that the other facets allow.
pub(super) struct Listed {
    pub(super) text: String,
    /// The namespace of the prefix `q` in the text.
    pub(super) namespace: Option<String>,
}

pub(super) fn listed(simple: &SimpleType) -> Option<Vec<Listed>> {
    let spelled =
        simple.facets.enumeration.as_ref()?.iter().filter_map(|(value, text)| match value {
            Value::QName { uri, local } if uri.is_empty() => {
                Some(Listed { text: local.to_string(), namespace: None })
            }
            Value::QName { uri, local } => {
                Some(Listed { text: format!("q:{local}"), namespace: Some(uri.to_string()) })
            }
            _ => simple
                .parse(text, &())
                .is_ok()
                .then(|| Listed { text: text.clone(), namespace: None }),
        });
    Some(spelled.collect())
}

impl Listed {
    pub(super) fn declaration(&self) -> Option<(&str, &str)> {
        Some(("xmlns:q", self.namespace.as_deref()?))
    }
}
