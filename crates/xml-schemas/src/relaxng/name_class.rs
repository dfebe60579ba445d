//! Name classes: the sets of names that an element or attribute pattern matches.
//!
//! A class mentions finitely many names and namespaces, and treats all others alike. So questions about
//! infinite classes are decided on a few [representatives](NameClass::representatives).

use std::fmt;

use tree_core::IndexSet;
use tree_core::xml::XMLNS_NAMESPACE;

use crate::names::{FOREIGN, expand};

/// Stands for every namespace or local name that no class mentions. No document can have it.
pub(super) const UNMENTIONED: &str = "\0";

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
        self.alternatives().into_iter().map(Self::sample).collect()
    }

    /// One name of a class that is no choice.
    fn sample(&self) -> String {
        let namespace = match self {
            Self::Name { namespace, local } => return expand(namespace, local),
            Self::Wildcard { namespace, .. } => namespace,
            Self::Choice(_) => unreachable!("alternatives are flat"),
        };
        let mut uri = namespace.as_deref().unwrap_or(FOREIGN).to_owned();
        let mut local = "any".to_owned();
        let mut number = 0;
        // This ends, as the exceptions name finitely many namespaces and names.
        while !self.contains(&uri, &local) {
            number += 1;
            if namespace.is_some() {
                local = format!("any{number}");
            } else {
                uri = format!("{FOREIGN}{number}");
            }
        }
        expand(&uri, &local)
    }

    /// Whether the two classes have a name in common.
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
                // A name is narrower than a namespace, and that is narrower than all names.
                let is_narrower = match inner {
                    Self::Wildcard { namespace: excepted, .. } => {
                        excepted.is_some() && namespace.is_none()
                    }
                    _ => true,
                };
                if !is_narrower {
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
                if let Some(namespace) = namespace {
                    write!(f, "{{{namespace}}}")?;
                }
                if except.is_empty() {
                    f.write_str("*")
                } else {
                    write!(f, "* - ({})", joined(except))
                }
            }
        }
    }
}
