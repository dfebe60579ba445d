//! The one lexer behind Sylva's text formats.
//!
//! `#` starts a comment and spaces are free. A name is a Unicode identifier, which may have `-`,
//! `.` and `:` inside, or a `"quoted string"` with the escapes `\"`, `\\`, `\n`, `\r`, `\t` and
//! `\u{…}`. Lexing takes linear time.
//!
//! ```
//! use tree_core::{Source, lexer::Lexer};
//!
//! let source = Source::new("rules", "list-item -> \"x y\"  # one rule\n");
//! let mut lexer = Lexer::by_lines(&source)?;
//! assert!(lexer.next_line()?);
//! assert_eq!(lexer.name("a rule")?.0, "list-item");
//! lexer.expect("->")?;
//! assert_eq!(lexer.name("a word")?.0, "x y");
//! lexer.end_line()?;
//! assert!(!lexer.next_line()?);
//! # Ok::<(), tree_core::InputError>(())
//! ```

use std::borrow::Cow;
use std::fmt;

use unicode_ident::{is_xid_continue, is_xid_start};

use crate::{Context, InputError, Limit, LimitError, Source, Span};

/// Longer symbols come before their prefixes.
const SYMBOLS: [&str; 28] = [
    "<->", "->", "<=", ">=", "!=", "(", ")", "[", "]", "{", "}", "<", ">", ",", "|", "&", "*", "+",
    "?", "=", ":", ";", ".", "$", "_", "^", "/", "-",
];

/// One token.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Token<'a> {
    /// An identifier.
    Name(&'a str),
    /// A quoted string, with its escapes resolved.
    Quoted(Cow<'a, str>),
    /// A run of decimal digits.
    Number(&'a str),
    /// An operator or a bracket.
    Symbol(&'static str),
    /// A line break outside brackets, in a lexer made by [`Lexer::by_lines`].
    Newline,
    /// The end of the input.
    End,
}

impl fmt::Display for Token<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Name(text) | Self::Number(text) | Self::Symbol(text) => write!(f, "`{text}`"),
            Self::Quoted(text) => write!(f, "{text:?}"),
            Self::Newline => f.write_str("the end of the line"),
            Self::End => f.write_str("the end of the input"),
        }
    }
}

/// A cursor over the tokens of a [`Source`], with one token of look-ahead. Clone it to look further.
///
/// Moving on reads the next token at once, so any method that moves can meet a *bad token*: a
/// character that starts no token, an unknown escape, or a string without its closing quote.
#[derive(Clone, Debug)]
pub struct Lexer<'a> {
    source: &'a Source,
    token: Token<'a>,
    span: Span,
    by_lines: bool,
    /// Brackets that are open, the current token included.
    depth: usize,
}

impl<'a> Lexer<'a> {
    /// A lexer to which a line break is a space.
    ///
    /// # Errors
    ///
    /// If the first token is bad.
    pub fn new(source: &'a Source) -> Result<Self, InputError> {
        Self::start(source, false)
    }

    /// A lexer for one statement a line: a line break outside `()`, `[]` and `{}` is a token.
    ///
    /// # Errors
    ///
    /// If the first token is bad.
    pub fn by_lines(source: &'a Source) -> Result<Self, InputError> {
        Self::start(source, true)
    }

    fn start(source: &'a Source, by_lines: bool) -> Result<Self, InputError> {
        let mut lexer =
            Self { source, token: Token::End, span: Span::default(), by_lines, depth: 0 };
        lexer.advance()?;
        Ok(lexer)
    }

