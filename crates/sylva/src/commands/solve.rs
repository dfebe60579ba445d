//! `sylva solve`: the least solution of set constraints, or whether a term is in it.

use std::path::PathBuf;

use hashcons::{Set, SetFile};
use serde_json::json;
use tree_core::{Alphabet, Forest, Source};

use crate::input::read_source;
use crate::runtime::{Failure, Result, Session, Status};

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
    // There is one format. The flag is taken because scripts give it to every command that reads `-`.
    #[arg(long, value_parser = ["sets"], hide = true)]
    from: Option<String>,
}

impl Args {
    pub(crate) fn run(&self, session: &Session) -> Result<Status> {
        let context = &session.context;
        let file = SetFile::solve(&read_source(&self.file, context)?, context)?;
        let mut chosen: Vec<(&str, Set)> = file.variables().collect();
        if let Some(var) = &self.var {
            chosen.retain(|(name, _)| name == var);
        }
        if chosen.is_empty() && (self.var.is_some() || self.member.is_some()) {
            let name = self.var.as_deref().unwrap_or("at all");
            return Err(Failure::input(format_args!("the file has no variable `{name}`")));
        }
        match &self.member {
            Some(term) => test_membership(&file, chosen[0], term, session),
            None => print_solution(&file, &chosen, session),
        }
    }
}

fn print_solution(file: &SetFile, variables: &[(&str, Set)], session: &Session) -> Result<Status> {
    let text = file.display(variables.iter().copied()).to_string();
    if session.json {
        let empty = variables.iter().filter(|(_, set)| *set == Set::EMPTY);
        let names: Vec<_> = empty.map(|(name, _)| name).collect();
        session.print_line(json!({ "empty": names, "text": text }))?;
    } else {
        session.print(&text)?;
    }
    Ok(Status::Yes)
}

fn test_membership(
    file: &SetFile,
    (name, set): (&str, Set),
    term: &str,
    session: &Session,
) -> Result<Status> {
    let mut alphabet = Alphabet::new();
    let term = Forest::parse(&Source::new("--member", term), &mut alphabet)?;
    if term.roots().count() != 1 {
        return Err(Failure::input("--member takes one term"));
    }
    let is_member = file.contains(set, &term, &alphabet)?;
    let line = if session.json {
        json!({ "var": name, "member": is_member }).to_string()
    } else if is_member {
        format!("a member of {name}")
    } else {
        format!("not a member of {name}")
    };
    Status::of(is_member).after(session.print_line(line))
}
