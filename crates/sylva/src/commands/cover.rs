//! `sylva cover`: a covering set of documents in a directory, and a report of what they use.

use std::path::PathBuf;

use combspec::Grammar;
use edtd::{CoverLevel, Edtd};
use serde_json::{Map, Value, json};
use xml_schemas::{Tally, Writer};

use crate::language::{Language, MISREAD, ReadArgs, XsiTypeArgs};
use crate::output::{Corpus, FileNames, Format, Records, Style, StyleArgs};
use crate::runtime::{Failure, Result, Session, Status};

/// How many reasons are shown for a schema without documents.
const MAX_HELP: usize = 10;

/// Write a few small documents that together use every element, attribute and transition, or every rule of a grammar
#[derive(Debug, clap::Args)]
#[command(after_help = "\
Examples:
  sylva cover pom.xsd --root project --out cover/ --pretty
  sylva cover pom.xsd --root project --out items/ --level items --xsi-type needed
  sylva cover json.abnf --out cover/

The exit status is 1 if something was left out that is not proved impossible.")]
pub(crate) struct Args {
    /// A schema: .edtd, .dtd, .xsd, .rng, .rnc, or an .xml with a doctype; or a grammar: .cfg, .abnf, .ebnf, .g4; - for stdin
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

/// A covering set, whether of whole documents or of bare trees.
#[derive(Debug)]
struct Coverage {
    documents: Vec<String>,
    /// Each with the name of what it counts.
    tallies: Vec<(&'static str, Tally)>,
    unreachable: Vec<Unreachable>,
    /// What no document uses, though it is not proved impossible.
    missed: Vec<String>,
}

/// A part of the schema that no valid document can use.
#[derive(Debug)]
struct Unreachable {
    item: String,
    reason: String,
}

impl Args {
    pub(crate) fn run(&self, session: &Session) -> Result<Status> {
        let language = self.xsi_type.apply(self.read.load(&self.schema, session)?);
        language.print_notes(session);
        let style = self.style.resolve(language.is_xml_schema())?;
        let writer = language.writer(style, session)?;
        let coverage = match (&writer, &language) {
            (Some(writer), _) => Coverage::by_documents(writer, self.level, session)?,
            (None, Language::Words(grammar)) => Coverage::by_words(grammar, style, session)?,
            (None, _) => Coverage::by_trees(language.edtd("cover")?, self.level, style, session)?,
        };
        if coverage.documents.is_empty() {
            let mut failure = if coverage.missed.is_empty() {
                Failure::no_document(writer.as_ref())
            } else {
                // A search that failed proves nothing.
                Failure::no("found no valid document")
            };
            failure = failure.with_help_lines(&coverage.missed);
            for Unreachable { item, reason } in coverage.unreachable.iter().take(MAX_HELP) {
                failure = failure.with_help(format_args!("{item}: {reason}"));
            }
            return Err(failure);
        }
        self.write_files(&coverage.documents, language.records(style), session)?;
        let report = if session.json { coverage.to_json().to_string() } else { coverage.to_text() };
        Status::of(coverage.missed.is_empty()).after(session.print_line(report))
    }

    fn write_files(&self, documents: &[String], records: Records, session: &Session) -> Result<()> {
        let count = documents.len() as u64;
        let names = FileNames { prefix: "cover-", extension: records.extension };
        let corpus = Corpus::open(&self.out, names, 0..count, self.force)?;
        for (number, document) in (0..count).zip(documents) {
            corpus.write(number, &format!("{document}\n"))?;
        }
        if let Some(stale) = corpus.existing(count) {
            let stale = stale.display();
            session.warn(format_args!("{stale} and any later files are from another cover"));
        }
        Ok(())
    }
}

impl Coverage {
    fn by_documents(writer: &Writer, level: Level, session: &Session) -> Result<Self> {
        let mut rng = session.fixed_seed().stream(0);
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
        let mut unreachable = Vec::new();
        for (item, reason) in cover.unreachable().iter().zip(cover.reasons()) {
            unreachable.push(Unreachable { item: item.clone(), reason: reason.clone() });
        }
        let missed = cover.missed().to_vec();
        Ok(Self { documents: cover.into_documents(), tallies, unreachable, missed })
    }

