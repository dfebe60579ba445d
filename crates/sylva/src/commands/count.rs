//! `sylva count`: the number of members of each size, exactly or as an estimate.

use std::fmt::Write;

use combspec::{Asymptotic, Bounded, Decimal};
use edtd::{Accuracy, CountOptions, Guarantee};
use serde_json::{Value, json};
use tree_core::automata::ForestDfa;
use tree_core::{Error, ErrorKind};

use crate::language::{
    Derivations, Language, LanguageArgs, ShapeArgs, SubsetArgs, check_whole_species,
    suggest_fixed_order,
};
use crate::output::{print_asymptotic, print_in_order};
use crate::runtime::flag_values::Sizes;
use crate::runtime::{Failure, Result, Session, Status};

/// Count the distinct members of a size, exactly
#[derive(Debug, clap::Args)]
#[command(after_help = "\
Examples:
  sylva count docbookx.dtd --root article --size 1000
  sylva count parity.edtd --size 21 --all
  sylva count --pattern '[A-Z]{2}[0-9]{1,4}'
  sylva count parity.edtd --size 101 --max-height '2*log2(n)'
  sylva count parity.edtd --asymptotic
  sylva count ambiguous.edtd --size 100 --approx 0.05")]
pub(crate) struct Args {
    /// The number of nodes or elements; A..B prints a line `size<TAB>count` for each [default: the total of a finite language]
    #[arg(long, value_name = "N")]
    size: Option<Sizes>,
    /// Print a line `size<TAB>count` for every size from 0 to N
    #[arg(long, requires = "size")]
    all: bool,
    /// Print how the counts grow, as constant * growth^n * n^exponent
    #[arg(long, conflicts_with_all = ["size", "all", "approx", "method"])]
    asymptotic: bool,
    /// The algorithm; all give the same numbers
    #[arg(long, default_value = "auto")]
    method: Method,
    /// Count an interleave that is too large for an automaton in its written order only
    #[arg(long)]
    fixed_order: bool,
    /// Estimate the count of an ambiguous schema to within a factor 1+EPS
    #[arg(long, value_name = "EPS", conflicts_with = "all", requires = "size")]
    approx: Option<f64>,
    /// The probability that the estimate is within that factor
    #[arg(long, value_name = "P", default_value = "0.95", requires = "approx")]
    confidence: f64,
    #[command(flatten)]
    language: LanguageArgs,
    #[command(flatten)]
    subset: SubsetArgs,
    #[command(flatten)]
    shape: ShapeArgs,
}

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
enum Method {
    Auto,
    Quadratic,
    Modular,
    Montgomery,
}

impl From<Method> for combspec::Method {
    fn from(method: Method) -> Self {
        match method {
            Method::Auto => Self::Auto,
            Method::Quadratic => Self::Quadratic,
            Method::Modular => Self::Modular,
            Method::Montgomery => Self::Montgomery,
        }
    }
}

impl Args {
    pub(crate) fn run(&self, session: &Session) -> Result<Status> {
        let mut language = self.subset.xsi_type.apply(self.language.load(session)?);
        let filter = self.subset.formula.apply(&mut language, session)?;
        let filter = filter.as_ref();
        if self.fixed_order {
            session.note("with --fixed-order, a count is a lower bound");
        }
        if self.asymptotic {
            print_asymptotic(self.asymptotic(&language, filter, session)?, session)?;
            return Ok(Status::Yes);
        }
        let Some(sizes) = self.size else {
            self.print_total(&language, filter, session)?;
            return Ok(Status::Yes);
        };
        // All else is always counted exactly, as no ambiguity stands in the way.
        if let Some(epsilon) = self.approx
            && matches!(language, Language::Edtd(_) | Language::Xml(_))
        {
            self.print_estimate(&language, filter, sizes, epsilon, session)?;
        } else {
            self.print_counts(&language, filter, sizes, session)?;
        }
        Ok(Status::Yes)
    }

    /// Prints the number of members of all sizes, if that is finite.
    fn print_total(
        &self,
        language: &Language,
        filter: Option<&ForestDfa>,
        session: &Session,
    ) -> Result<()> {
        const HELP: &str = "--size N counts those of one size";
        let context = &session.context;
        let bounds = self.shape.bounds();
        let total = match (Derivations::of(language), language) {
            (Some(derivations), _) => {
                let bounded = derivations.bounded(&bounds)?;
                derivations
                    .requiring(bounded, &self.subset.require, context)?
                    .total_count(context)?
            }
            (None, Language::Species(file)) => {
                check_whole_species(&bounds, &self.subset.require)?;
                file.species().total_count(context)?
            }
            (None, _) if !bounds.is_none() => {
                return Err(Failure::input("the trees of a schema within bounds need a size")
                    .with_help(HELP));
            }
            (None, _) => {
                let edtd = language.edtd("count")?;
                let options = self.options(language, filter)?;
                let spec =
                    edtd.to_spec(u64::MAX, &options, context).map_err(suggest_fixed_order)?;
                Bounded::from(spec).total_count(context)?
            }
        };
        let Some(total) = total else {
            return Err(Failure::input("the language has infinitely many members").with_help(HELP));
        };
        if session.json {
            return session.print_line(labelled(json!({ "count": total.to_string() }), language));
        }
        session.print_line(total)
    }

