//! The kinds of change.

use std::fmt;
use std::str::FromStr;

use tree_core::InputError;

use crate::names::suggest;

/// The kind of a [`Change`](super::Change). Each is named for what the other version does to a document's own: so
/// between two versions, an element that was added is `ElementRemoved` for the new documents.
///
/// ```
/// use xml_schemas::ChangeRule;
///
/// assert_eq!("xsi-type".parse(), Ok(ChangeRule::XsiType));
/// assert_eq!(ChangeRule::ElementRemoved.to_string(), "element-removed");
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "kebab-case"))]
#[non_exhaustive]
#[allow(missing_docs, reason = "`ChangeRule::summary` describes each")]
pub enum ChangeRule {
    RootRemoved,
    ElementRemoved,
    ElementRequired,
    MaxOccursLowered,
    ContentChanged,
    TextRemoved,
    AttributeRemoved,
    AttributeRequired,
    AttributeCombination,
    ValueNarrowed,
    WildcardNarrowed,
    WildcardDeclared,
    XsiType,
    XsiTypeRequired,
    NillableRemoved,
    IdentityConstraint,
    IdChanged,
    EntityRemoved,
    EntityChanged,
    Markup,
    TooComplex,
    Assertion,
}

const RULES: [(ChangeRule, &str, &str); 22] = [
    (ChangeRule::RootRemoved, "root-removed", "An element can no longer be the root."),
    (ChangeRule::ElementRemoved, "element-removed", "A child is no longer allowed."),
    (ChangeRule::ElementRequired, "element-required", "A child is required, or more of it are."),
    (ChangeRule::MaxOccursLowered, "max-occurs-lowered", "Fewer of a child are allowed."),
    (
        ChangeRule::ContentChanged,
        "content-changed",
        "An order or a combination of children is no longer allowed.",
    ),
    (ChangeRule::TextRemoved, "text-removed", "Text or white space is no longer allowed."),
    (ChangeRule::AttributeRemoved, "attribute-removed", "An attribute is no longer allowed."),
    (ChangeRule::AttributeRequired, "attribute-required", "An attribute is required."),
    (
        ChangeRule::AttributeCombination,
        "attribute-combination",
        "Some attributes or values no longer go together.",
    ),
    (
        ChangeRule::ValueNarrowed,
        "value-narrowed",
        "A value of an attribute or of text is no longer allowed.",
    ),
    (
        ChangeRule::WildcardNarrowed,
        "wildcard-narrowed",
        "A wildcard is gone, admits fewer names, or checks more.",
    ),
    (
        ChangeRule::WildcardDeclared,
        "wildcard-declared",
        "A name that only a wildcard admitted has a declaration, which checks it.",
    ),
    (ChangeRule::XsiType, "xsi-type", "An xsi:type is no longer allowed."),
    (ChangeRule::XsiTypeRequired, "xsi-type-required", "An element needs an xsi:type."),
    (ChangeRule::NillableRemoved, "nillable-removed", "An xsi:nil is no longer allowed."),
    (
        ChangeRule::IdentityConstraint,
        "identity-constraint",
        "A key, keyref or unique is new, or sees other values.",
    ),
    (
        ChangeRule::IdChanged,
        "id-changed",
        "A value became or ceased to be an ID, a reference or an entity's name.",
    ),
    (ChangeRule::EntityRemoved, "entity-removed", "A general entity is no longer declared."),
    (ChangeRule::EntityChanged, "entity-changed", "A general entity has another text."),
    (
        ChangeRule::Markup,
        "markup",
        "The formats differ on namespace declarations, on xsi:schemaLocation, or on tabs beside tokens.",
    ),
    (ChangeRule::TooComplex, "too-complex", "A changed content model is too large to compare."),
    (
        ChangeRule::Assertion,
        "assertion",
        "An assertion or a type alternative is new, or sees other values.",
    ),
];

impl ChangeRule {
    /// All rules.
    pub fn all() -> impl Iterator<Item = Self> + Clone {
        RULES.iter().map(|(rule, ..)| *rule)
    }

    /// Its stable name, such as `element-removed`.
    pub fn name(self) -> &'static str {
        // The table is in the order of the enum.
        RULES[self as usize].1
    }

    /// What it means, in one sentence.
    pub fn summary(self) -> &'static str {
        RULES[self as usize].2
    }

    /// Whether it is about which children an element has.
    pub(super) fn is_structural(self) -> bool {
        // Those rules come first in the enum.
        self <= Self::ContentChanged
    }
}

impl fmt::Display for ChangeRule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

impl FromStr for ChangeRule {
    type Err = InputError;

    fn from_str(name: &str) -> Result<Self, InputError> {
        let help = || suggest(name, Self::all().map(Self::name));
        let unknown = || InputError::new(format!("there is no rule `{name}`")).with_help(help());
        Self::all().find(|rule| rule.name() == name).ok_or_else(unknown)
    }
}
