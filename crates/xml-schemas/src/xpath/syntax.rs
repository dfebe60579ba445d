//! The syntax tree of an expression. Its depth is within the limit on nesting.

use super::atomic::{Atomic, Type};
use super::functions::Function;
use super::operators::{Operation, Relation};
use super::regex::Regex;
use super::sequence_type::{NodeTest, SequenceType};
use super::tree::Axis;

/// What a comparison looks at.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Comparison {
    /// Two single values, as `eq` does.
    Value,
    /// Any pair from two sequences, as `=` does.
    General,
    /// The document order of two nodes, as `is` and `<<` do.
    Node,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum SetOperation {
    Union,
    Intersect,
    Except,
}

/// What `for`, `some` and `every` make of the results of their body.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Binder {
    For,
    Some,
    Every,
}

/// One step of a path along an axis.
#[derive(Debug)]
pub(super) struct Step {
    pub(super) axis: Axis,
    pub(super) test: NodeTest,
    pub(super) predicates: Vec<Expr>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct CastTarget {
    pub(super) ty: Type,
    /// Whether a `?` follows the type.
    pub(super) allows_empty: bool,
}

#[derive(Debug)]
pub(super) enum Expr {
    Literal(Box<Atomic>),
    /// By its position among the variables in scope, the outermost first.
    Variable(usize),
    ContextItem,
    /// What is known to be a dynamic error, as `/` is in a tree without a document node.
    Error,
    Sequence(Vec<Expr>),
    Or(Vec<Expr>),
    And(Vec<Expr>),
    If {
        condition: Box<Expr>,
        then: Box<Expr>,
        otherwise: Box<Expr>,
    },
    /// The body has one more variable, which runs through the source.
    Bind {
        binder: Binder,
        source: Box<Expr>,
        body: Box<Expr>,
    },
    Compare(Box<Expr>, Comparison, Relation, Box<Expr>),
    Range(Box<Expr>, Box<Expr>),
    Arithmetic(Box<Expr>, Operation, Box<Expr>),
    Set(Box<Expr>, SetOperation, Box<Expr>),
    InstanceOf(Box<Expr>, Box<SequenceType>),
    Treat(Box<Expr>, Box<SequenceType>),
    Castable(Box<Expr>, CastTarget),
    Cast(Box<Expr>, CastTarget),
    /// `left/right`
    Path(Box<Expr>, Box<Expr>),
    Step(Box<Step>),
    /// A sequence with a predicate.
    Filter(Box<Expr>, Box<Expr>),
    /// The regular expression is that of the second argument, for a function that takes one.
    Call(&'static Function, Vec<Expr>, Option<Box<Regex>>),
}

impl Expr {
    pub(super) fn literal(value: Atomic) -> Self {
        Self::Literal(Box::new(value))
    }

    /// The expressions that it is directly made of.
    pub(super) fn operands(&self) -> Vec<&Self> {
        match self {
            Self::Literal(_) | Self::Variable(_) | Self::ContextItem | Self::Error => Vec::new(),
            Self::Sequence(parts)
            | Self::Or(parts)
            | Self::And(parts)
            | Self::Call(_, parts, _) => parts.iter().collect(),
            Self::If { condition, then, otherwise } => vec![condition, then, otherwise],
            Self::Bind { source: left, body: right, .. }
            | Self::Compare(left, _, _, right)
            | Self::Range(left, right)
            | Self::Arithmetic(left, _, right)
            | Self::Set(left, _, right)
            | Self::Path(left, right)
            | Self::Filter(left, right) => vec![left, right],
            Self::InstanceOf(operand, _)
            | Self::Treat(operand, _)
            | Self::Castable(operand, _)
            | Self::Cast(operand, _) => vec![operand],
            Self::Step(step) => step.predicates.iter().collect(),
        }
    }

    /// The number of expressions on the longest way down. It does not recurse.
    pub(super) fn height(&self) -> u64 {
        let mut height = 0;
        let mut level = vec![self];
        while !level.is_empty() {
            height += 1;
            level = level.into_iter().flat_map(Self::operands).collect();
        }
        height
    }
}
