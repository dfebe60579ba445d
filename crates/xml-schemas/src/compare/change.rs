//! One difference between two versions, as it is reported.

use tree_core::Location;

use super::options::Documents;
use super::rule::ChangeRule;
use super::symptom::Symptom;
use super::witness::Witness;

/// One reason why some documents of one version are invalid under the other, or may be. See
/// [`Comparison`](super::Comparison) for an example.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Change {
    pub(super) documents: Documents,
    pub(super) rule: ChangeRule,
    pub(super) path: String,
    pub(super) other_paths: Vec<String>,
    pub(super) message: String,
    pub(super) summary: Option<String>,
    /// In the old version and in the new.
    pub(super) locations: [Option<Location>; 2],
    pub(super) witness: Option<Witness>,
    /// Whether a witness is proved to exist, but is too large to write.
    #[cfg_attr(feature = "serde", serde(default))]
    pub(super) is_witness_too_large: bool,
    /// One for each place at which it can be recognised in a document.
    #[cfg_attr(feature = "serde", serde(skip))]
    pub(super) symptoms: Vec<Symptom>,
}

impl Change {
    /// Whose documents it affects.
    pub fn breaks(&self) -> Documents {
        self.documents
    }

    /// Its kind.
    pub fn rule(&self) -> ChangeRule {
        self.rule
    }

    /// A shortest path of local names to the place, such as `/order/line/@unit`. A wildcard's name is `*`.
    pub fn path(&self) -> &str {
        &self.path
    }

    /// The further places at which it shows.
    pub fn other_paths(&self) -> &[String] {
        &self.other_paths
    }

    /// A sentence that names the cause, without a capital letter or a full stop.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// The declaration in the old version that it is about, or that lacks something.
    pub fn old_location(&self) -> Option<&Location> {
        self.locations[0].as_ref()
    }

    /// The same in the new version.
    pub fn new_location(&self) -> Option<&Location> {
        self.locations[1].as_ref()
    }

    /// Whether some document is certainly affected. If not, that could not be decided.
    pub fn is_decided(&self) -> bool {
        self.witness.is_some() || self.is_witness_too_large
    }

    /// A document that has the change, which the validator of its own version accepts and that of the other rejects.
    /// `None` if the change is undecided, or if the witness of two ranked automata passes a limit.
    /// If the labels of a bare structure are no XML names, it is a term.
    pub fn witness(&self) -> Option<&str> {
        self.witness.as_ref().map(|witness| &*witness.text)
    }
}
