//! A comparison as the object that `compare --json` prints.

use std::path::PathBuf;

use serde_json::{Value, json};
use tree_core::Location;
use xml_schemas::{Change, ChangeRule, Comparison, Documents, ValueChange, Verdict};

pub(super) struct JsonReport<'a> {
    pub(super) comparison: &'a Comparison,
    /// The rules of `--allow`.
    pub(super) allowed: &'a [ChangeRule],
    /// With `--out`, for each change the file of its witness, if it has one.
    pub(super) witness_files: Option<&'a [Option<PathBuf>]>,
}

impl JsonReport<'_> {
    /// The short report of `--verdict`.
    pub(super) fn verdicts(&self) -> Value {
        json!({
            "old_under_new": self.verdict(Documents::Old),
            "new_under_old": self.verdict(Documents::New),
            "changes": self.changes(),
            "namespace_hints": self.namespace_hints(),
        })
    }

    /// The whole report, where the similarity counts up to `size`. What is not known is null.
    pub(super) fn whole(&self, size: u64) -> Value {
        let comparison = self.comparison;
        let similarity = comparison.known_similarity().ok().and_then(|by_size| by_size.last());
        let value_changes: Vec<_> = comparison.value_changes().iter().map(value_change).collect();
        json!({
            "relation": comparison.known_relation().map(|relation| relation.to_string()),
            "old_under_new": self.verdict(Documents::Old),
            "new_under_old": self.verdict(Documents::New),
            "only_old": comparison.only(Documents::Old),
            "only_new": comparison.only(Documents::New),
            "size": size,
        "common": similarity.map(|similarity| similarity.common().to_string()),
            "union": similarity.map(|similarity| similarity.union().to_string()),
            "similarity": similarity.map(ToString::to_string),
            "value_changes": value_changes,
            "namespace_hints": self.namespace_hints(),
            "changes": self.changes(),
        })
    }

    fn verdict(&self, documents: Documents) -> &'static str {
        match self.comparison.verdict(documents) {
            Verdict::Compatible => "compatible",
            Verdict::Incompatible => "incompatible",
            Verdict::Undecided => "undecided",
        }
    }

    /// The pair of namespaces that `--map-namespace` should likely be given, if there is one.
    fn namespace_hints(&self) -> Value {
        match self.comparison.namespace_hint() {
            Some((old, new)) => json!([{ "old": old, "new": new }]),
            None => json!([]),
        }
    }

    fn changes(&self) -> Vec<Value> {
        let mut objects = Vec::new();
        for (index, change) in self.comparison.changes().iter().enumerate() {
            let mut object = self.change(change);
            if let Some(files) = self.witness_files {
                object["witness"] = files[index].as_ref().map(|file| file.to_string_lossy()).into();
            }
            objects.push(object);
        }
        objects
    }

    fn change(&self, change: &Change) -> Value {
        let direction = match change.breaks() {
            Documents::Old => "old_under_new",
            Documents::New => "new_under_old",
        };
        let verdict = if change.is_decided() { "incompatible" } else { "undecided" };
        let place = |location: &Location| format!("{}:{}", location.file(), location.line());
        json!({
            "direction": direction,
            "verdict": verdict,
        "rule": change.rule().name(),
            "path": change.path(),
            "other_paths": change.other_paths(),
            "old": change.old_location().map(place),
            "new": change.new_location().map(place),
            "message": change.message(),
            "allowed": self.allowed.contains(&change.rule()),
        })
    }
}

fn value_change(change: &ValueChange) -> Value {
    let breaks = match change.breaks() {
        Documents::Old => "old",
        Documents::New => "new",
    };
    json!({
        "path": change.path(),
        "change": change.description(),
        "breaks": breaks,
        "decided": change.is_decided(),
    })
}
