//! The files of a service, and the definitions in them (WSDL 1.1, 2.1).

use std::collections::VecDeque;
use std::path::Path;

use tree_core::xml::{Document, Element};
use tree_core::{Error, ErrorKind, HashMap, HashSet, InputError};

use crate::errors::placed_unless_located;
use crate::files::{File, Language, Unavailable, base_of, missing_files};
use crate::format::Loader;
use crate::names::{WSDL, XSD, expand};
use crate::values::Value;
use crate::xsd::Start;

const WSDL_2: &str = "http://www.w3.org/ns/wsdl";

/// A WSDL file with all that it imports.
#[derive(Default)]
pub(super) struct Description {
    documents: Vec<Document>,
    /// The schemas in their `types`, and those that they import.
    pub(super) schemas: Vec<Start>,
    /// Each imported file that was not found, in words.
    missing: Vec<String>,
}

impl Description {
    pub(super) fn read(first: File, loader: &mut Loader<'_>) -> Result<Self, Error> {
        let mut description = Self::default();
        let mut seen = HashSet::default();
        let mut pending = VecDeque::from([first]);
        while let Some(file) = pending.pop_front() {
            let path = Path::new(&file.name);
            if !seen.insert(path.canonicalize().unwrap_or_else(|_| path.to_owned())) {
                continue;
            }
            let options = loader.xml_options().with_external_subset(false);
            let document = Document::read(&*file.name, &file.bytes[..], &options)?;
            let root = document.root();
            if root.name().is(XSD, "schema") {
                description.schemas.push(Start::File(file));
                continue;
            }
            check_root(root)?;
            for import in children(root, "import") {
                pending.extend(description.follow(import, loader)?);
            }
            description.add_inline_schemas(root);
            description.documents.push(document);
        }
        Ok(description)
    }

    /// The file that an `import` names. A missing one is a warning until something needs it.
    fn follow(
        &mut self,
        import: Element<'_>,
        loader: &mut Loader<'_>,
    ) -> Result<Option<File>, Error> {
        let location = required(import, "location")?;
        let base = base_of(import, import.document().name());
        match loader.files.find(None, location, &base, Language::Wsdl) {
            Ok(file) => Ok(Some(file)),
            Err(Unavailable::Missing(missing)) => {
                let words = [missing.error().message().to_owned()];
                loader.warnings.push(missing_files(&words, Some(&import.location())));
                self.missing.extend(words);
                Ok(None)
            }
            Err(other) => Err(placed_unless_located(other.into(), &import.location())),
        }
    }

    fn add_inline_schemas(&mut self, definitions: Element<'_>) {
        for types in children(definitions, "types") {
            let base = base_of(types, types.document().name());
            // A schema in a draft's namespace is taken too, so that it gets an error.
            for schema in types.children().filter(|child| child.name().local() == "schema") {
                let document = schema.to_document();
                self.schemas.push(Start::Inline { document, base: base.clone() });
            }
        }
    }

    /// All `message`, `portType` or `binding` elements.
    pub(super) fn definitions(&self, kind: &'static str) -> impl Iterator<Item = Element<'_>> {
        self.documents.iter().flat_map(move |document| children(document.root(), kind))
    }

    /// The definitions of one kind by their expanded names. Of two with one name, the first counts.
    pub(super) fn by_name(
        &self,
        kind: &'static str,
    ) -> Result<HashMap<String, Element<'_>>, InputError> {
        let mut named = HashMap::default();
        for definition in self.definitions(kind) {
            named.entry(defined_name(definition)?).or_insert(definition);
        }
        Ok(named)
    }

    /// `error` about something that is not there or, if files are missing, the error about those.
    pub(super) fn blame_missing_files(&self, error: InputError) -> InputError {
        if self.missing.is_empty() { error } else { missing_files(&self.missing, error.location()) }
    }
}

fn check_root(root: Element<'_>) -> Result<(), InputError> {
    if root.name().is(WSDL, "definitions") {
        return Ok(());
    }
    let error = if root.name().namespace() == WSDL_2 {
        InputError::new("this is WSDL 2.0, and only WSDL 1.1 is read")
            .with_kind(ErrorKind::Unsupported)
    } else {
        InputError::new(format!("expected the element `definitions` in the namespace {WSDL}"))
    };
    Err(error.at(root.location()))
}

/// The children of one kind in the namespace of WSDL.
pub(super) fn children<'d>(
    parent: Element<'d>,
    kind: &'static str,
) -> impl Iterator<Item = Element<'d>> {
    parent.children().filter(move |child| child.name().is(WSDL, kind))
}

/// An attribute that must be there, without the white space around it.
pub(super) fn required<'d>(element: Element<'d>, attribute: &str) -> Result<&'d str, InputError> {
    element.attribute(attribute).map(str::trim).ok_or_else(|| {
        let kind = element.name().local();
        InputError::new(format!("this `{kind}` needs the attribute `{attribute}`"))
            .at(element.location())
    })
}

/// The expanded name in an attribute that must hold a QName.
pub(super) fn reference(element: Element<'_>, attribute: &str) -> Result<String, InputError> {
    let text = required(element, attribute)?;
    match Value::qname(text, &element) {
        Ok((uri, local)) => Ok(expand(uri, local)),
        Err(cause) => {
            let error = InputError::new(format!("bad {attribute} `{text}`: {cause}"));
            Err(error.at(element.location()))
        }
    }
}

/// The target namespace of the file that holds `element`.
pub(super) fn target_namespace(element: Element<'_>) -> &str {
    element.document().root().attribute("targetNamespace").unwrap_or_default().trim()
}

/// The expanded name of a message, a port type or a binding.
pub(super) fn defined_name(definition: Element<'_>) -> Result<String, InputError> {
    Ok(expand(target_namespace(definition), required(definition, "name")?))
}
