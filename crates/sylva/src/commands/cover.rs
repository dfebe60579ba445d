//! `sylva cover`.

use std::path::PathBuf;

use edtd::{CoverLevel, Edtd};
use serde_json::{Value, json};
use xml_schemas::{Tally, Writer};

use crate::document::{Style, StyleArgs};
use crate::failure::{Failure, Result, Status};
use crate::language::{Language, ReadArgs};
use crate::members::XsiTypeArgs;
use crate::output::Corpus;
use crate::session::{Seed, Session};

/// How many reasons are shown for a schema without documents.
const MAX_HELP: usize = 10;

/// Write a few small documents that together use every element, attribute and transition
#[derive(Debug, clap::Args)]
#[command(after_help = "\
Examples:
  sylva cover pom.xsd --root project --out cover/ --pretty
  sylva cover pom.xsd --root project --out items/ --level items --xsi-type needed

The exit status is 1 if something was left out that is not proved impossible.")]
pub(crate) struct Args {
    /// A schema: .edtd, .dtd, .xsd, .rng, .rnc, or an .xml with a doctype; - for stdin
    schema: PathBuf,
    /// The directory for the documents
    #[arg(long, short, value_name = "DIR")]
    out: PathBuf,
    /// What the documents use besides every element and attribute
    #[arg(long, default_value = "transitions", ignore_case = true)]
    level: Level,
    #[command(flatten)]
    xsi_type: XsiTypeArgs,
    /// Replace files that exist
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    style: StyleArgs,
    #[command(flatten)]
    read: ReadArgs,
}

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
enum Level {
    /// Every enumerated value, and each optional element and attribute both present and absent
    Items,
    /// Every transition of every content model
    Transitions,
}

impl From<Level> for CoverLevel {
    fn from(level: Level) -> Self {
        match level {
            Level::Items => Self::Items,
            Level::Transitions => Self::Transitions,
        }
    }
}

#[derive(Debug)]
struct Coverage {
    documents: Vec<String>,
    /// Each with the name of what it counts.
    tallies: Vec<(&'static str, Tally)>,
    unreachable: Vec<String>,
    /// For each of those.
    reasons: Vec<String>,
    missed: Vec<String>,
}

impl Args {
    pub(crate) fn run(&self, session: &Session) -> Result<Status> {
        let language = self.xsi_type.apply(self.read.load(&self.schema, session)?);
        language.print_notes(session);
        let style = self.style.resolve(matches!(language, Language::Xml(_)))?;
        let writer = super::sample::writer(&language, style, session)?;
        let mut coverage = match &writer {
            Some(writer) => Coverage::by_documents(writer, self.level, session)?,
            None => Coverage::by_trees(language.edtd("cover")?, self.level, style, session)?,
        };
        if coverage.documents.is_empty() {
            let causes = coverage.missed.iter().cloned().chain(coverage.explained().take(MAX_HELP));
            let failure = Failure::no_document(writer.as_ref().and_then(Writer::rule_caveat));
            return Err(causes.fold(failure, Failure::with_help));
        }
        let numbers = 0..coverage.documents.len() as u64;
        let naming = ("cover-", style.extension());
        let corpus = Corpus::open(&self.out, naming, numbers.clone(), self.force)?;
        for (number, document) in numbers.zip(&mut coverage.documents) {
            document.push('\n');
            corpus.write(number, document)?;
        }
        if let Some(stale) = corpus.existing(coverage.documents.len() as u64) {
            session.warn(format_args!(
                "{} and any later files are from another cover",
                stale.display()
            ));
        }
        Status::of(coverage.missed.is_empty()).after(coverage.print(session))
    }
}

impl Coverage {
    fn by_documents(writer: &Writer, level: Level, session: &Session) -> Result<Self> {
        let mut rng = session.chosen_seed().unwrap_or(Seed(0)).stream(0);
        let cover = writer.cover_at(level.into(), &mut rng)?;
        let mut tallies = vec![("elements", cover.elements()), ("attributes", cover.attributes())];
        match level {
            Level::Transitions => tallies.push(("transitions", cover.transitions())),
            Level::Items => tallies.extend([
                ("children", cover.children()),
                ("omissions", cover.omissions()),
                ("values", cover.values()),
            ]),
        }
        Ok(Self {
            tallies,
            unreachable: cover.unreachable().to_vec(),
            reasons: cover.reasons().to_vec(),
            missed: cover.missed().to_vec(),
            documents: cover.into_documents(),
        })
    }

    fn by_trees(edtd: &Edtd, level: Level, style: Style, session: &Session) -> Result<Self> {
        let cover = edtd.cover_at(level.into(), &session.context)?;
        let mut documents = vec![String::new(); cover.trees.len()];
        for (tree, document) in cover.trees.iter().zip(&mut documents) {
            style.write(&edtd.labelled(tree), edtd.alphabet(), None, document)?;
        }
        let steps = match level {
            Level::Transitions => "transitions",
            Level::Items => "children",
        };
        let all = |count| {
            let mut tally = Tally::default();
            tally.covered = count;
            tally.total = count;
            tally
        };
        Ok(Self {
            documents,
            tallies: vec![("elements", all(cover.types)), (steps, all(cover.transitions))],
            unreachable: cover
                .unreachable
                .iter()
                .map(|&ty| edtd.type_name(ty).to_owned())
                .collect(),
            reasons: edtd
                .useless_causes()
                .iter()
                .map(|(_, cause)| cause.reason().to_owned())
                .collect(),
            missed: Vec::new(),
        })
    }

    /// What is unreachable, each with its reason.
    fn explained(&self) -> impl Iterator<Item = String> {
        self.unreachable.iter().zip(&self.reasons).map(|(item, reason)| format!("{item}: {reason}"))
    }

    fn print(&self, session: &Session) -> Result<()> {
        session.print_line(if session.json {
            self.json().to_string()
        } else {
            self.lines().join("\n")
        })
    }

    fn json(&self) -> Value {
        let mut object = json!({ "documents": self.documents.len() });
        for &(name, tally) in &self.tallies {
            object[name] = json!({ "covered": tally.covered, "total": tally.total });
            if tally.impossible > 0 {
                object[name]["impossible"] = tally.impossible.into();
            }
        }
        object["unreachable"] = self.unreachable.as_slice().into();
        object["missed"] = self.missed.as_slice().into();
        object["reasons"] = self.unreachable.iter().zip(self.reasons.iter().cloned()).collect();
        object
    }

    fn lines(&self) -> Vec<String> {
        let mut lines = vec![format!("documents: {}", self.documents.len())];
        for &(name, Tally { covered, total, impossible, .. }) in &self.tallies {
            let rest =
                if impossible > 0 { format!(", {impossible} impossible") } else { String::new() };
            lines.push(format!("{name}: {covered} of {total}{rest}"));
        }
        for (item, reason) in self.unreachable.iter().zip(&self.reasons) {
            lines.push(format!("unreachable: {item}"));
            lines.push(format!("  reason: {reason}"));
        }
        lines.extend(self.missed.iter().map(|item| format!("missed: {item}")));
        lines
    }
}
