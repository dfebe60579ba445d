//! The EBNF of section 6 of the XML standard, as the W3C's documents print it: with the numbers of productions,
//! comments, and notes such as `[WFC: Unique Att Spec]`.

use tree_core::{Context, Error, InputError, Source, Span};

use super::chars::CharSet;
use super::cursor::Cursor;
use super::rules::{Bounds, Expr, Kind, Rule, Rules};

pub(super) fn parse(source: &Source, context: &Context) -> Result<Rules, Error> {
    let mut reader = Reader { cursor: Cursor::new(source, context), end: 0 };
    let mut rules = Rules::new(source);
    reader.skip_spaces()?;
    while reader.cursor.peek().is_some() {
        reader.rule(&mut rules)?;
    }
    Ok(rules)
}

/// XML's `Char`, from which `[^…]` chooses.
fn xml_characters() -> CharSet {
    CharSet::new([0x9..=0xA, 0xD..=0xD, 0x20..=0xFFFD, 0x1_0000..=0x10_FFFF])
}

/// A recursive-descent parser. Between its steps it stands at a token.
#[derive(Clone, Copy)]
struct Reader<'a> {
    cursor: Cursor<'a>,
    /// Where the last token ended.
    end: usize,
}

/// An expression, with the most operators that are nested in it.
struct Nested {
    expr: Expr,
    height: u64,
}

impl<'a> Reader<'a> {
    fn rule(&mut self, rules: &mut Rules) -> Result<(), Error> {
        self.skip_number();
        let start = self.cursor.at;
        let name = self.name();
        if name.is_empty() {
            return Err(self.unexpected("the name of a rule").into());
        }
        let span = self.cursor.since(start);
        self.skip_spaces()?;
        if !self.cursor.eat("::=") {
            return Err(self.unexpected("`::=`").into());
        }
        self.skip_spaces()?;
        let mut rule = Rule::new(name, 0, span);
        rule.bodies.push(self.choice(0)?.expr);
        if rules.rules.insert(name.to_owned(), rule).is_some() {
            return Err(self
                .cursor
                .source
                .error(span, format!("`{name}` has a rule already"))
                .into());
        }
        if self.cursor.peek().is_some() && !self.at_rule() {
            return Err(self.unexpected("an expression, `|` or the next rule").into());
        }
        Ok(())
    }

    /// Alternatives inside `depth` brackets.
    fn choice(&mut self, depth: u64) -> Result<Nested, Error> {
        self.cursor.check_nesting(depth)?;
        let start = self.cursor.at;
        let mut alternatives = Vec::new();
        let mut height = 0;
        loop {
            let sequence_start = self.cursor.at;
            let mut parts = Vec::new();
            while self.at_item() {
                let part = self.difference(depth)?;
                height = height.max(part.height);
                parts.push(part.expr);
            }
            alternatives.push(Expr::sequence(parts, self.since(sequence_start)));
            if !self.cursor.eat("|") {
                return Ok(Nested { expr: Expr::choice(alternatives, self.since(start)), height });
            }
            self.skip_spaces()?;
        }
    }

    fn difference(&mut self, depth: u64) -> Result<Nested, Error> {
        let start = self.cursor.at;
        let mut kept = self.item(depth)?;
        while self.cursor.eat("-") {
            self.skip_spaces()?;
            let removed = self.item(depth)?;
            let height = kept.height.max(removed.height) + 1;
            self.cursor.check_nesting(height)?;
            let kind = Kind::Difference(Box::new([kept.expr, removed.expr]));
            kept = Nested { expr: Expr::new(kind, self.since(start)), height };
        }
        Ok(kept)
    }

    fn item(&mut self, depth: u64) -> Result<Nested, Error> {
        let start = self.cursor.at;
        let mut item = if self.cursor.eat("(") {
            self.skip_spaces()?;
            let inner = self.choice(depth + 1)?;
            if !self.cursor.eat(")") {
                return Err(self.unexpected("`)`").into());
            }
            Nested { expr: inner.expr, height: inner.height + 1 }
        } else {
            Nested { expr: self.leaf()?, height: 0 }
        };
        self.skip_spaces()?;
        while let Some(bounds) = Bounds::of_operator(self.cursor.rest()) {
            self.cursor.next_char();
            item.expr = item.expr.repeat(bounds, self.cursor.since(start));
            item.height += 1;
            self.cursor.check_nesting(item.height)?;
            self.skip_spaces()?;
        }
        Ok(item)
    }

