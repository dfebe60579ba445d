//! Reads documents under a schema, with the entities and defaults that it gives them.

use std::io::Read;

use tree_core::{Context, Error, Forest, xml};

use super::Schema;
use crate::files::Files;
use crate::structure::StructureReader;
use crate::validate::{Report, Violation};

impl Schema {
    /// The violations in one document, in the order found; the first 100 at most. A document that
    /// is not well-formed is an error. `name` is as for [`Schema::parse`].
    ///
    /// It streams: time is linear in the document, and memory in its depth, IDs and keys.
    ///
    /// # Errors
    ///
    /// If the document is not well-formed, needs an entity that cannot be read, or passes a limit.
    /// The limit has the kind [`Ambiguity`](tree_core::ErrorKind::Ambiguity) if a content model is in too many states at once.
    pub fn validate(
        &self,
        name: &str,
        mut input: impl Read,
        context: &Context,
    ) -> Result<Vec<Violation>, Error> {
        let files = self.files_of_document(name, context);
        let options = self.document_options(&files, context);
        let mut report = Report::default();
        self.format().validate(name, &mut input, options, context, &mut report)?;
        Ok(report.into_violations())
    }

    /// The element structure of a document in the labels of [`Schema::edtd`], or `None` if it has an element
    /// without one. It is not validated. The forest remembers the names of its labels. Linear time.
    ///
    /// # Errors
    ///
    /// If the document is not well-formed, needs a file that cannot be read, or passes a limit.
    pub fn structure(
        &self,
        name: &str,
        input: impl Read,
        context: &Context,
    ) -> Result<Option<Forest>, Error> {
        let files = self.files_of_document(name, context);
        let has_namespaces = !self.kind().is_dtd();
        let options =
            xml::Options::new(context).with_resolver(&files).with_namespaces(has_namespaces);
        let mut reader = xml::Reader::new(name, input, &options);
        let mut structure = StructureReader::new(has_namespaces);
        while let Some(event) = reader.next_event()? {
            structure.read(event, context)?;
        }
        let forest = structure.finish().labelled(self.edtd());
        Ok(forest.map(|forest| forest.with_names(self.edtd().alphabet())))
    }

    /// Hands each event of a document to `visit`. It is read as for [`Schema::validate`].
    pub(crate) fn read_document(
        &self,
        name: &str,
        input: impl Read,
        context: &Context,
        mut visit: impl FnMut(xml::Event<'_>) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let files = self.files_of_document(name, context);
        let options = self.document_options(&files, context);
        let mut options = options.with_namespaces(!self.kind().is_dtd());
        if let Some(declarations) = self.format().declarations() {
            options = options.with_fallback(declarations);
        }
        let mut reader = xml::Reader::new(name, input, &options);
        while let Some(event) = reader.next_event()? {
            visit(event)?;
        }
        Ok(())
    }

    /// A DTD takes the place of the external subset of a document. Under any other schema that
    /// subset supplies entities and defaults, if it is a local file that may be read.
    fn document_options<'f>(&self, files: &'f Files, context: &Context) -> xml::Options<'f> {
        let options = xml::Options::for_document(files, context);
        if self.kind().is_dtd() { options } else { options.with_external_subset_if_available() }
    }

    /// What finds the entities of the document called `name`.
    fn files_of_document(&self, name: &str, context: &Context) -> Files {
        Files::new(name, self.0.access.clone(), context)
    }
}
