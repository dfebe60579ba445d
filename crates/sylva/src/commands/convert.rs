//! `sylva convert`.

use std::path::PathBuf;

use serde_json::json;
use xml_schemas::{Export, ExportError};

use crate::failure::{Failure, Result, Status};
use crate::language::{Language, ReadArgs};
use crate::output::write_named;
use crate::session::Session;

/// Write a schema in another format
#[derive(Debug, clap::Args)]
#[command(after_help = "\
Examples:
  sylva convert docbookx.dtd --root article --to rng -o article.rng
  sylva convert pom.xsd --to dot | dot -Tsvg > pom.svg

The exit status is 1, with the reason, if the format cannot express the schema.")]
pub(crate) struct Args {
    /// A schema: .edtd, .dtd, .xsd, .rng, .rnc, or an .xml with a doctype; - for stdin
    file: PathBuf,
    /// The format to write
    #[arg(long, value_name = "KIND", ignore_case = true)]
    to: Target,
    /// The file to write [default: standard output]
    #[arg(long, short, value_name = "OUT")]
    out: Option<PathBuf>,
    /// Replace the file if it exists
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    read: ReadArgs,
}

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
enum Target {
    /// The element structure
    Edtd,
    /// RELAX NG, with attributes and values
    Rng,
    /// XSD 1.0, where the schema can be one
    Xsd,
    /// A Graphviz picture of the types
    Dot,
    /// A grammar with a word of 3n terminals for each tree of n nodes
    Cfg,
}

impl Args {
    pub(crate) fn run(&self, session: &Session) -> Result<Status> {
        let language = self.read.load(&self.file, session)?;
        let structure = || language.edtd("convert").inspect(|_| language.print_notes(session));
        let mut text = match self.to {
            Target::Edtd => structure()?.to_string(),
            Target::Dot => structure()?.dot().to_string(),
            Target::Cfg => structure()?.to_cfg(&session.context)?,
            Target::Rng => export(&language, xml_schemas::Target::RelaxNg, session)?,
            Target::Xsd => export(&language, xml_schemas::Target::Xsd, session)?,
        };
        if !text.ends_with('\n') {
            text.push('\n');
        }
        match self.out.as_ref().filter(|path| path.as_os_str() != "-") {
            Some(path) => {
                write_named(path, &text, self.force)?;
                if session.json {
                    let file = path.to_string_lossy();
                    session.print_line(json!({ "file": file, "bytes": text.len() }))?;
                }
            }
            None if session.json => session.print_line(json!({ "text": text }))?,
            None => session.print(&text)?,
        }
        Ok(Status::Yes)
    }
}

fn export(language: &Language, target: xml_schemas::Target, session: &Session) -> Result<String> {
    let export = match language {
        Language::Xml(schema) => Export::of_schema(schema, target, &session.context),
        other => Export::of_edtd(other.edtd("convert")?, target, &session.context),
    };
    let export = export.map_err(|error| match error {
        ExportError::Limit(error) => error.into(),
        inexpressible => Failure::no(inexpressible),
    })?;
    export.notes().iter().for_each(|note| session.note(note));
    Ok(export.text().to_owned())
}
