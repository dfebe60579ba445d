//! `sylva sample`: turns the flags into a [`Request`], and draws a batch of samples for it.

use crate::language::{LanguageArgs, ShapeArgs, SubsetArgs};
use crate::output::{BatchArgs, StyleArgs};
use crate::runtime::flag_values::{Sizes, Weight};
use crate::runtime::{Result, Session, Status};
use crate::sampling::{LawArgs, Request, ValueArgs, prepare_draw};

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
    /// If a schema is too ambiguous for uniform samples, draw almost uniformly, aiming at a total variation distance of at most EPS [default: 0.1]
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
        let filter = self.subset.formula.apply(&mut language, session)?;
        let style = self.style.resolve(language.is_xml_schema())?;
        let writer = language.writer(style, session)?;
        let writer = self.values.apply(writer, &basis, session)?;
        let request = Request {
            sizes: self.size,
            basis: &basis,
            weights: &self.weight,
            targets: &self.law.target,
            required: &self.subset.require,
            method: self.law.method.into(),
            has_formula: self.subset.formula.is_given(),
            filter,
            invalid: self.invalid,
            bounds: self.shape.bounds(),
            approx: self.approx,
            style,
        };
        let draw = prepare_draw(&request, &language, writer.as_ref(), session)?;
        self.batch.run(language.records(style), session, draw)?;
        Ok(Status::Yes)
    }
}