    fn leaf(&mut self) -> Result<Expr, InputError> {
        let start = self.cursor.at;
        let kind = match self.cursor.peek() {
            Some(quote @ ('"' | '\'')) => {
                let text = self.cursor.enclosed(quote)?;
                let span = self.cursor.since(start);
                return Ok(Expr::text(text, span, |letter| CharSet::of([letter])));
            }
            Some('[') => Kind::Chars(self.class()?),
            Some('#') => {
                self.cursor.expect("#x")?;
                let code = self.cursor.code_point(16)?;
                Kind::Chars(CharSet::new([code..=code]))
            }
            _ => match self.name() {
                "" => return Err(self.unexpected("an expression")),
                name => Kind::Name(name.to_owned()),
            },
        };
        Ok(Expr::new(kind, self.cursor.since(start)))
    }

    /// `[…]` or `[^…]`. A backslash is a character like any other.
    fn class(&mut self) -> Result<CharSet, InputError> {
        self.cursor.next_char();
        let is_negated = self.cursor.eat("^");
        let mut ranges = Vec::new();
        while ranges.is_empty() || !self.cursor.eat("]") {
            let start = self.cursor.at;
            let first = self.class_character()?;
            let is_range = !self.cursor.rest().starts_with("-]") && self.cursor.eat("-");
            let last = if is_range { self.class_character()? } else { first };
            self.cursor.check_range(start, first, last)?;
            ranges.push(first..=last);
        }
        let set = CharSet::new(ranges);
        Ok(if is_negated { set.complement().intersection(&xml_characters()) } else { set })
    }

    fn class_character(&mut self) -> Result<u32, InputError> {
        let digits = self.cursor.rest().strip_prefix("#x").unwrap_or("");
        if digits.starts_with(|digit: char| digit.is_ascii_hexdigit()) {
            self.cursor.eat("#x");
            return self.cursor.code_point(16);
        }
        match self.cursor.peek() {
            None | Some('\n') => Err(self.cursor.expected("`]`")),
            Some(letter) => {
                self.cursor.next_char();
                Ok(letter.into())
            }
        }
    }

    /// Reads a name, or nothing if none comes next. A `-` belongs to a name only inside it.
    fn name(&mut self) -> &'a str {
        if !self.cursor.rest().starts_with(|letter: char| letter.is_alphabetic() || letter == '_') {
            return "";
        }
        let whole = self.cursor.take_while(|c| c.is_alphanumeric() || "_-.".contains(c));
        let name = whole.trim_end_matches(['-', '.']);
        self.cursor.at -= whole.len() - name.len();
        name
    }

    /// Skips the number of a production, such as `[4a]`, and the spaces after it on its line.
    fn skip_number(&mut self) {
        let mut ahead = self.cursor;
        if !ahead.starts_line() || !ahead.eat("[") {
            return;
        }
        let number = ahead.take_while(|letter| letter.is_ascii_alphanumeric());
        if number.contains(|digit: char| digit.is_ascii_digit()) && ahead.eat("]") {
            ahead.take_while(|letter| letter.is_whitespace() && letter != '\n');
            self.cursor = ahead;
        }
    }

    /// Whether the next rule begins here.
    fn at_rule(&self) -> bool {
        let mut ahead = *self;
        ahead.skip_number();
        !ahead.name().is_empty()
            && ahead.skip_spaces().is_ok()
            && ahead.cursor.rest().starts_with("::=")
    }

    fn at_item(&self) -> bool {
        let starts_item = |letter: char| letter.is_alphabetic() || "_([#\"'".contains(letter);
        self.cursor.rest().starts_with(starts_item) && !self.at_rule()
    }

    /// Skips white space, comments and the notes of constraints.
    fn skip_spaces(&mut self) -> Result<(), InputError> {
        self.end = self.cursor.at;
        loop {
            self.cursor.skip_spaces_and_comments()?;
            let mut ahead = self.cursor;
            if !ahead.eat("[") {
                return Ok(());
            }
            ahead.take_while(char::is_whitespace);
            let kind = ahead.take_while(|letter| letter.is_ascii_alphabetic()).to_ascii_lowercase();
            if !matches!(&*kind, "wfc" | "vc" | "nsc") || !ahead.eat(":") {
                return Ok(());
            }
            ahead.take_while(|letter| letter != ']');
            ahead.expect("]")?;
            self.cursor = ahead;
        }
    }

    /// From `start` to the end of the last token.
    fn since(&self, start: usize) -> Span {
        (start..self.end.max(start)).into()
    }

    fn unexpected(&self, what: &str) -> InputError {
        let error = self.cursor.expected(what);
        if self.cursor.rest().starts_with(['=', ',', ';', '{', '<'])
            || self.cursor.rest().starts_with("(*")
        {
            return error
                .with_help("this is the EBNF of the XML standard, not ISO's: `a ::= b* | 'c'`");
        }
        error
    }
}
