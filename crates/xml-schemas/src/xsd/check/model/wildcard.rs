//! Wildcards as sets of names, with their subsets, unions and intersections (part 1, 3.10.6).

use std::collections::BTreeSet;

use crate::names::split;
use crate::shape::Process;
use crate::values::tokens;
use crate::xsd::check::symbols::names_in;
use crate::xsd::sources::Node;

#[derive(Clone, Debug)]
pub(in crate::xsd::check) struct Wildcard {
    /// Whether it admits the namespaces that are not among `uris`.
    pub is_negated: bool,
    /// The empty one stands for no namespace.
    pub uris: BTreeSet<String>,
    /// The names in `notQName`, and its two keywords.
    pub excluded: BTreeSet<String>,
    pub excludes_globals: bool,
    pub excludes_siblings: bool,
    pub process: Process,
}

impl Wildcard {
    /// That of `anyType`.
    pub(super) fn anything() -> Self {
        Self {
            is_negated: true,
            uris: BTreeSet::new(),
            excluded: BTreeSet::new(),
            excludes_globals: false,
            excludes_siblings: false,
            process: Process::Lax,
        }
    }

    /// That of an `any` or an `anyAttribute`.
    pub(super) fn of(node: Node<'_>) -> Self {
        let (is_negated, listed) = match (node.get("namespace"), node.get("notNamespace")) {
            (None, Some(listed)) => (true, listed),
            (None | Some("##any"), _) => (true, ""),
            (Some("##other"), _) => (true, "##targetNamespace ##local"),
            (Some(listed), _) => (false, listed),
        };
        let uris = tokens(listed).map(|token| match token {
            "##targetNamespace" => node.target().to_owned(),
            "##local" => String::new(),
            uri => uri.to_owned(),
        });
        let excludes =
            |keyword| tokens(node.get("notQName").unwrap_or_default()).any(|word| word == keyword);
        Self {
            is_negated,
            uris: uris.collect(),
            excluded: names_in(node, "notQName").into_iter().collect(),
            excludes_globals: excludes("##defined"),
            excludes_siblings: excludes("##definedSibling"),
            process: match node.get("processContents") {
                Some("skip") => Process::Skip,
                Some("lax") => Process::Lax,
                _ => Process::Strict,
            },
        }
    }

    pub(in crate::xsd::check) fn admits_namespace(&self, uri: &str) -> bool {
        self.uris.contains(uri) != self.is_negated
    }

    /// Whether it admits `name`, the two keywords aside.
    pub(in crate::xsd::check) fn admits(&self, name: &str) -> bool {
        self.admits_namespace(split(name).0) && !self.excluded.contains(name)
    }

    pub(in crate::xsd::check) fn overlaps(&self, other: &Self) -> bool {
        let common = self.intersection(other);
        common.is_negated || !common.uris.is_empty()
    }

    pub(in crate::xsd::check) fn is_subset_of(&self, other: &Self) -> bool {
        let has_fewer_namespaces = match (self.is_negated, other.is_negated) {
            (false, _) => self.uris.iter().all(|uri| other.admits_namespace(uri)),
            (true, true) => other.uris.is_subset(&self.uris),
            (true, false) => false,
        };
        has_fewer_namespaces
            && !other.excluded.iter().any(|name| self.admits(name))
            && (self.excludes_globals || !other.excludes_globals)
            && (self.excludes_siblings || !other.excludes_siblings)
    }

    /// Whether what it admits is validated by its global declaration.
    pub(in crate::xsd::check) fn validates(&self) -> bool {
        self.process != Process::Skip
    }

    /// Whether it asks for less validation than `other` does.
    pub(in crate::xsd::check) fn is_weaker_than(&self, other: &Self) -> bool {
        matches!(
            (self.process, other.process),
            (Process::Skip, Process::Lax | Process::Strict) | (Process::Lax, Process::Strict)
        )
    }

    /// What both admit, processed as by `self`.
    pub(super) fn intersection(&self, other: &Self) -> Self {
        Self {
            excluded: &self.excluded | &other.excluded,
            excludes_globals: self.excludes_globals || other.excludes_globals,
            ..self.join_namespaces(other, |first, second| first && second)
        }
    }

    /// What either admits, processed as by `self`.
    pub(super) fn union(&self, other: &Self) -> Self {
        let mut excluded = &self.excluded | &other.excluded;
        excluded.retain(|name| !self.admits(name) && !other.admits(name));
        Self {
            excluded,
            excludes_globals: self.excludes_globals && other.excludes_globals,
            excludes_siblings: self.excludes_siblings && other.excludes_siblings,
            ..self.join_namespaces(other, |first, second| first || second)
        }
    }

    /// `self`, admitting each namespace for which `join` holds of the verdicts of the two.
    fn join_namespaces(&self, other: &Self, join: fn(bool, bool) -> bool) -> Self {
        let is_negated = join(self.is_negated, other.is_negated);
        let mut uris = &self.uris | &other.uris;
        uris.retain(|uri| {
            join(self.admits_namespace(uri), other.admits_namespace(uri)) != is_negated
        });
        Self { is_negated, uris, ..self.clone() }
    }

    /// XSD 1.0 can negate only one namespace, and always negates the absent one with it.
    pub(super) fn is_expressible_in_1_0(&self) -> bool {
        !self.is_negated || self.uris.is_empty() || (self.uris.contains("") && self.uris.len() <= 2)
    }
}
