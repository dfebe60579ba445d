//! The `.cw` format.

use std::fmt;

use tree_core::lexer::{Lexer, Token, quote};
use tree_core::{InputError, Source};

use super::{Expression, Operation};
use crate::graphs::{Element, Graph};

impl Expression {
    /// Reads one [`Operation`] a line: `vertex NAME CLASS [LABEL]`, `union`, `edges I J`, `arcs I J` or
    /// `rename I J`. It takes the time of sorting the names.
    pub fn parse(source: &Source) -> Result<Self, InputError> {
        let mut lexer = Lexer::by_lines(source)?;
        let (mut vertices, mut operations, mut spans) =
            (Graph::undirected(), Vec::new(), Vec::new());
        while lexer.next_line()? {
            spans.push(lexer.span());
            let mut pair = |keyword| -> Result<_, InputError> {
                let is_there = lexer.eat(keyword)?;
                is_there
                    .then(|| Ok((lexer.number("a class")?, lexer.number("a class")?)))
                    .transpose()
            };
            operations.push(if let Some((a, b)) = pair("edges")? {
                Operation::Edges(a, b)
            } else if let Some((a, b)) = pair("arcs")? {
                Operation::Arcs(a, b)
            } else if let Some((from, to)) = pair("rename")? {
                Operation::Rename(from, to)
            } else if lexer.eat("union")? {
                Operation::Union
            } else if lexer.eat("vertex")? {
                let vertex = vertices.add_vertex(&word(&mut lexer, "the name of a vertex")?);
                let class = lexer.number("a class")?;
                if lexer.end_line().is_err() {
                    vertices.set_attribute(
                        Element::Vertex(vertex),
                        "label",
                        &word(&mut lexer, "a label")?,
                    );
                }
                Operation::Vertex(vertex, class)
            } else {
                return Err(lexer.expected("`vertex`, `union`, `edges`, `arcs` or `rename`"));
            });
            lexer.end_line()?;
        }
        let (vertices, ids) = vertices.sorted();
        for operation in &mut operations {
            if let Operation::Vertex(vertex, _) = operation {
                *vertex = ids[vertex.index()];
            }
        }
        Self::checked(&vertices, operations).map_err(|(at, cause)| source.error(spans[at], cause))
    }
}

/// A name, or digits that end at a space.
fn word(lexer: &mut Lexer<'_>, what: &str) -> Result<String, InputError> {
    let rest = &lexer.source().text()[lexer.span().end..];
    match *lexer.peek() {
        Token::Number(digits) if !rest.starts_with(|c: char| !c.is_whitespace() && c != '#') => {
            lexer.advance().map(|_| digits.to_owned())
        }
        _ => Ok(lexer.name(what)?.0.into_owned()),
    }
}

/// The text of a `.cw` file. Of the attributes it keeps the labels of vertices.
impl fmt::Display for Expression {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let word = |text| {
            if str::parse::<u64>(text).is_ok() && !text.starts_with('+') {
                text.into()
            } else {
                quote(text)
            }
        };
        self.operations.iter().try_for_each(|operation| match *operation {
            Operation::Vertex(vertex, class) => {
                write!(f, "vertex {} {class}", word(self.vertices.name(vertex)))?;
                let label = self.vertices.attribute(Element::Vertex(vertex), "label");
                label.into_iter().try_for_each(|label| write!(f, " {}", word(label)))?;
                writeln!(f)
            }
            Operation::Union => writeln!(f, "union"),
            Operation::Edges(a, b) => writeln!(f, "edges {a} {b}"),
            Operation::Arcs(a, b) => writeln!(f, "arcs {a} {b}"),
            Operation::Rename(from, to) => writeln!(f, "rename {from} {to}"),
        })
    }
}
