//! The elements of schema files, and what their attributes mean.

use tree_core::InputError;
use tree_core::xml::{Document, Element};

use crate::names::{XSD, expand, listing, split};
use crate::values::{Namespaces, Value, tokens};
use crate::version::XsdVersion;
use crate::xsd::grammar::{self, REFERENCE_ATTRIBUTES};
use crate::xsd::versioning::is_included;

tree_core::id_type! {
    /// A file, read in one target namespace. A file without its own can take on several.
    pub(in crate::xsd) struct UnitId;
}

/// What holds for all elements of a file, found once.
#[derive(Debug)]
pub(super) struct FileSettings {
    version: XsdVersion,
    /// Whether `vc:` attributes take any element out.
    has_exclusions: bool,
    /// The index of its `defaultOpenContent`.
    default_open_content: Option<usize>,
}

impl FileSettings {
    pub(super) fn new(root: Element<'_>, version: XsdVersion) -> Self {
        let is_default = |child: &Element<'_>| {
            child.name().is(XSD, "defaultOpenContent") && is_included(*child, version)
        };
        Self {
            version,
            has_exclusions: root.subtree().any(|element| !is_included(element, version)),
            default_open_content: root.children().find(is_default).map(Element::index),
        }
    }

    fn includes(&self, element: Element<'_>) -> bool {
        !self.has_exclusions || is_included(element, self.version)
    }
}

/// An element of a schema file, read in one target namespace.
#[derive(Clone, Copy)]
pub(in crate::xsd) struct Node<'s> {
    pub(in crate::xsd) element: Element<'s>,
    unit: UnitId,
    target: &'s str,
    settings: &'s FileSettings,
    /// The file whose defaults hold for it: its own, or the one in which it overrides a component.
    host: (&'s Document, &'s FileSettings),
}

/// What tells nodes apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(in crate::xsd) struct NodeKey {
    unit: UnitId,
    /// The index of the element in its file.
    element: usize,
}

impl<'s> Node<'s> {
    pub(super) fn root(
        document: &'s Document,
        settings: &'s FileSettings,
        unit: UnitId,
        target: &'s str,
    ) -> Self {
        Self { element: document.root(), unit, target, settings, host: (document, settings) }
    }

    /// The same element, as if it stood in the file of `other`.
    pub(super) fn moved_into(self, other: Self) -> Self {
        Self { host: other.host, ..self }
    }

    pub(in crate::xsd) fn version(self) -> XsdVersion {
        self.settings.version
    }

    /// Another element of the same unit.
    fn at(self, element: Element<'s>) -> Self {
        Self { element, ..self }
    }

    pub(in crate::xsd) fn key(self) -> NodeKey {
        NodeKey { unit: self.unit, element: self.element.index() }
    }

    pub(in crate::xsd) fn unit(self) -> UnitId {
        self.unit
    }

