//! `sylva compare`.

use std::path::{Path, PathBuf};

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use serde_json::{Value, json};
use tree_core::Location;
use xml_schemas::{
    Change, ChangeRule, CompareOptions, Comparison, Documents, Scope, Verdict, Version,
};

use crate::failure::{Failure, Result, Status};
use crate::language::{Language, ReadArgs};
use crate::members::ShapeArgs;
use crate::output::{check_free, write_named};
use crate::session::Session;
use crate::values::count;

/// The similarity counts up to this size by default.
const DEFAULT_SIZE: u64 = 50;

const WITNESSES: [(Documents, &str); 2] =
    [(Documents::Old, "only-old.xml"), (Documents::New, "only-new.xml")];

/// Tell whether a new schema breaks old documents, and how different it is
#[derive(Debug, clap::Args)]
#[command(after_help = "\
Exit status 0 means that every OLD document is valid under NEW, but for the rules that are allowed.

Examples:
  sylva compare musicxml-3.1.xsd musicxml-4.0.xsd --root score-partwise --html report.html
  sylva compare bom-1.4.xsd bom-1.5.xsd --allow xsi-type --allow wildcard-declared --sarif changes.sarif
  sylva compare gpx-1.0.xsd gpx-1.1.xsd --ignore-namespaces --out witnesses/")]
pub(crate) struct Args {
    /// The old schema, in any format
    old: PathBuf,
    /// The new schema, in any format
    new: PathBuf,
    /// The similarity counts the structures up to this size [default: 50, if that is quick]
    #[arg(long, value_name = "N", value_parser = count)]
    size: Option<u64>,
    /// List the changes of this rule, but do not let them set the status
    #[arg(long, value_name = "RULE", value_parser = rule_parser())]
    allow: Vec<ChangeRule>,
    /// Give only the verdicts and their changes: no relation and no similarity
    #[arg(long, conflicts_with_all = ["size", "fixed_order", "max_height", "max_width", "max_strahler"])]
    verdict: bool,
    /// Write the changes as SARIF 2.1.0, for code review
    #[arg(long, value_name = "FILE")]
    sarif: Option<PathBuf>,
    /// Take a namespace of OLD to be one of NEW
    #[arg(long, value_name = "OLD=NEW", value_parser = namespace_pair)]
    map_namespace: Vec<(String, String)>,
    /// Match names by their local parts alone
    #[arg(long, conflicts_with = "map_namespace")]
    ignore_namespaces: bool,
    /// Write a witness of each change into DIR, and the plainest ones as only-old.xml and only-new.xml
    #[arg(long, short, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Write a report as one web page
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
    /// Replace files that exist
    #[arg(long)]
    force: bool,
    /// Count an interleave that is too large for an automaton in its written order only
    #[arg(long)]
    fixed_order: bool,
    #[command(flatten)]
    read: ReadArgs,
    #[command(flatten)]
    shape: ShapeArgs,
}

fn namespace_pair(text: &str) -> Result<(String, String), &'static str> {
    text.split_once('=')
        .map(|(old, new)| (old.to_owned(), new.to_owned()))
        .ok_or("expected OLD=NEW")
}

fn rule_parser() -> impl TypedValueParser<Value = ChangeRule> {
    let names = ChangeRule::all().map(|rule| PossibleValue::new(rule.name()).help(rule.summary()));
    PossibleValuesParser::new(names).try_map(|name| name.parse::<ChangeRule>())
}

fn version(language: &Language) -> Result<Version<'_>> {
    match language {
        Language::Xml(schema) => Ok(Version::Schema(schema)),
        _ => language.edtd("compare").map(Version::Structure),
    }
}

impl Args {
    pub(crate) fn run(&self, session: &Session) -> Result<Status> {
        let witnesses = self.out.iter().flat_map(|out| WITNESSES.map(|(_, name)| out.join(name)));
        for path in witnesses.chain(self.html.clone()).chain(self.sarif.clone()) {
            check_free(&path, self.force)?;
        }
        let old = self.read.load(&self.old, session)?;
        let new = self.read.load(&self.new, session)?;
        let comparison =
            Comparison::new(version(&old)?, version(&new)?, &self.options(), &session.context)?;

        let witness_files = self.witness_files(&comparison);
        if let Some(out) = &self.out {
            self.write_witnesses(out, &comparison, &witness_files, session)?;
        }
        let names = [&self.old, &self.new].map(|path| path.to_string_lossy());
        let names = [&*names[0], &*names[1]];
        if let Some(path) = &self.html {
            write_named(path, comparison.html(names), self.force)?;
        }
        if let Some(path) = &self.sarif {
            write_named(path, comparison.sarif(names, &self.allow), self.force)?;
        }
        let printed = match session.json {
            true => session.print_line(self.to_json(&comparison, &witness_files)),
            false => session.print(&comparison.to_string()),
        };
        match (comparison.similarity(), self.size) {
            (Err(limit), Some(_)) => return Err(super::count::with_remedy(limit.clone())),
            (Err(_), None) if !self.verdict => {
                session.note(
                    "the similarity is left out, as it would take long; --size N asks for it",
                );
            }
            _ => {}
        }
        let verdict = comparison.verdict_allowing(Documents::Old, &self.allow);
        if verdict == Verdict::Compatible && comparison.verdict(Documents::Old) != verdict {
            session.note("every change that affects old documents is of a rule that is allowed");
        }
        Status::of(verdict == Verdict::Compatible).after(printed)
    }

