//! The element around the parts of a request in the RPC style (WSDL 1.1, 3.5).
//!
//! It is named after the operation. For each part, in order, it has one child without a namespace,
//! which is named after the part.

use tree_core::IndexSet;

use crate::files::File;
use crate::markup::Markup;
use crate::names::{XSD, split};

#[derive(PartialEq, Eq, Hash)]
pub(super) struct Wrapper {
    /// The expanded name.
    pub(super) name: String,
    pub(super) parts: Vec<Part>,
}

/// A part of a message.
#[derive(PartialEq, Eq, Hash)]
pub(super) struct Part {
    pub(super) name: String,
    pub(super) content: PartContent,
}

/// What a part is, by the expanded name of a component of the schemas.
#[derive(PartialEq, Eq, Hash)]
pub(super) enum PartContent {
    Element(String),
    Type(String),
}

impl Wrapper {
    /// A schema that declares it, for the WSDL file called `wsdl`.
    pub(super) fn to_schema(&self, wsdl: &str) -> File {
        let (target, local) = split(&self.name);
        let mut out = Markup::default();
        let mut header = vec![("xmlns:xs", XSD)];
        if !target.is_empty() {
            header.push(("targetNamespace", target));
        }
        out.open("xs:schema", &header);
        for namespace in self.used_namespaces() {
            if namespace.is_empty() && !target.is_empty() {
                out.leaf("xs:import", &[]);
            } else if namespace != target {
                out.leaf("xs:import", &[("namespace", namespace)]);
            }
        }
        write_parent(local, &mut out, |out| {
            for Part { name, content } in &self.parts {
                match content {
                    PartContent::Type(ty) => write_element(&[("name", name)], "type", ty, out),
                    PartContent::Element(element) => {
                        write_parent(name, out, |out| write_element(&[], "ref", element, out));
                    }
                }
            }
        });
        File { name: format!("{wsdl} (request of {local})"), bytes: out.finish().into_bytes() }
    }

    fn used_namespaces(&self) -> IndexSet<&str> {
        let mut namespaces = IndexSet::default();
        for part in &self.parts {
            let (PartContent::Element(name) | PartContent::Type(name)) = &part.content;
            namespaces.insert(split(name).0);
        }
        namespaces
    }
}

/// Declares an element whose children are the sequence that `write_children` writes.
fn write_parent(name: &str, out: &mut Markup, write_children: impl FnOnce(&mut Markup)) {
    out.open("xs:element", &[("name", name)]);
    out.open("xs:complexType", &[]);
    out.open("xs:sequence", &[]);
    write_children(out);
    out.close();
    out.close();
    out.close();
}

/// Writes an `xs:element` with the `others`, and with an `attribute` that names a `component`.
fn write_element(others: &[(&str, &str)], attribute: &str, component: &str, out: &mut Markup) {
    let (uri, local) = split(component);
    let prefixed = format!("part:{local}");
    let mut attributes = others.to_vec();
    if uri.is_empty() {
        attributes.push((attribute, local));
    } else {
        attributes.extend([(attribute, &*prefixed), ("xmlns:part", uri)]);
    }
    out.leaf("xs:element", &attributes);
}
