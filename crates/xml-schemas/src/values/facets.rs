//! The facets of a simple type, and checking a value against them.

use std::cmp::Ordering;
use std::sync::Arc;

use tree_core::IndexMap;

use super::pattern::Pattern;
use super::since_1_1::Timezone;
use super::{Refusal, Value, ValueTest};
use crate::names::listing;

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
    pub(super) fn inside(self) -> Ordering {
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
    /// One of the `patterns` says the same.
    pub(crate) timezone: Timezone,
    /// All must hold. They are checked after the other facets.
    pub(crate) assertions: Vec<Arc<dyn ValueTest>>,
}

impl Facets {
    pub(crate) fn is_empty(&self) -> bool {
        self.min_length == 0
            && self.max_length.is_none()
            && self.total_digits.is_none()
            && self.fraction_digits.is_none()
            && self.patterns.is_empty()
            && self.enumeration.is_none()
            && self.assertions.is_empty()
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
        let mut facets = Vec::new();
        for (name, count) in counts {
            if let Some(count) = count {
                facets.push(format!("{name} {count}"));
            }
        }
        if let Some(bound) = &self.lower {
            facets.push(bound.describe(End::Lower));
        }
        if let Some(bound) = &self.upper {
            facets.push(bound.describe(End::Upper));
        }
        for pattern in &self.patterns {
            facets.push(format!("pattern `{}`", pattern.source()));
        }
        for test in &self.assertions {
            facets.push(format!("assertion `{}`", test.source()));
        }
        if let Some(listed) = &self.enumeration {
            facets.push(format!("enumeration {}", listing(listed.values())));
        }
        facets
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
        if let Value::Moment(moment) = value {
            let refusing = if moment.zoned { Timezone::Prohibited } else { Timezone::Required };
            if self.timezone == refusing {
                return Err(Refusal::Timezone { is_present: moment.zoned });
            }
        }
        match self.patterns.iter().find(|pattern| !pattern.matches(text)) {
            Some(pattern) => Err(Refusal::Unmatched(pattern)),
            None => Ok(()),
        }
    }
}
