//! The properties that one element of a schema file states by its attributes alone. A malformed
//! attribute has been reported, and counts as absent.

use std::fmt;

use crate::names::expand;
use crate::values::tokens;
use crate::xsd::components::Methods;
use crate::xsd::sources::Node;

/// How often a particle may occur. Counts past 64 bits are all alike.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::xsd::check) struct Occurs {
    pub min: u64,
    pub max: u64,
}

impl Occurs {
    pub(in crate::xsd::check) const UNBOUNDED: u64 = u64::MAX;
    pub(in crate::xsd::check) const ONCE: Self = Self { min: 1, max: 1 };
    pub(in crate::xsd::check) const ANY: Self = Self { min: 0, max: Self::UNBOUNDED };

    pub(in crate::xsd::check) fn of(node: Node<'_>) -> Self {
        let count = |attribute| match node.get(attribute) {
            Some("unbounded") if attribute == "maxOccurs" => Self::UNBOUNDED,
            Some(text) => parse_count(text).unwrap_or(1),
            None => 1,
        };
        Self { min: count("minOccurs"), max: count("maxOccurs") }
    }

    pub(in crate::xsd::check) fn is_within(self, other: Self) -> bool {
        other.min <= self.min && self.max <= other.max
    }

    /// The range of `self` repetitions of something that has the range `other`.
    pub(in crate::xsd::check) fn times(self, other: Self) -> Self {
        Self { min: self.min.saturating_mul(other.min), max: self.max.saturating_mul(other.max) }
    }
}

impl fmt::Display for Occurs {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.max {
            Self::UNBOUNDED => write!(f, "{} or more", self.min),
            max if max == self.min => write!(f, "{max}"),
            max => write!(f, "{} to {max}", self.min),
        }
    }
}

fn parse_count(text: &str) -> Option<u64> {
    let digits = text.strip_prefix(['+', '-']).unwrap_or(text);
    if digits.is_empty() || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    let count = digits.parse().unwrap_or(Occurs::UNBOUNDED - 1);
    if text.starts_with('-') && count != 0 { None } else { Some(count) }
}

/// A `default` or a `fixed` value, as written at `node`.
#[derive(Clone, Copy)]
pub(in crate::xsd::check) struct Preset<'s> {
    pub node: Node<'s>,
    pub text: &'s str,
    pub is_fixed: bool,
}

impl<'s> Preset<'s> {
    pub(super) fn of(node: Node<'s>) -> Option<Self> {
        let fixed = node.element.attribute("fixed");
        let text = fixed.or(node.element.attribute("default"))?;
        Some(Self { node, text, is_fixed: fixed.is_some() })
    }
}

pub(super) fn is_set(node: Node<'_>, attribute: &str) -> bool {
    matches!(node.get(attribute), Some("true" | "1"))
}

/// The set in `block` or `final`, or else in the default that its file has for it.
pub(super) fn methods(node: Node<'_>, attribute: &str) -> Methods {
    let default = if attribute == "block" { "blockDefault" } else { "finalDefault" };
    let text = node.get(attribute).or(node.schema().get(default)).unwrap_or_default();
    tokens(text).filter_map(Methods::named).fold(Methods::NONE, Methods::with)
}

/// The expanded name that an `element` or an `attribute` declares.
pub(in crate::xsd::check) fn declared_name(node: Node<'_>) -> Option<String> {
    let local = node.get("name")?;
    if node.is_global() {
        return Some(expand(node.target(), local));
    }
    if let Some(uri) = node.get("targetNamespace") {
        return Some(expand(uri, local));
    }
    let default =
        if node.kind() == "element" { "elementFormDefault" } else { "attributeFormDefault" };
    let is_qualified = node.get("form").or(node.schema().get(default)) == Some("qualified");
    Some(expand(if is_qualified { node.target() } else { "" }, local))
}
