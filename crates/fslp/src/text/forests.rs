//! `.fslp` and `.tslp` files.

use std::fmt;

use tree_core::lexer::quote;
use tree_core::{Context, Error, InputError, Label, Source, Span};

use super::program::Program;
use crate::layout::{Layout, Token};
use crate::{Builder, Fslp, Invalid, Tslp, TslpRule, Var};

#[derive(Clone, Copy)]
enum Op {
    Empty,
    Hole,
    /// Over its operands.
    Node(Label),
    /// The first operand, filled with the others.
    Fill,
    /// A right-hand side.
    Row,
}

fn parse_forest(program: &mut Program<'_, Op>) -> Result<u32, InputError> {
    // For each open bracket: what it builds, where it began, and where its operands start in `items`.
    let (mut open, mut items) = (Vec::<(Op, Span, usize)>::new(), Vec::new());
    let line = program.lexer.span();
    loop {
        let span = program.lexer.span();
        if program.lexer.eat("_")? {
            items.push(program.add(Op::Hole, [], span));
        } else if program.lexer.eat("(")? {
            program.lexer.expect(")")?;
            items.push(program.add(Op::Empty, [], span));
        } else if program.lexer.eat("$")? {
            items.push(program.variable()?);
            if program.lexer.eat("<")? {
                open.push((Op::Fill, span, items.len() - 1));
                continue;
            }
        } else {
            let name = program.lexer.name("a label, `$`, `_` or `()`")?.0;
            let node = Op::Node(program.alphabet.intern(&name));
            if program.lexer.eat("(")? && !program.lexer.eat(")")? {
                open.push((node, span, items.len()));
                continue;
            }
            items.push(program.add(node, [], span));
        }
        while !program.lexer.eat(",")? {
            let Some((op, span, from)) = open.pop() else {
                return Ok(program.add(Op::Row, items, line));
            };
            program.lexer.expect(if matches!(op, Op::Fill) { ">" } else { ")" })?;
            let whole = program.add(op, items.drain(from..), span);
            items.push(whole);
        }
    }
}

impl Fslp {
    /// Reads `start NAME` and lines `NAME = FOREST`, in which `$A` is a variable, `_` the hole, `$A<FOREST>` fills a
    /// hole and `()` is empty. Linear time. [`Display`](fmt::Display) writes this format.
    pub fn parse(source: &Source, context: &Context) -> Result<Self, Error> {
        let mut builder = Builder::new();
        let mut apply = |op, operands: &[Var]| match op {
            Op::Empty | Op::Row => builder.concat(operands),
            Op::Hole => Ok(Var::HOLE),
            Op::Node(label) => builder.concat(operands).map(|below| builder.root(label, below)),
            Op::Fill => {
                builder.concat(&operands[1..]).and_then(|filler| builder.fill(operands[0], filler))
            }
        };
        let ((start, span), alphabet) =
            Program::evaluate(source, parse_forest, |op, operands, _| {
                apply(op, operands).map_err(|why| why.to_string())
            })?;
        builder.alphabet = alphabet;
        Ok(builder
            .finish(start)
            .map_err(|why| source.error(span, why.to_string()))?
            .checked(context)?)
    }
}

impl fmt::Display for Fslp {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let layout = Layout::new(self);
        let named: Vec<_> = layout.named().collect();
        let number = |var| named.partition_point(|&other| other < var);
        writeln!(f, "start A{}", number(self.start))?;
        for &var in &named {
            write!(f, "A{} = ", number(var))?;
            let (mut tokens, mut closers, mut separator) =
                (layout.tokens(var).peekable(), Vec::new(), "");
            if tokens.peek().is_none() {
                f.write_str("()")?;
            }
            while let Some(token) = tokens.next() {
                let mut is_empty = || tokens.next_if_eq(&Token::Close).is_some();
                let depth = closers.len();
                match token {
                    Token::Close => f.write_str(closers.pop().unwrap_or_default())?,
                    Token::Hole => write!(f, "{separator}_")?,
                    Token::Use(used) => write!(f, "{separator}$A{}", number(used))?,
                    Token::Open(label) if is_empty() => {
                        write!(f, "{separator}{}", quote(self.alphabet.name(label)))?
                    }
                    Token::Apply(used) if is_empty() => {
                        write!(f, "{separator}$A{}<()>", number(used))?
                    }
                    Token::Open(label) => {
                        write!(f, "{separator}{}(", quote(self.alphabet.name(label)))?;
                        closers.push(")");
                    }
                    Token::Apply(used) => {
                        write!(f, "{separator}$A{}<", number(used))?;
                        closers.push(">");
                    }
                }
                separator = if closers.len() > depth { "" } else { ", " };
            }
            writeln!(f)?;
        }
        Ok(())
    }
}

impl Tslp {
    /// Reads the text, in linear time. [`Display`](fmt::Display) writes it.
    pub fn parse(source: &Source, context: &Context) -> Result<Self, Error> {
        let mut rules = vec![TslpRule::Bottom, TslpRule::Hole];
        // A value is a variable, and whether it has a hole.
        let apply = |op, operands: &[(Var, bool)], _: &_| {
            let (rule, has_hole) = match (op, operands) {
                (Op::Empty, _) => return Ok((Var::EMPTY, false)),
                (Op::Hole, _) => return Ok((Var::HOLE, true)),
                (Op::Row, &[only]) => return Ok(only),
                (Op::Node(_), [(_, true), (_, true)]) => return Err(Invalid::TwoHoles.to_string()),
                (Op::Node(label), &[a, b]) => (TslpRule::Node(label, a.0, b.0), a.1 || b.1),
                (Op::Fill, [(_, false), _]) => return Err(Invalid::NoHole.to_string()),
                (Op::Fill, &[a, b]) => (TslpRule::Fill(a.0, b.0), b.1),
                (Op::Node(_), _) => {
                    return Err(
                        "a node needs a first child and a next sibling; `()` is none".to_owned()
                    );
                }
                _ => return Err("expected one tree, found several".to_owned()),
            };
            rules.push(rule);
            Ok((Var::new(rules.len() - 1), has_hole))
        };
        let (((start, has_hole), span), alphabet) = Program::evaluate(source, parse_forest, apply)?;
        if has_hole {
            return Err(source.error(span, Invalid::HoleLeft.to_string()).into());
        }
        let tslp = Self { alphabet, rules, start };
        tslp.to_fslp().checked(context)?;
        Ok(tslp)
    }
}

impl fmt::Display for Tslp {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "start A{}", self.start.index())?;
        self.rules.iter().enumerate().try_for_each(|(index, rule)| match *rule {
            TslpRule::Bottom => writeln!(f, "A{index} = ()"),
            TslpRule::Hole => writeln!(f, "A{index} = _"),
            TslpRule::Node(label, a, b) => {
                writeln!(
                    f,
                    "A{index} = {}($A{}, $A{})",
                    quote(self.alphabet.name(label)),
                    a.index(),
                    b.index()
                )
            }
            TslpRule::Fill(a, b) => writeln!(f, "A{index} = $A{}<$A{}>", a.index(), b.index()),
        })
    }
}
