//! `sylva completions` and `sylva man`.

use std::path::PathBuf;

use clap::CommandFactory;

use crate::Cli;
use crate::failure::{Failure, Result, Status};
use crate::output::write_named;
use crate::session::Session;

/// Print the script that lets a shell complete sylva's commands and flags
#[derive(Debug, clap::Args)]
pub(crate) struct CompletionsArgs {
    /// The shell
    #[arg(ignore_case = true)]
    shell: clap_complete::Shell,
}

impl CompletionsArgs {
    pub(crate) fn run(&self, session: &Session) -> Result<Status> {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut Cli::command(), "sylva", &mut script);
        session.print(&String::from_utf8_lossy(&script)).map(|()| Status::Yes)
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
    pub(crate) fn run(&self, _: &Session) -> Result<Status> {
        let failure = |error| Failure::io("write into", self.out.display(), &error);
        std::fs::create_dir_all(&self.out).map_err(failure)?;
        let mut whole = Cli::command().disable_help_subcommand(true);
        whole.build();
        for command in whole.get_subcommands().chain([&whole]) {
            let (page, mut text) =
                (clap_mangen::Man::new(command.clone()).source("Sylva"), Vec::new());
            page.render(&mut text).map_err(failure)?;
            write_named(&self.out.join(page.get_filename()), text, self.force)?;
        }
        Ok(Status::Yes)
    }
}
