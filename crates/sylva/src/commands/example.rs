//! `sylva example`.

use std::path::PathBuf;

use serde_json::json;
use xml_schemas::Writer;

use crate::document::{Format, Style, check_xml_name};
use crate::failure::{Failure, Result, Status};
use crate::language::{Language, ReadArgs};
use crate::output::{check_free, write_named};
use crate::session::{Seed, Session};
use crate::value_args::ValueFileArgs;

/// Write one indented document with every optional element and attribute, or the smallest
#[derive(Debug, clap::Args)]
#[command(after_help = "\
Examples:
  sylva example pom.xsd --root project
  sylva example fhir-single.xsd --root Patient --minimal --out patient.xml

The exit status is 1 if the schema has no valid document.")]
pub(crate) struct Args {
    /// A schema: .edtd, .dtd, .xsd, .rng, .rnc, or an .xml with a doctype; - for stdin
    schema: PathBuf,
    /// The smallest valid document instead
    #[arg(long)]
    minimal: bool,
    /// How to write it; a term has the elements alone [default: xml, where the labels are XML names]
    #[arg(long, ignore_case = true)]
    format: Option<Format>,
    /// Write to FILE instead of the standard output
    #[arg(long, short, value_name = "FILE")]
    out: Option<PathBuf>,
    /// Replace a file that exists
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    values: ValueFileArgs,
    #[command(flatten)]
    read: ReadArgs,
}

impl Args {
    pub(crate) fn run(&self, session: &Session) -> Result<Status> {
        let language = self.read.load(&self.schema, session)?;
        if let Some(path) = &self.out {
            check_free(path, self.force)?;
        }
        let context = &session.context;
        let mut rng = session.chosen_seed().unwrap_or(Seed(0)).stream(0);
        let written_schema = match &language {
            Language::Xml(schema) if self.format != Some(Format::Term) => Some(schema),
            _ => None,
        };
        let values = self.values.checked(written_schema, session)?;
        let document = match &language {
            Language::Xml(schema) if self.format == Some(Format::Term) => {
                self.structure(schema.with_needed_xsi_types().edtd(), session)?
            }
            Language::Xml(schema) => {
                schema.example_with_values(&values, self.minimal, &mut rng, context)?
            }
            other => self.structure(other.edtd("example")?, session)?,
        };
        let Some(document) = document else {
            let writer = written_schema.map(|schema| schema.writer(context)).transpose()?;
            let failure = Failure::no_document(writer.as_ref().and_then(Writer::rule_caveat));
            return Err(failure.with_help("`sylva cover` gives the reasons"));
        };
        match &self.out {
            Some(path) => write_named(path, document + "\n", self.force)?,
            None if session.json => session.print_line(json!({ "document": document }))?,
            None => session.print_line(document)?,
        }
        Ok(Status::Yes)
    }

    /// An example without attributes or text.
    fn structure(&self, edtd: &edtd::Edtd, session: &Session) -> Result<Option<String>> {
        let context = &session.context;
        let tree = if self.minimal { edtd.smallest_tree(context)? } else { edtd.example(context)? };
        let Some(tree) = tree else { return Ok(None) };
        let has_xml_names =
            tree.labels().iter().all(|&ty| check_xml_name(edtd.label_name(ty)).is_ok());
        let format = self.format.unwrap_or(if has_xml_names { Format::Xml } else { Format::Term });
        let mut document = String::new();
        let style = Style { format, pretty: format == Format::Xml };
        style.write(&edtd.labelled(&tree), edtd.alphabet(), None, &mut document)?;
        Ok(Some(document))
    }
}
