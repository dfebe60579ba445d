//! Simple types as both target languages spell them.

use crate::values::{Primitive, SimpleType, Value, Variety, WhiteSpace};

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

/// How the values of an enumeration change on the way to XSD, or with `is_relax_ng` to that.
pub(super) fn enumeration_note(simple: &SimpleType, is_relax_ng: bool) -> Option<String> {
    simple.facets.enumeration.as_ref()?;
    let note = match simple.variety {
        Variety::Atomic(builtin) if builtin.primitive == Primitive::String => None,
        Variety::List(_) | Variety::Union(_) if is_relax_ng => {
            Some("the values that a list or a union enumerates are matched as tokens")
        }
        _ => (!simple.facets.patterns.is_empty()).then_some(
            "a pattern beside an enumeration only selects among the values as they are listed",
        ),
    };
    note.map(String::from)
}

/// A value as it is written into a schema.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Listed {
    pub(super) text: String,
    /// Of a QName, which has the prefix `q` unless this is empty.
    namespace: Option<String>,
}

/// The enumerated values that the other facets allow.
pub(super) fn listed(simple: &SimpleType) -> Option<Vec<Listed>> {
    let values = simple.facets.enumeration.as_ref()?.iter();
    let is_allowed = |(value, text): &(&Value, &String)| {
        matches!(value, Value::QName { .. }) || simple.parse(text, &()).is_ok()
    };
    Some(values.filter(is_allowed).map(|(value, text)| Listed::new(value, text)).collect())
}

impl Listed {
    pub(super) fn new(value: &Value, text: &str) -> Self {
        let Value::QName { uri, local } = value else {
            return Self { text: text.into(), namespace: None };
        };
        let prefix = if uri.is_empty() { "" } else { "q:" };
        Self { text: format!("{prefix}{local}"), namespace: Some(uri.to_string()) }
    }

    /// The attribute that gives a QName its meaning; `default` is the one for names without a prefix.
    pub(super) fn declaration<'a>(&'a self, default: &'a str) -> Option<(&'a str, &'a str)> {
        self.namespace.as_deref().map(|uri| (if uri.is_empty() { default } else { "xmlns:q" }, uri))
    }
}
