//! Facets: deriving a type by restriction, and checking a value against the result.

use std::cmp::Ordering;
use std::sync::Arc;

use tree_core::{Context, Error, IndexMap, InputError};

use super::pattern::Pattern;
use super::{Namespaces, Primitive, Refusal, SimpleType, Value, Variety, WhiteSpace};
use crate::names::listing;

/// One facet as a schema writes it.
#[derive(Clone, Copy)]
pub(crate) struct Facet<'a> {
    /// Such as `maxLength`.
    pub(crate) name: &'a str,
    pub(crate) value: &'a str,
    pub(crate) namespaces: &'a dyn Namespaces,
}

/// One end of a range.
#[derive(Clone, Debug)]
pub(crate) struct Bound {
    pub(crate) value: Value,
    pub(crate) text: String,
    pub(crate) inclusive: bool,
}

/// Which end of a range a [`Bound`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum End {
    Lower,
    Upper,
}

impl End {
    /// How the values in the range compare with a bound at this end.
    fn inside(self) -> Ordering {
        match self {
            Self::Lower => Ordering::Greater,
            Self::Upper => Ordering::Less,
        }
    }
}

impl Bound {
    /// Whether `value` meets this bound. One that cannot be compared with it does not.
    fn admits(&self, value: &Value, end: End) -> bool {
        match value.compare(&self.value) {
            Some(Ordering::Equal) => self.inclusive,
            order => order == Some(end.inside()),
        }
    }

    /// The facet in words, such as `minInclusive 3`.
    pub(super) fn describe(&self, end: End) -> String {
        let end = if end == End::Lower { "min" } else { "max" };
        let kind = if self.inclusive { "Inclusive" } else { "Exclusive" };
        format!("{end}{kind} {}", self.text)
    }
}

/// The tightest of each facet along a derivation.
#[derive(Clone, Debug, Default)]
pub(crate) struct Facets {
    pub(crate) min_length: u64,
    pub(crate) max_length: Option<u64>,
    /// All must match. The patterns of one step are alternatives, joined into one.
    pub(crate) patterns: Vec<Arc<Pattern>>,
    /// The allowed values, each with its spelling.
    pub(crate) enumeration: Option<Arc<IndexMap<Value, String>>>,
    pub(crate) lower: Option<Bound>,
    pub(crate) upper: Option<Bound>,
    pub(crate) total_digits: Option<u64>,
    pub(crate) fraction_digits: Option<u64>,
}

impl Facets {
    pub(crate) fn is_empty(&self) -> bool {
        self.min_length == 0
            && self.max_length.or(self.total_digits).or(self.fraction_digits).is_none()
            && self.patterns.is_empty()
            && self.enumeration.is_none()
            && !self.has_range()
    }

    pub(super) fn has_range(&self) -> bool {
        self.lower.is_some() || self.upper.is_some()
    }

    /// Each facet in words, such as `maxLength 3`.
    pub(crate) fn describe(&self) -> Vec<String> {
        let counts = [
            ("minLength", Some(self.min_length).filter(|&min| min > 0)),
            ("maxLength", self.max_length),
            ("totalDigits", self.total_digits),
            ("fractionDigits", self.fraction_digits),
        ];
        let listed = self.enumeration.iter().map(|listed| listing(listed.values()));
        (counts.iter().filter_map(|(name, count)| Some(format!("{name} {}", (*count)?))))
            .chain(self.lower.iter().map(|bound| bound.describe(End::Lower)))
            .chain(self.upper.iter().map(|bound| bound.describe(End::Upper)))
            .chain(self.patterns.iter().map(|pattern| format!("pattern `{}`", pattern.source())))
            .chain(listed.map(|listed| format!("enumeration {listed}")))
            .collect()
    }

    /// The first facet that `value`, which `text` spells, does not meet.
    pub(super) fn check(&self, text: &str, value: &Value) -> Result<(), Refusal<'_>> {
        if let Some(listed) = &self.enumeration
            && !listed.contains_key(value)
        {
            return Err(Refusal::NotListed(listed));
        }
        if (self.min_length > 0 || self.max_length.is_some())
            && let Some((length, unit)) = value.length()
        {
            if length < self.min_length {
                return Err(Refusal::TooShort { length, unit, min: self.min_length });
            }
            if let Some(max) = self.max_length.filter(|&max| length > max) {
                return Err(Refusal::TooLong { length, unit, max });
            }
        }
        for (bound, end) in [(&self.lower, End::Lower), (&self.upper, End::Upper)] {
            if let Some(bound) = bound
                && !bound.admits(value, end)
            {
                return Err(Refusal::OutOfRange(bound, end));
            }
        }
        if let Value::Decimal(decimal) = value {
            if let Some(max) = self.total_digits.filter(|&max| decimal.total_digits() > max) {
                return Err(Refusal::TooManyDigits { facet: "totalDigits", max });
            }
            if let Some(max) = self.fraction_digits.filter(|&max| decimal.fraction_digits() > max) {
                return Err(Refusal::TooManyDigits { facet: "fractionDigits", max });
            }
        }
        match self.patterns.iter().find(|pattern| !pattern.matches(text)) {
            Some(pattern) => Err(Refusal::Unmatched(pattern)),
            None => Ok(()),
        }
    }
}

