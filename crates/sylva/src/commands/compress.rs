//! `sylva compress`.

use std::path::PathBuf;

use fslp::{Fslp, Laws, Method};
use serde_json::json;

use crate::compressed::{ForestArgs, encode};
use crate::failure::{Failure, Result, Status};
use crate::input::Kind;
use crate::output::{check_free, write_named};
use crate::session::Session;

/// Store the element structure of a document as a grammar
#[derive(Debug, clap::Args)]
#[command(after_help = "Example:\n  sylva compress catalogue.xml -o catalogue.fslpb")]
pub(crate) struct Args {
    /// An .xml or .tree file, or a compressed one to compress anew; - for stdin
    #[arg(value_name = "DOC")]
    document: PathBuf,
    /// The file to write: .fslpb (binary), .fslp (text), .topdag or .tslp
    #[arg(long, short, value_name = "OUT")]
    out: PathBuf,
    /// The compressor
    #[arg(long, default_value = "repair", ignore_case = true)]
    method: Compressor,
    /// Keep the forest only up to the order of siblings
    #[arg(long)]
    unordered: bool,
    /// Replace the file if it exists
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    read: ForestArgs,
}

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
enum Compressor {
    /// The smallest grammars
    Repair,
    /// Logarithmic depth, for fast navigation
    Balanced,
    /// Each distinct subtree once
    Dag,
}

impl Args {
    pub(crate) fn run(&self, session: &Session) -> Result<Status> {
        let kind = Kind::of(&self.out).filter(|kind| kind.is_compressed());
        let kind =
            kind.ok_or_else(|| Failure::input("OUT must end in .fslpb, .fslp, .topdag or .tslp"))?;
        check_free(&self.out, self.force)?;
        let method = match self.method {
            Compressor::Repair => Method::RePair,
            Compressor::Balanced => Method::Balanced,
            Compressor::Dag => Method::Dag,
        };
        let context = &session.context;
        let is_indirect =
            self.unordered || self.read.kind(&self.document).is_some_and(Kind::is_compressed);
        let mut grammar = self.read.load(
            &self.document,
            if is_indirect { Method::Dag } else { method },
            session,
        )?;
        if is_indirect {
            let sorted =
                grammar.canonical(&Laws::default().with_unordered(self.unordered), context)?;
            let too_large = |limit| {
                Failure::from(limit)
                    .with_help("`sylva convert` changes the format without expanding")
            };
            grammar = Fslp::compress(
                &sorted.expand(context).map_err(too_large)?,
                sorted.alphabet(),
                method,
            );
        }
        let bytes = encode(&grammar, kind, context)?;
        write_named(&self.out, &bytes, self.force)?;
        let (nodes, edges, bytes) = (grammar.size().to_string(), grammar.edges(), bytes.len());
        match session.json {
            true => {
                session.print_line(json!({ "nodes": nodes, "edges": edges, "bytes": bytes }))?
            }
            false => {
                session.note(format_args!("{nodes} nodes became {edges} edges in {bytes} bytes"))
            }
        }
        Ok(Status::Yes)
    }
}
