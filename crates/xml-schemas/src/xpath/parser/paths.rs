//! Paths, their steps, and the primary expressions.

use super::cursor::{Parsed, Parser, fail, unsupported};
use super::types::KIND_TESTS;
use crate::xpath::atomic::{Atomic, Type};
use crate::xpath::cast;
use crate::xpath::lexer::Token;
use crate::xpath::sequence_type::NodeTest;
use crate::xpath::syntax::{Expr, Step};
use crate::xpath::tree::{Axis, Kind};

fn axis_named(name: &str) -> Parsed<Axis> {
    Ok(match name {
        "self" => Axis::Itself,
        "child" => Axis::Child,
        "attribute" => Axis::Attribute,
        "descendant" => Axis::Descendant,
        "descendant-or-self" => Axis::DescendantOrSelf,
        "following-sibling" => Axis::FollowingSibling,
        "following" => Axis::Following,
        "parent" => Axis::Parent,
        "ancestor" => Axis::Ancestor,
        "ancestor-or-self" => Axis::AncestorOrSelf,
        "preceding-sibling" => Axis::PrecedingSibling,
        "preceding" => Axis::Preceding,
        "namespace" => return unsupported("the axis `namespace`"),
        _ => return fail(format!("there is no axis `{name}`")),
    })
}

fn number(text: &str) -> Parsed {
    let ty = if text.contains(['e', 'E']) {
        Type::DOUBLE
    } else if text.contains('.') {
        Type::DECIMAL
    } else {
        Type::INTEGER
    };
    match cast::parse(ty, text, &()) {
        Some(value) => Ok(Expr::literal(value)),
        None => unsupported("a number with so many digits"),
    }
}

impl Parser<'_> {
    pub(super) fn path(&mut self) -> Parsed {
        // The root of the tree is an element, so a path from the document's root is an error.
        let mut path =
            if matches!(self.word(), Some("/" | "//")) { Expr::Error } else { self.step()? };
        if matches!(path, Expr::Error) && self.word() == Some("/") && !starts_step(self.peek(1)) {
            self.skip(1);
        }
        while let Some(slash @ ("/" | "//")) = self.word() {
            self.skip(1);
            if slash == "//" {
                let all = Step {
                    axis: Axis::DescendantOrSelf,
                    test: NodeTest::Any,
                    predicates: Vec::new(),
                };
                path = Expr::Path(path.into(), Expr::Step(all.into()).into());
            }
            let step = self.step()?;
            path = self.bounded(Expr::Path(path.into(), step.into()))?;
        }
        Ok(path)
    }

    fn step(&mut self) -> Parsed {
        let Some((axis, test)) = self.axis_and_test()? else {
            let mut expr = self.primary()?;
            while let Some(predicate) = self.predicate()? {
                expr = self.bounded(Expr::Filter(expr.into(), predicate.into()))?;
            }
            return Ok(expr);
        };
        let mut predicates = Vec::new();
        while let Some(predicate) = self.predicate()? {
            predicates.push(predicate);
        }
        Ok(Expr::Step(Step { axis, test, predicates }.into()))
    }

    fn predicate(&mut self) -> Parsed<Option<Expr>> {
        if !self.eat("[") {
            return Ok(None);
        }
        let predicate = self.sequence()?;
        self.expect("]")?;
        Ok(Some(predicate))
    }

    /// The start of a step along an axis, if one comes next.
    fn axis_and_test(&mut self) -> Parsed<Option<(Axis, NodeTest)>> {
        if self.eat("..") {
            return Ok(Some((Axis::Parent, NodeTest::Any)));
        }
        let axis = if self.eat("@") {
            Axis::Attribute
        } else if let Some(name) = self.name_before("::") {
            self.skip(2);
            axis_named(name)?
        } else {
            match self.name_before("(") {
                Some("attribute") => Axis::Attribute,
                Some(name) if KIND_TESTS.contains(&name) => Axis::Child,
                None if matches!(self.peek(0), Some(Token::Name(_))) => Axis::Child,
                _ => return Ok(None),
            }
        };
        let test = match self.name_before("(") {
            Some(name) if KIND_TESTS.contains(&name) => self.kind_test(name)?,
            _ => {
                let kind = if axis == Axis::Attribute { Kind::Attribute } else { Kind::Element };
                NodeTest::Named { kind, name: self.name_test(kind)?, annotation: None }
            }
        };
        Ok(Some((axis, test)))
    }

    fn primary(&mut self) -> Parsed {
        let literal = match self.peek(0) {
            Some(Token::Name(_)) => return self.call(),
            Some(Token::Symbol("$")) => return self.variable(),
            Some(Token::Symbol("(")) => return self.bracketed(),
            Some(Token::Symbol(".")) => Expr::ContextItem,
            Some(Token::Number(text)) => number(text)?,
            Some(Token::Text(text)) => Expr::literal(Atomic::string(text)),
            _ => return self.unexpected("an expression"),
        };
        self.skip(1);
        Ok(literal)
    }

    fn variable(&mut self) -> Parsed {
        let name = self.variable_name()?;
        match self.variables.iter().rposition(|own| *own == name) {
            Some(position) => Ok(Expr::Variable(position)),
            None => fail(format!("there is no variable `${name}`")),
        }
    }

    fn bracketed(&mut self) -> Parsed {
        self.expect("(")?;
        if self.eat(")") {
            return Ok(Expr::Sequence(Vec::new()));
        }
        let inner = self.sequence()?;
        self.expect(")")?;
        Ok(inner)
    }
}

fn starts_step(token: Option<&Token<'_>>) -> bool {
    match token {
        Some(Token::Symbol(symbol)) => matches!(*symbol, "@" | "." | ".." | "$" | "("),
        other => other.is_some(),
    }
}
