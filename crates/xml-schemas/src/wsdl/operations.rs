//! What the request of an operation has in its SOAP body (WSDL 1.1, 2.3, 2.4 and 3.5).
//!
//! A port type gives the operation its input message, which is a list of parts. A binding says which
//! of those go into the body, and in which style: as they are, or wrapped in one element.

use tree_core::xml::Element;
use tree_core::{HashMap, IndexSet, InputError};

use super::description::{
    Description, children, defined_name, reference, required, target_namespace,
};
use super::wrapper::{Part, PartContent, Wrapper};
use crate::names::{expand, listing};
use crate::values::tokens;

/// The namespaces of the bindings for SOAP 1.1 and SOAP 1.2.
const SOAP: [&str; 2] =
    ["http://schemas.xmlsoap.org/wsdl/soap/", "http://schemas.xmlsoap.org/wsdl/soap12/"];
const MIME: &str = "http://schemas.xmlsoap.org/wsdl/mime/";

/// The element in the body of a request.
#[derive(PartialEq, Eq, Hash)]
pub(super) enum Request {
    /// The document style: a global element, by its expanded name.
    Element(String),
    /// The RPC style.
    Wrapped(Wrapper),
}

/// An operation of a port type.
#[derive(Clone, Copy)]
pub(super) struct Operation<'d> {
    port_type: Element<'d>,
    element: Element<'d>,
    pub(super) name: &'d str,
}

/// How a SOAP binding sends the request of one operation.
#[derive(Clone, Copy)]
struct SoapBinding<'d> {
    is_rpc: bool,
    /// The `input` of the binding's operation.
    input: Element<'d>,
}

impl Description {
    pub(super) fn operations(&self) -> Result<Vec<Operation<'_>>, InputError> {
        let mut operations = Vec::new();
        for port_type in self.definitions("portType") {
            for element in children(port_type, "operation") {
                operations.push(Operation { port_type, element, name: required(element, "name")? });
            }
        }
        Ok(operations)
    }

    /// The one request of the `operations`, which the user has all called `asked`.
    pub(super) fn request(
        &self,
        operations: &[Operation<'_>],
        asked: &str,
    ) -> Result<Request, InputError> {
        let mut uses = Vec::new();
        for &operation in operations {
            for binding in self.soap_bindings(operation)? {
                uses.push((operation, Some(binding)));
            }
        }
        // A service often has the same names again for plain HTTP, where there is no XML request.
        if uses.is_empty() {
            uses.extend(operations.iter().map(|&operation| (operation, None)));
        }
        let messages = self.by_name("message")?;
        let mut requests = IndexSet::default();
        let mut full_names = IndexSet::default();
        for (operation, binding) in uses {
            requests.insert(self.request_of(operation, binding, &messages)?);
            full_names.insert(operation.full_name());
        }
        if requests.len() == 1
            && let Some(request) = requests.pop()
        {
            return Ok(request);
        }
        let error = InputError::new(format!("the operation `{asked}` has several requests"));
        if full_names.len() > 1 {
            return Err(error.with_help(format!("choose {}", listing(full_names))));
        }
        Err(error.with_help("name the element of one as the root"))
    }

    fn soap_bindings(&self, operation: Operation<'_>) -> Result<Vec<SoapBinding<'_>>, InputError> {
        let port_type = defined_name(operation.port_type)?;
        let mut found = Vec::new();
        for binding in self.definitions("binding") {
            let Some(soap) = soap_element(binding.children(), "binding") else { continue };
            if reference(binding, "type")? != port_type {
                continue;
            }
            for bound in children(binding, "operation") {
                let Some(input) = children(bound, "input").next() else { continue };
                if required(bound, "name")? != operation.name {
                    continue;
                }
                let own = soap_element(bound.children(), "operation");
                let style = own.and_then(|own| own.attribute("style")).or(soap.attribute("style"));
                found.push(SoapBinding { is_rpc: style.map(str::trim) == Some("rpc"), input });
            }
        }
        Ok(found)
    }

    fn request_of(
        &self,
        operation: Operation<'_>,
        binding: Option<SoapBinding<'_>>,
        messages: &HashMap<String, Element<'_>>,
    ) -> Result<Request, InputError> {
        let Some(input) = children(operation.element, "input").next() else {
            return Err(operation.error("has no request"));
        };
        let name = reference(input, "message")?;
        let Some(&message) = messages.get(&name) else {
            let error = InputError::new(format!("the message `{name}` is not defined"));
            return Err(self.blame_missing_files(error.at(input.location())));
        };
        let mut parts = Vec::new();
        for part in children(message, "part") {
            let part = read_part(part)?;
            if binding.is_none_or(|binding| binding.is_in_body(&part.name, &name)) {
                parts.push(part);
            }
        }

        // Without a binding the parts tell the style, as only a wrapper can hold one that is a type.
        let is_rpc = match binding {
            Some(binding) => binding.is_rpc,
            None => parts.iter().any(|part| matches!(part.content, PartContent::Type(_))),
        };
        if is_rpc {
            let body = binding.and_then(SoapBinding::body);
            let namespace = body.and_then(|body| body.attribute("namespace")).map(str::trim);
            let namespace = namespace.unwrap_or(target_namespace(operation.port_type));
            return Ok(Request::Wrapped(Wrapper {
                name: expand(namespace, operation.name),
                parts,
            }));
        }
        match &parts[..] {
            [Part { content: PartContent::Element(name), .. }] => {
                Ok(Request::Element(name.clone()))
            }
            [] => Err(operation.error("has a request with an empty body")),
            _ => Err(operation.error("has a request whose body is not one element")),
        }
    }
}

impl Operation<'_> {
    /// `portType/operation`, which tells it from its namesakes.
    pub(super) fn full_name(self) -> String {
        let port_type = self.port_type.attribute("name").unwrap_or_default().trim();
        format!("{port_type}/{}", self.name)
    }

    fn error(self, fault: &str) -> InputError {
        InputError::new(format!("the operation `{}` {fault}", self.name))
            .at(self.element.location())
    }
}

impl<'d> SoapBinding<'d> {
    /// Its `soap:body`, which lies deeper if the request has attachments.
    fn body(self) -> Option<Element<'d>> {
        soap_element(self.input.subtree(), "body")
    }

    /// Whether this part of the input `message` goes into the body, and not into a header or an
    /// attachment.
    fn is_in_body(self, part: &str, message: &str) -> bool {
        if let Some(listed) = self.body().and_then(|body| body.attribute("parts")) {
            return tokens(listed).any(|name| name == part);
        }
        let mut naming_it =
            self.input.subtree().filter(|own| own.attribute("part").map(str::trim) == Some(part));
        !naming_it.any(|own| {
            let is_header = is_soap(own, "header")
                && reference(own, "message").is_ok_and(|name| name == message);
            is_header || own.name().is(MIME, "content")
        })
    }
}

fn is_soap(element: Element<'_>, kind: &str) -> bool {
    SOAP.iter().any(|namespace| element.name().is(namespace, kind))
}

/// The first of the `elements` that is of this kind in a SOAP binding.
fn soap_element<'d>(
    mut elements: impl Iterator<Item = Element<'d>>,
    kind: &str,
) -> Option<Element<'d>> {
    elements.find(|&element| is_soap(element, kind))
}

fn read_part(part: Element<'_>) -> Result<Part, InputError> {
    let content = if part.attribute("type").is_some() {
        PartContent::Type(reference(part, "type")?)
    } else {
        PartContent::Element(reference(part, "element")?)
    };
    Ok(Part { name: required(part, "name")?.to_owned(), content })
}
