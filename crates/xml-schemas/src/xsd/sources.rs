//! The files of a schema: includes, imports and redefinitions.

use std::path::{Path, PathBuf};

use tree_core::xml::{Document, Element};
use tree_core::{Error, HashMap, IndexMap, IndexSet, InputError};

use super::grammar;
use crate::files::{is_remote, join};
use crate::format::Loader;
use crate::names::{XML, XSD, expand};
use crate::values::{Namespaces, Value, tokens};

/// The files, and the namespaces that they are read in.
pub(super) struct Sources {
    documents: Vec<Document>,
    /// A document's index with a target namespace. One without its own can take on several.
    units: IndexSet<(usize, String)>,
    /// The first reference whose file is missing. It is an error only if something in it is needed.
    pub(super) missing: Option<InputError>,
    by_path: HashMap<PathBuf, usize>,
}

impl Sources {
    pub(super) fn read(name: &str, bytes: &[u8], loader: &mut Loader<'_>) -> Result<Self, Error> {
        let (documents, units, missing, by_path) = Default::default();
        let mut sources = Self { documents, units, missing, by_path };
        sources.add(name, bytes, "", loader)?;
        let (mut unit, mut unlocated) = (0, IndexSet::default());
        while unit < sources.units.len() {
            let kinds = ["include", "redefine", "import"];
            let references =
                sources.root(unit).children().filter(|child| kinds.contains(&child.kind()));
            for index in references.map(|node| node.element.index()).collect::<Vec<_>>() {
                unlocated.extend(sources.follow(unit, index, loader)?);
            }
            unit += 1;
            // An import without a location is met by any other of its namespace, so it waits.
            while unit == sources.units.len()
                && let Some(uri) = unlocated.pop()
            {
                if uri == XSD || sources.units.iter().any(|(_, target)| *target == uri) {
                } else if uri == XML {
                    sources.add("xml.xsd (built in)", include_bytes!("xml.xsd"), "", loader)?;
                } else if let Some((name, bytes)) = loader.files.for_namespace(&uri)? {
                    sources.add(&name, &bytes, "", loader)?;
                }
            }
        }
        Ok(sources)
    }

    /// Adds a file, unless it is known, and gives its target namespace, or else `inherited`.
    fn add(
        &mut self,
        name: &str,
        bytes: &[u8],
        inherited: &str,
        loader: &Loader<'_>,
    ) -> Result<String, Error> {
        let path = Path::new(name).canonicalize().unwrap_or_else(|_| name.into());
        let index = *self.by_path.entry(path).or_insert(self.documents.len());
        if index == self.documents.len() {
            let options = loader.xml_options().with_external_subset(false);
            let document = Document::read(name, bytes, &options)?;
            grammar::check(document.root(), loader.context)?;
            self.documents.push(document);
        }
        let target =
            self.documents[index].root().attribute("targetNamespace").map_or(inherited, str::trim);
        self.units.insert((index, target.into()));
        Ok(target.into())
    }

    /// Reads what one reference names. It gives the namespace of an import that is still to be met.
    fn follow(
        &mut self,
        unit: usize,
        index: usize,
        loader: &mut Loader<'_>,
    ) -> Result<Option<String>, Error> {
        let root = self.root(unit);
        let Some(node) = root.element.document().element(index).map(|element| root.at(element))
        else {
            return Ok(None);
        };
        let is_import = node.kind() == "import";
        let uri = if is_import { node.get("namespace").unwrap_or_default() } else { node.target() }
            .to_owned();
        let (base, place) = (node.element.document().name(), node.element.location());
        let reference = match node.get("schemaLocation") {
            _ if is_import && uri == XSD => return Ok(None),
            None if is_import => return Ok(Some(uri)),
            _ => node.require("schemaLocation")?,
        };
        let is_remote = is_remote(&join(base, reference));
        let found = match loader.files.module(reference, base) {
            Err(error) if is_import => loader.files.for_namespace(&uri)?.ok_or(error),
            found => found,
        };
        let (name, bytes) = match found {
            Ok(found) => found,
            Err(_) if is_import && uri == XML => return Ok(Some(uri)),
            Err(Error::Input(error)) if error.location().is_none() => {
                let error = error.at(place);
                // The standard lets a location fail to resolve; a file that we may not read is another matter.
                if is_remote || !is_import || Path::new(&join(base, reference)).exists() {
                    return Err(error.into());
                }
                loader.warnings.push(error.clone());
                self.missing.get_or_insert(error);
                return Ok(None);
            }
            Err(error) => return Err(error),
        };
        let target = self.add(&name, &bytes, if is_import { "" } else { &uri }, loader)?;
        if target != uri {
            let message = format!("{name} has the target namespace `{target}`, expected `{uri}`");
            return Err(InputError::new(message).at(place).into());
        }
        Ok(None)
    }

    fn root(&self, unit: usize) -> Node<'_> {
        let (document, target) = &self.units[unit];
        Node { element: self.documents[*document].root(), unit, target }
    }

    /// The `schema` elements, the first file's first.
    pub(super) fn roots(&self) -> impl DoubleEndedIterator<Item = Node<'_>> {
        (0..self.units.len()).map(|unit| self.root(unit))
    }

    /// For each namespace, the first prefix that a file declares for it.
    pub(super) fn prefixes(&self) -> IndexMap<String, String> {
        let mut prefixes = IndexMap::default();
        let attributes = self.documents.iter().flat_map(|document| document.root().attributes());
        for declaration in attributes.filter(|attribute| attribute.name().prefix() == "xmlns") {
            prefixes
                .entry(declaration.value().into())
                .or_insert_with(|| declaration.name().local().into());
        }
        prefixes
    }
}

