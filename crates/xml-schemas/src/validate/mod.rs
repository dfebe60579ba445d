//! What the validators of all formats share: violations, IDs and content models.

mod ids;
mod matcher;

use std::fmt;

pub(crate) use ids::Ids;
pub(crate) use matcher::{ContentStack, Step};
use tree_core::Location;
use tree_core::xml::{EndTag, StartTag};

use crate::names::{alternatives, expand, listing, quoted};
use crate::values::Namespaces;

/// The violations that one validation reports, at most.
const MAX_VIOLATIONS: usize = 100;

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
        })
    }
}

/// One way in which a document breaks its schema; see [`Schema`](crate::Schema) for an example.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{location}: {}", self.message())]
pub struct Violation {
    kind: ViolationKind,
    location: Location,
    found: String,
    expected: String,
}

impl Violation {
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

/// Collects violations, and words the common ones alike for all formats.
#[derive(Debug, Default)]
pub(crate) struct Report(Vec<Violation>);

impl Report {
    pub(crate) fn is_full(&self) -> bool {
        self.0.len() >= MAX_VIOLATIONS
    }

    pub(crate) fn into_violations(self) -> Vec<Violation> {
        self.0
    }

    #[cold]
    pub(crate) fn add(
        &mut self,
        kind: ViolationKind,
        location: Location,
        found: impl Into<String>,
        expected: impl Into<String>,
    ) {
        if !self.is_full() {
            self.0.push(Violation {
                kind,
                location,
                found: found.into(),
                expected: expected.into(),
            });
        }
    }

    /// `expected` describes each thing that may come instead; names are expanded and in backquotes.
    pub(crate) fn misplaced(&mut self, tag: StartTag<'_>, mut expected: Vec<String>) {
        let name = tag.name();
        let is_clear = shorten(&mut expected, name.namespace());
        let name =
            if is_clear { name.qualified().into() } else { expand(name.namespace(), name.local()) };
        self.add(
            ViolationKind::Structure,
            tag.location(),
            format!("the element `{name}`"),
            alternatives(expected),
        );
    }

    pub(crate) fn early_end(&mut self, tag: EndTag<'_>, mut expected: Vec<String>) {
        shorten(&mut expected, tag.name().namespace());
        let found = format!("the end of `{}`", tag.name());
        self.add(ViolationKind::Structure, tag.location(), found, alternatives(expected));
    }

    pub(crate) fn stray_text(&mut self, location: Location, text: &str, expected: &str) {
        let found = match text.trim() {
            "" => "white space".into(),
            text => format!("the text {}", quoted(text)),
        };
        self.add(ViolationKind::Text, location, found, expected);
    }

    pub(crate) fn missing_attribute(&mut self, tag: StartTag<'_>, name: &str) {
        let found = format!("`{}` without `{name}`", tag.name());
        self.add(ViolationKind::MissingAttribute, tag.location(), found, "that attribute");
    }

    pub(crate) fn undeclared_attribute<'a>(
        &mut self,
        tag: StartTag<'_>,
        name: &str,
        allowed: impl Iterator<Item = &'a str>,
    ) {
        let found = format!("the attribute `{name}` on `{}`", tag.name());
        let expected = Some(listing(allowed)).filter(|listed| listed.starts_with('`'));
        self.add(
            ViolationKind::UndeclaredAttribute,
            tag.location(),
            found,
            expected.unwrap_or("no attribute".into()),
        );
    }

    /// `holder` is the name of an attribute or element, and `cause` is from a simple type.
    pub(crate) fn bad_value(&mut self, location: Location, holder: &str, text: &str, cause: &str) {
        let found = format!("{} in `{holder}`", quoted(text));
        self.add(ViolationKind::Value, location, found, format!("a valid value: {cause}"));
    }
}

/// Drops `uri` from the `expected` names if they all have it, and says whether they did.
fn shorten(expected: &mut [String], uri: &str) -> bool {
    let start = format!("`{}", expand(uri, ""));
    let is_shared = expected.iter().all(|item| item.starts_with(&start) || !item.starts_with('`'));
    for name in expected.iter_mut().filter(|item| is_shared && item.starts_with('`')) {
        name.replace_range(1..start.len(), "");
    }
    is_shared
}

impl Namespaces for StartTag<'_> {
    fn uri(&self, prefix: &str) -> Option<&str> {
        self.lookup_prefix(prefix)
    }
}

impl Namespaces for EndTag<'_> {
    fn uri(&self, prefix: &str) -> Option<&str> {
        self.lookup_prefix(prefix)
    }
}

impl Namespaces for tree_core::xml::Element<'_> {
    fn uri(&self, prefix: &str) -> Option<&str> {
        self.lookup_prefix(prefix)
    }
}
