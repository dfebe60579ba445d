//! A test as a schema holds it, and the questions that can be put to it.

use std::collections::BTreeSet;

use tree_core::{Context, Error, InputError, LimitError};

use super::atomic::Type;
use super::cast::typed_values;
use super::evaluate::Evaluator;
use super::item::{Environment, Failure, Focus, Item};
use super::operators::Relation;
use super::parser::{StaticContext, parse};
use super::proposals;
use super::reads::{ChildCounts, Reads, valued_attributes};
use super::repair::{Edit, Repairer};
use super::sequence_type::NodeTest;
use super::syntax::{Comparison, Expr};
use super::tree::{Annotation, Axis, NodeId, Tree};
use crate::names::quoted;
use crate::value_rng::ValueRng;
use crate::values::{Namespaces, SimpleType, ValueTest, WhiteSpace};

/// An XPath expression whose effective boolean value is asked for.
#[derive(Debug)]
pub(crate) struct Expression {
    source: String,
    root: Expr,
}

impl Expression {
    /// Reads `source`. Errors have no location.
    pub(crate) fn parse(
        source: &str,
        names: StaticContext<'_>,
        context: &Context,
    ) -> Result<Self, Error> {
        let one_line = WhiteSpace::Collapse.apply(source).into_owned();
        match parse(source, names, context) {
            Ok(root) => Ok(Self { source: one_line, root }),
            Err(Error::Input(cause)) => {
                let message = format!("in the test {}: {}", quoted(&one_line), cause.message());
                Err(InputError::new(message).with_kind(cause.kind()).into())
            }
            Err(limit) => Err(limit),
        }
    }

    /// As it was written, on one line.
    pub(crate) fn source(&self) -> &str {
        &self.source
    }

    /// A text that is equal for tests that differ only in spacing, brackets and prefixes.
    pub(crate) fn meaning(&self) -> String {
        format!("{:?}", self.root)
    }

    pub(crate) fn reads(&self) -> Reads {
        Reads::of(&self.root)
    }

    /// The names of the attributes whose values it may use.
    pub(crate) fn valued_attributes(&self) -> BTreeSet<String> {
        valued_attributes(&self.root)
    }

    pub(crate) fn child_counts(&self) -> Option<ChildCounts> {
        ChildCounts::of(&self.root)
    }

    /// The name of an attribute and a text, if the test says no more than that the one has the other.
    pub(crate) fn required_attribute(&self) -> Option<(String, String)> {
        let Expr::Compare(left, Comparison::General | Comparison::Value, Relation::Equal, right) =
            &self.root
        else {
            return None;
        };
        let (Expr::Step(step), Expr::Literal(value)) = (&**left, &**right) else { return None };
        match &step.test {
            NodeTest::Named { name, .. }
                if step.axis == Axis::Attribute
                    && step.predicates.is_empty()
                    && value.ty == Type::STRING =>
            {
                Some((name.only_name()?, value.to_string()))
            }
            _ => None,
        }
    }

    /// Whether it is true of `element`, which is closed. A dynamic error makes it false.
    pub(crate) fn holds(
        &self,
        tree: &Tree,
        element: NodeId,
        context: &Context,
    ) -> Result<bool, LimitError> {
        self.verdict(evaluator(tree, element, context), Some(&Focus::on(Item::Node(element))))
    }

    /// Edits of `element` and what is in it that may make the test have the value `wanted`.
    pub(crate) fn repairs(
        &self,
        wanted: bool,
        tree: &Tree,
        element: NodeId,
        rng: &mut ValueRng,
        context: &Context,
    ) -> Vec<Edit> {
        let evaluator = evaluator(tree, element, context);
        let mut repairer = Repairer { evaluator, rng, edits: Vec::new() };
        repairer.wish(&self.root, wanted, Some(&Focus::on(Item::Node(element))));
        repairer.edits
    }

    fn verdict(
        &self,
        mut evaluator: Evaluator<'_>,
        focus: Option<&Focus>,
    ) -> Result<bool, LimitError> {
        match evaluator.holds(&self.root, focus) {
            Ok(holds) => Ok(holds),
            Err(Failure::Dynamic) => Ok(false),
            Err(Failure::Limit(limit)) => Err(limit),
        }
    }
}

/// An evaluator for `element`, whose `$value` is its simple content if it has any.
fn evaluator<'e>(tree: &'e Tree, element: NodeId, context: &'e Context) -> Evaluator<'e> {
    let view = tree.below(element);
    let node = view.node(element);
    let value = match &node.annotation {
        Annotation::Simple(simple) => {
            typed_values(simple, &view.string_value(element), &*node.scope)
        }
        _ => None,
    };
    let value = value.into_iter().flatten().map(Item::Atomic).collect();
    Evaluator { environment: Environment::new(view, context), variables: vec![value] }
}

/// The facet `assertion`: a test on `$value` alone.
#[derive(Debug)]
pub(crate) struct AssertionFacet {
    pub(crate) test: Expression,
    /// That of the schema, since values are checked in places that have none.
    pub(crate) context: Context,
}

impl ValueTest for AssertionFacet {
    fn source(&self) -> &str {
        self.test.source()
    }

    fn meaning(&self) -> String {
        self.test.meaning()
    }

    fn holds(
        &self,
        simple: &SimpleType,
        text: &str,
        namespaces: &dyn Namespaces,
    ) -> Result<bool, LimitError> {
        let Some(values) = typed_values(simple, text, namespaces) else { return Ok(false) };
        // Without a context item, no expression leads to a node.
        let tree = Tree::default();
        let environment = Environment::new(tree.below(NodeId::new(0)), &self.context);
        let variables = vec![values.into_iter().map(Item::Atomic).collect()];
        self.test.verdict(Evaluator { environment, variables }, None)
    }

    fn proposals(&self) -> Vec<String> {
        proposals::for_facet(&self.test.root)
    }
}
