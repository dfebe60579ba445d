//! The command line. Each command is a module with its `Args` and their `run`, and uses no other.
//!
//! clap makes the help out of the doc comments on `Args`, on their fields and on the variants of
//! flag values, so to change one of those is to change the output.

mod check;
mod compare;
mod compress;
mod convert;
mod count;
mod cover;
mod decide;
mod decompose;
mod equal;
mod example;
mod expand;
mod generate;
mod inspect;
mod list;
mod manual;
mod query;
mod rank;
mod sample;
mod share;
mod solve;
mod stat;
mod validate;

use clap::{CommandFactory, Parser};

use crate::runtime::{GlobalArgs, Result, Session, Status};

const AFTER_HELP: &str = "\
Examples:
  sylva count docbookx.dtd --root article --size 1000
  sylva sample pom.xsd --root project --law balanced --size 50..200 --samples 1000 --out corpus/
  sylva validate pom.xsd corpus/*.xml

Exit status: 0 done or yes, 1 a clean no, 2 bad input or usage, 3 a limit was reached.";

/// Count, sample, list, compare, query, share and compress trees: DTD, XSD and RELAX NG schemas, XML documents,
/// graphs and automata.
#[derive(Debug, Parser)]
#[command(name = "sylva", version, after_help = AFTER_HELP)]
pub(crate) struct Cli {
    #[command(subcommand)]
    pub(crate) command: Command,
    #[command(flatten)]
    pub(crate) global: GlobalArgs,
}

#[derive(Debug, clap::Subcommand)]
pub(crate) enum Command {
    Count(count::Args),
    Sample(sample::Args),
    Example(example::Args),
    Cover(cover::Args),
    List(list::Args),
    Rank(rank::Args),
    Validate(validate::Args),
    Check(check::Args),
    Compare(compare::Args),
    Inspect(inspect::Args),
    Convert(convert::Args),
    Query(query::Args),
    Decide(decide::Args),
    Decompose(decompose::Args),
    Compress(compress::Args),
    Expand(expand::Args),
    Stat(stat::Args),
    Equal(equal::Args),
    Share(share::Args),
    Solve(solve::Args),
    Generate(generate::Args),
    Completions(manual::CompletionsArgs),
    Man(manual::ManArgs),
}

impl Command {
    pub(crate) fn run(&self, session: &Session) -> Result<Status> {
        match self {
            Self::Count(args) => args.run(session),
            Self::Sample(args) => args.run(session),
            Self::Example(args) => args.run(session),
            Self::Cover(args) => args.run(session),
            Self::List(args) => args.run(session),
            Self::Rank(args) => args.run(session),
            Self::Compare(args) => args.run(session),
            Self::Validate(args) => args.run(session),
            Self::Check(args) => args.run(session),
            Self::Inspect(args) => args.run(session),
            Self::Convert(args) => args.run(session),
            Self::Query(args) => args.run(session),
            Self::Decide(args) => args.run(session),
            Self::Decompose(args) => args.run(session),
            Self::Compress(args) => args.run(session),
            Self::Expand(args) => args.run(session),
            Self::Stat(args) => args.run(session),
            Self::Equal(args) => args.run(session),
            Self::Share(args) => args.run(session),
            Self::Solve(args) => args.run(session),
            Self::Generate(args) => args.run(session),
            Self::Completions(args) => args.run(Cli::command(), session),
            Self::Man(args) => args.run(Cli::command()),
        }
    }
}
