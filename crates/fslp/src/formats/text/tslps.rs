//! `.tslp` files, whose right-hand sides are [terms](super::terms) for binary trees.

use std::fmt;

use tree_core::lexer::quote;
use tree_core::{Context, Error, Source};

use super::program::Program;
use super::terms::{Op, parse_row};
use crate::{Invalid, Tslp, TslpRule, Var};

/// The value of an expression.
#[derive(Clone, Copy)]
struct Term {
    var: Var,
    has_hole: bool,
}

impl Tslp {
    /// Reads the text, in linear time. [`Display`](fmt::Display) writes it.
    ///
    /// # Errors
    ///
    /// As [`Fslp::parse`](crate::Fslp::parse), and [`Error::Input`] for a node without exactly two
    /// children, or several trees in the place of one.
    pub fn parse(source: &Source, context: &Context) -> Result<Self, Error> {
        // These are the rules of `Var::EMPTY` and `Var::HOLE`.
        let mut rules = vec![TslpRule::Bottom, TslpRule::Hole];
        let file = Program::evaluate(source, parse_row, |op, operands, _| {
            apply(op, operands, &mut rules)
        })?;
        if file.start.has_hole {
            return Err(source.error(file.start_span, Invalid::HoleLeft.to_string()).into());
        }
        let tslp = Self { alphabet: file.alphabet, rules, start: file.start.var };
        tslp.to_fslp().check_measurable(context)?;
        Ok(tslp)
    }
}

/// Checks an operation, and adds its rule.
fn apply(op: Op, operands: &[Term], rules: &mut Vec<TslpRule>) -> Result<Term, String> {
    let mut add = |rule, has_hole| {
        rules.push(rule);
        Term { var: Var::new(rules.len() - 1), has_hole }
    };
    match (op, operands) {
        (Op::Empty, _) => Ok(Term { var: Var::EMPTY, has_hole: false }),
        (Op::Hole, _) => Ok(Term { var: Var::HOLE, has_hole: true }),
        (Op::Row, &[only]) => Ok(only),
        (Op::Node(label), &[child, sibling]) => {
            if child.has_hole && sibling.has_hole {
                return Err(Invalid::TwoHoles.to_string());
            }
            let rule = TslpRule::Node(label, child.var, sibling.var);
            Ok(add(rule, child.has_hole || sibling.has_hole))
        }
        (Op::Fill, &[context, filler]) => {
            if !context.has_hole {
                return Err(Invalid::NoHole.to_string());
            }
            Ok(add(TslpRule::Fill(context.var, filler.var), filler.has_hole))
        }
        (Op::Node(_), _) => {
            Err("a node needs a first child and a next sibling; `()` is none".to_owned())
        }
        (Op::Row | Op::Fill, _) => Err("expected one tree, found several".to_owned()),
    }
}

/// The text that [`Tslp::parse`] reads, with a line for each variable.
impl fmt::Display for Tslp {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "start A{}", self.start.index())?;
        for (index, &rule) in self.rules.iter().enumerate() {
            write!(f, "A{index} = ")?;
            match rule {
                TslpRule::Bottom => writeln!(f, "()")?,
                TslpRule::Hole => writeln!(f, "_")?,
                TslpRule::Node(label, child, sibling) => {
                    let name = quote(self.alphabet.name(label));
                    writeln!(f, "{name}($A{}, $A{})", child.index(), sibling.index())?;
                }
                TslpRule::Fill(a, b) => writeln!(f, "$A{}<$A{}>", a.index(), b.index())?,
            }
        }
        Ok(())
    }
}
