//! Expressions above the level of paths: sequences, bindings, conditions and operators.

use tree_core::{Context, Error};

use super::cursor::{Parsed, Parser, StaticContext};
use crate::xpath::atomic::Atomic;
use crate::xpath::lexer::tokenize;
use crate::xpath::operators::{Operation, Relation};
use crate::xpath::syntax::{Binder, Comparison, Expr, SetOperation};

pub(in crate::xpath) fn parse(
    source: &str,
    names: StaticContext<'_>,
    context: &Context,
) -> Result<Expr, Error> {
    let tokens = tokenize(source)?;
    let mut parser = Parser::new(&tokens, names, context);
    let expr = parser.sequence()?;
    if parser.peek(0).is_some() {
        return parser.unexpected("an operator or the end");
    }
    Ok(expr)
}

#[derive(Clone, Copy)]
enum Operator {
    Or,
    And,
    Compare(Comparison, Relation),
    Range,
    Arithmetic(Operation),
    Set(SetOperation),
}

impl Operator {
    fn spelled(word: &str) -> Option<Self> {
        use Comparison::{General, Node, Value};
        Some(match word {
            "or" => Self::Or,
            "and" => Self::And,
            "eq" => Self::Compare(Value, Relation::Equal),
            "ne" => Self::Compare(Value, Relation::Unequal),
            "lt" => Self::Compare(Value, Relation::Less),
            "le" => Self::Compare(Value, Relation::AtMost),
            "gt" => Self::Compare(Value, Relation::Greater),
            "ge" => Self::Compare(Value, Relation::AtLeast),
            "=" => Self::Compare(General, Relation::Equal),
            "!=" => Self::Compare(General, Relation::Unequal),
            "<" => Self::Compare(General, Relation::Less),
            "<=" => Self::Compare(General, Relation::AtMost),
            ">" => Self::Compare(General, Relation::Greater),
            ">=" => Self::Compare(General, Relation::AtLeast),
            "is" => Self::Compare(Node, Relation::Equal),
            "<<" => Self::Compare(Node, Relation::Less),
            ">>" => Self::Compare(Node, Relation::Greater),
            "to" => Self::Range,
            "+" => Self::Arithmetic(Operation::Add),
            "-" => Self::Arithmetic(Operation::Subtract),
            "*" => Self::Arithmetic(Operation::Multiply),
            "div" => Self::Arithmetic(Operation::Divide),
            "idiv" => Self::Arithmetic(Operation::DivideWhole),
            "mod" => Self::Arithmetic(Operation::Modulo),
            "|" | "union" => Self::Set(SetOperation::Union),
            "intersect" => Self::Set(SetOperation::Intersect),
            "except" => Self::Set(SetOperation::Except),
            _ => return None,
        })
    }

    /// Higher for one that binds more tightly.
    fn precedence(self) -> u8 {
        match self {
            Self::Or => 1,
            Self::And => 2,
            Self::Compare(..) => 3,
            Self::Range => 4,
            Self::Arithmetic(Operation::Add | Operation::Subtract) => 5,
            Self::Arithmetic(_) => 6,
            Self::Set(SetOperation::Union) => 7,
            Self::Set(_) => 8,
        }
    }

    fn apply(self, left: Expr, right: Expr) -> Expr {
        match (self, left) {
            (Self::Or, Expr::Or(parts)) => Expr::Or(extended(parts, right)),
            (Self::Or, left) => Expr::Or(vec![left, right]),
            (Self::And, Expr::And(parts)) => Expr::And(extended(parts, right)),
            (Self::And, left) => Expr::And(vec![left, right]),
            (Self::Compare(kind, relation), left) => {
                Expr::Compare(left.into(), kind, relation, right.into())
            }
            (Self::Range, left) => Expr::Range(left.into(), right.into()),
            (Self::Arithmetic(operation), left) => {
                Expr::Arithmetic(left.into(), operation, right.into())
            }
            (Self::Set(operation), left) => Expr::Set(left.into(), operation, right.into()),
        }
    }
}

fn extended(mut parts: Vec<Expr>, last: Expr) -> Vec<Expr> {
    parts.push(last);
    parts
}

impl Parser<'_> {
    /// One or more expressions with commas between them.
    pub(super) fn sequence(&mut self) -> Parsed {
        let mut parts = vec![self.single()?];
        while self.eat(",") {
            parts.push(self.single()?);
        }
        Ok(if parts.len() == 1 { parts.remove(0) } else { Expr::Sequence(parts) })
    }

    /// An expression without a comma at its top.
    pub(super) fn single(&mut self) -> Parsed {
        self.nested(|this| {
            let binder = match this.name_before("$") {
                Some("for") => Binder::For,
                Some("some") => Binder::Some,
                Some("every") => Binder::Every,
                _ if this.name_before("(") == Some("if") => return this.condition(),
                _ => return this.operation(1),
            };
            this.skip(1);
            this.binding(binder)
        })
    }

    /// What follows `for`, `some` or `every`. Each further variable is a binding in the body.
    fn binding(&mut self, binder: Binder) -> Parsed {
        let name = self.variable_name()?;
        self.expect("in")?;
        let source = self.single()?;
        self.variables.push(name);
        let body = if self.eat(",") {
            self.nested(|this| this.binding(binder))?
        } else {
            self.expect(if binder == Binder::For { "return" } else { "satisfies" })?;
            self.single()?
        };
        self.variables.pop();
        Ok(Expr::Bind { binder, source: source.into(), body: body.into() })
    }

    fn condition(&mut self) -> Parsed {
        self.skip(2);
        let condition = self.sequence()?.into();
        self.expect(")")?;
        self.expect("then")?;
        let then = self.single()?.into();
        self.expect("else")?;
        Ok(Expr::If { condition, then, otherwise: self.single()?.into() })
    }

    /// Operands joined by operators of the precedence `least` or higher, by precedence climbing.
    fn operation(&mut self, least: u8) -> Parsed {
        let mut left = self.typed_operand()?;
        let mut greatest = u8::MAX;
        while let Some(operator) = self.word().and_then(Operator::spelled)
            && (least..=greatest).contains(&operator.precedence())
        {
            self.skip(1);
            let precedence = operator.precedence();
            let right = self.nested(|this| this.operation(precedence + 1))?;
            left = operator.apply(left, right);
            // Comparisons and ranges cannot be chained, and a chain of `or` or `and` stays flat.
            greatest = precedence;
            match operator {
                Operator::Compare(..) | Operator::Range => greatest -= 1,
                Operator::Arithmetic(_) | Operator::Set(_) => left = self.bounded(left)?,
                Operator::Or | Operator::And => {}
            }
        }
        Ok(left)
    }

    /// A path with its signs, and with what may follow: `cast`, `castable`, `treat` and `instance of`.
    fn typed_operand(&mut self) -> Parsed {
        let mut factor = None;
        while let Some(sign @ ("+" | "-")) = self.word() {
            self.skip(1);
            factor = Some(factor.unwrap_or(1) * if sign == "-" { -1 } else { 1 });
        }
        let mut expr = self.path()?;
        if let Some(factor) = factor {
            let factor = Expr::literal(Atomic::integer(factor));
            expr = Expr::Arithmetic(expr.into(), Operation::Multiply, factor.into());
        }
        self.with_type_operators(expr)
    }
}
