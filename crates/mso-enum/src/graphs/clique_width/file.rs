//! The `.cw` format.

use std::fmt;

use tree_core::lexer::{Lexer, Token, quote};
use tree_core::{InputError, Source};

use super::expression::{Expression, Operation};
use crate::graphs::graph::{Element, Graph};

impl Expression {
    /// Reads one [`Operation`] a line: `vertex NAME CLASS [LABEL]`, `union`, `edges I J`,
    /// `arcs I J` or `rename I J`. It takes the time of sorting the names.
    ///
    /// The vertices are numbered in the order of their names, as in every graph from a file.
    ///
    /// # Errors
    ///
    /// On a syntax error, and as [`Expression::new`].
    pub fn parse(source: &Source) -> Result<Self, InputError> {
        let mut lexer = Lexer::by_lines(source)?;
        let mut vertices = Graph::undirected();
        let mut operations = Vec::new();
        let mut spans = Vec::new();
        while lexer.next_line()? {
            spans.push(lexer.span());
            operations.push(operation(&mut lexer, &mut vertices)?);
            lexer.end_line()?;
        }
        let (vertices, new_ids) = vertices.sorted();
        for operation in &mut operations {
            if let Operation::Vertex(vertex, _) = operation {
                *vertex = new_ids[vertex.index()];
            }
        }
        Self::checked(&vertices, operations)
            .map_err(|fault| source.error(spans[fault.at], fault.cause))
    }
}

/// Reads one line. A vertex that it makes is added to `vertices`.
fn operation(lexer: &mut Lexer<'_>, vertices: &mut Graph) -> Result<Operation, InputError> {
    let class = |lexer: &mut Lexer<'_>| lexer.number::<u32>("a class");
    if lexer.eat("edges")? {
        Ok(Operation::Edges(class(lexer)?, class(lexer)?))
    } else if lexer.eat("arcs")? {
        Ok(Operation::Arcs(class(lexer)?, class(lexer)?))
    } else if lexer.eat("rename")? {
        Ok(Operation::Rename(class(lexer)?, class(lexer)?))
    } else if lexer.eat("union")? {
        Ok(Operation::Union)
    } else if lexer.eat("vertex")? {
        let vertex = vertices.add_vertex(&word(lexer, "the name of a vertex")?);
        let class = class(lexer)?;
        let has_label = lexer.end_line().is_err();
        if has_label {
            vertices.set_attribute(Element::Vertex(vertex), "label", &word(lexer, "a label")?);
        }
        Ok(Operation::Vertex(vertex, class))
    } else {
        Err(lexer.expected("`vertex`, `union`, `edges`, `arcs` or `rename`"))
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
            let is_digits = str::parse::<u64>(text).is_ok() && !text.starts_with('+');
            if is_digits { text.into() } else { quote(text) }
        };
        for &operation in &self.operations {
            match operation {
                Operation::Vertex(vertex, class) => {
                    write!(f, "vertex {} {class}", word(self.vertices.name(vertex)))?;
                    if let Some(label) = self.vertices.attribute(Element::Vertex(vertex), "label") {
                        write!(f, " {}", word(label))?;
                    }
                    writeln!(f)?;
                }
                Operation::Union => writeln!(f, "union")?,
                Operation::Edges(a, b) => writeln!(f, "edges {a} {b}")?,
                Operation::Arcs(a, b) => writeln!(f, "arcs {a} {b}")?,
                Operation::Rename(from, to) => writeln!(f, "rename {from} {to}")?,
            }
        }
        Ok(())
    }
}
