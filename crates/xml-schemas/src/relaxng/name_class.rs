//! Sets of names.

use std::fmt;

use tree_core::IndexSet;
use tree_core::xml::XMLNS_NAMESPACE;

use crate::names::{FOREIGN, expand};

/// Stands for every namespace or local name that no class mentions. No document can have it.
const UNMENTIONED: &str = "\0";

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum NameClass {
    Name {
        namespace: String,
        local: String,
    },
    /// Any name of one namespace, or of all, but for the exceptions.
    Wildcard {
        namespace: Option<String>,
        except: Vec<NameClass>,
    },
    Choice(Vec<NameClass>),
}

impl NameClass {
    pub(super) fn contains(&self, uri: &str, name: &str) -> bool {
        match self {
            Self::Name { namespace, local } => local == name && namespace == uri,
            Self::Wildcard { namespace, except } => {
                namespace.as_ref().is_none_or(|namespace| namespace == uri)
                    && !except.iter().any(|class| class.contains(uri, name))
            }
            Self::Choice(classes) => classes.iter().any(|class| class.contains(uri, name)),
        }
    }

    /// The names and wildcards that the class is the union of.
    pub(super) fn alternatives(&self) -> Vec<&NameClass> {
        match self {
            Self::Choice(classes) => classes.iter().flat_map(Self::alternatives).collect(),
            _ => vec![self],
        }
    }

    pub(super) fn is_infinite(&self) -> bool {
        self.alternatives().iter().any(|class| matches!(class, Self::Wildcard { .. }))
    }

    /// One name for each set of names that the class treats alike.
    pub(super) fn representatives(&self) -> Vec<(&str, &str)> {
        match self {
            Self::Name { namespace, local } => vec![(namespace, local)],
            Self::Wildcard { namespace, except } => {
                let own = (namespace.as_deref().unwrap_or(UNMENTIONED), UNMENTIONED);
                except.iter().flat_map(Self::representatives).chain([own]).collect()
            }
            Self::Choice(classes) => classes.iter().flat_map(Self::representatives).collect(),
        }
    }

    /// The names that samples use: each one listed, and one made up for each wildcard.
    pub(super) fn samples(&self) -> IndexSet<String> {
        let sample = |class: &NameClass| match class {
            Self::Name { namespace, local } => expand(namespace, local),
            Self::Wildcard { namespace, .. } => {
                let made_up = (0..).map(|number| match (number, namespace) {
                    (0, _) => {
                        (namespace.as_deref().unwrap_or(FOREIGN).to_owned(), "any".to_owned())
                    }
                    (_, Some(uri)) => (uri.clone(), format!("any{number}")),
                    (_, None) => (format!("{FOREIGN}{number}"), "any".to_owned()),
                });
                // The exceptions name finitely many namespaces and names.
                let mut free = made_up.filter(|(uri, local)| class.contains(uri, local));
                free.next().map_or_else(String::new, |(uri, local)| expand(&uri, &local))
            }
            Self::Choice(_) => unreachable!("alternatives are flat"),
        };
        self.alternatives().into_iter().map(sample).collect()
    }

    pub(super) fn overlaps(&self, other: &NameClass) -> bool {
        if let Self::Name { namespace, local } = self {
            return other.contains(namespace, local);
        }
        let mut names = self.representatives().into_iter().chain(other.representatives());
        names.any(|(uri, name)| self.contains(uri, name) && other.contains(uri, name))
    }

    /// The rules of section 4.16 of the standard.
    pub(super) fn check(&self, of_attribute: bool) -> Result<(), &'static str> {
        let declares = |&(uri, name): &(&str, &str)| {
            uri.trim_end_matches('/') == XMLNS_NAMESPACE.trim_end_matches('/')
                || (uri, name) == ("", "xmlns")
        };
        if of_attribute && self.representatives().iter().any(declares) {
            return Err("a namespace declaration is not an attribute that a schema can name");
        }
        for class in self.alternatives() {
            let Self::Wildcard { namespace, except } = class else { continue };
            for inner in except.iter().flat_map(Self::alternatives) {
                if matches!(inner, Self::Wildcard { namespace: n, .. } if n.is_none() || namespace.is_some())
                {
                    return Err(
                        "an exception must be narrower than the wildcard that it is taken from",
                    );
                }
                inner.check(false)?;
            }
        }
        Ok(())
    }
}

impl fmt::Display for NameClass {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let joined =
            |classes: &[Self]| Vec::from_iter(classes.iter().map(Self::to_string)).join(" | ");
        match self {
            Self::Name { namespace, local } => f.write_str(&expand(namespace, local)),
            Self::Choice(classes) => f.write_str(&joined(classes)),
            Self::Wildcard { namespace, except } => {
                namespace.iter().try_for_each(|namespace| write!(f, "{{{namespace}}}"))?;
                if except.is_empty() {
                    f.write_str("*")
                } else {
                    write!(f, "* - ({})", joined(except))
                }
            }
        }
    }
}
