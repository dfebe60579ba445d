//! `sylva sample`.

use std::fmt::Write;
use std::path::PathBuf;

use serde_json::json;
use xml_schemas::Writer;

use crate::document::{Format, Style, StyleArgs};
use crate::draw::{Drawn, Request};
use crate::failure::{Failure, Result, Status};
use crate::language::Language;
use crate::members::{LanguageArgs, ShapeArgs};
use crate::output::Corpus;
use crate::pipeline::print_in_order;
use crate::session::Session;
use crate::values::{Sizes, Weight, count};

/// Draw members, exactly uniformly among those of the same size
#[derive(Debug, clap::Args)]
#[command(after_help = "\
Examples:
  sylva sample docbookx.dtd --root article --size 200 --samples 1000 --out corpus/
  sylva sample pom.xsd --size 20..60 --weight dependency=5 --weight profiles=0 --pretty
  sylva sample atom.rnc --invalid --samples 10 --seed 7")]
pub(crate) struct Args {
    /// The number of nodes or elements, N or A..B [default: S..2S+40 for the smallest size S]
    #[arg(long, value_name = "N")]
    size: Option<Sizes>,
    /// How many members to draw
    #[arg(long, value_name = "K", default_value = "1", value_parser = count)]
    samples: u64,
    /// The number of the first sample; sample I depends on the seed and I alone
    #[arg(long, value_name = "I", default_value = "0", value_parser = count)]
    first: u64,
    /// Write one file a sample into DIR, named by its number
    #[arg(long, short, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Replace files that exist
    #[arg(long)]
    force: bool,
    /// Make a member W times as likely for each LABEL (or type name) in it; 0 forbids it
    #[arg(long, value_name = "LABEL=W")]
    weight: Vec<Weight>,
    /// Break the schema once in each sample, and name the violation in a comment
    #[arg(long)]
    invalid: bool,
    /// If a schema is too ambiguous for uniform samples, weigh each tree by its number of typings
    #[arg(long, value_name = "EPS", num_args = 0..=1, default_missing_value = "0.1")]
    approx: Option<f64>,
    #[command(flatten)]
    style: StyleArgs,
    #[command(flatten)]
    language: LanguageArgs,
    #[command(flatten)]
    shape: ShapeArgs,
}

impl Args {
    pub(crate) fn run(&self, session: &Session) -> Result<Status> {
        let too_many = || Failure::input("--first plus --samples must be below 2^64");
        let numbers = self.first..self.first.checked_add(self.samples).ok_or_else(too_many)?;
        let language = self.language.load(session)?;
        let style = self.style.resolve(matches!(language, Language::Xml(_)))?;
        let writer = writer(&language, style, session)?;
        let request = Request {
            sizes: self.size,
            weights: &self.weight,
            invalid: self.invalid,
            bounds: self.shape.bounds(),
            approx: self.approx.is_some(),
            style,
        };
        let draw = request.prepare(&language, writer.as_ref(), session)?;
        let open = |out| Corpus::open(out, ("", style.extension()), numbers.clone(), self.force);
        let corpus = self.out.as_deref().map(open).transpose()?;
        let seed = session.seed();
        print_in_order(session, "sampling", numbers, |index, out| {
            let start = out.len();
            let Drawn { size, violation } = draw(&mut seed.stream(index), out)?;
            out.push('\n');
            let file = corpus.as_ref().map(|to| to.write(index, &out[start..])).transpose()?;
            if session.json {
                let mut line = json!({ "index": index, "seed": seed.0.to_string(), "size": size });
                match &file {
                    Some(path) => line["file"] = path.to_string_lossy().into(),
                    None => line["sample"] = out[start..out.len() - 1].into(),
                }
                if let Some(violation) = violation {
                    line["violation"] = violation.into();
                }
                out.truncate(start);
                _ = writeln!(out, "{line}");
            } else if file.is_some() {
                out.truncate(start);
            }
            Ok(())
        })?;
        Ok(Status::Yes)
    }
}

/// The writer of whole documents, if `language` has them and `style` asks for them.
pub(super) fn writer(
    language: &Language,
    style: Style,
    session: &Session,
) -> Result<Option<Writer>> {
    let (Language::Xml(schema), Format::Xml) = (language, style.format) else { return Ok(None) };
    let writer = schema.writer(&session.context)?.with_pretty(style.pretty);
    writer.warnings().iter().for_each(|warning| session.warn(warning));
    Ok(Some(writer))
}
