//! `sylva compare`: the verdicts on two versions of a schema, as text, JSON, HTML or SARIF.

mod json;
mod witnesses;

use std::path::PathBuf;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use tree_core::LimitError;
use xml_schemas::{
    ChangeRule, CompareOptions, Comparison, Documents, NoSimilarity, Scope, Verdict, Version,
};

use self::json::JsonReport;
use self::witnesses::WitnessDirectory;
use crate::input::Kind;
use crate::language::{Language, ReadArgs, ShapeArgs, WhereArgs, suggest_fixed_order};
use crate::output::{check_free, is_same_file, write_named};
use crate::runtime::flag_values::count;
use crate::runtime::{Failure, Result, Session, Status};

/// The similarity counts up to this size by default.
const DEFAULT_SIZE: u64 = 50;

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
    formula: WhereArgs,
    #[command(flatten)]
    read: ReadArgs,
    #[command(flatten)]
    shape: ShapeArgs,
}

fn namespace_pair(text: &str) -> Result<(String, String), &'static str> {
    let (old, new) = text.split_once('=').ok_or("expected OLD=NEW")?;
    Ok((old.to_owned(), new.to_owned()))
}

/// Takes the name of a rule, and lists all rules in the help.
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
        // A comparison can take long, so the files that are known by now are checked before it.
        let directory = self.out.as_deref().map(|out| WitnessDirectory::new(out, self.force));
        let mut witnesses = Vec::new();
        if let Some(directory) = &directory {
            directory.check_fixed_names()?;
            witnesses.extend(directory.fixed_files());
        }
        self.check_reports_differ(&witnesses)?;
        for path in [&self.html, &self.sarif].into_iter().flatten() {
            check_free(path, self.force)?;
        }
        let comparison = self.compare(session)?;

        let witness_files = match &directory {
            Some(directory) => Some(directory.write(&comparison, session)?),
            None => None,
        };
        // The names of the other witnesses are known only now.
        witnesses.extend(witness_files.iter().flatten().flatten().cloned());
        self.check_reports_differ(&witnesses)?;
        self.write_reports(&comparison)?;
        let printed = if session.json {
            let report = JsonReport {
                comparison: &comparison,
                allowed: &self.allow,
                witness_files: witness_files.as_deref(),
            };
            let object =
                if self.verdict { report.verdicts() } else { report.whole(self.similarity_size()) };
            session.print_line(object)
        } else {
            session.print(&comparison.to_string())
        };

        if let Err(NoSimilarity::Limit(limit)) = comparison.known_similarity() {
            // Its lack is a failure only if `--size` asked for it.
            if self.size.is_some() {
                return Err(self.similarity_failure(&comparison, limit.clone()));
            }
            if !self.verdict {
                session.note(
                    "the similarity is left out, as it would take long; --size N asks for it",
                );
            }
        }
        let verdict = comparison.verdict_allowing(Documents::Old, &self.allow);
        if verdict == Verdict::Compatible && comparison.verdict(Documents::Old) != verdict {
            session.note("every change that affects old documents is of a rule that is allowed");
        }
        Status::of(verdict == Verdict::Compatible).after(printed)
    }

    fn compare(&self, session: &Session) -> Result<Comparison> {
        let context = &session.context;
        // Antichains give one change a direction, and match names exactly. `--allow` needs all changes.
        let is_plain_verdict = self.verdict
            && self.allow.is_empty()
            && self.map_namespace.is_empty()
            && !self.ignore_namespaces
            && !self.formula.is_given();
        if is_plain_verdict && self.read.is_timbuk(&self.old) && self.read.is_timbuk(&self.new) {
            let old = self.read.load_ranked(&self.old, session)?;
            let new = self.read.load_ranked(&self.new, session)?;
            return Ok(Comparison::of_automata(&old, &new, context)?);
        }
        let old = self.read.load(&self.old, session)?;
        let new = self.read.load(&self.new, session)?;
        if Kind::of(&self.old) == Some(Kind::Wsdl) && !self.read.has_root() {
            session.note(
                "only the schemas are compared; --root OPERATION compares the requests of one",
            );
        }
        let mut options = self.options();
        if let Some(automaton) = self.formula.for_versions([&old, &new], session)? {
            options = options.with_filter(automaton);
        }
        Ok(Comparison::new(version(&old)?, version(&new)?, &options, context)?)
    }

    /// `--fixed-order` changes only how structures are counted and, under bounds, listed. It cannot
    /// help where not even their relation was found.
    fn similarity_failure(&self, comparison: &Comparison, limit: LimitError) -> Failure {
        let is_relation_unknown =
            comparison.known_relation().is_none() && self.shape.bounds().is_none();
        if self.fixed_order || is_relation_unknown {
            return limit.into();
        }
        suggest_fixed_order(limit)
    }

    fn similarity_size(&self) -> u64 {
        self.size.unwrap_or(DEFAULT_SIZE)
    }

    fn options(&self) -> CompareOptions {
        let scope = if self.verdict {
            Scope::Verdicts
        } else if self.size.is_some() {
            Scope::WithinLimits
        } else {
            Scope::Affordable
        };
        let mut options = CompareOptions::default()
            .with_scope(scope)
            .with_max_size(self.similarity_size())
            .with_counting(self.shape.counting(self.fixed_order))
            .with_ignore_namespaces(self.ignore_namespaces);
        for (old, new) in &self.map_namespace {
            options = options.with_namespace(old, new);
        }
        options
    }

    /// Refuses a report that would replace the other one, or one of the `witnesses`.
    fn check_reports_differ(&self, witnesses: &[PathBuf]) -> Result<()> {
        if let Some(html) = &self.html
            && let Some(sarif) = &self.sarif
            && is_same_file(html, sarif)
        {
            return Err(Failure::input("--html and --sarif name the same file"));
        }
        for report in [&self.html, &self.sarif].into_iter().flatten() {
            if witnesses.iter().any(|witness| is_same_file(report, witness)) {
                let message = format!("{} is the name of a witness", report.display());
                return Err(Failure::input(message).with_help("write the report to another name"));
            }
        }
        Ok(())
    }

    /// Writes the files of `--html` and `--sarif`.
    fn write_reports(&self, comparison: &Comparison) -> Result<()> {
        let old = self.old.to_string_lossy();
        let new = self.new.to_string_lossy();
        if let Some(path) = &self.html {
            write_named(path, comparison.html([&old, &new]), self.force)?;
        }
        if let Some(path) = &self.sarif {
            // A link to the page shows as one only once the page is there.
            self.check_reports_differ(&[])?;
            write_named(path, comparison.sarif([&old, &new], &self.allow), self.force)?;
        }
        Ok(())
    }
}
