//! The datatypes and the facet that XSD 1.1 adds (part 2, 3.4.26 to 3.4.28, and 4.3.14).
//!
//! Each narrows the spellings of a type of XSD 1.0, and so is kept as a pattern on that type. Whatever
//! draws, compares or exports values then needs to know nothing of it.

use std::sync::Arc;

use tree_core::Context;

use super::pattern::Pattern;
use super::{Primitive, SimpleType, Variety};
use crate::version::XsdVersion;

/// The name of each new type, with that of its base.
pub(super) const NEW_TYPES: [(&str, &str); 5] = [
    ("anyAtomicType", "anySimpleType"),
    ("error", "anySimpleType"),
    ("dateTimeStamp", "dateTime"),
    ("dayTimeDuration", "duration"),
    ("yearMonthDuration", "duration"),
];

/// One string of each kind that XSD 1.1 adds to the numbers and dates of XSD 1.0.
pub(super) const NEW_SPELLINGS: [&str; 9] = [
    "+INF",
    "0000",
    "0000Z",
    "0000-01",
    "0000-01Z",
    "0000-01-01",
    "0000-01-01Z",
    "0000-01-01T12:00:00",
    "0000-01-01T12:00:00Z",
];

const WITH_ZONE: &str = r".*(Z|[+\-][0-9]{2}:[0-9]{2})";
/// A zone has a `Z`, a `+`, or a colon after a `-` that no `T` follows.
const WITHOUT_ZONE: &str = r"[\-0-9]+|([\-0-9]+T)?[0-9:.]+";

/// The value of the facet `explicitTimezone`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Timezone {
    #[default]
    Optional,
    Required,
    Prohibited,
}

impl SimpleType {
    /// Whether the type of this local name is built in only since XSD 1.1.
    pub(crate) fn is_new_in_1_1(name: &str) -> bool {
        NEW_TYPES.iter().any(|(new, _)| *new == name)
    }

    /// One of the [`NEW_TYPES`].
    pub(super) fn new_in_1_1(name: &str) -> Option<Self> {
        let &(name, base) = NEW_TYPES.iter().find(|(new, _)| *new == name)?;
        let mut simple = Self::builtin_in(base, XsdVersion::V1_1)?;
        match name {
            "error" => return Some(Self::union(Vec::new())),
            "dateTimeStamp" => simple.narrow_timezone("required").ok()?,
            "dayTimeDuration" => simple.add_pattern("[^YM]*(T.*)?"),
            "yearMonthDuration" => simple.add_pattern("[^DT]*"),
            _ => return Some(simple),
        }
        simple.new_builtin = Some(name);
        Some(simple)
    }

    /// The name of the nearest built-in type that an atomic type restricts.
    pub(crate) fn builtin_name(&self) -> Option<&'static str> {
        match self.variety {
            Variety::Atomic(builtin) => Some(self.new_builtin.unwrap_or(builtin.name)),
            Variety::List(_) | Variety::Union(_) => None,
        }
    }

    /// Applies the facet `explicitTimezone`.
    pub(super) fn narrow_timezone(&mut self, text: &str) -> Result<(), String> {
        if !matches!(self.atomic_primitive(), Some(Primitive::Moment(_))) {
            return Err("the base type has no such facet".into());
        }
        let timezone = match text {
            "optional" => Timezone::Optional,
            "required" => Timezone::Required,
            "prohibited" => Timezone::Prohibited,
            _ => return Err("it is not `required`, `prohibited` or `optional`".into()),
        };
        if timezone == self.facets.timezone {
            return Ok(());
        }
        if self.facets.timezone != Timezone::Optional {
            return Err("the base type has settled it otherwise".into());
        }
        self.facets.timezone = timezone;
        self.add_pattern(if timezone == Timezone::Required { WITH_ZONE } else { WITHOUT_ZONE });
        Ok(())
    }

    fn add_pattern(&mut self, source: &str) {
        let pattern = Pattern::new(&[source], &Context::default()).expect("it is small and valid");
        self.facets.patterns.push(Arc::new(pattern));
    }
}
