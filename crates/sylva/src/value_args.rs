//! The flags that choose the text and attribute values of written documents.

use std::path::PathBuf;

use xml_schemas::{Values, Writer};

use crate::failure::{Failure, Result};
use crate::input::Input;
use crate::law_args::{Basis, Likeness};
use crate::session::Session;

/// The user's file of values.
#[derive(Debug, clap::Args)]
pub(crate) struct ValueFileArgs {
    /// Values to draw from, such as {"city": ["Oslo", "Lima"], "price/@unit": ["kg"]}
    #[arg(long, value_name = "FILE.json")]
    values: Option<PathBuf>,
}

impl ValueFileArgs {
    /// Gives `writer` the values of the file, if there is one.
    pub(crate) fn apply(&self, writer: Writer, session: &Session) -> Result<Writer> {
        match self.read(session)? {
            Some(values) => with_values(writer, &values, session),
            None => Ok(writer),
        }
    }

    fn read(&self, session: &Session) -> Result<Option<Values>> {
        let Some(path) = &self.values else { return Ok(None) };
        let source = Input::open(path)?.source(&session.context)?;
        Ok(Some(Values::from_json(source)?))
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
        let Some(writer) = writer else {
            if !self.keep_values && self.file.values.is_none() {
                return Ok(None);
            }
            let flag = if self.keep_values { "--keep-values" } else { "--values" };
            return Err(Failure::input(format_args!(
                "{flag} needs XML documents of a DTD, an XSD or a RELAX NG schema"
            )));
        };
        let mut writer = writer.with_plausible_values(!matches!(basis, Basis::Uniform { .. }));
        if let Basis::Like(Likeness { examples, .. }) = basis {
            let documents = examples.iter().map(|example| (&example.name, &example.bytes));
            writer = writer.with_attributes_like(documents.clone())?;
            if self.keep_values {
                let mut values = self.file.read(session)?.unwrap_or_default();
                for (name, bytes) in documents {
                    values.add_document(writer.schema(), name, &bytes[..], &session.context)?;
                }
                return with_values(writer, &values, session).map(Some);
            }
        }
        self.file.apply(writer, session).map(Some)
    }
}

fn with_values(writer: Writer, values: &Values, session: &Session) -> Result<Writer> {
    let writer = writer.with_values(values)?;
    for warning in writer.value_warnings() {
        session.warn(warning);
    }
    Ok(writer)
}
