//! `sylva count`.

use std::fmt::Write;

use combspec::BigUint;
use edtd::{CountOptions, Guarantee};
use serde_json::json;
use tree_core::{Limit, LimitError};

use crate::failure::{Failure, Result, Status};
use crate::language::Language;
use crate::members::{Derivations, LanguageArgs, ShapeArgs, SubsetArgs};
use crate::pipeline::print_in_order;
use crate::session::Session;
use crate::values::Sizes;

/// Count the distinct members of a size, exactly
#[derive(Debug, clap::Args)]
#[command(after_help = "\
Examples:
  sylva count docbookx.dtd --root article --size 1000
  sylva count parity.edtd --size 21 --all
  sylva count parity.edtd --size 101 --max-height '2*log2(n)'
  sylva count ambiguous.edtd --size 100 --approx 0.05")]
pub(crate) struct Args {
    /// The number of nodes or elements; A..B prints a line `size<TAB>count` for each
    #[arg(long, value_name = "N")]
    size: Sizes,
    /// Print a line `size<TAB>count` for every size from 0 to N
    #[arg(long)]
    all: bool,
    /// The algorithm; all give the same numbers
    #[arg(long, default_value = "auto")]
    method: Method,
    /// Count an interleave that is too large for an automaton in its written order only
    #[arg(long)]
    fixed_order: bool,
    /// Estimate the count of an ambiguous schema to within a factor 1+EPS
    #[arg(long, value_name = "EPS", conflicts_with = "all")]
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
}

impl Args {
    pub(crate) fn run(&self, session: &Session) -> Result<Status> {
        let language = self.subset.xsi_type.apply(self.language.load(session)?);
        if self.fixed_order {
            session.note("with --fixed-order, a count is a lower bound");
        }
        if let (Some(epsilon), None) = (self.approx, Derivations::of(&language)) {
            return self.estimate(&language, epsilon, session);
        }
        let is_single = self.size.first == self.size.last;
        let sizes = if self.all && is_single { Sizes { first: 0, ..self.size } } else { self.size };
        let counts = self.counts(&language, sizes, session)?;
        print_in_order(session, "printing", 0..counts.len() as u64, |offset, out| {
            let (size, count) = (sizes.first + offset, &counts[offset as usize]);
            _ = if session.json {
                writeln!(out, "{}", json!({ "size": size, "count": count.to_string() }))
            } else if is_single && !self.all {
                writeln!(out, "{count}")
            } else {
                writeln!(out, "{size}\t{count}")
            };
            Ok(())
        })?;
        Ok(Status::Yes)
    }

    fn counts(&self, language: &Language, sizes: Sizes, session: &Session) -> Result<Vec<BigUint>> {
        let method = match self.method {
            Method::Auto => combspec::Method::Auto,
            Method::Quadratic => combspec::Method::Quadratic,
            Method::Modular => combspec::Method::Modular,
        };
        if let Some(derivations) = Derivations::of(language) {
            let all = derivations.bounded(&self.shape.bounds())?;
            let members = derivations.requiring(all, &self.subset.require, &session.context)?;
            return Ok(members.counts_by(method, sizes.range(), &session.context)?);
        }
        language
            .edtd("count")?
            .counts_in(
                sizes.range(),
                &self.options(language)?.with_method(method),
                &session.context,
            )
            .map_err(|error| match error.message().contains("ambiguous") {
                true => Failure::from(error).with_help("--approx EPS gives an estimate"),
                false => with_remedy(error),
            })
    }

    fn options(&self, language: &Language) -> Result<CountOptions> {
        self.subset.requiring(self.shape.counting(self.fixed_order), language)
    }

    fn estimate(&self, language: &Language, epsilon: f64, session: &Session) -> Result<Status> {
        let (size, confidence) = (self.size.first, self.confidence);
        if size != self.size.last {
            return Err(Failure::input("--approx takes one size"));
        }
        let mut rng = session.seed().stream(0);
        let estimate = language.edtd("count")?.estimate(
            size,
            (epsilon, confidence),
            &self.options(language)?,
            &mut rng,
            &session.context,
        )?;
        let guarantee = estimate.guarantee();
        if session.json {
            let (count, guarantee) = (estimate.to_string(), guarantee.to_string());
            session.print_line(json!({ "size": size, "count": count, "guarantee": guarantee, "epsilon": epsilon, "confidence": confidence }))?;
            return Ok(Status::Yes);
        }
        let bound = format!("within a factor {} with probability {confidence}", 1.0 + epsilon);
        session.note(match guarantee {
            Guarantee::Exact => "this count is exact".to_owned(),
            Guarantee::Proven => format!("this estimate is {bound}, by a proven bound"),
            _ => format!("this estimate is {bound} by the spread of independent repetitions, which is no proof"),
        });
        session.print_line(estimate).map(|()| Status::Yes)
    }
}

/// Names the flag that gets round a large interleave.
pub(super) fn with_remedy(error: LimitError) -> Failure {
    match error.help() {
        Some(help) if error.limit() == Limit::States && help.contains("fixed order") => {
            Failure::from(error).with_help("--fixed-order takes the written order only")
        }
        _ => error.into(),
    }
}
