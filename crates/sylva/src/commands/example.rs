//! `sylva example`: one document that shows what a schema allows, the same on every run.

use std::path::PathBuf;

use edtd::Edtd;
use serde_json::json;
use xml_schemas::Schema;

use crate::language::{Language, ReadArgs};
use crate::output::{Format, Style, check_free, write_named, xml_name};
use crate::runtime::{Failure, Result, Session, Status};
use crate::sampling::ValueFileArgs;

/// Write one indented document with every optional element and attribute, or the smallest
#[derive(Debug, clap::Args)]
#[command(after_help = "\
Examples:
  sylva example pom.xsd --root project
  sylva example fhir-single.xsd --root Patient --minimal --out patient.xml

The exit status is 1 if no valid document is found.")]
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
        let document = match &language {
            Language::Xml(schema) if self.format != Some(Format::Term) => {
                self.whole_document(schema, session)?
            }
            _ => self.bare_tree(&language, session)?,
        };
        match &self.out {
            Some(path) => write_named(path, document + "\n", self.force)?,
            None if session.json => session.print_line(json!({ "document": document }))?,
            None => session.print_line(document)?,
        }
        Ok(Status::Yes)
    }

    /// An example with attributes and text.
    fn whole_document(&self, schema: &Schema, session: &Session) -> Result<String> {
        let context = &session.context;
        let values = self.values.checked(Some(schema), session)?;
        let mut rng = session.fixed_seed().stream(0);
        match schema.example_with_values(&values, self.minimal, &mut rng, context)? {
            Some(document) => Ok(document),
            None => Err(no_example(Some(&schema.writer(context)?))),
        }
    }

    /// An example without attributes or text.
    fn bare_tree(&self, language: &Language, session: &Session) -> Result<String> {
        // This refuses `--values`, as there is nowhere to put them.
        self.values.checked(None, session)?;
        match language {
            Language::Xml(schema) => self.tree_of(schema.with_needed_xsi_types().edtd(), session),
            _ => self.tree_of(language.edtd("example")?, session),
        }
    }

    fn tree_of(&self, edtd: &Edtd, session: &Session) -> Result<String> {
        let context = &session.context;
        let tree = if self.minimal { edtd.smallest_tree(context)? } else { edtd.example(context)? };
        let Some(tree) = tree else { return Err(no_example(None)) };
        let has_xml_names = tree.labels().iter().all(|&ty| xml_name(edtd.label_name(ty)).is_ok());
        let default = if has_xml_names { Format::Xml } else { Format::Term };
        let format = self.format.unwrap_or(default);
        let style = Style { format, pretty: format == Format::Xml };
        let mut document = String::new();
        style.write(&edtd.labelled(&tree), edtd.alphabet(), &mut document)?;
        Ok(document)
    }
}

fn no_example(writer: Option<&xml_schemas::Writer>) -> Failure {
    Failure::no_document(writer).with_help("`sylva cover` gives the reasons")
}
