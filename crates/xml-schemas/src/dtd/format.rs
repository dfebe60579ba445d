//! Loads a DTD, and gives it the interface that all formats share.

use std::io::Read;

use edtd::Edtd;
use tree_core::xml::{self, Declarations, Event, Reader};
use tree_core::{Context, Error, InputError, LimitError};

use super::lower::lower;
use super::schema::Dtd;
use super::{model, validate, write};
use crate::compare::model::FormId;
use crate::format::{ElementFiller, Format, Loader, ModelTarget};
use crate::shape::Shape;
use crate::validate::{Report, ViolationKind};
use crate::write::Vocabulary;

/// Reads the DTD file that is called `name` and holds `bytes`.
pub(crate) fn load(
    name: &str,
    bytes: &[u8],
    loader: &mut Loader<'_>,
) -> Result<(Edtd, Box<dyn Format>), Error> {
    let options = loader.xml_options().with_namespaces(false);
    let declarations = Declarations::parse(name, bytes, &options)?;
    let dtd = lower(name, declarations, None, loader)?;
    Ok((dtd.edtd.clone(), Box::new(dtd)))
}

/// Reads the DTD that a document's doctype declares and names.
pub(crate) fn load_doctype(
    name: &str,
    bytes: &[u8],
    loader: &mut Loader<'_>,
) -> Result<(Edtd, Box<dyn Format>), Error> {
    let mut reader = Reader::new(name, bytes, &loader.xml_options().with_namespaces(false));
    while let Some(event) = reader.next_event()? {
        // No doctype can follow the start of the root.
        if matches!(event, Event::Doctype(_) | Event::Start(_)) {
            break;
        }
    }
    let Some(doctype) = reader.doctype() else {
        let error = InputError::new("this document has no doctype, so it is no schema");
        return Err(error.at(reader.location()).into());
    };
    let dtd = lower(name, reader.declarations().clone(), Some(&doctype.root), loader)?;
    Ok((dtd.edtd.clone(), Box::new(dtd)))
}

impl Format for Dtd {
    fn validate(
        &self,
        name: &str,
        input: &mut dyn Read,
        options: xml::Options<'_>,
        context: &Context,
        report: &mut Report,
    ) -> Result<(), Error> {
        let options = options.with_namespaces(false).with_fallback(&self.declarations);
        validate::run(self, Reader::new(name, input, &options), context, report)
    }

    fn model(&self, into: ModelTarget<'_>, _: &Context) -> Result<FormId, LimitError> {
        Ok(model::lower(self, into))
    }

    fn filler(
        &self,
        _: &Edtd,
        context: &Context,
    ) -> Result<(Vocabulary, Box<dyn ElementFiller>), Error> {
        write::filler(self, context)
    }

    fn declarations(&self) -> Option<&Declarations> {
        Some(&self.declarations)
    }

    fn shapes(&self) -> Option<&[Shape]> {
        Some(&self.shapes)
    }

    fn is_widely_checked(&self, _: ViolationKind) -> bool {
        true
    }
}
