//! An exported schema, and the choice of the way in which it is written.

use edtd::Edtd;
use tree_core::Context;

use super::error::ExportError;
use super::model::Model;
use super::notes::{Notes, more_roots_note};
use super::relax_ng;
use super::xsd::{self, Layout, XsdFiles};
use crate::markup::ExportFile;
use crate::relaxng::RelaxNg;
use crate::schema::Schema;
use crate::xsd::Xsd;

/// A schema language that can be written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum Target {
    /// RELAX NG in the XML syntax, which can express every EDTD.
    RelaxNg,
    /// One XSD 1.0 file. It needs an XSD, or a single-type schema with deterministic content models.
    /// For several namespaces there is [`Export::xsd_files`].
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
/// let dtd = b"<!ELEMENT list (list*)>";
/// let context = Context::default();
/// let schema = Schema::parse("list.dtd", dtd, Kind::Dtd, &Options::default(), &context)?;
/// let export = Export::of_schema(&schema, Target::Xsd, &context)?;
/// assert!(export.text().contains(r#"<xs:element name="list" type="list"/>"#));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Export {
    text: String,
    imported_files: Vec<ExportFile>,
    notes: Vec<String>,
}

impl Export {
    /// The documents of `schema`, with their attributes and values, as one file.
    ///
    /// # Errors
    ///
    /// If the language cannot express the schema, or not in one file, or a limit is reached.
    pub fn of_schema(
        schema: &Schema,
        target: Target,
        context: &Context,
    ) -> Result<Self, ExportError> {
        match (target, RelaxNg::of(schema)) {
            (Target::RelaxNg, Some(own)) => Ok(Self::of_text(own.to_xml(), Notes::default())),
            (Target::RelaxNg, None) => Self::relax_ng(&Model::of_schema(schema, context)?),
            (Target::Xsd, _) => Self::xsd(schema, Layout::OneFile, context)?.into_one_file(),
        }
    }

    /// The trees of `edtd`, as documents without attributes and text.
    ///
    /// # Errors
    ///
    /// As for [`Self::of_schema`], and if a label is no XML name.
    pub fn of_edtd(edtd: &Edtd, target: Target, context: &Context) -> Result<Self, ExportError> {
        let model = Model::of_edtd(edtd, context)?;
        match target {
            Target::RelaxNg => Self::relax_ng(&model),
            Target::Xsd => Self::rebuilt_xsd(&model, Layout::OneFile)?.into_one_file(),
        }
    }

    /// The documents of `schema` as XSD 1.0, with one file for each namespace. [`Self::text`] is the
    /// main file, which the [others](Self::imported_files) know by the file name `main`. The cost is
    /// that of [`Self::of_schema`].
    ///
    /// ```
    /// use xml_schemas::{Export, Kind, Options, Schema};
    ///
    /// let context = Default::default();
    /// let grammar = b"namespace m = 'urn:math'  element text { element m:formula { empty } }";
    /// let schema = Schema::parse("in", grammar, Kind::RelaxNgCompact, &Options::default(), &context)?;
    /// let export = Export::xsd_files(&schema, "text.xsd", &context)?;
    /// assert!(export.text().contains(r#"schemaLocation="text-math.xsd""#));
    /// assert_eq!(export.imported_files()[0].name(), "text-math.xsd");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If XSD cannot express the schema, or a limit is reached.
    pub fn xsd_files(schema: &Schema, main: &str, context: &Context) -> Result<Self, ExportError> {
        Self::xsd(schema, Layout::Files { main }, context)
    }

    /// As [`Self::xsd_files`], for the trees of `edtd`, whose labels are `{uri}local` or `local`.
    ///
    /// # Errors
    ///
    /// As for [`Self::xsd_files`], and if a label is no XML name.
    pub fn xsd_files_of_edtd(
        edtd: &Edtd,
        main: &str,
        context: &Context,
    ) -> Result<Self, ExportError> {
        Self::rebuilt_xsd(&Model::of_edtd(edtd, context)?, Layout::Files { main })
    }

    /// The file, or the main one of several.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The files besides the main one. Only [`Self::xsd_files`] and [`Self::xsd_files_of_edtd`] give any.
    pub fn imported_files(&self) -> &[ExportFile] {
        &self.imported_files
    }

    /// Where the result's documents differ from the original's.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    fn relax_ng(model: &Model<'_>) -> Result<Self, ExportError> {
        let mut notes = model.notes.clone();
        let text = relax_ng::write(model, &mut notes)?;
        Ok(Self::of_text(text, notes))
    }

    /// A schema is rebuilt from its element types, which loses the names of its own. So an XSD that
    /// needs those, or does not fit one rebuilt file, is copied component by component.
    fn xsd(schema: &Schema, layout: Layout<'_>, context: &Context) -> Result<Self, ExportError> {
        let mut model = Model::of_schema(schema, context)?;
        model.xsd_version = schema.version_for_export();
        let Some(source) = Xsd::of(schema) else {
            if RelaxNg::of(schema).is_some() && xsd::namespaces(&model, layout).len() > 1 {
                xsd::keep_wildcards(&mut model);
                model.review_wildcard_note();
            }
            return Self::rebuilt_xsd(&model, layout);
        };
        if !model.needs_type_names
            && xsd::namespaces(&model, layout).len() == 1
            && let Ok(rebuilt) = Self::rebuilt_xsd(&model, layout)
        {
            return Ok(rebuilt);
        }
        match source.ambiguous_child() {
            None => {
                let files = source.merged_files(layout.main_name());
                let files = files.map_err(|error| ExportError::Inexpressible(error.to_string()))?;
                let mut notes = Vec::from_iter(more_roots_note(&source.other_roots()));
                notes.extend(source.note_of_copy(context));
                notes.extend(source.note_of_ids());
                Ok(Self::of_files(files, notes))
            }
            Some(child) if model.needs_type_names => Err(ExportError::Inexpressible(format!(
                "xsi:type needs the schema's own types, and one of those is not deterministic: \
                 `{child}` can match in two places"
            ))),
            Some(_) => Self::rebuilt_xsd(&model, layout),
        }
    }

    /// The XSD that is made of the element types of `model`.
    fn rebuilt_xsd(model: &Model<'_>, layout: Layout<'_>) -> Result<Self, ExportError> {
        let XsdFiles { files, notes } = xsd::write(model, layout)?;
        Ok(Self::of_files(files, notes))
    }

    fn of_text(text: String, notes: Notes) -> Self {
        Self { text, imported_files: Vec::new(), notes: notes.into_iter().collect() }
    }

    /// The first of the `files` is the main one.
    fn of_files(mut files: Vec<ExportFile>, notes: impl IntoIterator<Item = String>) -> Self {
        let text = files.remove(0).text().to_owned();
        Self { text, imported_files: files, notes: notes.into_iter().collect() }
    }

    fn into_one_file(self) -> Result<Self, ExportError> {
        match self.imported_files.first() {
            Some(second) => Err(ExportError::SecondNamespace(second.namespace().to_owned())),
            None => Ok(self),
        }
    }
}
