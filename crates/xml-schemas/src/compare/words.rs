//! A comparison in words.

use std::fmt;

use edtd::Relation;
use tree_core::Location;

use super::{Change, Comparison, Documents, NoSimilarity, Verdict};

/// A longer term is of no use to a reader.
const LONGEST_TERM: usize = 2000;

impl Comparison {
    pub(super) fn headline(&self, documents: Documents) -> String {
        let [own, other] = documents.own_first(["old", "new"]);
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

    /// A smallest structure that only these documents have, if it is short enough to be shown.
    pub(super) fn short_term(&self, documents: Documents) -> Option<&str> {
        let term = &self.term(documents)?.with_local_names;
        if term.len() <= LONGEST_TERM { Some(term) } else { None }
    }

    /// The relation, if it is known, and what it means.
    pub(super) fn relation_in_words(&self) -> Option<(Relation, &'static str)> {
        let relation = self.known_relation()?;
        let meaning = match relation {
            Relation::Equal => "both schemas have the same element structures",
            Relation::Subset => "the new schema has all old element structures, and more",
            Relation::Superset => "the old schema has all new element structures, and more",
            Relation::Overlap => {
                "each schema has element structures of its own, and they share some"
            }
            Relation::Disjoint => "the schemas share no element structure",
        };
        Some((relation, meaning))
    }

    pub(super) fn namespace_advice(&self) -> Option<String> {
        let (old, new) = self.namespace_hint()?;
        Some(format!(
            "The roots are in different namespaces. To compare what is inside, use --map-namespace '{old}={new}'"
        ))
    }
}

/// ` (and at 3 more places)`
pub(super) fn elsewhere(change: &Change) -> String {
    match change.other_paths.len() {
        0 => String::new(),
        1 => " (and at 1 more place)".into(),
        more => format!(" (and at {more} more places)"),
    }
}

/// `file:line`
pub(super) fn file_and_line(location: Option<&Location>) -> Option<String> {
    location.map(|location| format!("{}:{}", location.file(), location.line()))
}

/// Its rule, its path and its sentence, and on a second line its places in the files.
impl fmt::Display for Change {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let undecided = if self.is_decided() { "" } else { " (undecided)" };
        write!(
            f,
            "{}{undecided} at {}{}: {}",
            self.rule,
            self.path,
            elsewhere(self),
            self.message
        )?;
        let versions = [("old", self.old_location()), ("new", self.new_location())];
        let mut places = Vec::new();
        for (version, location) in versions {
            if let Some(place) = file_and_line(location) {
                places.push(format!("{version} {place}"));
            }
        }
        if !places.is_empty() {
            write!(f, "\n    {}", places.join(", "))?;
        }
        Ok(())
    }
}

impl fmt::Display for Comparison {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for documents in Documents::BOTH {
            writeln!(f, "{}", self.headline(documents))?;
            if let Some(term) = self.short_term(documents) {
                writeln!(f, "  smallest structure: {term}")?;
            }
            if let Some(witness) = self.plainest_witness(documents) {
                writeln!(f, "  in the witness: {}", witness.objection)?;
            }
            for change in self.changes_for(documents) {
                writeln!(f, "  {change}")?;
            }
        }
        if let Some((relation, meaning)) = self.relation_in_words() {
            writeln!(f, "Relation: {relation}; {meaning}.")?;
        }
        match self.known_similarity() {
            Ok(sizes) => {
                let size = sizes.len() - 1;
                writeln!(f, "Similarity up to size {size}: {}", sizes[size])?;
            }
            Err(NoSimilarity::Limit(limit)) => writeln!(f, "Similarity not computed: {limit}")?,
            Err(NoSimilarity::NotAsked) => {}
        }
        if let Some(advice) = self.namespace_advice() {
            writeln!(f, "{advice}")?;
        }
        Ok(())
    }
}
