//! The `sylva` command: arguments, files, messages and exit statuses around the library crates.

mod batch;
mod commands;
mod compressed;
mod document;
mod draw;
mod failure;
mod files;
mod graphs;
mod input;
mod language;
mod law_args;
mod members;
mod memory;
mod output;
mod pipeline;
mod progress;
mod session;
mod value_args;
mod values;

use std::process::ExitCode;

use clap::Parser;

use crate::commands::Command;
use crate::failure::Status;
use crate::session::{GlobalArgs, Session};

const AFTER_HELP: &str = "\
Examples:
  sylva count docbookx.dtd --root article --size 1000
  sylva sample pom.xsd --root project --size 50..200 --samples 1000 --out corpus/
  sylva validate pom.xsd corpus/*.xml

Exit status: 0 done or yes, 1 a clean no, 2 bad input or usage, 3 a limit was reached.";

/// Count, sample, list, compare, query, share and compress trees: DTD, XSD and RELAX NG schemas, XML documents,
/// graphs and automata.
#[derive(Debug, Parser)]
#[command(name = "sylva", version, after_help = AFTER_HELP)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    global: GlobalArgs,
}

fn main() -> ExitCode {
    let Cli { command, global } = Cli::parse();
    let session = Session::new(&global);
    let outcome = session.with_enough_stack(|| command.run(&session));
    let status: Status = outcome.unwrap_or_else(|failure| session.report(&failure));
    session.clear_progress();
    ExitCode::from(status as u8)
}
