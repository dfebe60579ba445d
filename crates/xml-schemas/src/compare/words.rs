//! A comparison in words.

use std::fmt;

use edtd::Relation;
use tree_core::IndexMap;

use super::{Comparison, Documents, ValueChange, Verdict};

/// Kinds of change that the plain report shows for each direction.
const SHOWN: usize = 25;

impl Comparison {
    pub(super) fn headline(&self, documents: Documents) -> String {
        let (own, other) = [("old", "new"), ("new", "old")][documents as usize];
        match self.verdict(documents) {
            Verdict::Compatible => {
                format!("Every {own} document is valid under the {other} schema.")
            }
            Verdict::Incompatible => {
                format!("Some {own} documents are invalid under the {other} schema.")
            }
            Verdict::Undecided => {
                format!("Undecided: some {own} documents may be invalid under the {other} schema.")
            }
        }
    }

    pub(super) fn relation_in_words(&self) -> &'static str {
        match self.relation {
            Relation::Equal => "both schemas have the same element structures",
            Relation::Subset => "the new schema has all old element structures, and more",
            Relation::Superset => "the old schema has all new element structures, and more",
            Relation::Overlap => {
                "each schema has element structures of its own, and they share some"
            }
            Relation::Disjoint => "the schemas share no element structure",
        }
    }

    /// The first of each run of changes that differ only in their element, and how many there are.
    pub(super) fn grouped_changes(&self, documents: Documents) -> Vec<(&ValueChange, usize)> {
        let mut groups = IndexMap::default();
        for change in self.changes.iter().filter(|change| change.breaks() == documents) {
            let attribute =
                change.path().rsplit_once("/@").map_or(change.path(), |(_, attribute)| attribute);
            groups
                .entry((attribute, change.description(), change.is_decided()))
                .or_insert((change, 0))
                .1 += 1;
        }
        groups.sort_by(|a, _, b, _| b.2.cmp(&a.2));
        groups.into_values().collect()
    }

    pub(super) fn namespace_advice(&self) -> Option<String> {
        let (old, new) = self.namespace_hint()?;
        Some(format!(
            "The roots are in different namespaces. To compare what is inside, use --map-namespace '{old}={new}'"
        ))
    }
}

/// ` (and at 3 more places)`
pub(super) fn elsewhere(places: usize) -> String {
    match places {
        0 | 1 => String::new(),
        2 => " (and at 1 more place)".into(),
        _ => format!(" (and at {} more places)", places - 1),
    }
}

impl fmt::Display for Comparison {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for documents in [Documents::Old, Documents::New] {
            writeln!(f, "{}", self.headline(documents))?;
            let finding = &self.findings[documents as usize];
            if let Some([_, term]) = &finding.terms {
                writeln!(f, "  smallest structure: {term}")?;
            }
            finding
                .objection
                .iter()
                .try_for_each(|objection| writeln!(f, "  in the witness: {objection}"))?;
            let changes = self.grouped_changes(documents);
            for &(change, places) in changes.iter().take(SHOWN) {
                let undecided = if change.is_decided() { "" } else { "undecided: " };
                writeln!(
                    f,
                    "  {undecided}{}: {}{}",
                    change.path(),
                    change.description(),
                    elsewhere(places)
                )?;
            }
            if changes.len() > SHOWN {
                writeln!(f, "  and {} more changes", changes.len() - SHOWN)?;
            }
        }
        writeln!(f, "Relation: {}; {}.", self.relation, self.relation_in_words())?;
        match self.similarity().map(|sizes| (sizes.len() - 1, &sizes[sizes.len() - 1])) {
            Ok((size, similarity)) => writeln!(f, "Similarity up to size {size}: {similarity}")?,
            Err(limit) => writeln!(f, "Similarity not computed: {limit}")?,
        }
        self.namespace_advice().iter().try_for_each(|advice| writeln!(f, "{advice}"))
    }
}
