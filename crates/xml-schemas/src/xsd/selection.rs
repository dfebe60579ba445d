//! The subset of XPath in the selectors and fields of identity constraints.
//!
//! An expression is a union of paths such as `.//a/*/@b`: perhaps `.//` at the start, then child steps,
//! and in a field perhaps an attribute at the end. So the names on the way down decide a match.

use tree_core::xml::is_ncname;

use crate::names::{expand, split};
use crate::values::Namespaces;

/// Which names one step takes: `*`, `prefix:*` or one name.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum NameTest {
    Any,
    InNamespace(String),
    Is(String),
}

impl NameTest {
    /// A name without a prefix is in the namespace `unprefixed`, whatever the default one is.
    fn parse(text: &str, namespaces: &dyn Namespaces, unprefixed: &str) -> Result<Self, String> {
        if text == "*" {
            return Ok(Self::Any);
        }
        let (uri, local) = match text.split_once(':') {
            None => (unprefixed, text),
            Some((prefix, local)) => match namespaces.uri(prefix) {
                Some(uri) if !prefix.is_empty() => (uri, local),
                _ => return Err(format!("the prefix `{prefix}` is not declared")),
            },
        };
        match local {
            "*" => Ok(Self::InNamespace(uri.into())),
            _ if is_ncname(local) => Ok(Self::Is(expand(uri, local))),
            _ => Err(format!("`{text}` is no step that XML Schema allows")),
        }
    }

    pub(super) fn matches(&self, name: &str) -> bool {
        match self {
            Self::Any => true,
            Self::InNamespace(uri) => split(name).0 == uri,
            Self::Is(own) => own == name,
        }
    }
}

/// One alternative of a [`Selection`].
#[derive(Debug)]
pub(super) struct Path {
    /// Whether it starts with `.//`.
    pub(super) is_far: bool,
    pub(super) steps: Vec<NameTest>,
    pub(super) attribute: Option<NameTest>,
}

impl Path {
    /// `text` has no white space.
    fn parse(
        text: &str,
        is_field: bool,
        namespaces: &dyn Namespaces,
        element_namespace: &str,
    ) -> Result<Self, String> {
        let after_descent = text.strip_prefix(".//");
        let mut path = Self { is_far: after_descent.is_some(), steps: Vec::new(), attribute: None };
        for step in after_descent.unwrap_or(text).split('/') {
            if path.attribute.is_some() {
                return Err("an attribute must come last".into());
            }
            if let Some(name) = step.strip_prefix('@').or(step.strip_prefix("attribute::")) {
                if !is_field {
                    return Err("a selector cannot select attributes".into());
                }
                path.attribute = Some(NameTest::parse(name, namespaces, "")?);
            } else if step != "." {
                let name = step.strip_prefix("child::").unwrap_or(step);
                path.steps.push(NameTest::parse(name, namespaces, element_namespace)?);
            }
        }
        Ok(path)
    }

    /// Whether its steps lead to the element that the names in `below` lead to.
    pub(super) fn leads_to(&self, below: &[String]) -> bool {
        let Some(skipped) = below.len().checked_sub(self.steps.len()) else { return false };
        let mut pairs = self.steps.iter().zip(&below[skipped..]);
        (skipped == 0 || self.is_far) && pairs.all(|(test, name)| test.matches(name))
    }
}

/// A union of paths down from one element.
#[derive(Debug)]
pub(super) struct Selection {
    pub(super) source: String,
    pub(super) paths: Vec<Path>,
}

impl Selection {
    /// `element_namespace` is that of the element names without a prefix.
    pub(super) fn parse(
        source: &str,
        is_field: bool,
        namespaces: &dyn Namespaces,
        element_namespace: &str,
    ) -> Result<Self, String> {
        let compact: String = source.split_whitespace().collect();
        let mut paths = Vec::new();
        for text in compact.split('|') {
            paths.push(Path::parse(text, is_field, namespaces, element_namespace)?);
        }
        Ok(Self { source: source.into(), paths })
    }

    /// Whether it can reach down any number of levels.
    pub(super) fn is_far(&self) -> bool {
        self.paths.iter().any(|path| path.is_far)
    }

    /// Whether it selects the element that the names in `below` lead to, or else its `attribute`.
    pub(super) fn selects(&self, below: &[String], attribute: Option<&str>) -> bool {
        self.paths.iter().any(|path| {
            let ends_right = match (&path.attribute, attribute) {
                (Some(test), Some(name)) => test.matches(name),
                (None, None) => true,
                _ => false,
            };
            ends_right && path.leads_to(below)
        })
    }
}
