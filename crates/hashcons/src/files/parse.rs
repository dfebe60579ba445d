//! Reading `.rt` and `.sets` files into [`Constraints`].
//!
//! ```text
//! line    = NAME ">=" union
//! union   = factors { "|" factors }
//! factors = operand { "&" operand }
//! operand = "$" NAME | LABEL [ "(" [ union { "," union } ] ")" ]
//!         | LABEL "^" NUMBER "(" union ")" | "(" [ union ] ")"
//! ```
//!
//! A `.rt` file has `=` for `>=`, one line for each name, and only the first two kinds of operand.
//! Terms may be of any depth, so the open brackets are kept on a stack and not in recursive calls.

use tree_core::lexer::Lexer;
use tree_core::{Alphabet, IndexMap, InputError, Label, Source, Span};

use crate::{Constraints, Expr};

/// Which of the two kinds of file it is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Dialect {
    Trees,
    Sets,
}

impl Dialect {
    /// What stands between a name and its expression.
    pub(super) fn sign(self) -> &'static str {
        match self {
            Self::Trees => "=",
            Self::Sets => ">=",
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Variable {
    pub(super) expr: Expr,
    pub(super) span: Span,
}

/// The lines of a file, as constraints on its variables.
pub(super) struct Lines {
    pub(super) constraints: Constraints<Label>,
    pub(super) alphabet: Alphabet,
    /// In the order of their first lines, each with its place there.
    pub(super) variables: IndexMap<String, Variable>,
}

/// What a pair of brackets makes of its content.
#[derive(Clone, Copy, Default)]
enum Bracket {
    /// It only groups. The whole right-hand side is read as such a group too.
    #[default]
    Group,
    Node(Label),
    Projection(Label, usize),
}

/// An open bracket, and what has been read in it.
#[derive(Default)]
struct Frame {
    bracket: Bracket,
    /// The finished arguments of a node.
    arguments: Vec<Expr>,
    /// The finished alternatives of the current union.
    alternatives: Vec<Expr>,
    /// What came before an `&`.
    left_factor: Option<Expr>,
}

/// How an operand begins.
enum Operand {
    Whole(Expr),
    Opens(Bracket),
}

struct Parser<'a> {
    lexer: Lexer<'a>,
    dialect: Dialect,
    constraints: Constraints<Label>,
    alphabet: Alphabet,
    /// Each name with the place of its first mention.
    mentioned: IndexMap<String, Variable>,
}

impl Lines {
    pub(super) fn parse(source: &Source, dialect: Dialect) -> Result<Self, InputError> {
        let mut parser = Parser {
            lexer: Lexer::by_lines(source)?,
            dialect,
            constraints: Constraints::new(),
            alphabet: Alphabet::new(),
            mentioned: IndexMap::default(),
        };
        let mut variables = IndexMap::default();
        while parser.lexer.next_line()? {
            let (name, variable) = parser.variable()?;
            if dialect == Dialect::Trees && variables.contains_key(&name) {
                let message = format!("`{name}` has an equation already");
                return Err(source.error(variable.span, message));
            }
            variables.entry(name).or_insert(variable);
            parser.lexer.expect(dialect.sign())?;
            let bound = parser.expression()?;
            parser.constraints.require(variable.expr, bound);
            parser.lexer.end_line()?;
        }
        for (name, mention) in &parser.mentioned {
            if !variables.contains_key(name) {
                return Err(source.error(mention.span, format!("`{name}` has no line of its own")));
            }
        }
        Ok(Self { constraints: parser.constraints, alphabet: parser.alphabet, variables })
    }
}

impl Parser<'_> {
    /// Reads a name, and returns it with its variable at this place.
    fn variable(&mut self) -> Result<(String, Variable), InputError> {
        let (name, span) = self.lexer.name("a variable")?;
        let entry = self.mentioned.entry(name.to_string());
        let first = entry.or_insert_with(|| Variable { expr: self.constraints.var(), span });
        Ok((name.into_owned(), Variable { expr: first.expr, span }))
    }

    /// Skips `sign` if it comes next and the file is one of sets.
    fn eat_set_sign(&mut self, sign: &str) -> Result<bool, InputError> {
        Ok(self.dialect == Dialect::Sets && self.lexer.eat(sign)?)
    }

    /// Reads a right-hand side.
    fn expression(&mut self) -> Result<Expr, InputError> {
        let mut frame = Frame::default();
        let mut outer_frames = Vec::new();
        loop {
            let mut operand = match self.operand()? {
                Operand::Whole(expr) => expr,
                Operand::Opens(bracket) => {
                    outer_frames.push(frame);
                    frame = Frame { bracket, ..Frame::default() };
                    continue;
                }
            };
            // A bracket that closes is in turn an operand of the frame around it.
            while let Some(last) = self.after_operand(&mut frame, operand)? {
                let Some(outer) = outer_frames.pop() else {
                    return Ok(last);
                };
                self.lexer.expect(")")?;
                operand = self.close(frame, last);
                frame = outer;
            }
        }
    }

    /// Reads an operand, but only up to its opening bracket if there is something in that.
    fn operand(&mut self) -> Result<Operand, InputError> {
        if self.lexer.eat("$")? {
            let (_, variable) = self.variable()?;
            return Ok(Operand::Whole(variable.expr));
        }
        if self.eat_set_sign("(")? {
            if self.lexer.eat(")")? {
                return Ok(Operand::Whole(self.constraints.union([])));
            }
            return Ok(Operand::Opens(Bracket::Group));
        }
        let (name, _) = self.lexer.name("a label or `$`")?;
        let label = self.alphabet.intern(&name);
        if self.eat_set_sign("^")? {
            let position = self.lexer.number("a position")?;
            self.lexer.expect("(")?;
            return Ok(Operand::Opens(Bracket::Projection(label, position)));
        }
        let has_children = self.lexer.eat("(")? && !self.lexer.eat(")")?;
        if has_children {
            return Ok(Operand::Opens(Bracket::Node(label)));
        }
        Ok(Operand::Whole(self.constraints.node(label, [])))
    }

    /// Adds `operand` to `frame`, and reads the sign after it. If there is none, the frame is at its
    /// end, and this returns its last expression.
    fn after_operand(
        &mut self,
        frame: &mut Frame,
        operand: Expr,
    ) -> Result<Option<Expr>, InputError> {
        let mut expr = operand;
        if let Some(left) = frame.left_factor.take() {
            expr = self.constraints.intersection(left, expr);
        }
        if self.eat_set_sign("&")? {
            frame.left_factor = Some(expr);
            return Ok(None);
        }
        if self.eat_set_sign("|")? {
            frame.alternatives.push(expr);
            return Ok(None);
        }
        if !frame.alternatives.is_empty() {
            frame.alternatives.push(expr);
            expr = self.constraints.union(frame.alternatives.drain(..));
        }
        if matches!(frame.bracket, Bracket::Node(_)) && self.lexer.eat(",")? {
            frame.arguments.push(expr);
            return Ok(None);
        }
        Ok(Some(expr))
    }

    /// The expression of a whole bracket, in which `last` came last.
    fn close(&mut self, mut frame: Frame, last: Expr) -> Expr {
        match frame.bracket {
            Bracket::Group => last,
            Bracket::Node(label) => {
                frame.arguments.push(last);
                self.constraints.node(label, frame.arguments)
            }
            Bracket::Projection(label, position) => {
                self.constraints.projection(label, position, last)
            }
        }
    }
}
