//! Assertions and type alternatives (XSD 1.1, part 1, 3.12.2 and 3.13.2, and part 2, 4.3.13).

use std::sync::Arc;

use tree_core::{Context, Error, ErrorKind, InputError};

use super::compiler::Compiler;
use crate::errors::placed;
use crate::values::SimpleType;
use crate::xpath::{AssertionFacet, Expression, StaticContext};
use crate::xsd::components::{Alternative, DefinitionId, TestId};
use crate::xsd::sources::Node;

/// The `test` of an `assert`, an `assertion` or an `alternative`.
fn expression(node: Node<'_>, context: &Context) -> Result<Expression, Error> {
    let is_assertion = node.kind() != "alternative";
    let names = StaticContext {
        namespaces: &node,
        default_namespace: node.xpath_default_namespace(),
        base_uri: node.element.document().name(),
        has_value: is_assertion,
    };
    let error = match Expression::parse(node.require("test")?, names, context) {
        Ok(expression) => return Ok(expression),
        Err(Error::Input(error)) if is_assertion && error.kind() == ErrorKind::Unsupported => {
            error.with_help("--ignore-assertions loads the schema without its assertions").into()
        }
        Err(error) => error,
    };
    Err(placed(error, node.element.location()))
}

/// The facet that the `assertion` at `node` stands for.
pub(in crate::xsd) fn assertion_facet(
    node: Node<'_>,
    context: &Context,
) -> Result<AssertionFacet, Error> {
    Ok(AssertionFacet { test: expression(node, context)?, context: context.clone() })
}

impl<'s> Compiler<'s> {
    fn add_test(&mut self, node: Node<'s>) -> Result<TestId, Error> {
        let expression = expression(node, self.context)?;
        self.out.tests.push(expression);
        Ok(TestId::new(self.out.tests.len() - 1))
    }

    /// The children of `step` of this `kind`, unless assertions are ignored.
    fn heeded_assertions(&mut self, step: Node<'s>, kind: &str) -> Vec<Node<'s>> {
        let mut nodes: Vec<_> = step.children().filter(|child| child.kind() == kind).collect();
        if self.ignores_assertions {
            self.ignored_assertions.append(&mut nodes);
        }
        nodes
    }

    /// The `assert`s among the children of `step`.
    pub(super) fn assertions(&mut self, step: Node<'s>) -> Result<Vec<TestId>, Error> {
        let nodes = self.heeded_assertions(step, "assert");
        nodes.into_iter().map(|node| self.add_test(node)).collect()
    }

    /// Adds the `assertion`s among the children of `step` to the facets of `simple`.
    pub(super) fn add_assertion_facets(
        &mut self,
        simple: &mut Arc<SimpleType>,
        step: Node<'s>,
    ) -> Result<(), Error> {
        for node in self.heeded_assertions(step, "assertion") {
            let facet = assertion_facet(node, self.context)?;
            Arc::make_mut(simple).facets.assertions.push(Arc::new(facet));
        }
        Ok(())
    }

    /// The warning that assertions were left out, if any were.
    pub(super) fn warning_of_ignored_assertions(&self) -> Option<InputError> {
        let message = match self.ignored_assertions.len() {
            1 => "this assertion is ignored, so documents may break it".to_owned(),
            count => format!("all {count} assertions are ignored, so documents may break them"),
        };
        Some(self.ignored_assertions.first()?.error(message))
    }

    /// The type table of the `element` with the type `declared`.
    pub(super) fn alternatives(
        &mut self,
        element: Node<'s>,
        declared: DefinitionId,
    ) -> Result<Vec<Alternative>, Error> {
        let mut alternatives: Vec<Alternative> = Vec::new();
        for node in element.children().filter(|child| child.kind() == "alternative") {
            if alternatives.last().is_some_and(|last| last.test.is_none()) {
                return Err(node
                    .error("only the last `alternative` can do without a `test`")
                    .into());
            }
            let Some(definition) = self.type_of(node, "type")? else {
                return Err(node.error("this `alternative` names no type and holds none").into());
            };
            let test = node.get("test").map(|_| self.add_test(node)).transpose()?;
            alternatives.push(Alternative { test, definition });
        }
        if alternatives.last().is_some_and(|last| last.test.is_some()) {
            alternatives.push(Alternative { test: None, definition: declared });
        }
        Ok(alternatives)
    }
}