    fn options(&self) -> CompareOptions {
        let scope = match self.size {
            _ if self.verdict => Scope::Verdicts,
            None => Scope::Affordable,
            Some(_) => Scope::WithinLimits,
        };
        let mut options = CompareOptions::default()
            .with_scope(scope)
            .with_max_size(self.size.unwrap_or(DEFAULT_SIZE))
            .with_counting(self.shape.counting(self.fixed_order))
            .with_ignore_namespaces(self.ignore_namespaces);
        for (old, new) in &self.map_namespace {
            options = options.with_namespace(old, new);
        }
        options
    }

    /// For each change, the file of its witness, if there is to be one: `old-0001-element-removed.xml` and so on.
    fn witness_files(&self, comparison: &Comparison) -> Vec<Option<PathBuf>> {
        let mut numbers = [0, 0];
        let mut files = Vec::new();
        for change in comparison.changes() {
            let number = &mut numbers[change.breaks() as usize];
            *number += 1;
            files.push(self.out.as_ref().zip(change.witness()).map(|(out, witness)| {
                let extension = if witness.starts_with('<') { "xml" } else { "tree" };
                out.join(format!(
                    "{}-{number:04}-{}.{extension}",
                    lower(change.breaks()),
                    change.rule()
                ))
            }));
        }
        files
    }

    fn write_witnesses(
        &self,
        out: &Path,
        comparison: &Comparison,
        files: &[Option<PathBuf>],
        session: &Session,
    ) -> Result<()> {
        for file in files.iter().flatten() {
            check_free(file, self.force)?;
        }
        std::fs::create_dir_all(out)
            .map_err(|error| Failure::io("write into", out.display(), &error))?;
        for (change, file) in comparison.changes().iter().zip(files) {
            if let Some((file, witness)) = file.as_ref().zip(change.witness()) {
                write_named(file, format!("{witness}\n"), self.force)?;
            }
        }
        for (documents, name) in WITNESSES {
            let path = out.join(name);
            match comparison.witness(documents).filter(|witness| witness.starts_with('<')) {
                Some(witness) => write_named(&path, format!("{witness}\n"), self.force)?,
                None if path.exists() => {
                    session.warn(format_args!("{} is from another comparison", path.display()));
                }
                None => {}
            }
        }
        Ok(())
    }

    fn to_json(&self, comparison: &Comparison, witness_files: &[Option<PathBuf>]) -> Value {
        let changes = comparison.changes().iter().zip(witness_files);
        let changes: Vec<_> =
            changes.map(|(change, file)| self.change_json(change, file.as_deref())).collect();
        let hints = comparison.namespace_hint().map(|(old, new)| json!({ "old": old, "new": new }));
        let verdicts =
            [Documents::Old, Documents::New].map(|documents| lower(comparison.verdict(documents)));
        if self.verdict {
            return json!({
                "old_under_new": verdicts[0],
                "new_under_old": verdicts[1],
                "changes": changes,
                "namespace_hints": Vec::from_iter(hints),
            });
        }
        let similarity = comparison.similarity().ok().and_then(<[_]>::last);
        let value_changes = comparison.value_changes().iter().map(|change| {
            json!({
                "path": change.path(),
                "change": change.description(),
                "breaks": lower(change.breaks()),
                "decided": change.is_decided(),
            })
        });
        json!({
            "relation": comparison.known_relation().map(|relation| relation.to_string()),
            "old_under_new": verdicts[0],
            "new_under_old": verdicts[1],
            "only_old": comparison.only(Documents::Old),
            "only_new": comparison.only(Documents::New),
            "size": self.size.unwrap_or(DEFAULT_SIZE),
            "common": similarity.map(|similarity| similarity.common().to_string()),
            "union": similarity.map(|similarity| similarity.union().to_string()),
            "similarity": similarity.map(ToString::to_string),
            "value_changes": Vec::from_iter(value_changes),
            "namespace_hints": Vec::from_iter(hints),
            "changes": changes,
        })
    }

    fn change_json(&self, change: &Change, witness_file: Option<&Path>) -> Value {
        let place = |location: &Location| format!("{}:{}", location.file(), location.line());
        let mut object = json!({
            "direction": if change.breaks() == Documents::Old { "old_under_new" } else { "new_under_old" },
            "verdict": if change.witness().is_some() { "incompatible" } else { "undecided" },
            "rule": change.rule().name(),
            "path": change.path(),
            "other_paths": change.other_paths(),
            "old": change.old_location().map(place),
            "new": change.new_location().map(place),
            "message": change.message(),
            "allowed": self.allow.contains(&change.rule()),
        });
        if self.out.is_some() {
            object["witness"] = witness_file.map(Path::to_string_lossy).into();
        }
        object
    }
}

/// The name of a variant, as JSON has it.
fn lower(variant: impl std::fmt::Debug) -> String {
    format!("{variant:?}").to_lowercase()
}