    /// The source being read.
    pub fn source(&self) -> &'a Source {
        self.source
    }

    /// The current token.
    pub fn peek(&self) -> &Token<'a> {
        &self.token
    }

    /// Where the current token is.
    pub fn span(&self) -> Span {
        self.span
    }

    /// Returns the current token and moves to the next.
    ///
    /// # Errors
    ///
    /// If the next token is bad.
    pub fn advance(&mut self) -> Result<Token<'a>, InputError> {
        let start = self.skip_spaces();
        let (token, length) = self.scan(start)?;
        match token {
            Token::Symbol("(" | "[" | "{") => self.depth += 1,
            Token::Symbol(")" | "]" | "}") => self.depth = self.depth.saturating_sub(1),
            _ => {}
        }
        // The end of the input is shown after the last token, not on a blank line below it.
        let start = if token == Token::End { self.span.end } else { start };
        self.span = (start..start + length).into();
        Ok(std::mem::replace(&mut self.token, token))
    }

    /// Whether the current token is the symbol or the unquoted keyword `text`.
    pub fn at(&self, text: &str) -> bool {
        matches!(self.token, Token::Symbol(found) | Token::Name(found) if found == text)
    }

    /// Moves past the symbol or keyword `text`, if that is the current token.
    ///
    /// # Errors
    ///
    /// If it moves, and the next token is bad.
    pub fn eat(&mut self, text: &str) -> Result<bool, InputError> {
        let found = self.at(text);
        if found {
            self.advance()?;
        }
        Ok(found)
    }

    /// Moves past the symbol or keyword `text`, or fails.
    ///
    /// # Errors
    ///
    /// If the current token is another, or the next is bad.
    pub fn expect(&mut self, text: &str) -> Result<(), InputError> {
        if self.eat(text)? { Ok(()) } else { Err(self.expected(format_args!("`{text}`"))) }
    }

    /// Reads a name, quoted or not. `what` is its role, for the error.
    ///
    /// # Errors
    ///
    /// If the current token is no name, or the next is bad.
    pub fn name(&mut self, what: &str) -> Result<(Cow<'a, str>, Span), InputError> {
        let name = match &self.token {
            Token::Name(name) => Cow::Borrowed(*name),
            Token::Quoted(name) => name.clone(),
            _ => return Err(self.expected(what)),
        };
        let span = self.span;
        self.advance()?;
        Ok((name, span))
    }

    /// If the current token is an identifier with one of `signs` inside, ends it before that.
    pub fn shorten_name(&mut self, signs: &[char]) {
        if let Token::Name(name) = self.token
            && let Some(length) = name.find(signs)
        {
            self.token = Token::Name(&name[..length]);
            self.span.end = self.span.start + length;
        }
    }

    /// Moves past the current token, an opening bracket, and all up to the byte `end`, where the caller has found its
    /// closing one. What stands between them need not be tokens.
    ///
    /// # Errors
    ///
    /// If the token after `end` is bad.
    ///
    /// # Panics
    ///
    /// If `end` is not the start of a character or the end of the text.
    pub fn skip_brackets(&mut self, end: usize) -> Result<(), InputError> {
        self.depth = self.depth.saturating_sub(1);
        self.span.end = end;
        self.advance()?;
        Ok(())
    }

    /// Reads a number that fits `T`. `what` is its role, for the error.
    ///
    /// # Errors
    ///
    /// If the current token is no number or is too large, or the next is bad.
    pub fn number<T: std::str::FromStr>(&mut self, what: &str) -> Result<T, InputError> {
        let Token::Number(digits) = self.token else { return Err(self.expected(what)) };
        let too_large = |_| self.source.error(self.span, format!("this is too large for {what}"));
        let number = digits.parse().map_err(too_large)?;
        self.advance()?;
        Ok(number)
    }

    /// Skips blank lines, and tells whether a statement follows.
    ///
    /// # Errors
    ///
    /// If the token after the blank lines is bad.
    pub fn next_line(&mut self) -> Result<bool, InputError> {
        while self.token == Token::Newline {
            self.advance()?;
        }
        Ok(self.token != Token::End)
    }

    /// Fails unless the line or the input ends here.
    ///
    /// # Errors
    ///
    /// If the current token is neither a line break nor the end.
    pub fn end_line(&self) -> Result<(), InputError> {
        match self.token {
            Token::Newline | Token::End => Ok(()),
            _ => Err(self.expected(Token::Newline)),
        }
    }

    /// Refuses brackets nested past [`Limit::Nesting`]. A parser that recurses calls this each time.
    ///
    /// # Errors
    ///
    /// If more brackets are open than the limit allows.
    pub fn check_nesting(&self, context: &Context) -> Result<(), LimitError> {
        let checked = context.check(Limit::Nesting, self.depth as u64, "this expression");
        checked.map_err(|error| error.at(self.source.locate(self.span)))
    }

    /// The error "expected `what`, found …" at the current token.
    pub fn expected(&self, what: impl fmt::Display) -> InputError {
        self.source.error(self.span, format!("expected {what}, found {}", self.token))
    }

    /// Where the next token starts, after the spaces and comments that follow the current one.
    fn skip_spaces(&self) -> usize {
        let text = self.source.text();
        let keep_newline = self.by_lines && self.depth == 0;
        let mut rest = &text[self.span.end..];
        loop {
            rest = rest
                .trim_start_matches(|c: char| c.is_whitespace() && !(keep_newline && c == '\n'));
            if !rest.starts_with('#') {
                return text.len() - rest.len();
            }
            rest = &rest[rest.find('\n').unwrap_or(rest.len())..];
        }
    }

    /// The token at `start` and its length.
    fn scan(&self, start: usize) -> Result<(Token<'a>, usize), InputError> {
        let rest = &self.source.text()[start..];
        let Some(first) = rest.chars().next() else { return Ok((Token::End, 0)) };
        let length = identifier_length(rest);
        if length > 0 {
            return Ok((Token::Name(&rest[..length]), length));
        }
        match first {
            '\n' => Ok((Token::Newline, 1)),
            '"' => self.scan_quoted(start),
            '0'..='9' => {
                let length = rest.bytes().take_while(u8::is_ascii_digit).count();
                Ok((Token::Number(&rest[..length]), length))
            }
            _ => match SYMBOLS.into_iter().find(|symbol| rest.starts_with(symbol)) {
                Some(symbol) => Ok((Token::Symbol(symbol), symbol.len())),
                None => Err(self
                    .source
                    .error(start..start + first.len_utf8(), format!("unexpected {first:?}"))
                    .with_help("a name with other characters goes in double quotes")),
            },
        }
    }

    /// The string whose opening quote is at `start`, and its length. It is borrowed from the source
    /// unless it has an escape.
    fn scan_quoted(&self, start: usize) -> Result<(Token<'a>, usize), InputError> {
        let text = self.source.text();
        let mut value = Cow::Borrowed("");
        let mut at = start + 1;
        loop {
            let end = text[at..].find(['"', '\\', '\n']).map_or(text.len(), |found| at + found);
            value += &text[at..end];
            match text.as_bytes().get(end) {
                Some(b'"') => return Ok((Token::Quoted(value), end + 1 - start)),
                Some(b'\\') => {
                    let unknown = || self.source.error(end..end + 2, "unknown escape");
                    let (character, length) = unescape(&text[end + 1..]).ok_or_else(unknown)?;
                    value.to_mut().push(character);
                    at = end + 1 + length;
                }
                _ => return Err(self.source.error(start..end, "this string has no closing quote")),
            }
        }
    }
}

