//! `sylva solve`.

use std::path::PathBuf;

use hashcons::{Set, SetFile};
use serde_json::json;
use tree_core::{Forest, Source};

use crate::failure::{Failure, Result, Status};
use crate::input::Input;
use crate::session::Session;

/// Print the least solution of set constraints as tree skeletons
#[derive(Debug, clap::Args)]
#[command(after_help = "\
Examples:
  sylva solve lists.sets
  sylva solve lists.sets --var List --member 'cons(a, nil)'")]
pub(crate) struct Args {
    /// Lines `NAME >= EXPR`; - for stdin
    #[arg(value_name = "FILE.sets")]
    file: PathBuf,
    /// Only this variable [default: all, or with --member the first]
    #[arg(long, value_name = "X")]
    var: Option<String>,
    /// Exit with 0 if this term is a member, and else with 1
    #[arg(long, value_name = "TERM")]
    member: Option<String>,
    #[arg(long, value_parser = ["sets"], hide = true)]
    from: Option<String>,
}

impl Args {
    pub(crate) fn run(&self, session: &Session) -> Result<Status> {
        let file =
            SetFile::solve(&Input::open(&self.file)?.source(&session.context)?, &session.context)?;
        let chosen: Vec<_> = file
            .variables()
            .filter(|(name, _)| self.var.as_deref().is_none_or(|var| var == *name))
            .collect();
        if chosen.is_empty() && (self.var.is_some() || self.member.is_some()) {
            return Err(Failure::input(format_args!(
                "the file has no variable `{}`",
                self.var.as_deref().unwrap_or("at all")
            )));
        }
        let Some(member) = &self.member else {
            let text = file.display(chosen.iter().copied()).to_string();
            let empty = Vec::from_iter(
                chosen.iter().filter(|(_, set)| *set == Set::EMPTY).map(|(name, _)| name),
            );
            let text = if session.json {
                format!("{}\n", json!({ "empty": empty, "text": text }))
            } else {
                text
            };
            return session.print(&text).map(|()| Status::Yes);
        };
        let term =
            Forest::parse(&Source::new("--member", &**member), &mut file.alphabet().clone())?;
        if term.roots().count() != 1 {
            return Err(Failure::input("--member takes one term"));
        }
        let ((name, set), is_json) = (chosen[0], session.json);
        let is_member = file.sets().contains(set, &term, |label| label);
        let printed = match (is_json, is_member) {
            (true, _) => session.print_line(json!({ "var": name, "member": is_member })),
            (_, true) => session.print_line(format_args!("a member of {name}")),
            (_, false) => session.print_line(format_args!("not a member of {name}")),
        };
        Status::of(is_member).after(printed)
    }
}
