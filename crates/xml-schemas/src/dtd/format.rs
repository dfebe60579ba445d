//! Loads a DTD, and gives it the interface that all formats share.

use std::io::Read;

use edtd::Edtd;
use tree_core::xml::{self, Declarations, Event, Reader};
use tree_core::{Context, Error, InputError, LimitError};

use super::lower::lower;
use super::schema::Dtd;
use super::{checks, model, validate, write};
use crate::format::{self, ElementFiller, Format, Loader, ModelTarget};
use crate::model::FormId;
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
    let root = choose_root(name, &declarations, loader.root)?;
    let dtd = lower(declarations, root.as_deref(), loader)?;
    Ok((dtd.edtd.clone(), Box::new(dtd)))
}

/// Adds the violations of that DTD file to those of `loader`.
pub(crate) fn check(name: &str, bytes: &[u8], loader: &mut Loader<'_>) -> Result<(), Error> {
    let options = loader.xml_options().with_namespaces(false);
    checks::check(&Declarations::parse(name, bytes, &options)?, loader)
}

/// Reads the DTD that a document's doctype declares and names.
pub(crate) fn load_doctype(
    name: &str,
    bytes: &[u8],
    loader: &mut Loader<'_>,
) -> Result<(Edtd, Box<dyn Format>), Error> {
    let mut doctype = OwnDoctype::read(name, bytes, &loader.xml_options())?;
    let asked = loader.root.unwrap_or(&doctype.root);
    if let Some(root) = choose_root(name, &doctype.declarations, Some(asked))? {
        doctype.root = root;
    }
    doctype.load(loader)
}

/// The name of the root that is `asked` for, if one is. It is an error if the DTD in the file called
/// `name` lacks that element, or has none at all.
fn choose_root(
    name: &str,
    declarations: &Declarations,
    asked: Option<&str>,
) -> Result<Option<String>, InputError> {
    let elements = declarations.elements();
    if elements.is_empty() {
        return Err(InputError::new(format!("{name} declares no element")));
    }
    let Some(asked) = asked else { return Ok(None) };
    let root = format::choose_root(asked, elements.iter().map(|element| &*element.name))?;
    Ok(Some(root.to_owned()))
}

/// What the doctype of a document declares, in both its subsets.
#[derive(Clone)]
pub(crate) struct OwnDoctype {
    root: String,
    declarations: Declarations,
}

impl OwnDoctype {
    /// Reads no further than the start of the root. It is an error if there is no doctype.
    pub(crate) fn read<'r>(
        name: &str,
        input: impl Read + 'r,
        options: &xml::Options<'r>,
    ) -> Result<Self, Error> {
        let mut reader = Reader::new(name, input, &options.clone().with_namespaces(false));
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
        Ok(Self { root: doctype.root.to_string(), declarations: reader.declarations().clone() })
    }

    /// Whether it is meant as a schema, and not only for its entities.
    pub(crate) fn declares_elements(&self) -> bool {
        !self.declarations.elements().is_empty()
    }

    /// Adds the violations of its DTD to those of `loader`.
    pub(crate) fn check(&self, loader: &mut Loader<'_>) -> Result<(), Error> {
        checks::check(&self.declarations, loader)
    }

    /// Its DTD. If that does not declare the root, it has no valid document.
    pub(crate) fn load(self, loader: &mut Loader<'_>) -> Result<(Edtd, Box<dyn Format>), Error> {
        let root = match loader.root {
            Some(_) => choose_root("the doctype", &self.declarations, loader.root)?,
            None => Some(self.root),
        };
        let dtd = Dtd { is_doctype: true, ..lower(self.declarations, root.as_deref(), loader)? };
        Ok((dtd.edtd.clone(), Box::new(dtd)))
    }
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
