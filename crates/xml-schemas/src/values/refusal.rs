//! Why a text is not a value of a simple type.
//!
//! Generators and the search for keys try many texts and only ask whether each is valid. So a
//! [`Refusal`] merely points at the facet in the way, and is put into words when it is displayed.

use std::fmt;

use tree_core::IndexMap;

use super::facets::{Bound, End};
use super::pattern::Pattern;
use super::{Builtin, Primitive, Value};
use crate::names::listing;

/// It is displayed as a clause, such as "it is not a valid date".
#[derive(Debug)]
pub(crate) enum Refusal<'a> {
    /// The text is not in the lexical space of the built-in type.
    Malformed(&'a Builtin),
    /// It has a tab or a line break.
    Break,
    /// It is no QName here, for this cause.
    QName(String),
    NotListed(&'a IndexMap<Value, String>),
    TooShort {
        length: u64,
        unit: &'static str,
        min: u64,
    },
    TooLong {
        length: u64,
        unit: &'static str,
        max: u64,
    },
    OutOfRange(&'a Bound, End),
    TooManyDigits {
        facet: &'static str,
        max: u64,
    },
    /// It does not meet `explicitTimezone`.
    Timezone {
        is_present: bool,
    },
    Unmatched(&'a Pattern),
    /// The assertion with this test does not hold.
    Assertion(&'a str),
    /// The assertion with this test reached a limit.
    TooDear(&'a str),
    /// This item of a list is refused.
    Item(String, Box<Self>),
    /// Each member of a union refuses it.
    Members(Vec<Self>),
}

impl Refusal<'_> {
    /// Whether it rests on the syntax of URIs, on which validators differ.
    pub(super) fn involves_uri_syntax(&self) -> bool {
        match self {
            Self::Malformed(builtin) => builtin.primitive == Primitive::AnyUri,
            Self::Item(_, refusal) => refusal.involves_uri_syntax(),
            Self::Members(refusals) => refusals.iter().any(Self::involves_uri_syntax),
            _ => false,
        }
    }
}

impl fmt::Display for Refusal<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Malformed(builtin) => write!(f, "it is not a valid {}", builtin.name),
            Self::Break => f.write_str("only spaces may stand between or around its tokens"),
            Self::QName(cause) => f.write_str(cause),
            Self::NotListed(listed) => write!(f, "it is not {}", listing(listed.values())),
            Self::TooShort { length, unit, min } => {
                write!(f, "it has {length} {unit}, under minLength {min}")
            }
            Self::TooLong { length, unit, max } => {
                write!(f, "it has {length} {unit}, over maxLength {max}")
            }
            Self::OutOfRange(bound, end) => write!(f, "it is outside {}", bound.describe(*end)),
            Self::TooManyDigits { facet, max } => {
                write!(f, "it has more digits than {facet} {max}")
            }
            Self::Timezone { is_present: true } => f.write_str("it may not have a time zone"),
            Self::Timezone { is_present: false } => f.write_str("it needs a time zone"),
            Self::Unmatched(pattern) => {
                write!(f, "it does not match the pattern `{}`", pattern.source())
            }
            Self::Assertion(test) => write!(f, "it breaks the assertion `{test}`"),
            Self::TooDear(test) => write!(f, "the assertion `{test}` passes a limit on it"),
            Self::Item(item, refusal) => write!(f, "of its item `{item}`, {refusal}"),
            Self::Members(refusals) if refusals.is_empty() => f.write_str("its type has no values"),
            Self::Members(refusals) => {
                let causes: Vec<String> = refusals.iter().map(Self::to_string).collect();
                f.write_str(&causes.join(", and "))
            }
        }
    }
}
