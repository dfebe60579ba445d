//! The commands. Each is a module with its `Args` and their `run`.

mod convert;
mod count;
mod cover;
mod inspect;
mod sample;
mod validate;

use crate::failure::{Result, Status};
use crate::session::Session;

#[derive(Debug, clap::Subcommand)]
pub(crate) enum Command {
    Count(count::Args),
    Sample(sample::Args),
    Cover(cover::Args),
    Validate(validate::Args),
    Inspect(inspect::Args),
    Convert(convert::Args),
}

impl Command {
    pub(crate) fn run(&self, session: &Session) -> Result<Status> {
        match self {
            Self::Count(args) => args.run(session),
            Self::Sample(args) => args.run(session),
            Self::Cover(args) => args.run(session),
            Self::Validate(args) => args.run(session),
            Self::Inspect(args) => args.run(session),
            Self::Convert(args) => args.run(session),
        }
    }
}