/// An element of a schema file, read in one target namespace.
#[derive(Clone, Copy)]
pub(super) struct Node<'s> {
    pub(super) element: Element<'s>,
    unit: usize,
    target: &'s str,
}

/// What tells nodes apart.
pub(super) type NodeKey = (usize, usize);

impl<'s> Node<'s> {
    fn at(self, element: Element<'s>) -> Self {
        Self { element, ..self }
    }

    pub(super) fn key(self) -> NodeKey {
        (self.unit, self.element.index())
    }

    /// Its local name.
    pub(super) fn kind(self) -> &'s str {
        self.element.name().local()
    }

    pub(super) fn target(self) -> &'s str {
        self.target
    }

    pub(super) fn schema(self) -> Self {
        self.at(self.element.document().root())
    }

    pub(super) fn parent(self) -> Option<Self> {
        self.element.parent().map(|parent| self.at(parent))
    }

    pub(super) fn is_global(self) -> bool {
        self.parent().is_some_and(|parent| matches!(parent.kind(), "schema" | "redefine"))
    }

    /// Its children but annotations.
    pub(super) fn children(self) -> impl Iterator<Item = Self> + Clone {
        self.element
            .children()
            .map(move |child| self.at(child))
            .filter(|child| child.kind() != "annotation")
    }

    pub(super) fn child(self, kinds: &[&str]) -> Option<Self> {
        self.children().find(|child| kinds.contains(&child.kind()))
    }

    /// An attribute without the white space around it.
    pub(super) fn get(self, attribute: &str) -> Option<&'s str> {
        self.element.attribute(attribute).map(str::trim)
    }

    pub(super) fn require(self, attribute: &str) -> Result<&'s str, InputError> {
        self.get(attribute).ok_or_else(|| {
            self.error(format!("this `{}` needs the attribute `{attribute}`", self.kind()))
        })
    }

    pub(super) fn error(self, message: impl Into<String>) -> InputError {
        InputError::new(message).at(self.element.location())
    }

    /// The meaning of the keyword in an attribute, if it is there.
    pub(super) fn keyword<T: Copy>(
        self,
        attribute: &str,
        meanings: &[(&str, T)],
    ) -> Result<Option<T>, InputError> {
        let Some(text) = self.get(attribute) else { return Ok(None) };
        let found = meanings.iter().find(|(keyword, _)| *keyword == text);
        found.map(|&(_, meaning)| Some(meaning)).ok_or_else(|| {
            let keywords = crate::names::listing(meanings.iter().map(|(keyword, _)| keyword));
            self.error(format!("found `{text}` in `{attribute}`, expected {keywords}"))
        })
    }

    pub(super) fn flag(self, attribute: &str) -> Result<Option<bool>, InputError> {
        self.keyword(attribute, &[("true", true), ("false", false), ("1", true), ("0", false)])
    }

    /// The name that it declares. A local one has a namespace only if its form says so.
    pub(super) fn declared_name(self) -> Result<String, InputError> {
        let local = self.require("name")?;
        if !tree_core::xml::is_ncname(local) {
            return Err(self.error(format!("`{local}` is not a name")));
        }
        let forms = [("qualified", true), ("unqualified", false)];
        let is_qualified = match self.kind() {
            kind @ ("element" | "attribute") if !self.is_global() => {
                let default =
                    if kind == "element" { "elementFormDefault" } else { "attributeFormDefault" };
                self.keyword("form", &forms)?.or(self.schema().keyword(default, &forms)?)
                    == Some(true)
            }
            _ => true,
        };
        Ok(expand(if is_qualified { self.target } else { "" }, local))
    }

    /// The component names in an attribute. A file without a target namespace means by a name in
    /// no namespace one in the namespace that it is included into.
    pub(super) fn references(self, attribute: &str) -> Result<Vec<String>, InputError> {
        let is_chameleon = self.schema().get("targetNamespace").is_none();
        let resolve = |text| match Value::qname(text, &self) {
            Ok((uri, local)) => {
                Ok(expand(if uri.is_empty() && is_chameleon { self.target } else { uri }, local))
            }
            Err(cause) => Err(self.error(format!("bad {attribute} `{text}`: {cause}"))),
        };
        tokens(self.get(attribute).unwrap_or_default()).map(resolve).collect()
    }

    /// The one name in an attribute, if it is there.
    pub(super) fn reference(self, attribute: &str) -> Result<Option<String>, InputError> {
        let mut names = self.references(attribute)?;
        match names.len() {
            2.. if attribute == "substitutionGroup" => {
                Err(grammar::unsupported("a second substitution group").at(self.element.location()))
            }
            count if count != 1 && self.get(attribute).is_some() => {
                Err(self.error(format!("`{attribute}` must hold one name")))
            }
            _ => Ok(names.pop()),
        }
    }
}

impl Namespaces for Node<'_> {
    fn uri(&self, prefix: &str) -> Option<&str> {
        self.element.lookup_prefix(prefix)
    }
}
