//! The flags that choose the text and attribute values of written documents.

use std::path::PathBuf;

use xml_schemas::{Values, Writer};

use crate::failure::{Failure, Result};
use crate::input::Input;
use crate::session::Session;

#[derive(Debug, clap::Args)]
pub(crate) struct ValueArgs {
    /// Values to draw from, such as {"city": ["Oslo", "Lima"], "price/@unit": ["kg"]}
    #[arg(long, value_name = "FILE.json")]
    values: Option<PathBuf>,
}

impl ValueArgs {
    /// Gives `writer` the values of the file. Without a writer there may be no such file.
    pub(crate) fn apply(
        &self,
        writer: Option<Writer>,
        session: &Session,
    ) -> Result<Option<Writer>> {
        let Some(path) = &self.values else { return Ok(writer) };
        let Some(writer) = writer else {
            return Err(Failure::input(
                "--values needs XML documents of a DTD, an XSD or a RELAX NG schema",
            ));
        };
        let values = Values::from_json(Input::open(path)?.source(&session.context)?)?;
        let writer = writer.with_values(&values)?;
        for warning in writer.value_warnings() {
            session.warn(warning);
        }
        Ok(Some(writer))
    }
}