    /// Without keys or values in the way, all that is reachable is covered.
    fn by_trees(edtd: &Edtd, level: Level, style: Style, session: &Session) -> Result<Self> {
        let cover = edtd.cover_at(level.into(), &session.context)?;
        let mut documents = Vec::new();
        for tree in &cover.trees {
            let mut document = String::new();
            style.write(&edtd.labelled(tree), edtd.alphabet(), &mut document)?;
            documents.push(document);
        }
        let steps = match level {
            Level::Transitions => "transitions",
            Level::Items => "children",
        };
        let tallies = vec![("elements", all_of(cover.types)), (steps, all_of(cover.transitions))];
        let mut unreachable = Vec::new();
        for (ty, cause) in edtd.useless_causes() {
            let item = edtd.type_name(ty).to_owned();
            unreachable.push(Unreachable { item, reason: cause.reason().to_owned() });
        }
        Ok(Self { documents, tallies, unreachable, missed: Vec::new() })
    }

    /// Both levels give the same words.
    fn by_words(grammar: &Grammar, style: Style, session: &Session) -> Result<Self> {
        if style.format == Format::Xml {
            return Err(Failure::input("words cannot be written as XML"));
        }
        let Some(cover) = grammar.cover(&session.context)? else {
            return Err(Failure::input("cover needs a schema or a grammar, not an automaton"));
        };
        if cover.words.is_empty() {
            return Err(Failure::no("the language has no member"));
        }
        if cover.misread > 0 {
            session.warn(MISREAD);
        }
        let tallies = vec![("rules", all_of(cover.rules)), ("choices", all_of(cover.choices))];
        let mut unreachable = Vec::new();
        for item in cover.unreachable {
            let reason = "no derivation from the start rule uses it".to_owned();
            unreachable.push(Unreachable { item, reason });
        }
        for item in cover.in_differences {
            let reason = "it is used only inside `A - B`, whose words show no rules".to_owned();
            unreachable.push(Unreachable { item, reason });
        }
        Ok(Self { documents: cover.words, tallies, unreachable, missed: Vec::new() })
    }

    fn to_json(&self) -> Value {
        let mut object = json!({ "documents": self.documents.len() });
        for &(name, tally) in &self.tallies {
            object[name] = json!({ "covered": tally.covered, "total": tally.total });
            if tally.impossible > 0 {
                object[name]["impossible"] = tally.impossible.into();
            }
        }
        let mut items = Vec::new();
        let mut reasons = Map::new();
        for Unreachable { item, reason } in &self.unreachable {
            items.push(item.as_str());
            reasons.insert(item.clone(), reason.as_str().into());
        }
        object["unreachable"] = items.into();
        object["missed"] = self.missed.as_slice().into();
        object["reasons"] = reasons.into();
        object
    }

    fn to_text(&self) -> String {
        let mut lines = vec![format!("documents: {}", self.documents.len())];
        for (name, tally) in &self.tallies {
            let mut line = format!("{name}: {} of {}", tally.covered, tally.total);
            if tally.impossible > 0 {
                line += &format!(", {} impossible", tally.impossible);
            }
            lines.push(line);
        }
        for Unreachable { item, reason } in &self.unreachable {
            lines.push(format!("unreachable: {item}"));
            lines.push(format!("  reason: {reason}"));
        }
        for item in &self.missed {
            lines.push(format!("missed: {item}"));
        }
        lines.join("\n")
    }
}

/// The tally of `count` items that are all covered.
fn all_of(count: usize) -> Tally {
    let mut tally = Tally::default();
    tally.covered = count;
    tally.total = count;
    tally
}
