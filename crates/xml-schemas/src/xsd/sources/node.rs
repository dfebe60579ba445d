//! The elements of schema files, and what their attributes mean.

use tree_core::InputError;
use tree_core::xml::{Document, Element};

use crate::names::{XSD, expand, split};
use crate::values::{Namespaces, Value, tokens};
use crate::xsd::grammar;

/// An element of a schema file, read in one target namespace.
#[derive(Clone, Copy)]
pub(in crate::xsd) struct Node<'s> {
    pub(in crate::xsd) element: Element<'s>,
    unit: usize,
    target: &'s str,
}

/// What tells nodes apart.
pub(in crate::xsd) type NodeKey = (usize, usize);

impl<'s> Node<'s> {
    pub(super) fn root(document: &'s Document, unit: usize, target: &'s str) -> Self {
        Self { element: document.root(), unit, target }
    }

    fn at(self, element: Element<'s>) -> Self {
        Self { element, ..self }
    }

    pub(in crate::xsd) fn key(self) -> NodeKey {
        (self.unit, self.element.index())
    }

    /// Its local name.
    pub(in crate::xsd) fn kind(self) -> &'s str {
        self.element.name().local()
    }

    pub(in crate::xsd) fn target(self) -> &'s str {
        self.target
    }

    pub(in crate::xsd) fn schema(self) -> Self {
        self.at(self.element.document().root())
    }

    pub(in crate::xsd) fn parent(self) -> Option<Self> {
        self.element.parent().map(|parent| self.at(parent))
    }

    pub(in crate::xsd) fn is_global(self) -> bool {
        self.parent().is_some_and(|parent| matches!(parent.kind(), "schema" | "redefine"))
    }

    /// Its children but annotations.
    pub(in crate::xsd) fn children(self) -> impl Iterator<Item = Self> + Clone {
        self.element
            .children()
            .map(move |child| self.at(child))
            .filter(|child| child.kind() != "annotation")
    }

    pub(in crate::xsd) fn child(self, kinds: &[&str]) -> Option<Self> {
        self.children().find(|child| kinds.contains(&child.kind()))
    }

    /// An attribute without the white space around it.
    pub(in crate::xsd) fn get(self, attribute: &str) -> Option<&'s str> {
        self.element.attribute(attribute).map(str::trim)
    }

    pub(in crate::xsd) fn require(self, attribute: &str) -> Result<&'s str, InputError> {
        self.get(attribute).ok_or_else(|| {
            self.error(format!("this `{}` needs the attribute `{attribute}`", self.kind()))
        })
    }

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
        let found = meanings.iter().find(|(keyword, _)| *keyword == text);
        found.map(|&(_, meaning)| Some(meaning)).ok_or_else(|| {
            let keywords = crate::names::listing(meanings.iter().map(|(keyword, _)| keyword));
            self.error(format!("found `{text}` in `{attribute}`, expected {keywords}"))
        })
    }

    pub(in crate::xsd) fn flag(self, attribute: &str) -> Result<Option<bool>, InputError> {
        self.keyword(attribute, &[("true", true), ("false", false), ("1", true), ("0", false)])
    }

    /// The name that it declares. A local one has a namespace only if its form says so.
    pub(in crate::xsd) fn declared_name(self) -> Result<String, InputError> {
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
    pub(in crate::xsd) fn references(self, attribute: &str) -> Result<Vec<String>, InputError> {
        let is_chameleon = self.schema().get("targetNamespace").is_none();
        let resolve = |text| match Value::qname(text, &self) {
            Ok((uri, local)) => {
                Ok(expand(if uri.is_empty() && is_chameleon { self.target } else { uri }, local))
            }
            Err(cause) => Err(self.error(format!("bad {attribute} `{text}`: {cause}"))),
        };
        tokens(self.get(attribute).unwrap_or_default()).map(resolve).collect()
    }

    /// Whether it, or an element below it, refers to a component of the XSD namespace that is not
    /// built in.
    pub(super) fn uses_schema_for_schemas(self) -> bool {
        let is_declared_there = |name: &String| {
            let (namespace, local) = split(name);
            namespace == XSD && !grammar::is_built_in_type(local)
        };
        let mut pending = vec![self];
        while let Some(node) = pending.pop() {
            for attribute in ["ref", "type", "base", "itemType", "memberTypes", "substitutionGroup"]
            {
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
