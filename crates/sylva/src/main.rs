//! The `sylva` command: arguments, files, messages and exit statuses around the library crates.
//!
//! The folders are layers. Each uses only those that come before it here:
//! [`runtime`], [`input`], [`output`], [`language`], [`sampling`], [`commands`].

mod commands;
mod input;
mod language;
mod output;
mod runtime;
mod sampling;

use std::process::ExitCode;

use clap::Parser;

use crate::commands::Cli;
use crate::runtime::Session;

fn main() -> ExitCode {
    let Cli { command, global } = Cli::parse();
    let session = Session::new(&global);
    let status = match session.with_enough_stack(|| command.run(&session)) {
        Ok(status) => status,
        Err(failure) => session.report(&failure),
    };
    session.clear_progress();
    ExitCode::from(status as u8)
}