    /// Its local name.
    pub(in crate::xsd) fn kind(self) -> &'s str {
        self.element.name().local()
    }

    /// The target namespace, which is empty for none.
    pub(in crate::xsd) fn target(self) -> &'s str {
        self.target
    }

    /// The root of its file. For an overriding component, it is that of the overridden file.
    pub(in crate::xsd) fn schema(self) -> Self {
        let (document, settings) = self.host;
        Self { element: document.root(), settings, ..self }
    }

    /// The `defaultOpenContent` of its [schema](Self::schema).
    pub(in crate::xsd) fn default_open_content(self) -> Option<Self> {
        let (document, settings) = self.host;
        Some(self.schema().at(document.element(settings.default_open_content?)?))
    }

    /// The namespace of the element names that its XPath writes without a prefix.
    pub(in crate::xsd) fn xpath_default_namespace(self) -> &'s str {
        const ATTRIBUTE: &str = "xpathDefaultNamespace";
        match self.get(ATTRIBUTE).or_else(|| self.schema().get(ATTRIBUTE)) {
            None | Some("##local") => "",
            Some("##targetNamespace") => self.target,
            Some("##defaultNamespace") => self.element.lookup_prefix("").unwrap_or_default(),
            Some(uri) => uri,
        }
    }

    pub(in crate::xsd) fn parent(self) -> Option<Self> {
        self.element.parent().map(|parent| self.at(parent))
    }

    /// Whether it declares, redefines or overrides a global component.
    pub(in crate::xsd) fn is_global(self) -> bool {
        self.parent()
            .is_some_and(|parent| matches!(parent.kind(), "schema" | "redefine" | "override"))
    }

    /// Its children, but for annotations and what `vc:` attributes take out.
    pub(in crate::xsd) fn children(self) -> impl Iterator<Item = Self> + Clone {
        self.children_with_annotations().filter(|child| child.kind() != "annotation")
    }

    /// Whether its own `vc:` attributes leave it in.
    pub(super) fn is_included(self) -> bool {
        self.settings.includes(self.element)
    }

    /// Its children, but for what `vc:` attributes take out.
    pub(in crate::xsd) fn children_with_annotations(self) -> impl Iterator<Item = Self> + Clone {
        let is_read = self.is_included();
        self.element
            .children()
            .filter(move |&child| is_read && self.settings.includes(child))
            .map(move |child| self.at(child))
    }

    /// Its first child of one of these kinds.
    pub(in crate::xsd) fn child(self, kinds: &[&str]) -> Option<Self> {
        self.children().find(|child| kinds.contains(&child.kind()))
    }

    /// An attribute without the white space around it.
    pub(in crate::xsd) fn get(self, attribute: &str) -> Option<&'s str> {
        self.element.attribute(attribute).map(str::trim)
    }

    /// As [`Self::get`], for an attribute that must be there.
    pub(in crate::xsd) fn require(self, attribute: &str) -> Result<&'s str, InputError> {
        Ok(self.require_untrimmed(attribute)?.trim())
    }

    /// The whole value of an attribute that must be there.
    pub(in crate::xsd) fn require_untrimmed(self, attribute: &str) -> Result<&'s str, InputError> {
        self.element.attribute(attribute).ok_or_else(|| {
            self.error(format!("this `{}` needs the attribute `{attribute}`", self.kind()))
        })
    }

    /// An error at its place.
    pub(in crate::xsd) fn error(self, message: impl Into<String>) -> InputError {
        InputError::new(message).at(self.element.location())
    }

    /// The meaning of the keyword in an attribute, if it is there.
    pub(in crate::xsd) fn keyword<T: Copy>(
        self,
        attribute: &str,
        meanings: &[(&str, T)],
    ) -> Result<Option<T>, InputError> {
        let Some(text) = self.get(attribute) else { return Ok(None) };
        if let Some(&(_, meaning)) = meanings.iter().find(|(keyword, _)| *keyword == text) {
            return Ok(Some(meaning));
        }
        let keywords = listing(meanings.iter().map(|(keyword, _)| keyword));
        Err(self.error(format!("found `{text}` in `{attribute}`, expected {keywords}")))
    }

    /// The value of a boolean attribute, if it is there.
    pub(in crate::xsd) fn flag(self, attribute: &str) -> Result<Option<bool>, InputError> {
        self.keyword(attribute, &[("true", true), ("false", false), ("1", true), ("0", false)])
    }

    /// Whether a boolean attribute is true. Without it, it is false.
    pub(in crate::xsd) fn is_set(self, attribute: &str) -> Result<bool, InputError> {
        Ok(self.flag(attribute)?.unwrap_or(false))
    }

    /// The name that it declares. A local one has a namespace only if its form says so.
    pub(in crate::xsd) fn declared_name(self) -> Result<String, InputError> {
        let local = self.require("name")?;
        if !tree_core::xml::is_ncname(local) {
            return Err(self.error(format!("`{local}` is not a name")));
        }
        let uri = match self.get("targetNamespace") {
            Some(own) => own,
            None if self.is_qualified()? => self.target,
            None => "",
        };
        Ok(expand(uri, local))
    }

    /// Whether the name that it declares is in the target namespace.
    fn is_qualified(self) -> Result<bool, InputError> {
        let default_attribute = match self.kind() {
            _ if self.is_global() => return Ok(true),
            "element" => "elementFormDefault",
            "attribute" => "attributeFormDefault",
            _ => return Ok(true),
        };
        let forms = [("qualified", true), ("unqualified", false)];
        let own = self.keyword("form", &forms)?;
        let default = self.schema().keyword(default_attribute, &forms)?;
        Ok(own.or(default).unwrap_or(false))
    }

    /// The namespace that it means by `uri`. A file without a target namespace means by no namespace
    /// the one that it is included into.
    pub(in crate::xsd) fn adopted_namespace<'u>(self, uri: &'u str) -> &'u str
    where
        's: 'u,
    {
        let is_chameleon = self.element.document().root().attribute("targetNamespace").is_none();
        if uri.is_empty() && is_chameleon { self.target } else { uri }
    }

    /// The component names in an attribute.
    pub(in crate::xsd) fn references(self, attribute: &str) -> Result<Vec<String>, InputError> {
        let mut names = Vec::new();
        for text in tokens(self.get(attribute).unwrap_or_default()) {
            let (uri, local) = Value::qname(text, &self)
                .map_err(|cause| self.error(format!("bad {attribute} `{text}`: {cause}")))?;
            names.push(expand(self.adopted_namespace(uri), local));
        }
        Ok(names)
    }

    /// Whether it, or an element below it, refers to a component of the XSD namespace that is not
    /// built in.
    pub(super) fn uses_schema_for_schemas(self) -> bool {
        let is_declared_there = |name: &String| {
            let (namespace, local) = split(name);
            namespace == XSD && !grammar::is_built_in_type(local, self.version())
        };
        let mut pending = vec![self];
        while let Some(node) = pending.pop() {
            for attribute in REFERENCE_ATTRIBUTES {
                if node.references(attribute).unwrap_or_default().iter().any(is_declared_there) {
                    return true;
                }
            }
            pending.extend(node.children());
        }
        false
    }

    /// The one name in an attribute, if it is there.
    pub(in crate::xsd) fn reference(self, attribute: &str) -> Result<Option<String>, InputError> {
        if self.get(attribute).is_none() {
            return Ok(None);
        }
        Ok(Some(self.required_reference(attribute)?))
    }

    /// The one name in an attribute that must be there.
    pub(in crate::xsd) fn required_reference(self, attribute: &str) -> Result<String, InputError> {
        self.require(attribute)?;
        let mut names = self.references(attribute)?;
        if names.len() != 1 {
            return Err(self.error(format!("`{attribute}` must hold one name")));
        }
        Ok(names.remove(0))
    }
}

impl Namespaces for Node<'_> {
    fn uri(&self, prefix: &str) -> Option<&str> {
        self.element.lookup_prefix(prefix)
    }
}
