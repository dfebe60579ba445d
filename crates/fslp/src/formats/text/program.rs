//! What the text formats share: lines of named expressions, evaluated from the bottom up.
//!
//! A rule may use a name before its line, so a file is read in two passes. The first makes a graph
//! of expressions, in which a name points to its right-hand side. The second refuses cycles, and
//! evaluates the graph in topological order. A format supplies the syntax of a right-hand side and
//! the meaning of its operations `Op`.

use std::borrow::Cow;

use tree_core::graph::Lists;
use tree_core::lexer::Lexer;
use tree_core::{Alphabet, IndexMap, InputError, Source, Span};

tree_core::id_type! {
    /// An expression of a [`Program`].
    pub(super) struct ExprId;
}

#[derive(Clone, Copy)]
struct Expression<Op> {
    /// `None` for a name, whose one operand is its right-hand side.
    op: Option<Op>,
    /// For a name, that on its own line, or until then its first use.
    span: Span,
}

struct Name {
    expression: ExprId,
    has_rule: bool,
}

/// The expressions of a file.
pub(super) struct Program<'a, Op> {
    pub(super) lexer: Lexer<'a>,
    pub(super) alphabet: Alphabet,
    expressions: Vec<Expression<Op>>,
    /// Each expression with each of its operands, in order.
    operands: Vec<(ExprId, ExprId)>,
    names: IndexMap<Cow<'a, str>, Name>,
}

/// What a file comes to.
pub(super) struct Evaluated<V> {
    /// The value of the start.
    pub(super) start: V,
    /// Where the line `start NAME` names it.
    pub(super) start_span: Span,
    pub(super) alphabet: Alphabet,
}

impl<'a, Op: Copy> Program<'a, Op> {
    /// Reads each right-hand side with `parse`, and then gives every operation to `apply`, operands
    /// first. A message from `apply` becomes an error at the place of the operation.
    pub(super) fn evaluate<V: Copy>(
        source: &'a Source,
        parse: impl Fn(&mut Self) -> Result<ExprId, InputError>,
        apply: impl FnMut(Op, &[V], &Alphabet) -> Result<V, String>,
    ) -> Result<Evaluated<V>, InputError> {
        let mut program = Self {
            lexer: Lexer::by_lines(source)?,
            alphabet: Alphabet::new(),
            expressions: Vec::new(),
            operands: Vec::new(),
            names: IndexMap::default(),
        };
        let (start, start_span) = program.read_lines(parse)?;
        program.check_names()?;
        let values = program.values(apply)?;
        let start = values[start.index()].expect("every expression has a value");
        Ok(Evaluated { start, start_span, alphabet: program.alphabet })
    }

    /// Reads the whole file, and returns the start with the place where it is named.
    fn read_lines(
        &mut self,
        parse: impl Fn(&mut Self) -> Result<ExprId, InputError>,
    ) -> Result<(ExprId, Span), InputError> {
        let source = self.lexer.source();
        let mut start = None;
        while self.lexer.next_line()? {
            let is_keyword = self.lexer.at("start");
            let (name, span) = self.lexer.name("a rule or `start`")?;
            // A rule may be called `start` too.
            if is_keyword && !self.lexer.at("=") {
                let start_span = self.lexer.span();
                let expression = self.variable()?;
                if start.is_some() {
                    return Err(source.error(span, "there is a start already"));
                }
                start = Some((expression, start_span));
            } else {
                self.lexer.expect("=")?;
                let entry = self.name_entry(name.clone(), span);
                if entry.has_rule {
                    return Err(source.error(span, format!("`{name}` has a rule already")));
                }
                entry.has_rule = true;
                let expression = entry.expression;
                self.expressions[expression.index()].span = span;
                let body = parse(self)?;
                self.operands.push((expression, body));
            }
            self.lexer.end_line()?;
        }
        start.ok_or_else(|| self.lexer.expected("a line `start NAME`"))
    }

    fn check_names(&self) -> Result<(), InputError> {
        for (name, entry) in &self.names {
            if !entry.has_rule {
                let span = self.expressions[entry.expression.index()].span;
                return Err(self.lexer.source().error(span, format!("`{name}` has no rule")));
            }
        }
        Ok(())
    }

    /// The value of each expression.
    fn values<V: Copy>(
        &mut self,
        mut apply: impl FnMut(Op, &[V], &Alphabet) -> Result<V, String>,
    ) -> Result<Vec<Option<V>>, InputError> {
        let edges = std::mem::take(&mut self.operands).into_iter();
        let edges = edges.map(|(user, operand)| (user.index(), operand.index() as u32));
        let graph = Lists::from_pairs(self.expressions.len(), edges);
        let mut values = vec![None; graph.len()];
        let mut operands = Vec::new();
        // Each component comes after those that it uses, and without a cycle is one expression.
        for component in graph.components().iter() {
            if graph.is_cyclic(component) {
                return Err(self.cycle_error(component));
            }
            let index = component[0] as usize;
            operands.clear();
            for &operand in &graph[index] {
                operands.push(values[operand as usize].expect("operands come first"));
            }
            let Expression { op, span } = self.expressions[index];
            let value = match op {
                Some(op) => apply(op, &operands, &self.alphabet)
                    .map_err(|message| self.lexer.source().error(span, message))?,
                None => operands[0],
            };
            values[index] = Some(value);
        }
        Ok(values)
    }

    /// The error for a cycle, at the first line that is a part of it.
    fn cycle_error(&self, component: &[u32]) -> InputError {
        let expressions = component.iter().map(|&index| self.expressions[index as usize]);
        let names = expressions.filter(|expression| expression.op.is_none());
        let span = names.min_by_key(|name| name.span.start).expect("a cycle passes a name").span;
        let source = self.lexer.source();
        let name = &source.text()[span.start..span.end];
        source.error(span, format!("`{name}` depends on itself"))
    }

    /// Reads the name after a `$`.
    pub(super) fn variable(&mut self) -> Result<ExprId, InputError> {
        let (name, span) = self.lexer.name("a variable")?;
        Ok(self.name_entry(name, span).expression)
    }

    /// The entry of `name`, which is made if this is its first occurrence.
    fn name_entry(&mut self, name: Cow<'a, str>, span: Span) -> &mut Name {
        self.names.entry(name).or_insert_with(|| {
            let expression = ExprId::new(self.expressions.len());
            self.expressions.push(Expression { op: None, span });
            Name { expression, has_rule: false }
        })
    }

    /// Adds the expression of an operation.
    pub(super) fn add(&mut self, op: Op, operands: &[ExprId], span: Span) -> ExprId {
        let expression = ExprId::new(self.expressions.len());
        self.expressions.push(Expression { op: Some(op), span });
        for &operand in operands {
            self.operands.push((expression, operand));
        }
        expression
    }
}
