//! The flags that choose the text and attribute values of written documents.

use std::path::PathBuf;

use xml_schemas::{Values, Writer};

use crate::failure::{Failure, Result};
use crate::input::Input;
use crate::law_args::{Basis, Likeness};
use crate::session::Session;

#[derive(Debug, clap::Args)]
pub(crate) struct ValueArgs {
    /// Values to draw from, such as {"city": ["Oslo", "Lima"], "price/@unit": ["kg"]}
    #[arg(long, value_name = "FILE.json")]
    values: Option<PathBuf>,
    /// Draw text and attribute values from the documents of --like
    #[arg(long, requires = "like")]
    keep_values: bool,
}

impl ValueArgs {
    /// Gives `writer` the values that go with the law `basis`, and the user's. Without a writer there may be none of those.
    pub(crate) fn apply(
        &self,
        writer: Option<Writer>,
        basis: &Basis,
        session: &Session,
    ) -> Result<Option<Writer>> {
        let has_values = self.values.is_some() || self.keep_values;
        let mut writer = match writer {
            Some(writer) => writer.with_plausible_values(!matches!(basis, Basis::Uniform { .. })),
            None if has_values => {
                let flag = if self.keep_values { "--keep-values" } else { "--values" };
                return Err(Failure::input(format_args!(
                    "{flag} needs XML documents of a DTD, an XSD or a RELAX NG schema"
                )));
            }
            None => return Ok(None),
        };
        let mut values = match &self.values {
            Some(path) => Values::from_json(Input::open(path)?.source(&session.context)?)?,
            None => Values::default(),
        };
        if let Basis::Like(Likeness { examples, .. }) = basis {
            let documents = examples.iter().map(|example| (&example.name, &example.bytes));
            writer = writer.with_attributes_like(documents.clone())?;
            for (name, bytes) in documents.filter(|_| self.keep_values) {
                values.add_document(writer.schema(), name, &bytes[..], &session.context)?;
            }
        }
        if has_values {
            writer = writer.with_values(&values)?;
        }
        for warning in writer.value_warnings() {
            session.warn(warning);
        }
        Ok(Some(writer))
    }
}
