//! `sylva expand`: the forest of a grammar as text, which is streamed and never held as a tree.

use std::path::PathBuf;

use fslp::{BigUint, Fslp, Method};
use serde_json::json;
use tree_core::Limit;

use crate::input::ForestArgs;
use crate::output::{Format, StyleArgs, xml_name};
use crate::runtime::{Failure, Result, Session, Status};

/// Print the forest of a compressed file
#[derive(Debug, clap::Args)]
#[command(after_help = "\
A forest past --max-size is refused.

Example:
  sylva expand catalogue.fslpb --format xml > structure.xml")]
pub(crate) struct Args {
    /// An .fslpb, .fslp, .topdag or .tslp file; - for stdin
    file: PathBuf,
    #[command(flatten)]
    style: StyleArgs,
    #[command(flatten)]
    read: ForestArgs,
}

impl Args {
    pub(crate) fn run(&self, session: &Session) -> Result<Status> {
        let context = &session.context;
        let grammar = self.read.load(&self.file, Method::Dag, session)?;
        let style = self.style.resolve(false)?;
        let size = grammar.size();
        let nodes = u64::try_from(&size).unwrap_or(u64::MAX);
        context.check(Limit::Size, nodes, format_args!("a forest of {size} nodes"))?;
        if style.format == Format::Xml {
            check_is_document(&grammar, session)?;
        }

        let mut drain = |text: &mut String| -> Result<()> {
            if session.json {
                // The text becomes one JSON string, so all of it must be kept.
                context.check(Limit::Memory, text.len() as u64, "the text of the forest")?;
            } else {
                session.print(text)?;
                text.clear();
            }
            Ok(())
        };
        let mut text = String::new();
        style.stream(grammar.events(), grammar.alphabet(), &mut text, &mut drain)?;
        if session.json {
            session.print_line(json!({ "text": text }))?;
        } else {
            session.print_line(text)?;
        }
        Ok(Status::Yes)
    }
}

/// Refuses a forest that is no XML document, before any of it is printed.
fn check_is_document(grammar: &Fslp, session: &Session) -> Result<()> {
    let navigator = grammar.navigator();
    let first_root = navigator.node(&BigUint::ZERO);
    if first_root.is_none_or(|root| root.next_sibling().is_some()) {
        let failure = Failure::input("an XML document is exactly one tree");
        return Err(failure.with_help("use --format term"));
    }
    let mut names = Vec::new();
    for (_, label) in grammar.alphabet().iter() {
        names.push(xml_name(label)?.local);
    }
    if let Some(name) = names.iter().find(|name| name.contains(':')) {
        session.warn(format_args!(
            "namespaces are not stored, so the prefix of `{name}` is not declared"
        ));
    }
    Ok(())
}