/// The character that the escape after a backslash stands for, and the escape's length.
fn unescape(escape: &str) -> Option<(char, usize)> {
    match escape.chars().next()? {
        'n' => Some(('\n', 1)),
        'r' => Some(('\r', 1)),
        't' => Some(('\t', 1)),
        itself @ ('"' | '\\') => Some((itself, 1)),
        _ => {
            let (digits, _) = escape.strip_prefix("u{")?.split_once('}')?;
            let code = u32::from_str_radix(digits, 16).ok()?;
            Some((char::from_u32(code)?, "u{}".len() + digits.len()))
        }
    }
}

/// The length of the identifier that `text` starts with, or 0. A lone `_` is a symbol.
fn identifier_length(text: &str) -> usize {
    if !text.starts_with(|first| is_xid_start(first) || first == '_') {
        return 0;
    }
    let end = text.find(|c| !is_xid_continue(c) && !matches!(c, '-' | '.' | ':'));
    match text[..end.unwrap_or(text.len())].trim_end_matches(['-', '.', ':']) {
        "_" => 0,
        name => name.len(),
    }
}

/// `name` as the lexer reads it back: bare if it is an identifier, else quoted. Linear time.
///
/// ```
/// use tree_core::lexer::quote;
///
/// assert_eq!((&*quote("xml:lang"), &*quote("two words")), ("xml:lang", "\"two words\""));
/// ```
pub fn quote(name: &str) -> Cow<'_, str> {
    if !name.is_empty() && identifier_length(name) == name.len() {
        return Cow::Borrowed(name);
    }
    let mut quoted = String::from('"');
    for character in name.chars() {
        match character {
            '"' | '\\' | '\n' | '\r' | '\t' => quoted.extend(character.escape_default()),
            _ if character.is_control() => quoted.extend(character.escape_unicode()),
            _ => quoted.push(character),
        }
    }
    Cow::Owned(quoted + "\"")
}

#[cfg(test)]
mod tests {
    use super::*;

    fn tokens(text: &str) -> Result<String, InputError> {
        let source = Source::new("f", text);
        let mut lexer = Lexer::by_lines(&source)?;
        let mut shown = Vec::new();
        while *lexer.peek() != Token::End {
            shown.push(lexer.advance()?.to_string().replace('`', ""));
        }
        Ok(shown.join(" "))
    }

    #[test]
    fn joiners_belong_to_a_name_only_inside_it() {
        assert_eq!(tokens("a-b->c.d: é. _ _x 12x").unwrap(), "a-b -> c.d : é . _ _x 12 x");
    }

    #[test]
    fn line_breaks_count_outside_brackets_only() {
        assert_eq!(tokens("a(# c\nb)\nc").unwrap(), "a ( b ) the end of the line c");
    }

    #[test]
    fn quoted_names_read_back() {
        for name in ["", "_", "1", "a-", "a b", "\"\\\n\r\t\u{1}é", "#", "{urn:x}y"] {
            let source = Source::new("f", quote(name));
            let mut lexer = Lexer::new(&source).unwrap();
            assert_eq!(lexer.name("a name").unwrap().0, name);
            assert_eq!(*lexer.peek(), Token::End);
        }
    }

    #[test]
    fn errors_point_at_their_cause() {
        let error = |text| tokens(text).unwrap_err().to_string();
        assert_eq!(error("a\n \"b"), "f:2:2: this string has no closing quote");
        assert_eq!(error(r#""a\u{d800}""#), "f:1:3: unknown escape");
        assert!(error("é ~").starts_with("f:1:3: unexpected '~'"));
    }
}
