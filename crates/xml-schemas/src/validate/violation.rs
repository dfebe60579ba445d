//! One way in which a document breaks its schema.

use std::fmt;

use tree_core::{Error, ErrorKind, InputError, Location};

/// The sort of rule that a [`Violation`] breaks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum ViolationKind {
    /// An element is out of place or missing.
    Structure,
    /// There is text where none may be.
    Text,
    /// A required attribute is missing.
    MissingAttribute,
    /// An attribute is not allowed.
    UndeclaredAttribute,
    /// An attribute or text is not of its type.
    Value,
    /// An ID is used twice.
    DuplicateId,
    /// A reference names no ID or entity.
    DanglingReference,
    /// A `key`, `keyref` or `unique` constraint does not hold.
    Identity,
    /// An `assert` of XSD 1.1 does not hold.
    Assertion,
}

impl fmt::Display for ViolationKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Structure => "structure",
            Self::Text => "stray text",
            Self::MissingAttribute => "missing attribute",
            Self::UndeclaredAttribute => "undeclared attribute",
            Self::Value => "bad value",
            Self::DuplicateId => "duplicate ID",
            Self::DanglingReference => "dangling reference",
            Self::Identity => "identity constraint",
            Self::Assertion => "assertion",
        })
    }
}

/// One way in which a document breaks its schema; see [`Schema`](crate::Schema) for an example.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[error("{location}: {}", self.message())]
pub struct Violation {
    kind: ViolationKind,
    location: Location,
    found: String,
    expected: String,
    #[cfg_attr(feature = "serde", serde(default))]
    subject: Option<String>,
}

impl Violation {
    pub(super) fn new(
        kind: ViolationKind,
        location: Location,
        found: String,
        expected: String,
    ) -> Self {
        Self { kind, location, found, expected, subject: None }
    }

    pub(super) fn about(self, subject: &str) -> Self {
        Self { subject: Some(subject.to_owned()), ..self }
    }

    /// The attribute that it is about, or the element if it is about the value of that.
    pub(crate) fn subject(&self) -> Option<&str> {
        self.subject.as_deref()
    }

    /// The sort of rule.
    pub fn kind(&self) -> ViolationKind {
        self.kind
    }

    /// Where it is in the document.
    pub fn location(&self) -> &Location {
        &self.location
    }

    /// What is there, in words.
    pub fn found(&self) -> &str {
        &self.found
    }

    /// What the schema allows there, in words.
    pub fn expected(&self) -> &str {
        &self.expected
    }

    /// What was found and what was expected, without the place.
    pub fn message(&self) -> String {
        format!("found {}, expected {}", self.found, self.expected)
    }
}

/// The error has the kind [`ErrorKind::NotAMember`], and the place of the violation.
impl From<Violation> for Error {
    fn from(violation: Violation) -> Self {
        let error = InputError::new(violation.message()).with_kind(ErrorKind::NotAMember);
        error.at(violation.location).into()
    }
}
