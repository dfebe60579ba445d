//! `.topdag` files.
//!
//! ```text
//! merges  = operand { "|" operand } | operand { "/" operand }
//! operand = "$" NAME | LABEL "(" LABEL [ "*" ] ")"
//! ```

use std::fmt;

use tree_core::lexer::quote;
use tree_core::{Alphabet, Context, Error, InputError, Label, Source};

use super::program::{ExprId, Program};
use crate::{Cluster, TopDag, Var};

#[derive(Clone, Copy)]
enum Op {
    /// A parent and its child, which is the bottom boundary if the edge is open.
    Edge {
        top: Label,
        child: Label,
        is_open: bool,
    },
    Horizontal,
    Vertical,
}

/// The value of an expression: a cluster, with the labels of its root and of its bottom boundary.
#[derive(Clone, Copy)]
struct Value {
    var: Var,
    top: Label,
    bottom: Option<Label>,
}

fn parse_operand(program: &mut Program<'_, Op>) -> Result<ExprId, InputError> {
    if program.lexer.eat("$")? {
        return program.variable();
    }
    let (top, span) = program.lexer.name("a label or `$`")?;
    program.lexer.expect("(")?;
    let (child, _) = program.lexer.name("a label")?;
    let is_open = program.lexer.eat("*")?;
    program.lexer.expect(")")?;
    let top = program.alphabet.intern(&top);
    let child = program.alphabet.intern(&child);
    Ok(program.add(Op::Edge { top, child, is_open }, &[], span))
}

/// A line has one kind of merge, so there is no precedence to remember.
fn parse_merges(program: &mut Program<'_, Op>) -> Result<ExprId, InputError> {
    let mut merged = parse_operand(program)?;
    let (sign, op) =
        if program.lexer.at("/") { ("/", Op::Vertical) } else { ("|", Op::Horizontal) };
    while program.lexer.at(sign) {
        let span = program.lexer.span();
        program.lexer.advance()?;
        let next = parse_operand(program)?;
        merged = program.add(op, &[merged, next], span);
    }
    Ok(merged)
}

/// Checks an operation, and adds its rule.
fn apply(
    op: Op,
    operands: &[Value],
    alphabet: &Alphabet,
    rules: &mut Vec<Cluster>,
) -> Result<Value, String> {
    let var = Var::new(rules.len());
    match op {
        Op::Edge { top, child, is_open: false } => {
            rules.push(Cluster::Edge(top, child));
            Ok(Value { var, top, bottom: None })
        }
        Op::Edge { top, child, is_open: true } => {
            rules.push(Cluster::OpenEdge(top, child));
            Ok(Value { var, top, bottom: Some(child) })
        }
        Op::Horizontal => {
            let left = operands[0];
            let right = operands[1];
            if left.bottom.is_some() && right.bottom.is_some() {
                return Err("both clusters have a bottom boundary".to_owned());
            }
            check_joint(left.top, right.top, alphabet)?;
            rules.push(Cluster::Horizontal(left.var, right.var));
            Ok(Value { var, top: left.top, bottom: left.bottom.or(right.bottom) })
        }
        Op::Vertical => {
            let upper = operands[0];
            let lower = operands[1];
            let Some(boundary) = upper.bottom else {
                return Err("the upper cluster has no bottom boundary".to_owned());
            };
            check_joint(boundary, lower.top, alphabet)?;
            rules.push(Cluster::Vertical(upper.var, lower.var));
            Ok(Value { var, top: upper.top, bottom: lower.bottom })
        }
    }
}

/// A merge makes two nodes one, so they must have one label.
fn check_joint(a: Label, b: Label, alphabet: &Alphabet) -> Result<(), String> {
    if a != b {
        return Err(format!("this joins `{}` with `{}`", alphabet.name(a), alphabet.name(b)));
    }
    Ok(())
}

impl TopDag {
    /// Reads the text, in linear time. [`Display`](fmt::Display) writes it.
    ///
    /// # Errors
    ///
    /// [`Error::Input`], with its place, for bad syntax, a name with no rule or with two, a rule
    /// that depends on itself, a merge whose labels or boundaries do not fit, and a start with a
    /// bottom boundary. [`Error::Limit`] if the sizes of the clusters would pass
    /// [`Limit::Memory`](tree_core::Limit::Memory).
    pub fn parse(source: &Source, context: &Context) -> Result<Self, Error> {
        let mut rules = Vec::new();
        let file = Program::evaluate(source, parse_merges, |op, operands, alphabet| {
            apply(op, operands, alphabet, &mut rules)
        })?;
        if file.start.bottom.is_some() {
            let error = source.error(file.start_span, "the start must have no bottom boundary");
            return Err(error.into());
        }
        let dag = Self { alphabet: file.alphabet, rules, start: file.start.var };
        dag.to_fslp().check_measurable(context)?;
        Ok(dag)
    }
}

/// The text that [`TopDag::parse`] reads, with a line for each variable.
impl fmt::Display for TopDag {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = |label| quote(self.alphabet.name(label));
        writeln!(f, "start A{}", self.start.index())?;
        for (index, &rule) in self.rules.iter().enumerate() {
            write!(f, "A{index} = ")?;
            match rule {
                Cluster::Edge(a, b) => writeln!(f, "{}({})", name(a), name(b))?,
                Cluster::OpenEdge(a, b) => writeln!(f, "{}({}*)", name(a), name(b))?,
                Cluster::Horizontal(a, b) => writeln!(f, "$A{} | $A{}", a.index(), b.index())?,
                Cluster::Vertical(a, b) => writeln!(f, "$A{} / $A{}", a.index(), b.index())?,
            }
        }
        Ok(())
    }
}
