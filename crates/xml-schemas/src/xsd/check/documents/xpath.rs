//! "XPath Valid": the test of an assertion or an alternative has no static error (XSD 1.1, part 1, 3.13.6).

use tree_core::{Context, Error, ErrorKind};

use crate::errors::placed;
use crate::xpath::{Expression, StaticContext};
use crate::xsd::check::report::Report;
use crate::xsd::sources::Node;

/// Checks the `test` of `node`, if it has one, as far as the reader of XPath supports it.
pub(super) fn check(node: Node<'_>, context: &Context, report: &mut Report) -> Result<(), Error> {
    if !matches!(node.kind(), "assert" | "assertion" | "alternative") {
        return Ok(());
    }
    let Some(test) = node.get("test") else { return Ok(()) };
    let names = StaticContext {
        base_uri: "",
        namespaces: &node,
        default_namespace: node.xpath_default_namespace(),
        has_value: node.kind() != "alternative",
    };
    match Expression::parse(test, names, context) {
        Ok(_) => {}
        Err(error) if error.kind() == ErrorKind::Unsupported => {}
        Err(Error::Input(error)) => report.add(node, "xpath-valid", error.message()),
        Err(limit) => return Err(placed(limit, node.element.location())),
    }
    Ok(())
}
