//! Type names, kind tests, and the operators that take them.

use super::cursor::{Parsed, Parser, fail, unsupported};
use crate::names::{XSD, expand};
use crate::values::Variety;
use crate::xpath::atomic::{Atomic, Datum, Type};
use crate::xpath::cast;
use crate::xpath::lexer::Token;
use crate::xpath::sequence_type::{ItemType, NameTest, NodeTest, SequenceType};
use crate::xpath::syntax::{CastTarget, Expr};
use crate::xpath::tree::Kind;

/// The names that start a kind test where a bracket follows.
pub(super) const KIND_TESTS: [&str; 9] = [
    "node",
    "text",
    "element",
    "attribute",
    "comment",
    "processing-instruction",
    "document-node",
    "schema-element",
    "schema-attribute",
];

/// Whether values can be cast to `ty`.
pub(super) fn is_cast_target(ty: Type) -> bool {
    ty.is_a(Type::ANY_ATOMIC) && ty != Type::ANY_ATOMIC && ty != Type::NOTATION
}

impl Parser<'_> {
    pub(super) fn with_type_operators(&mut self, mut expr: Expr) -> Parsed {
        if self.eat_pair("cast", "as") {
            let target = self.cast_target()?;
            expr = self.cast(expr, target);
        }
        if self.eat_pair("castable", "as") {
            let target = self.cast_target()?;
            expr = match self.literal_qname(&expr, target) {
                Some(cast) => Expr::literal(Atomic::boolean(!matches!(cast, Expr::Error))),
                None => Expr::Castable(expr.into(), target),
            };
        }
        if self.eat_pair("treat", "as") {
            expr = Expr::Treat(expr.into(), self.sequence_type()?.into());
        }
        if self.eat_pair("instance", "of") {
            expr = Expr::InstanceOf(expr.into(), self.sequence_type()?.into());
        }
        Ok(expr)
    }

    fn eat_pair(&mut self, first: &str, second: &str) -> bool {
        let is_next = self.word() == Some(first) && self.peek(1) == Some(&Token::Name(second));
        self.skip(if is_next { 2 } else { 0 });
        is_next
    }

    pub(super) fn cast(&self, operand: Expr, target: CastTarget) -> Expr {
        self.literal_qname(&operand, target).unwrap_or_else(|| Expr::Cast(operand.into(), target))
    }

    /// The result of a cast, if it is of a string literal to a QName. That needs the prefixes in scope.
    fn literal_qname(&self, operand: &Expr, target: CastTarget) -> Option<Expr> {
        let Expr::Literal(value) = operand else { return None };
        let (Datum::Text(text), Type::QNAME) = (&value.datum, target.ty) else { return None };
        Some(cast::parse(Type::QNAME, text, &self.names).map_or(Expr::Error, Expr::literal))
    }

    /// XSD lets a test name the built-in types alone.
    fn type_name(&mut self) -> Parsed<Type> {
        let (uri, local) = self.qualified_name(self.names.default_namespace)?;
        match Type::named(local) {
            Some(ty) if uri == XSD => Ok(ty),
            _ => fail(format!("`{}` is no built-in type", expand(&uri, local))),
        }
    }

    fn cast_target(&mut self) -> Parsed<CastTarget> {
        let ty = self.type_name()?;
        if !is_cast_target(ty) {
            return fail("a cast needs an atomic type that has values of its own");
        }
        Ok(CastTarget { ty, allows_empty: self.eat("?") })
    }

    fn sequence_type(&mut self) -> Parsed<SequenceType> {
        let item = match self.name_before("(") {
            Some(name @ ("empty-sequence" | "item")) => {
                self.skip(2);
                self.expect(")")?;
                if name == "empty-sequence" {
                    return Ok(SequenceType { item: ItemType::Any, min: 0, max: 0 });
                }
                ItemType::Any
            }
            Some(name) if KIND_TESTS.contains(&name) => ItemType::Node(self.kind_test(name)?),
            _ => match self.type_name()? {
                ty if ty.is_a(Type::ANY_ATOMIC) => ItemType::Atomic(ty),
                _ => return fail("the type of an item must be atomic"),
            },
        };
        let (min, max) = match self.word() {
            Some("?") => (0, 1),
            Some("*") => (0, usize::MAX),
            Some("+") => (1, usize::MAX),
            _ => return Ok(SequenceType { item, min: 1, max: 1 }),
        };
        self.skip(1);
        Ok(SequenceType { item, min, max })
    }

    /// Reads the kind test that starts with `name`, one of [`KIND_TESTS`].
    pub(super) fn kind_test(&mut self, name: &str) -> Parsed<NodeTest> {
        self.skip(2);
        let is_bare = self.word() == Some(")");
        let test = match name {
            "node" => NodeTest::Any,
            "text" => NodeTest::Text,
            "element" => self.typed_name_test(Kind::Element)?,
            "attribute" => self.typed_name_test(Kind::Attribute)?,
            "comment" => NodeTest::Never,
            "document-node" if is_bare => NodeTest::Never,
            "document-node" => return unsupported("`document-node` with an argument"),
            "processing-instruction" => {
                let has_target = matches!(self.peek(0), Some(Token::Name(_) | Token::Text(_)));
                self.skip(usize::from(has_target));
                NodeTest::Never
            }
            _ => return fail(format!("`{name}` needs a declaration, and a test sees none")),
        };
        self.expect(")")?;
        Ok(test)
    }

    /// The arguments of `element(…)` or `attribute(…)`.
    fn typed_name_test(&mut self, kind: Kind) -> Parsed<NodeTest> {
        let mut name = NameTest::default();
        let mut annotation = None;
        if self.word() != Some(")") {
            name = self.name_test(kind)?;
            if self.eat(",") {
                let ty = self.type_name()?;
                // A list type does not remember the built-in list that it restricts.
                if ty.simple().is_some_and(|simple| matches!(simple.variety, Variety::List(_))) {
                    return unsupported("a list type in a test on a node");
                }
                annotation = Some((ty, self.eat("?")));
            }
        }
        Ok(NodeTest::Named { kind, name, annotation })
    }

    pub(super) fn name_test(&mut self, kind: Kind) -> Parsed<NameTest> {
        let (prefix, local) = self.name_parts()?;
        let uri = match (prefix, local) {
            (Some("*"), _) | (None, "*") => None,
            (Some(prefix), _) => Some(self.namespace_of(prefix)?),
            (None, _) if kind == Kind::Element => Some(self.names.default_namespace.to_owned()),
            (None, _) => Some(String::new()),
        };
        Ok(NameTest { uri, local: (local != "*").then(|| local.to_owned()) })
    }
}
