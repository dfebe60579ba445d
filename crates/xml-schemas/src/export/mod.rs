//! Writing a schema as RELAX NG or XSD.

mod datatypes;

pub(crate) mod markup;
mod model;
mod relax_ng;
mod xsd;

use edtd::Edtd;
use tree_core::{Context, LimitError};

use crate::Schema;
use crate::relaxng::RelaxNg;
use model::Model;
pub(crate) use model::Prefixes;
pub(crate) use relax_ng::{datatype as relax_ng_datatype, open_grammar};

/// A schema language that can be written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Target {
    /// RELAX NG in the XML syntax, which can express every EDTD.
    RelaxNg,
    /// One XSD 1.0 file. It needs a single-type schema with deterministic content models, whose
    /// elements have one namespace or none.
    Xsd,
}

/// A schema written in another language.
///
/// The time is linear in the result. A content model is written as it stands where the language allows
/// that; otherwise it goes through its minimal automaton, within the limit on states.
///
/// ```
/// use tree_core::Context;
/// use xml_schemas::{Export, Kind, Options, Schema, Target};
///
/// let (dtd, context) = (b"<!ELEMENT list (list*)>", Context::default());
/// let schema = Schema::parse("list.dtd", dtd, Kind::Dtd, &Options::default(), &context)?;
/// let export = Export::of_schema(&schema, Target::Xsd, &context)?;
/// assert!(export.text().contains(r#"<xs:element name="list" type="list"/>"#));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Export {
    text: String,
    notes: Vec<String>,
}

/// Why a schema was not written.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ExportError {
    /// The target language cannot express it, for this reason.
    #[error("{0}")]
    Inexpressible(String),
    /// A content model grew too large.
    #[error(transparent)]
    Limit(#[from] LimitError),
}

impl Export {
    /// The documents of `schema`, with their attributes and values.
    pub fn of_schema(
        schema: &Schema,
        target: Target,
        context: &Context,
    ) -> Result<Self, ExportError> {
        match (target, RelaxNg::of(schema)) {
            (Target::RelaxNg, Some(own)) => Ok(Self { text: own.to_xml(), notes: Vec::new() }),
            _ => Self::of_model(Model::of_schema(schema, context)?, target),
        }
    }

    /// The trees of `edtd`, as documents without attributes and text.
    pub fn of_edtd(edtd: &Edtd, target: Target, context: &Context) -> Result<Self, ExportError> {
        Self::of_model(Model::of_edtd(edtd, context)?, target)
    }

    fn of_model(model: Model<'_>, target: Target) -> Result<Self, ExportError> {
        let mut notes = model.notes.clone();
        let text = match target {
            Target::RelaxNg => relax_ng::write(&model, &mut notes)?,
            Target::Xsd => xsd::write(&model, &mut notes)?,
        };
        Ok(Self { text, notes: notes.into_iter().collect() })
    }

    /// The file.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// Where the file's documents differ from the original's.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }
}