impl SimpleType {
    /// One step of derivation by restriction. Its patterns are alternatives, and so are its
    /// enumerated values. Errors have no location.
    pub(crate) fn restrict(&self, step: &[Facet<'_>], context: &Context) -> Result<Self, Error> {
        let mut derived = self.clone();
        let (mut patterns, mut listed) = (Vec::new(), IndexMap::default());
        for facet in step {
            let Facet { name, value: text, namespaces } = *facet;
            let applied = match name {
                "pattern" => {
                    patterns.push(text);
                    Ok(())
                }
                "enumeration" => self.parse(text, namespaces).map(|value| {
                    listed.entry(value).or_insert_with(|| self.white_space.apply(text).into());
                }),
                _ => derived.narrow(self, facet),
            };
            applied.map_err(|cause| InputError::new(format!("bad {name} `{text}`: {cause}")))?;
        }
        if !patterns.is_empty() {
            derived.facets.patterns.push(Arc::new(Pattern::new(&patterns, context)?));
        }
        if !listed.is_empty() {
            derived.facets.enumeration = Some(Arc::new(listed));
        }
        Ok(derived)
    }

    /// The type whose one value is that of `text`.
    pub(crate) fn only(&self, text: &str, namespaces: &dyn Namespaces) -> Result<Self, String> {
        Ok(self.only_value(self.parse(text, namespaces)?, text))
    }

    /// The type whose one value is `value`, which `text` spells.
    pub(crate) fn only_value(&self, value: Value, text: &str) -> Self {
        let (mut single, listed) = (self.clone(), (value, self.white_space.apply(text).into()));
        single.facets.enumeration = Some(Arc::new(IndexMap::from_iter([listed])));
        single
    }

    /// Applies a facet that a type has at most one of.
    fn narrow(&mut self, base: &Self, facet: &Facet<'_>) -> Result<(), String> {
        use Primitive::*;
        let text = facet.value.trim();
        let (builtin, is_list) = match self.variety {
            Variety::Atomic(builtin) => (Some(builtin), false),
            Variety::List(_) => (None, true),
            Variety::Union(_) => (None, false),
        };
        let primitive = builtin.map(|builtin| builtin.primitive);
        let has_length = is_list
            || matches!(primitive, Some(String | HexBinary | Base64Binary | AnyUri | QName));
        let count = || match SimpleType::builtin("nonNegativeInteger").map(|t| t.parse(text, &())) {
            Some(Ok(Value::Decimal(count))) => {
                Ok(u64::try_from(count.floor_and_ceiling(0).0).unwrap_or(u64::MAX))
            }
            _ => Err("it is not a count"),
        };
        let (facets, inherited) = (&mut self.facets, &base.facets);
        let mut widens = false;
        match (facet.name, builtin) {
            ("length" | "minLength" | "maxLength", _) if has_length => {
                let count = count()?;
                if facet.name != "maxLength" {
                    widens |= count < inherited.min_length;
                    facets.min_length = facets.min_length.max(count);
                }
                if facet.name != "minLength" {
                    widens |= inherited.max_length.is_some_and(|max| count > max);
                    facets.max_length = Some(facets.max_length.map_or(count, |m| m.min(count)));
                }
            }
            ("totalDigits" | "fractionDigits", _) if primitive == Some(Decimal) => {
                let (count, is_total) = (count()?, facet.name == "totalDigits");
                if is_total && count == 0 {
                    return Err("it must be positive".into());
                }
                let digits =
                    if is_total { &mut facets.total_digits } else { &mut facets.fraction_digits };
                widens = digits.replace(count).is_some_and(|max| count > max);
            }
            ("minInclusive" | "minExclusive" | "maxInclusive" | "maxExclusive", Some(builtin))
                if !has_length && primitive != Some(Boolean) =>
            {
                let (value, inclusive) = (
                    builtin.parse(text, &()).map_err(|refusal| refusal.to_string())?,
                    facet.name.contains("Incl"),
                );
                let (end, outside) = match facet.name.starts_with("min") {
                    true => (&mut facets.lower, Ordering::Less),
                    false => (&mut facets.upper, Ordering::Greater),
                };
                widens = end.as_ref().is_some_and(|old| {
                    let order = value.compare(&old.value);
                    order == Some(outside) || value == old.value && inclusive && !old.inclusive
                });
                *end = Some(Bound { value, text: text.into(), inclusive });
            }
            ("whiteSpace", _) if is_list || builtin.is_some() => {
                self.white_space = match text {
                    "preserve" => WhiteSpace::Preserve,
                    "replace" => WhiteSpace::Replace,
                    "collapse" => WhiteSpace::Collapse,
                    _ => return Err("it is not `preserve`, `replace` or `collapse`".into()),
                };
                widens = self.white_space < base.white_space;
            }
            _ => return Err("the base type has no such facet".into()),
        }
        if widens { Err("it allows more than the base type does".into()) } else { Ok(()) }
    }
}