    fn print_counts(
        &self,
        language: &Language,
        filter: Option<&ForestDfa>,
        mut sizes: Sizes,
        session: &Session,
    ) -> Result<()> {
        let is_table = self.all || !sizes.is_single();
        if self.all && sizes.is_single() {
            sizes.first = 0;
        }
        let counts = self.counts(language, filter, sizes, session)?;
        // Writing long numbers in decimal is work enough to share among threads.
        print_in_order(session, "printing", 0..counts.len() as u64, |offset, out| {
            let size = sizes.first + offset;
            let count = &counts[offset as usize];
            let written = if session.json {
                let record = json!({ "size": size, "count": count.to_string() });
                writeln!(out, "{}", labelled(record, language))
            } else if is_table {
                writeln!(out, "{size}\t{count}")
            } else {
                writeln!(out, "{count}")
            };
            written.expect("a string takes any text");
            Ok(())
        })
    }

    fn counts(
        &self,
        language: &Language,
        filter: Option<&ForestDfa>,
        sizes: Sizes,
        session: &Session,
    ) -> Result<Vec<Decimal>> {
        let context = &session.context;
        if let Some(derivations) = Derivations::of(language) {
            let bounded = derivations.bounded(&self.shape.bounds())?;
            let members = derivations.requiring(bounded, &self.subset.require, context)?;
            return Ok(members.decimal_counts(self.method.into(), sizes.range(), context)?);
        }
        if let Language::Species(file) = language {
            check_whole_species(&self.shape.bounds(), &self.subset.require)?;
            let counts = file.species().counts_by(self.method.into(), sizes.range(), context)?;
            return Ok(counts.into_iter().map(Decimal::from).collect());
        }
        let edtd = language.edtd("count")?;
        let options = self.options(language, filter)?.with_method(self.method.into());
        edtd.decimal_counts(sizes.range(), &options, context).map_err(|error| match error.kind() {
            ErrorKind::Ambiguity => {
                Failure::from(error).with_help("--approx EPS gives an estimate")
            }
            _ => suggest_fixed_order(error),
        })
    }

    fn asymptotic(
        &self,
        language: &Language,
        filter: Option<&ForestDfa>,
        session: &Session,
    ) -> Result<Option<Asymptotic>> {
        let context = &session.context;
        if let Some(derivations) = Derivations::of(language) {
            let bounded = derivations.bounded(&self.shape.bounds())?;
            let members = derivations.requiring(bounded, &self.subset.require, context)?;
            return Ok(members.asymptotic(context)?);
        }
        if let Language::Species(file) = language {
            check_whole_species(&self.shape.bounds(), &self.subset.require)?;
            return Ok(file.species().asymptotic(context)?);
        }
        let options = self.options(language, filter)?;
        language.edtd("count")?.asymptotic(&options, context).map_err(|error| match error {
            Error::Limit(limit) => suggest_fixed_order(limit),
            other => other.into(),
        })
    }

    fn options(&self, language: &Language, filter: Option<&ForestDfa>) -> Result<CountOptions> {
        self.subset.requiring(self.shape.counting(self.fixed_order), language, filter)
    }

    fn print_estimate(
        &self,
        language: &Language,
        filter: Option<&ForestDfa>,
        sizes: Sizes,
        epsilon: f64,
        session: &Session,
    ) -> Result<()> {
        if !sizes.is_single() {
            return Err(Failure::input("--approx takes one size"));
        }
        let size = sizes.first;
        let confidence = self.confidence;
        let mut rng = session.seed().stream(0);
        let edtd = language.edtd("count")?;
        let options = self.options(language, filter)?;
        let accuracy = Accuracy { tolerance: epsilon, confidence };
        let estimate = edtd.estimate(size, accuracy, &options, &mut rng, &session.context)?;
        if session.json {
            return session.print_line(json!({
                "size": size,
                "count": estimate.to_string(),
                "guarantee": estimate.guarantee().to_string(),
                "epsilon": epsilon,
                "confidence": confidence,
            }));
        }
        let bound = format!("within a factor {} with probability {confidence}", 1.0 + epsilon);
        let note = match estimate.guarantee() {
            Guarantee::Exact => "this count is exact".to_owned(),
            Guarantee::Proven => format!("this estimate is {bound}, by a proven bound"),
            _ => format!(
                "this estimate is {bound} by the spread of independent repetitions, \
                 which is no proof"
            ),
        };
        session.note(note);
        session.print_line(estimate)
    }
}

/// Adds to the JSON of a count that it is one of derivations, where those need not be distinct words.
fn labelled(mut record: Value, language: &Language) -> Value {
    if matches!(language, Language::Words(grammar) if !grammar.is_regular()) {
        record["members"] = "derivations".into();
    }
    record
}
