//! `sylva completions` and `sylva man`. Both are made from clap's description of the command line.

use std::path::PathBuf;

use crate::output::write_named;
use crate::runtime::{Failure, Result, Session, Status};

/// Print the script that lets a shell complete sylva's commands and flags
#[derive(Debug, clap::Args)]
pub(crate) struct CompletionsArgs {
    /// The shell
    #[arg(ignore_case = true)]
    shell: clap_complete::Shell,
}

impl CompletionsArgs {
    pub(crate) fn run(&self, mut cli: clap::Command, session: &Session) -> Result<Status> {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut cli, "sylva", &mut script);
        session.print(&String::from_utf8_lossy(&script))?;
        Ok(Status::Yes)
    }
}

/// Write a man page for sylva, and one for each of its commands
#[derive(Debug, clap::Args)]
pub(crate) struct ManArgs {
    /// The directory for the pages
    #[arg(long, short, value_name = "DIR")]
    out: PathBuf,
    /// Replace files that exist
    #[arg(long)]
    force: bool,
}

impl ManArgs {
    pub(crate) fn run(&self, cli: clap::Command) -> Result<Status> {
        let unwritable = |error| Failure::io("write into", self.out.display(), &error);
        std::fs::create_dir_all(&self.out).map_err(unwritable)?;
        let mut cli = cli.disable_help_subcommand(true);
        // Only now do the subcommands get the global flags and their full names.
        cli.build();
        for command in cli.get_subcommands().chain([&cli]) {
            let page = clap_mangen::Man::new(command.clone()).source("Sylva");
            let mut text = Vec::new();
            page.render(&mut text).map_err(unwritable)?;
            write_named(&self.out.join(page.get_filename()), text, self.force)?;
        }
        Ok(Status::Yes)
    }
}
