//! The text form of regular expressions.

use std::fmt;

use super::{ExprId, Op, Regex, Symbol};
use crate::lexer::{Lexer, quote};
use crate::{Context, Error, InputError, Limit, Span};

/// The list operators, loosest first.
const SEPARATORS: [&str; 3] = ["|", "&", ","];

impl<S: Symbol> Regex<S> {
    /// Reads an expression and leaves the lexer after it. `symbol` resolves each name.
    ///
    /// From tightest to loosest the operators are `*` `+` `?` `{m}` `{m,}` `{m,n}`, then `,`
    /// (sequence), `&` (interleave) and `|` (choice). `()` is the empty word and `{}` the empty set.
    ///
    /// ```
    /// use tree_core::{Alphabet, Context, Source, automata::Regex, lexer::Lexer};
    ///
    /// let source = Source::new("in", "(a,b){2,}|c&d?");
    /// let mut alphabet = Alphabet::new();
    /// let mut lexer = Lexer::new(&source)?;
    /// let regex = Regex::parse(&mut lexer, &Context::default(), |name, _| Ok(alphabet.intern(name)))?;
    /// assert_eq!(regex.display(|label| alphabet.name(label)).to_string(), "(a, b){2,} | (c & d?)");
    /// # Ok::<(), tree_core::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the text is no expression, `symbol` refuses a name, or brackets or repetitions are nested
    /// past [`Limit::Nesting`].
    pub fn parse(
        lexer: &mut Lexer<'_>,
        context: &Context,
        mut symbol: impl FnMut(&str, Span) -> Result<S, InputError>,
    ) -> Result<Self, Error> {
        Parser { lexer, context, symbol: &mut symbol }.list(0)
    }

    /// Shows the expression as [`Regex::parse`] reads it, in linear time.
    pub fn display<'a, N: AsRef<str>>(
        &'a self,
        name: impl Fn(S) -> N + 'a,
    ) -> impl fmt::Display + 'a {
        fmt::from_fn(move |f| self.write(&name, f))
    }

    /// Writes the subexpressions in preorder, without recursion.
    fn write<N: AsRef<str>>(
        &self,
        name: impl Fn(S) -> N,
        f: &mut fmt::Formatter<'_>,
    ) -> fmt::Result {
        // The subexpressions that are begun and not ended, the innermost last.
        let mut open: Vec<ExprId> = Vec::new();
        for expr in self.exprs() {
            // Each operand but the first, which directly follows its parent, has a separator before it.
            if let Some(&parent) = open.last()
                && parent.index() + 1 < expr.index()
            {
                f.write_str(match self.op(parent) {
                    Op::Choice => " | ",
                    Op::Interleave => " & ",
                    _ => ", ",
                })?;
            }
            match self.op(expr) {
                Op::EmptySet => f.write_str("{}")?,
                Op::EmptyWord => f.write_str("()")?,
                Op::Symbol(symbol) => f.write_str(&quote(name(symbol).as_ref()))?,
                _ if self.is_bracketed(expr, open.last()) => f.write_str("(")?,
                _ => {}
            }
            open.push(expr);
            // End all that ends with `expr`.
            while let Some(done) = open.pop_if(|e| self.extent(*e).end == expr.index() + 1) {
                if let Op::Repeat { min, max } = self.op(done) {
                    write_bounds(f, min, max)?;
                }
                if self.is_bracketed(done, open.last()) {
                    f.write_str(")")?;
                }
            }
        }
        Ok(())
    }

    /// A list is in brackets unless it is the whole expression, and so is a repetition of which
    /// another is made.
    fn is_bracketed(&self, expr: ExprId, parent: Option<&ExprId>) -> bool {
        parent.is_some_and(|&parent| match self.op(expr) {
            Op::Sequence | Op::Choice | Op::Interleave => true,
            Op::Repeat { .. } => matches!(self.op(parent), Op::Repeat { .. }),
            _ => false,
        })
    }
}

