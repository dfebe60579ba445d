//! The subset of XPath in selectors and fields.

use tree_core::xml::is_ncname;

use crate::names::{expand, split};
use crate::values::Namespaces;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum NameTest {
    Any,
    InNamespace(String),
    Is(String),
}

impl NameTest {
    /// A name without a prefix has no namespace, whatever the default one is.
    fn parse(text: &str, namespaces: &dyn Namespaces) -> Result<Self, String> {
        let (uri, local) = match text.split_once(':') {
            None if text == "*" => return Ok(Self::Any),
            None => ("", text),
            Some((prefix, local)) => {
                let uri = namespaces.uri(prefix).filter(|_| !prefix.is_empty());
                (uri.ok_or_else(|| format!("the prefix `{prefix}` is not declared"))?, local)
            }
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

#[derive(Debug)]
pub(super) struct Path {
    /// Whether it starts with `.//`.
    pub(super) is_far: bool,
    pub(super) steps: Vec<NameTest>,
    pub(super) attribute: Option<NameTest>,
}

impl Path {
    /// Whether its steps lead to the element that the names in `below` lead to.
    pub(super) fn leads_to(&self, below: &[String]) -> bool {
        let Some(skipped) = below.len().checked_sub(self.steps.len()) else { return false };
        let mut pairs = self.steps.iter().zip(&below[skipped..]);
        (skipped == 0 || self.is_far) && pairs.all(|(test, name)| test.matches(name))
    }
}

/// A union of paths down from one element.
#[derive(Debug)]
pub(in crate::xsd) struct Selection {
    pub(super) source: String,
    pub(super) paths: Vec<Path>,
}

impl Selection {
    pub(in crate::xsd) fn parse(
        source: &str,
        is_field: bool,
        namespaces: &dyn Namespaces,
    ) -> Result<Self, String> {
        let mut paths = Vec::new();
        for text in source.split_whitespace().collect::<String>().split('|') {
            let near = text.strip_prefix(".//");
            let mut path = Path { is_far: near.is_some(), steps: Vec::new(), attribute: None };
            for step in near.unwrap_or(text).split('/') {
                match step.strip_prefix('@').or(step.strip_prefix("attribute::")) {
                    _ if path.attribute.is_some() => {
                        return Err("an attribute must come last".into());
                    }
                    Some(_) if !is_field => {
                        return Err("a selector cannot select attributes".into());
                    }
                    Some(name) => path.attribute = Some(NameTest::parse(name, namespaces)?),
                    None if step == "." => {}
                    None => path.steps.push(NameTest::parse(
                        step.strip_prefix("child::").unwrap_or(step),
                        namespaces,
                    )?),
                }
            }
            paths.push(path);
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
                (test, name) => test.is_none() && name.is_none(),
            };
            ends_right && path.leads_to(below)
        })
    }
}
