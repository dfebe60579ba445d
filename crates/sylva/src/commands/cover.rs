//! `sylva cover`.

use std::path::PathBuf;

use edtd::Edtd;
use serde_json::{Value, json};
use xml_schemas::Writer;

use crate::document::{Style, StyleArgs};
use crate::failure::{Failure, Result, Status};
use crate::language::{Language, ReadArgs};
use crate::output::Corpus;
use crate::session::{Seed, Session};

/// Write a few small documents that together use every element, attribute and transition
#[derive(Debug, clap::Args)]
#[command(after_help = "\
Examples:
  sylva cover pom.xsd --root project --out cover/ --pretty

The exit status is 1 if something that is reachable could not be covered.")]
pub(crate) struct Args {
    /// A schema: .edtd, .dtd, .xsd, .rng, .rnc, or an .xml with a doctype; - for stdin
    schema: PathBuf,
    /// The directory for the documents
    #[arg(long, short, value_name = "DIR")]
    out: PathBuf,
    /// Replace files that exist
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    style: StyleArgs,
    #[command(flatten)]
    read: ReadArgs,
}

#[derive(Debug)]
struct Coverage {
    documents: Vec<String>,
    /// What is counted, how many are covered, and how many are reachable.
    tallies: Vec<(&'static str, usize, usize)>,
    unreachable: Vec<String>,
    missed: Vec<String>,
}

impl Args {
    pub(crate) fn run(&self, session: &Session) -> Result<Status> {
        let language = self.read.load(&self.schema, session)?;
        language.print_notes(session);
        let style = self.style.resolve(matches!(language, Language::Xml(_)))?;
        let mut coverage = match super::sample::writer(&language, style, session)? {
            Some(writer) => Coverage::by_documents(&writer, session)?,
            None => Coverage::by_trees(language.edtd("cover")?, style, session)?,
        };
        if coverage.documents.is_empty() {
            let failure = Failure::no("the schema has no valid document");
            return Err(coverage.missed.iter().fold(failure, Failure::with_help));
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
    fn by_documents(writer: &Writer, session: &Session) -> Result<Self> {
        let cover = writer.cover(&mut session.chosen_seed().unwrap_or(Seed(0)).stream(0))?;
        let tallies = [
            ("elements", cover.elements()),
            ("attributes", cover.attributes()),
            ("transitions", cover.transitions()),
        ];
        Ok(Self {
            documents: cover.documents().to_vec(),
            tallies: tallies.map(|(name, tally)| (name, tally.covered, tally.total)).to_vec(),
            unreachable: cover.unreachable().to_vec(),
            missed: cover.missed().to_vec(),
        })
    }

    fn by_trees(edtd: &Edtd, style: Style, session: &Session) -> Result<Self> {
        let edtd::Cover { trees, types, transitions, unreachable, .. } =
            edtd.cover(&session.context)?;
        let mut documents = vec![String::new(); trees.len()];
        for (tree, document) in trees.iter().zip(&mut documents) {
            style.write(&edtd.labelled(tree), edtd.alphabet(), None, document)?;
        }
        Ok(Self {
            documents,
            tallies: vec![("elements", types, types), ("transitions", transitions, transitions)],
            unreachable: unreachable.iter().map(|&ty| edtd.type_name(ty).to_owned()).collect(),
            missed: Vec::new(),
        })
    }

    fn print(&self, session: &Session) -> Result<()> {
        let mut object = json!({ "documents": self.documents.len() });
        let mut lines = vec![format!("documents: {}", self.documents.len())];
        for &(name, covered, total) in &self.tallies {
            object[name] = json!({ "covered": covered, "total": total });
            lines.push(format!("{name}: {covered} of {total}"));
        }
        for (name, items) in [("unreachable", &self.unreachable), ("missed", &self.missed)] {
            object[name] = Value::from(items.as_slice());
            lines.extend(items.iter().map(|item| format!("{name}: {item}")));
        }
        session.print_line(if session.json { object.to_string() } else { lines.join("\n") })
    }
}
