//! The flags that choose the text and attribute values of written documents.

use std::path::PathBuf;

use xml_schemas::{Schema, Values, Writer};

use super::law::{Basis, Likeness};
use crate::input::read_source;
use crate::runtime::{Failure, Result, Session};

/// The user's file of values.
#[derive(Debug, clap::Args)]
pub(crate) struct ValueFileArgs {
    /// Values to draw from, such as {"city": ["Oslo", "Lima"], "price/@unit": ["kg"]}
    #[arg(long, value_name = "FILE.json")]
    values: Option<PathBuf>,
}

impl ValueFileArgs {
    /// The values of the file, checked against the schema; none without a file. `schema` is `None`
    /// if no XML documents are written.
    pub(crate) fn checked(&self, schema: Option<&Schema>, session: &Session) -> Result<Values> {
        if self.values.is_none() {
            return Ok(Values::default());
        }
        let schema = schema.ok_or_else(|| needs_documents("--values"))?;
        let values = self.read(session)?;
        // The writer is made only to check the values, and to warn of them.
        with_values(schema.writer(&session.context)?, &values, session)?;
        Ok(values)
    }

    fn read(&self, session: &Session) -> Result<Values> {
        let Some(path) = &self.values else { return Ok(Values::default()) };
        let source = read_source(path, &session.context)?;
        Ok(Values::from_json(source)?)
    }
}

/// The values of samples, which may also come from the examples of `--like`.
#[derive(Debug, clap::Args)]
pub(crate) struct ValueArgs {
    #[command(flatten)]
    file: ValueFileArgs,
    /// Draw text and attribute values from the documents of --like
    #[arg(long, requires = "like")]
    keep_values: bool,
}

impl ValueArgs {
    /// Gives `writer` the values that go with the law `basis`, and the user's. Without a writer
    /// the user may give none.
    pub(crate) fn apply(
        &self,
        writer: Option<Writer>,
        basis: &Basis,
        session: &Session,
    ) -> Result<Option<Writer>> {
        let has_values = self.keep_values || self.file.values.is_some();
        let Some(writer) = writer else {
            if !has_values {
                return Ok(None);
            }
            let flag = if self.keep_values { "--keep-values" } else { "--values" };
            return Err(needs_documents(flag));
        };
        // Uniform samples probe the whole of each datatype, and the others are to look real.
        let is_uniform = matches!(basis, Basis::Uniform { .. });
        let mut writer = writer.with_plausible_values(!is_uniform);
        let mut values = self.file.read(session)?;
        if let Basis::Like(Likeness { examples, .. }) = basis {
            let documents = examples.iter().map(|example| (&example.name, &example.bytes));
            writer = writer.with_attributes_like(documents.clone())?;
            if self.keep_values {
                for (name, bytes) in documents {
                    values.add_document(writer.schema(), name, &bytes[..], &session.context)?;
                }
            }
        }
        if has_values {
            writer = with_values(writer, &values, session)?;
        }
        Ok(Some(writer))
    }
}

fn needs_documents(flag: &str) -> Failure {
    Failure::input(format_args!("{flag} needs XML documents of a DTD, an XSD or a RELAX NG schema"))
}

/// Gives `writer` the `values`, and prints its warnings about them.
fn with_values(writer: Writer, values: &Values, session: &Session) -> Result<Writer> {
    let writer = writer.with_values(values)?;
    for warning in writer.value_warnings() {
        session.warn(warning);
    }
    Ok(writer)
}
