//! `.cfg` files.

use tree_core::lexer::{Lexer, Token};
use tree_core::{Context, Error, InputError, Source, Span};

use super::chars::parse_class;
use super::rules::{Bounds, Expr, Kind, Rule, Rules};

pub(super) fn parse(source: &Source, context: &Context) -> Result<Rules, Error> {
    let mut reader = Reader { lexer: Lexer::by_lines(source)?, end: 0, context };
    let mut rules = Rules::new(source);
    while reader.lexer.next_line()? {
        let span = reader.lexer.span();
        let Token::Name(name) = *reader.lexer.peek() else {
            return Err(reader.lexer.expected("a nonterminal").into());
        };
        reader.advance()?;
        reader.lexer.expect("->")?;
        let rule = rules.rules.entry(name.to_owned()).or_insert_with(|| Rule::new(name, 0, span));
        rule.bodies.push(reader.alternatives()?);
        reader.lexer.end_line()?;
    }
    for rule in 0..rules.rules.len() {
        rules.check_defined(rule)?;
    }
    Ok(rules)
}

/// A recursive-descent parser.
struct Reader<'a> {
    lexer: Lexer<'a>,
    /// Where the last symbol ended.
    end: usize,
    context: &'a Context,
}

impl Reader<'_> {
    fn alternatives(&mut self) -> Result<Expr, Error> {
        self.lexer.check_nesting(self.context)?;
        let start = self.lexer.span().start;
        let mut alternatives = vec![self.sequence()?];
        while self.eat_bar()? {
            alternatives.push(self.sequence()?);
        }
        Ok(Expr::choice(alternatives, self.since(start)))
    }

    /// Moves past a `|`, which may begin or end a line.
    fn eat_bar(&mut self) -> Result<bool, InputError> {
        let mut ahead = self.lexer.clone();
        ahead.next_line()?;
        if !ahead.eat("|")? {
            return Ok(false);
        }
        ahead.next_line()?;
        self.lexer = ahead;
        Ok(true)
    }

    fn sequence(&mut self) -> Result<Expr, Error> {
        let start = self.lexer.span().start;
        let mut parts = vec![self.repetition()?];
        while let Token::Name(_) | Token::Quoted(_) | Token::Symbol("(" | "[") = self.lexer.peek() {
            parts.push(self.repetition()?);
        }
        Ok(Expr::sequence(parts, self.since(start)))
    }

    fn repetition(&mut self) -> Result<Expr, Error> {
        let start = self.lexer.span().start;
        let item = self.symbol()?;
        let Token::Symbol(operator) = self.lexer.peek() else { return Ok(item) };
        let Some(bounds) = Bounds::of_operator(operator) else { return Ok(item) };
        self.advance()?;
        Ok(item.repeat(bounds, self.since(start)))
    }

    fn symbol(&mut self) -> Result<Expr, Error> {
        let span = self.lexer.span();
        let kind = match self.lexer.peek().clone() {
            Token::Quoted(text) if text.is_empty() => Kind::EmptyWord,
            Token::Quoted(text) => Kind::Terminal(text.into_owned()),
            Token::Name(name) => Kind::Name(name.to_owned()),
            Token::Symbol("[") => return self.class(),
            Token::Symbol("(") => return self.group(),
            _ => return Err(self.lexer.expected("a nonterminal, a \"terminal\" or `()`").into()),
        };
        self.advance()?;
        Ok(Expr::new(kind, span))
    }

    fn group(&mut self) -> Result<Expr, Error> {
        let opener = self.lexer.span();
        self.advance()?;
        let inner = if self.lexer.at(")") {
            Expr::new(Kind::EmptyWord, opener.to(self.lexer.span()))
        } else {
            self.alternatives()?
        };
        self.end = self.lexer.span().end;
        self.lexer.expect(")")?;
        Ok(inner)
    }

    /// A class of characters, in the syntax of patterns.
    fn class(&mut self) -> Result<Expr, Error> {
        let source = self.lexer.source();
        let opener = self.lexer.span();
        let length = class_length(&source.text()[opener.start..]);
        self.end =
            opener.start + length.ok_or_else(|| source.error(opener, "this has no closing `]`"))?;
        let span = self.since(opener.start);
        let set = parse_class(source, span, self.context)?;
        self.lexer.skip_brackets(self.end)?;
        Ok(Expr::new(Kind::Chars(set), span))
    }

    fn advance(&mut self) -> Result<(), InputError> {
        self.end = self.lexer.span().end;
        self.lexer.advance()?;
        Ok(())
    }

    /// From `start` to the end of the last symbol.
    fn since(&self, start: usize) -> Span {
        (start..self.end).into()
    }
}

/// The length of the class that `text` starts with, if it ends on its line. Classes can nest.
fn class_length(text: &str) -> Option<usize> {
    let mut rest = text;
    let mut depth = 0;
    loop {
        let mut letters = rest.chars();
        let letter = letters.next().filter(|&letter| letter != '\n')?;
        if letter == '\\' {
            letters.next();
        }
        rest = letters.as_str();
        if letter == '[' {
            depth += 1;
            // A `]` that comes first is a character.
            rest = rest.strip_prefix('^').unwrap_or(rest);
            rest = rest.strip_prefix(']').unwrap_or(rest);
        } else if letter == ']' {
            depth -= 1;
        }
        if depth == 0 {
            return Some(text.len() - rest.len());
        }
    }
}
