//! What is compared, and how.

use edtd::{CountOptions, Edtd};
use tree_core::automata::ForestDfa;

use crate::schema::{Kind, Schema};

/// One of the two versions.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Version<'a> {
    /// A schema with attributes and values.
    Schema(&'a Schema),
    /// Element structure alone. Then values are not compared.
    Structure(&'a Edtd),
}

impl<'a> Version<'a> {
    /// `None` for a bare structure.
    pub(super) fn kind(self) -> Option<Kind> {
        match self {
            Self::Schema(schema) => Some(schema.kind()),
            Self::Structure(_) => None,
        }
    }

    pub(super) fn edtd(self) -> &'a Edtd {
        match self {
            Self::Schema(schema) => schema.edtd(),
            Self::Structure(edtd) => edtd,
        }
    }
}

/// Whose documents are checked against the other version.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum Documents {
    /// Those of the old version, against the new.
    Old,
    /// Those of the new version, against the old.
    New,
}

impl Documents {
    pub(super) const BOTH: [Self; 2] = [Self::Old, Self::New];

    /// What belongs to the old and to the new version, with that of these documents first.
    pub(super) fn own_first<T>(self, [old, new]: [T; 2]) -> [T; 2] {
        match self {
            Self::Old => [old, new],
            Self::New => [new, old],
        }
    }
}

/// How much a [`Comparison`](super::Comparison) works out besides the verdicts and the changes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum Scope {
    /// Nothing.
    Verdicts,
    /// The relation and the similarity of the element structures, each if it takes no more than a second or two.
    Affordable,
    /// Both of those within the limits of the context, each if it can be had.
    WithinLimits,
    /// The same, and it is an error if the relation cannot be had.
    #[default]
    Everything,
}

/// How to compare. The default matches names exactly, and counts trees of up to 50 elements.
#[derive(Clone, Debug)]
pub struct CompareOptions {
    pub(super) namespaces: Vec<(String, String)>,
    pub(super) ignore_namespaces: bool,
    pub(super) max_size: u64,
    pub(super) counting: CountOptions,
    pub(super) filter: Option<ForestDfa>,
    pub(super) scope: Scope,
}

impl Default for CompareOptions {
    fn default() -> Self {
        Self {
            namespaces: Vec::new(),
            ignore_namespaces: false,
            max_size: 50,
            counting: CountOptions::default(),
            filter: None,
            scope: Scope::default(),
        }
    }
}

impl CompareOptions {
    /// Takes the namespace `old` of the old version to be the namespace `new`.
    #[must_use]
    pub fn with_namespace(mut self, old: impl Into<String>, new: impl Into<String>) -> Self {
        self.namespaces.push((old.into(), new.into()));
        self
    }

    /// Matches names by their local parts alone.
    #[must_use]
    pub fn with_ignore_namespaces(self, ignore_namespaces: bool) -> Self {
        Self { ignore_namespaces, ..self }
    }

    /// Sets the size up to which trees count for the similarity.
    #[must_use]
    pub fn with_max_size(self, max_size: u64) -> Self {
        Self { max_size, ..self }
    }

    /// Sets how trees are counted. Its bounds also restrict the relation and the witnesses.
    #[must_use]
    pub fn with_counting(self, counting: CountOptions) -> Self {
        Self { counting, ..self }
    }

    /// Compares only the documents that `automaton` accepts, as a [`Filter`](crate::Filter) reads it. A change
    /// for which no such witness is found is undecided, unless the element structures show that there is none.
    #[must_use]
    pub fn with_filter(self, automaton: ForestDfa) -> Self {
        Self { filter: Some(automaton), ..self }
    }

    /// Sets how much is worked out besides the verdicts.
    #[must_use]
    pub fn with_scope(self, scope: Scope) -> Self {
        Self { scope, ..self }
    }
}
