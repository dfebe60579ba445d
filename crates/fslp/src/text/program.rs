//! Lines of named expressions, evaluated from the bottom up.

use std::borrow::Cow;

use tree_core::graph::Lists;
use tree_core::lexer::Lexer;
use tree_core::{Alphabet, IndexMap, InputError, Source, Span};

/// The expressions of a file, with operations `Op`.
pub(super) struct Program<'a, Op> {
    pub(super) lexer: Lexer<'a>,
    pub(super) alphabet: Alphabet,
    /// `None` is a name, whose one operand is its right-hand side.
    expressions: Vec<(Option<Op>, Span)>,
    /// Each expression with each of its operands, in order.
    operands: Vec<(usize, u32)>,
    /// With their expressions, and whether they have a line.
    names: IndexMap<Cow<'a, str>, (u32, bool)>,
}

/// The value of the start, and where that is named.
pub(super) type Start<V> = (V, Span);

impl<'a, Op: Copy> Program<'a, Op> {
    /// Reads each right-hand side with `parse`, and then gives every operation to `apply`, operands first.
    pub(super) fn evaluate<V: Copy>(
        source: &'a Source,
        parse: impl Fn(&mut Self) -> Result<u32, InputError>,
        mut apply: impl FnMut(Op, &[V], &Alphabet) -> Result<V, String>,
    ) -> Result<(Start<V>, Alphabet), InputError> {
        let (lexer, (alphabet, expressions, operands, names)) =
            (Lexer::by_lines(source)?, Default::default());
        let mut program = Self { lexer, alphabet, expressions, operands, names };
        let (start, span) = program.lines(parse)?;
        if let Some((name, &(at, _))) =
            program.names.iter().find(|(_, (_, is_defined))| !is_defined)
        {
            return Err(
                source.error(program.expressions[at as usize].1, format!("`{name}` has no rule"))
            );
        }
        let operands = Lists::from_pairs(program.expressions.len(), program.operands);
        let (mut values, mut given) = (vec![None; operands.len()], Vec::new());
        for component in operands.components().iter() {
            if operands.is_cyclic(component) {
                let spans = component
                    .iter()
                    .map(|&at| program.expressions[at as usize])
                    .filter(|(op, _)| op.is_none());
                let span = spans
                    .map(|(_, span)| span)
                    .min_by_key(|span| span.start)
                    .expect("a cycle passes a name");
                return Err(source.error(
                    span,
                    format!("`{}` depends on itself", &source.text()[span.start..span.end]),
                ));
            }
            let at = component[0] as usize;
            given.clear();
            given.extend(operands[at].iter().filter_map(|&operand| values[operand as usize]));
            values[at] = Some(match program.expressions[at] {
                (Some(op), span) => {
                    apply(op, &given, &program.alphabet).map_err(|why| source.error(span, why))?
                }
                (None, _) => given[0],
            });
        }
        Ok(((values[start as usize].expect("all have values"), span), program.alphabet))
    }

    fn lines(
        &mut self,
        parse: impl Fn(&mut Self) -> Result<u32, InputError>,
    ) -> Result<Start<u32>, InputError> {
        let (mut start, source) = (None, self.lexer.source());
        while self.lexer.next_line()? {
            let (is_keyword, (name, span)) =
                (self.lexer.at("start"), self.lexer.name("a rule or `start`")?);
            if is_keyword && !self.lexer.at("=") {
                let named = (self.lexer.span(), self.variable()?);
                if start.replace((named.1, named.0)).is_some() {
                    return Err(source.error(span, "there is a start already"));
                }
            } else {
                self.lexer.expect("=")?;
                let at = self.named(name.clone(), span);
                if std::mem::replace(&mut self.names[&name].1, true) {
                    return Err(source.error(span, format!("`{name}` has a rule already")));
                }
                self.expressions[at as usize].1 = span;
                let body = parse(self)?;
                self.operands.push((at as usize, body));
            }
            self.lexer.end_line()?;
        }
        start.ok_or_else(|| self.lexer.expected("a line `start NAME`"))
    }

    /// Reads the name after a `$`.
    pub(super) fn variable(&mut self) -> Result<u32, InputError> {
        let (name, span) = self.lexer.name("a variable")?;
        Ok(self.named(name, span))
    }

    fn named(&mut self, name: Cow<'a, str>, span: Span) -> u32 {
        let fresh = || {
            self.expressions.push((None, span));
            (self.expressions.len() as u32 - 1, false)
        };
        self.names.entry(name).or_insert_with(fresh).0
    }

    pub(super) fn add(
        &mut self,
        op: Op,
        operands: impl IntoIterator<Item = u32>,
        span: Span,
    ) -> u32 {
        let at = self.expressions.len();
        self.operands.extend(operands.into_iter().map(|operand| (at, operand)));
        self.expressions.push((Some(op), span));
        at as u32
    }
}
