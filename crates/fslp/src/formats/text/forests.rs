//! `.fslp` files, whose right-hand sides are [terms](super::terms) for forests.

use std::fmt;

use tree_core::lexer::quote;
use tree_core::{Context, Error, Source};

use super::program::Program;
use super::terms::{Op, parse_row};
use crate::formats::layout::{Layout, Token, Tokens};
use crate::{Builder, Fslp, Invalid, Var};

impl Fslp {
    /// Reads `start NAME` and lines `NAME = FOREST`, in which `$A` is a variable, `_` the hole,
    /// `$A<FOREST>` fills a hole and `()` is empty. Linear time. [`Display`](fmt::Display) writes
    /// this format. See the [crate] for an example.
    ///
    /// # Errors
    ///
    /// [`Error::Input`], with its place, for bad syntax, a name with no rule or with two, a rule
    /// that depends on itself, and an [`Invalid`] operation. [`Error::Limit`] if the sizes of the
    /// variables would pass [`Limit::Memory`](tree_core::Limit::Memory).
    pub fn parse(source: &Source, context: &Context) -> Result<Self, Error> {
        let mut builder = Builder::new();
        let file = Program::evaluate(source, parse_row, |op, operands, _| {
            apply(op, operands, &mut builder).map_err(|invalid| invalid.to_string())
        })?;
        builder.alphabet = file.alphabet;
        let grammar = builder
            .finish(file.start)
            .map_err(|invalid| source.error(file.start_span, invalid.to_string()))?;
        grammar.check_measurable(context)?;
        Ok(grammar)
    }
}

fn apply(op: Op, operands: &[Var], builder: &mut Builder) -> Result<Var, Invalid> {
    match op {
        Op::Empty => Ok(Var::EMPTY),
        Op::Hole => Ok(Var::HOLE),
        Op::Row => builder.concat(operands),
        Op::Node(label) => {
            let children = builder.concat(operands)?;
            Ok(builder.root(label, children))
        }
        Op::Fill => {
            let filler = builder.concat(&operands[1..])?;
            builder.fill(operands[0], filler)
        }
    }
}

/// The text that [`Fslp::parse`] reads, with the rules named `A0`, `A1`, …
impl fmt::Display for Fslp {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let layout = Layout::new(self);
        let named: Vec<_> = layout.named().collect();
        let number = |var| named.partition_point(|&other| other < var);
        writeln!(f, "start A{}", number(self.start))?;
        for &var in &named {
            write!(f, "A{} = ", number(var))?;
            self.write_row(f, layout.tokens(var), number)?;
            writeln!(f)?;
        }
        Ok(())
    }
}

impl Fslp {
    /// Writes a right-hand side, where `number` gives the number in the name of a variable.
    fn write_row(
        &self,
        f: &mut fmt::Formatter<'_>,
        tokens: Tokens<'_>,
        number: impl Fn(Var) -> usize,
    ) -> fmt::Result {
        let mut tokens = tokens.peekable();
        if tokens.peek().is_none() {
            return f.write_str("()");
        }
        let mut closers = Vec::new();
        let mut is_first_of_row = true;
        while let Some(token) = tokens.next() {
            if !is_first_of_row && token != Token::Close {
                f.write_str(", ")?;
            }
            is_first_of_row = false;
            match token {
                Token::Close => f.write_str(closers.pop().expect("a bracket is open"))?,
                Token::Hole => f.write_str("_")?,
                Token::Use(used) => write!(f, "$A{}", number(used))?,
                Token::Open(label) => {
                    f.write_str(&quote(self.alphabet.name(label)))?;
                    let is_leaf = tokens.next_if_eq(&Token::Close).is_some();
                    if !is_leaf {
                        f.write_str("(")?;
                        closers.push(")");
                        is_first_of_row = true;
                    }
                }
                Token::Apply(used) => {
                    write!(f, "$A{}<", number(used))?;
                    closers.push(">");
                    is_first_of_row = true;
                    if tokens.peek() == Some(&Token::Close) {
                        f.write_str("()")?;
                    }
                }
            }
        }
        Ok(())
    }
}
