//! The attributes and text of an example document, element by element.

use std::io::Read;
use std::sync::Arc;

use tree_core::xml::{Event, Name, StartTag};
use tree_core::{Context, Error};

use super::Scope;
use crate::Schema;
use crate::names::{XSI, expand};
use crate::values::is_blank;

/// One element of a document. Names are those of the schema: expanded, or in a DTD as written.
pub(crate) struct Element {
    pub(crate) name: String,
    /// The names and values of the attributes that are written out.
    pub(crate) attributes: Vec<(String, String)>,
    /// Without children, its text. Otherwise the texts between them that are not blank.
    pub(super) texts: Vec<String>,
    pub(super) scope: Scope,
    is_nil: bool,
}

/// Calls `visit` with each element of a document of `schema`, and the name of its parent.
pub(crate) fn read_elements(
    schema: &Schema,
    name: &str,
    input: impl Read,
    context: &Context,
    mut visit: impl FnMut(&Element, Option<&str>) -> Result<(), Error>,
) -> Result<(), Error> {
    let has_namespaces = !schema.kind().is_dtd();
    let mut open: Vec<Element> = Vec::new();
    schema.read_document(name, input, context, |event| {
        match event {
            Event::Start(tag) => {
                let scope = open.last().map(|parent| parent.scope.clone()).unwrap_or_default();
                if let Some(parent) = open.last_mut() {
                    parent.texts.push(String::new());
                }
                open.push(Element::start(tag, scope, has_namespaces));
            }
            Event::Text(piece) => {
                if let Some(text) = open.last_mut().and_then(|element| element.texts.last_mut()) {
                    text.push_str(piece.as_str());
                }
            }
            Event::End(_) => {
                let Some(mut element) = open.pop() else { return Ok(()) };
                let has_children = element.texts.len() > 1;
                if has_children || element.is_nil {
                    element.texts.retain(|text| !is_blank(text));
                }
                visit(&element, open.last().map(|parent| &*parent.name))?;
            }
            _ => {}
        }
        Ok(())
    })
}

impl Element {
    /// `scope` is that of the parent.
    fn start(tag: StartTag<'_>, mut scope: Scope, has_namespaces: bool) -> Self {
        let spell = |name: Name<'_>| {
            if has_namespaces {
                expand(name.namespace(), name.local())
            } else {
                name.qualified().to_owned()
            }
        };
        let mut attributes = Vec::new();
        for attribute in tag.attributes() {
            let name = attribute.name();
            let value = attribute.value().to_owned();
            if attribute.is_namespace_declaration() {
                let prefix = if name.prefix().is_empty() { "" } else { name.local() };
                Arc::make_mut(&mut scope).push((prefix.to_owned(), value));
            } else if !attribute.is_defaulted() {
                attributes.push((spell(name), value));
            }
        }
        let is_nil = matches!(tag.attribute(XSI, "nil").map(str::trim), Some("true" | "1"));
        Self { name: spell(tag.name()), attributes, texts: vec![String::new()], scope, is_nil }
    }
}
