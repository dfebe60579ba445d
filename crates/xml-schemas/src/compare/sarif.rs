//! The changes as SARIF 2.1.0, which code review tools show beside the lines of a schema.

use serde_json::{Value, json};
use tree_core::Location;

use super::{Change, ChangeRule, Comparison, Documents};

impl Comparison {
    /// The changes as a SARIF log, in linear time. `files` are those of the old and the new version.
    ///
    /// A change that affects old documents is an error, or a warning if it is undecided. One that only affects new
    /// documents is a note. A change of an `allowed` rule is marked as suppressed.
    ///
    /// ```
    /// # use xml_schemas::{Comparison, Kind, Schema, Version};
    /// let context = Default::default();
    /// let parse = |name, rnc: &str| Schema::parse(name, rnc.as_bytes(), Kind::RelaxNgCompact, &Default::default(), &context);
    /// let old = parse("old.rnc", "element a { text }")?;
    /// let new = parse("new.rnc", "element a { empty }")?;
    /// let comparison = Comparison::new(Version::Schema(&old), Version::Schema(&new), &Default::default(), &context)?;
    /// assert!(comparison.sarif(["old.rnc", "new.rnc"], &[]).contains(r#""ruleId": "text-removed""#));
    /// # Ok::<(), tree_core::Error>(())
    /// ```
    pub fn sarif(&self, files: [&str; 2], allowed: &[ChangeRule]) -> String {
        let rule = |rule: ChangeRule| json!({ "id": rule.name(), "shortDescription": { "text": rule.summary() } });
        let driver = json!({
            "name": "sylva",
            "version": env!("CARGO_PKG_VERSION"),
            "rules": Vec::from_iter(ChangeRule::all().map(rule)),
        });
        let results: Vec<_> =
            self.changes().iter().map(|change| result(change, files, allowed)).collect();
        let log = json!({
            "$schema": "https://json.schemastore.org/sarif-2.1.0.json",
            "version": "2.1.0",
            "runs": [{ "tool": { "driver": driver }, "results": results }],
        });
        format!("{log:#}\n")
    }
}

fn result(change: &Change, [old, new]: [&str; 2], allowed: &[ChangeRule]) -> Value {
    let (level, direction) = match (change.breaks(), change.is_decided()) {
        (Documents::Old, true) => ("error", "old_under_new"),
        (Documents::Old, false) => ("warning", "old_under_new"),
        (Documents::New, _) => ("note", "new_under_old"),
    };
    // In a SARIF message, square brackets make links.
    let text =
        format!("{}: {}", change.path(), change.message()).replace('[', "\\[").replace(']', "\\]");
    let mut related = location(change.old_location(), old);
    related["message"] = json!({ "text": "in the old schema" });
    let mut result = json!({
        "ruleId": change.rule().name(),
        "ruleIndex": change.rule() as usize,
        "level": level,
        "message": { "text": text },
        "locations": [location(change.new_location(), new)],
        "relatedLocations": [related],
        "properties": { "direction": direction, "path": change.path() },
    });
    if allowed.contains(&change.rule()) {
        result["suppressions"] = json!([{ "kind": "external" }]);
    }
    result
}

/// A change without a place of its own points at the main `file`.
fn location(location: Option<&Location>, file: &str) -> Value {
    let mut physical =
        json!({ "artifactLocation": { "uri": uri(location.map_or(file, Location::file)) } });
    if let Some(location) = location {
        physical["region"] =
            json!({ "startLine": location.line(), "startColumn": location.column() });
    }
    json!({ "physicalLocation": physical })
}

/// `path` as a URI reference, percent-encoded.
fn uri(path: &str) -> String {
    let mut uri = if path.starts_with('/') { "file://".to_owned() } else { String::new() };
    for byte in path.bytes() {
        if byte.is_ascii_alphanumeric() || b"/-._~".contains(&byte) {
            uri.push(byte.into());
        } else {
            uri.push_str(&format!("%{byte:02X}"));
        }
    }
    uri
}
