//! The commands. Each is a module with its `Args` and their `run`.

mod compare;
mod compress;
mod convert;
mod count;
mod cover;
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

use crate::failure::{Result, Status};
use crate::session::Session;

#[derive(Debug, clap::Subcommand)]
pub(crate) enum Command {
    Count(count::Args),
    Sample(sample::Args),
    Example(example::Args),
    Cover(cover::Args),
    List(list::Args),
    Rank(rank::Args),
    Validate(validate::Args),
    Compare(compare::Args),
    Inspect(inspect::Args),
    Convert(convert::Args),
    Query(query::Args),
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
            Self::Inspect(args) => args.run(session),
            Self::Convert(args) => args.run(session),
            Self::Query(args) => args.run(session),
            Self::Decompose(args) => args.run(session),
            Self::Compress(args) => args.run(session),
            Self::Expand(args) => args.run(session),
            Self::Stat(args) => args.run(session),
            Self::Equal(args) => args.run(session),
            Self::Share(args) => args.run(session),
            Self::Solve(args) => args.run(session),
            Self::Generate(args) => args.run(session),
            Self::Completions(args) => args.run(session),
            Self::Man(args) => args.run(session),
        }
    }
}
