//! `sylva count`.

use std::fmt::Write;
use std::path::PathBuf;

use combspec::BigUint;
use edtd::CountOptions;
use serde_json::json;

use crate::failure::{Failure, Result, Status};
use crate::language::{Language, ReadArgs};
use crate::pipeline::print_in_order;
use crate::session::Session;
use crate::values::Sizes;

/// Count the distinct members of a size, exactly
#[derive(Debug, clap::Args)]
#[command(after_help = "\
Examples:
  sylva count docbookx.dtd --root article --size 1000
  sylva count parity.edtd --size 21 --all")]
pub(crate) struct Args {
    /// A schema (.edtd, .dtd, .xsd, .rng, .rnc, or an .xml with a doctype) or a .spec; - for stdin
    #[arg(value_name = "LANG")]
    language: PathBuf,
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
    #[command(flatten)]
    read: ReadArgs,
}

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
enum Method {
    Auto,
    Quadratic,
    Modular,
}

impl Args {
    pub(crate) fn run(&self, session: &Session) -> Result<Status> {
        let language = self.read.load(&self.language, session)?;
        language.print_notes(session);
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
        if let Language::Spec(file) = language {
            return Ok(file.spec().counts_by(method, sizes.range(), &session.context)?);
        }
        if self.fixed_order {
            session.note("with --fixed-order, a count is a lower bound");
        }
        let options =
            CountOptions::default().with_method(method).with_fixed_order(self.fixed_order);
        let counts = language.edtd("count")?.counts_in(sizes.range(), &options, &session.context);
        counts.map_err(|error| match error.help() {
            Some(help) if help.contains("fixed order") => {
                Failure::from(error).with_help("--fixed-order counts the written order only")
            }
            _ => error.into(),
        })
    }
}
