//! A finding is a difference at one place, with a rule, a sentence, and a recipe for a witness.
//!
//! Findings are made for one direction at a time. The version whose documents are checked is called
//! the own one, and that which must accept them the other.

use super::options::Documents;
use super::proof::Level;
use super::rule::ChangeRule;
use super::symptom::Symptom;
use super::walk::Sites;
use super::witness::Declarations;
use crate::model::{NameId, Site};

/// A difference at one place, before those with one cause are grouped.
pub(super) struct Finding {
    pub(super) rule: ChangeRule,
    /// It does not name the place, so that it is equal wherever the cause is.
    pub(super) message: String,
    /// For a change in attributes or text, the same in a few words.
    pub(super) summary: Option<String>,
    pub(super) path: String,
    pub(super) sites: Sites,
    /// The declaration that is its cause, if that is one of the two sites and not both.
    pub(super) cause: Option<Site>,
    pub(super) search: Search,
    pub(super) symptom: Option<Symptom>,
}

/// How to look for a witness.
pub(super) enum Search {
    /// A document of these levels is one if it can be made valid.
    Fault(Vec<Level>),
    /// One may be among the documents of these recipes, which are to have some of the `hints` as values.
    Identity { recipes: Vec<Vec<Level>>, hints: Vec<String> },
    /// One may be among these documents.
    Candidates(Vec<(Vec<Level>, Declarations)>),
}

impl Search {
    /// The innermost `xsi:type` on the way to a fault.
    pub(super) fn last_type_name(&self) -> Option<NameId> {
        let Self::Fault(levels) = self else { return None };
        levels.iter().rev().find_map(|level| level.type_name)
    }
}

/// What the two versions are called in one direction.
#[derive(Clone, Copy)]
pub(super) struct Words {
    pub(super) documents: Documents,
    pub(super) own: &'static str,
    pub(super) other: &'static str,
}

impl Words {
    pub(super) fn new(documents: Documents) -> Self {
        let [own, other] = documents.own_first(["old", "new"]);
        Self { documents, own, other }
    }

    /// The summary of a finding: the first if the documents are the old ones, and else the second.
    pub(super) fn either(self, old: &str, new: &str) -> Option<String> {
        Some(if self.documents == Documents::Old { old } else { new }.to_owned())
    }

    /// Says that the element `name` has left a wildcard.
    pub(super) fn declared(self, name: &str) -> String {
        let Self { own, other, .. } = self;
        format!(
            "a wildcard of the {own} schema lets `{name}` have any content, and the {other} one declares it"
        )
    }

    /// Says that only the own version allows `what`.
    pub(super) fn only(self, what: impl std::fmt::Display) -> String {
        format!("the {} schema allows {what} here, and the {} one does not", self.own, self.other)
    }
}
