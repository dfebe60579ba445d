//! `sylva sample`.

use xml_schemas::Writer;

use crate::batch::BatchArgs;
use crate::document::{Format, Style, StyleArgs};
use crate::draw::{Drawn, Request};
use crate::failure::{Result, Status};
use crate::language::Language;
use crate::law_args::LawArgs;
use crate::members::{LanguageArgs, ShapeArgs, SubsetArgs};
use crate::session::Session;
use crate::value_args::ValueArgs;
use crate::values::{Sizes, Weight};

/// Draw members, exactly uniformly among those of the same size or under another law
#[derive(Debug, clap::Args)]
#[command(after_help = "\
Examples:
  sylva sample docbookx.dtd --root article --size 200 --samples 1000 --out corpus/
  sylva sample fhir-single.xsd --root Patient --law balanced --size 100..300 --samples 1000 --out corpus/
  sylva sample pom.xsd --like poms/ --require dependency --samples 10
  sylva sample pom.xsd --size 20..60 --weight dependency=5 --weight profiles=0 --pretty
  sylva sample atom.rnc --invalid --samples 10 --seed 7")]
pub(crate) struct Args {
    /// The number of nodes or elements, N or A..B [default: S..2S+40 for the smallest size S]
    #[arg(long, value_name = "N")]
    size: Option<Sizes>,
    #[command(flatten)]
    batch: BatchArgs,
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
    values: ValueArgs,
    #[command(flatten)]
    style: StyleArgs,
    #[command(flatten)]
    law: LawArgs,
    #[command(flatten)]
    subset: SubsetArgs,
    #[command(flatten)]
    language: LanguageArgs,
    #[command(flatten)]
    shape: ShapeArgs,
}

impl Args {
    pub(crate) fn run(&self, session: &Session) -> Result<Status> {
        let mut language = self.subset.xsi_type.apply(self.language.load(session)?);
        let basis = self.law.basis(&mut language, session)?;
        let style = self.style.resolve(matches!(language, Language::Xml(_)))?;
        let writer = self.values.apply(writer(&language, style, session)?, &basis, session)?;
        let request = Request {
            sizes: self.size,
            basis: &basis,
            weights: &self.weight,
            targets: &self.law.target,
            required: &self.subset.require,
            invalid: self.invalid,
            bounds: self.shape.bounds(),
            approx: self.approx.is_some(),
            style,
        };
        let draw = request.prepare(&language, writer.as_ref(), session)?;
        self.batch.run(style.extension(), session, |rng, out| {
            let Drawn { size, violation } = draw(rng, out)?;
            Ok([("size", Some(size.into())), ("violation", violation.map(Into::into))])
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
