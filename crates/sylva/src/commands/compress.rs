//! `sylva compress`: a forest becomes a grammar in a file.

use std::path::PathBuf;

use fslp::{Fslp, Laws, Method};
use serde_json::json;

use crate::input::{ForestArgs, Kind};
use crate::output::{check_free, encode_grammar, write_named};
use crate::runtime::{Failure, Result, Session, Status};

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

impl From<Compressor> for Method {
    fn from(compressor: Compressor) -> Self {
        match compressor {
            Compressor::Repair => Self::RePair,
            Compressor::Balanced => Self::Balanced,
            Compressor::Dag => Self::Dag,
        }
    }
}

impl Args {
    pub(crate) fn run(&self, session: &Session) -> Result<Status> {
        let Some(kind) = Kind::of(&self.out).filter(|kind| kind.is_compressed()) else {
            return Err(Failure::input("OUT must end in .fslpb, .fslp, .topdag or .tslp"));
        };
        check_free(&self.out, self.force)?;
        let grammar = self.compress(session)?;
        let file = encode_grammar(&grammar, kind, &session.context)?;
        write_named(&self.out, &file, self.force)?;

        let nodes = grammar.size().to_string();
        let edges = grammar.edges();
        let bytes = file.len();
        if session.json {
            session.print_line(json!({ "nodes": nodes, "edges": edges, "bytes": bytes }))?;
        } else {
            session.note(format_args!("{nodes} nodes became {edges} edges in {bytes} bytes"));
        }
        Ok(Status::Yes)
    }

    fn compress(&self, session: &Session) -> Result<Fslp> {
        let is_compressed = self.read.kind(&self.document).is_some_and(Kind::is_compressed);
        if !is_compressed && !self.unordered {
            return self.read.load(&self.document, self.method.into(), session);
        }
        // Siblings are sorted on a grammar, for which the quickest compressor will do. The
        // compressors take only plain forests, so the result is then expanded.
        let context = &session.context;
        let grammar = self.read.load(&self.document, Method::Dag, session)?;
        let laws = Laws::default().with_unordered(self.unordered);
        let sorted = grammar.canonical(&laws, context)?;
        let forest = sorted.expand(context).map_err(|limit| {
            Failure::from(limit).with_help("`sylva convert` changes the format without expanding")
        })?;
        Ok(Fslp::compress(&forest, sorted.alphabet(), self.method.into()))
    }
}
