//! `.topdag` files.

use std::fmt;

use tree_core::lexer::quote;
use tree_core::{Alphabet, Context, Error, InputError, Label, Source};

use super::program::Program;
use crate::{Cluster, TopDag, Var};

#[derive(Clone, Copy)]
enum Op {
    Atom(Cluster),
    Horizontal,
    Vertical,
}

/// A cluster with the labels of its root and of its bottom boundary.
type Value = (Var, Label, Option<Label>);

fn parse_operand(program: &mut Program<'_, Op>) -> Result<u32, InputError> {
    if program.lexer.eat("$")? {
        return program.variable();
    }
    let (top, span) = program.lexer.name("a label or `$`")?;
    program.lexer.expect("(")?;
    let child = program.lexer.name("a label")?.0;
    let edge = if program.lexer.eat("*")? { Cluster::OpenEdge } else { Cluster::Edge };
    program.lexer.expect(")")?;
    let atom = edge(program.alphabet.intern(&top), program.alphabet.intern(&child));
    Ok(program.add(Op::Atom(atom), [], span))
}

/// A line has one kind of merge, so there is no precedence to remember.
fn parse_merges(program: &mut Program<'_, Op>) -> Result<u32, InputError> {
    let mut merged = parse_operand(program)?;
    let (sign, op) =
        if program.lexer.at("/") { ("/", Op::Vertical) } else { ("|", Op::Horizontal) };
    while program.lexer.at(sign) {
        let span = program.lexer.span();
        program.lexer.advance()?;
        let next = parse_operand(program)?;
        merged = program.add(op, [merged, next], span);
    }
    Ok(merged)
}

impl TopDag {
    /// Reads the text, in linear time. [`Display`](fmt::Display) writes it.
    pub fn parse(source: &Source, context: &Context) -> Result<Self, Error> {
        let mut rules = Vec::new();
        let apply = |op, operands: &[Value], alphabet: &Alphabet| {
            let unlike = |a, b| {
                Err(format!("this joins `{}` with `{}`", alphabet.name(a), alphabet.name(b)))
            };
            let (rule, top, bottom) = match (op, operands) {
                (Op::Atom(rule @ Cluster::Edge(top, _)), _) => (rule, top, None),
                (Op::Atom(rule @ Cluster::OpenEdge(top, bottom)), _) => (rule, top, Some(bottom)),
                (Op::Horizontal, [(.., Some(_)), (.., Some(_))]) => {
                    return Err("both clusters have a bottom boundary".to_owned());
                }
                (Op::Horizontal, &[(_, a, _), (_, b, _)])
                | (Op::Vertical, &[(.., Some(a)), (_, b, _)])
                    if a != b =>
                {
                    return unlike(a, b);
                }
                (Op::Horizontal, &[a, b]) => (Cluster::Horizontal(a.0, b.0), a.1, a.2.or(b.2)),
                (Op::Vertical, &[a @ (.., Some(_)), b]) => (Cluster::Vertical(a.0, b.0), a.1, b.2),
                _ => return Err("the upper cluster has no bottom boundary".to_owned()),
            };
            rules.push(rule);
            Ok((Var::new(rules.len() - 1), top, bottom))
        };
        let (((start, _, bottom), span), alphabet) =
            Program::evaluate(source, parse_merges, apply)?;
        if bottom.is_some() {
            return Err(source.error(span, "the start must have no bottom boundary").into());
        }
        let dag = Self { alphabet, rules, start };
        dag.to_fslp().checked(context)?;
        Ok(dag)
    }
}

impl fmt::Display for TopDag {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = |label| quote(self.alphabet.name(label));
        writeln!(f, "start A{}", self.start.index())?;
        self.rules.iter().enumerate().try_for_each(|(index, rule)| match *rule {
            Cluster::Edge(a, b) => writeln!(f, "A{index} = {}({})", name(a), name(b)),
            Cluster::OpenEdge(a, b) => writeln!(f, "A{index} = {}({}*)", name(a), name(b)),
            Cluster::Horizontal(a, b) => {
                writeln!(f, "A{index} = $A{} | $A{}", a.index(), b.index())
            }
            Cluster::Vertical(a, b) => writeln!(f, "A{index} = $A{} / $A{}", a.index(), b.index()),
        })
    }
}
