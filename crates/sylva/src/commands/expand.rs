//! `sylva expand`.

use std::path::PathBuf;

use fslp::Method;
use serde_json::json;
use tree_core::Limit;

use crate::compressed::ForestArgs;
use crate::document::{Format, StyleArgs, check_xml_name};
use crate::failure::{Failure, Result, Status};
use crate::session::Session;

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
        let (grammar, style) =
            (self.read.load(&self.file, Method::Dag, session)?, self.style.resolve(false)?);
        let size = grammar.size();
        session.context.check(
            Limit::Size,
            u64::try_from(&size).unwrap_or(u64::MAX),
            format_args!("a forest of {size} nodes"),
        )?;
        if style.format == Format::Xml {
            let navigator = grammar.navigator();
            if navigator.node(&0u32.into()).is_none_or(|root| root.next_sibling().is_some()) {
                return Err(Failure::input("an XML document is exactly one tree")
                    .with_help("use --format term"));
            }
            let names = grammar.alphabet().iter().map(|(_, name)| check_xml_name(name));
            let names = names.collect::<Result<Vec<_>>>()?;
            if let Some((_, name)) = names.iter().find(|(_, name)| name.contains(':')) {
                session.warn(format_args!(
                    "namespaces are not stored, so the prefix of `{name}` is not declared"
                ));
            }
        }
        let mut text = String::new();
        style.stream(grammar.events(), grammar.alphabet(), &mut text, &mut |text| {
            if session.json {
                return Ok(session.context.check(
                    Limit::Memory,
                    text.len() as u64,
                    "the text of the forest",
                )?);
            }
            session.print(text).map(|()| text.clear())
        })?;
        if session.json {
            session.print_line(json!({ "text": text }))
        } else {
            session.print_line(text)
        }
        .map(|()| Status::Yes)
    }
}