/// The text that [`Regex::parse`] reads, with each symbol's own text as its name.
///
/// ```
/// use tree_core::automata::Regex;
///
/// let regex = Regex::sequence([Regex::symbol('a').star(), Regex::symbol('+')]);
/// assert_eq!(regex.to_string(), r#"a*, "+""#);
/// ```
impl<S: Symbol + fmt::Display> fmt::Display for Regex<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.display(|symbol| symbol.to_string()).fmt(f)
    }
}

fn write_bounds(f: &mut fmt::Formatter<'_>, min: u32, max: Option<u32>) -> fmt::Result {
    match (min, max) {
        (0, Some(1)) => f.write_str("?"),
        (0, None) => f.write_str("*"),
        (1, None) => f.write_str("+"),
        (_, None) => write!(f, "{{{min},}}"),
        (_, Some(max)) => write!(f, "{{{min},{max}}}"),
    }
}

/// A recursive-descent parser, with a level for each of the [`SEPARATORS`].
struct Parser<'a, 'source, S> {
    lexer: &'a mut Lexer<'source>,
    context: &'a Context,
    symbol: &'a mut dyn FnMut(&str, Span) -> Result<S, InputError>,
}

impl<S: Symbol> Parser<'_, '_, S> {
    /// A list with the separator of `level`, or just one operand.
    fn list(&mut self, level: usize) -> Result<Regex<S>, Error> {
        let Some(separator) = SEPARATORS.get(level) else { return self.repeated() };
        let first = self.list(level + 1)?;
        if !self.lexer.at(separator) {
            return Ok(first);
        }
        let mut operands = vec![first];
        while self.lexer.eat(separator)? {
            operands.push(self.list(level + 1)?);
        }
        Ok(Regex::apply([Op::Choice, Op::Interleave, Op::Sequence][level], operands))
    }

    /// A primary expression with its repetition signs.
    fn repeated(&mut self) -> Result<Regex<S>, Error> {
        let mut regex = self.primary()?;
        let mut stacked = 0;
        while let Some((min, max)) = self.bounds()? {
            stacked += 1;
            let checked = self.context.check(Limit::Nesting, stacked, "this expression");
            checked.map_err(|error| error.at(self.lexer.source().locate(self.lexer.span())))?;
            regex = regex.repeat(min, max);
        }
        Ok(regex)
    }

    /// The fewest and the most rounds of a repetition sign, if one comes next.
    fn bounds(&mut self) -> Result<Option<(u32, Option<u32>)>, InputError> {
        let lexer = &mut *self.lexer;
        for (sign, bounds) in [("*", (0, None)), ("+", (1, None)), ("?", (0, Some(1)))] {
            if lexer.eat(sign)? {
                return Ok(Some(bounds));
            }
        }
        let start = lexer.span();
        if !lexer.eat("{")? {
            return Ok(None);
        }
        let min = lexer.number("a lower bound")?;
        let max = if !lexer.eat(",")? {
            Some(min)
        } else if lexer.at("}") {
            None
        } else {
            Some(lexer.number("an upper bound")?)
        };
        if max.is_some_and(|max| max < min) {
            let message = "the upper bound is below the lower bound";
            return Err(lexer.source().error(start.to(lexer.span()), message));
        }
        lexer.expect("}")?;
        Ok(Some((min, max)))
    }

    /// A name, `{}`, `()` or an expression in brackets.
    fn primary(&mut self) -> Result<Regex<S>, Error> {
        self.lexer.check_nesting(self.context)?;
        if self.lexer.eat("{")? {
            self.lexer.expect("}")?;
            return Ok(Regex::empty_set());
        }
        if self.lexer.eat("(")? {
            let inner = if self.lexer.at(")") { Regex::empty_word() } else { self.list(0)? };
            self.lexer.expect(")")?;
            return Ok(inner);
        }
        let (name, span) = self.lexer.name("a name or `(`")?;
        Ok(Regex::symbol((self.symbol)(&name, span)?))
    }
}
