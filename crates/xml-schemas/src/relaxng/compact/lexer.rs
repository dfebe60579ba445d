//! The tokens of the compact syntax. Its escapes, literals and comments are the standard's own.

use std::fmt;

use tree_core::xml::{is_name_char, is_name_start_char, is_whitespace, is_xml_char};
use tree_core::{InputError, Source, Span};

/// Longer symbols come before their prefixes.
const SYMBOLS: [&str; 18] =
    ["|=", "&=", ">>", "=", "{", "}", "(", ")", "[", "]", ",", "|", "&", "?", "*", "+", "-", "~"];

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Token {
    /// A name that may be a keyword.
    Word(String),
    /// A name after a backslash, which is never one.
    Escaped(String),
    Prefixed(String, String),
    /// `prefix:*`.
    AnyIn(String),
    Literal(String),
    Symbol(&'static str),
    End,
}

impl fmt::Display for Token {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Token::Word(name) | Token::Escaped(name) => write!(f, "`{name}`"),
            Token::Prefixed(prefix, local) => write!(f, "`{prefix}:{local}`"),
            Token::AnyIn(prefix) => write!(f, "`{prefix}:*`"),
            Token::Literal(text) => write!(f, "{text:?}"),
            Token::Symbol(symbol) => write!(f, "`{symbol}`"),
            Token::End => f.write_str("the end of the file"),
        }
    }
}

/// All tokens, the last being [`Token::End`].
pub(super) fn tokens(source: &Source) -> Result<Vec<(Token, Span)>, InputError> {
    let mut lexer = unescaped(source)?;
    let mut tokens = Vec::new();
    loop {
        lexer.skip_spaces();
        let start = lexer.offset();
        let token = lexer.token().map_err(|cause| source.error(start..start + 1, cause))?;
        let done = token == Token::End;
        tokens.push((token, (start..lexer.offset()).into()));
        if done {
            return Ok(tokens);
        }
    }
}

/// A position in a text whose escapes are decoded.
struct Lexer<'a> {
    text: &'a str,
    chars: Vec<char>,
    /// Where each character starts in the text.
    offsets: Vec<usize>,
    at: usize,
}

/// `\x{…}` stands for its character everywhere, even in a name.
fn unescaped(source: &Source) -> Result<Lexer<'_>, InputError> {
    let text = source.text();
    let mut lexer = Lexer { text, chars: Vec::new(), offsets: Vec::new(), at: 0 };
    let mut rest = text;
    while let Some(first) = rest.chars().next() {
        let offset = text.len() - rest.len();
        let (character, after) = match inside_escape(rest) {
            Some(inside) => decode_escape(inside).ok_or_else(|| {
                source.error(offset..offset + 2, "this escape names no XML character")
            })?,
            None => (first, &rest[first.len_utf8()..]),
        };
        rest = after;
        if !is_xml_char(character) {
            let cause = format!("XML does not allow the character U+{:04X}", u32::from(character));
            return Err(source.error(offset..offset + 1, cause));
        }
        lexer.chars.push(character);
        lexer.offsets.push(offset);
    }
    Ok(lexer)
}

/// What follows the `\x{` at the start of `text`, if it has one. The `x` may be repeated.
fn inside_escape(text: &str) -> Option<&str> {
    text.strip_prefix("\\x")?.trim_start_matches('x').strip_prefix('{')
}

/// The character whose hexadecimal code starts `inside`, and the text after its `}`.
fn decode_escape(inside: &str) -> Option<(char, &str)> {
    let (digits, after) = inside.split_once('}')?;
    let character = char::from_u32(u32::from_str_radix(digits, 16).ok()?)?;
    if is_xml_char(character) { Some((character, after)) } else { None }
}

impl Lexer<'_> {
    fn offset(&self) -> usize {
        self.offsets.get(self.at).copied().unwrap_or(self.text.len())
    }

    fn peek(&self, ahead: usize) -> Option<char> {
        self.chars.get(self.at + ahead).copied()
    }

    /// An escaped line break does not end a line.
    fn at_line_end(&self) -> bool {
        self.peek(0).is_none() || self.text[self.offset()..].starts_with('\n')
    }

    /// Steps over the ASCII `text` if it comes next, and says whether it did.
    fn eat(&mut self, text: &str) -> bool {
        let found = text.chars().zip(0..).all(|(character, at)| self.peek(at) == Some(character));
        if found {
            self.at += text.len();
        }
        found
    }

    /// Skips white space and comments.
    fn skip_spaces(&mut self) {
        let mut in_comment = false;
        while let Some(character) = self.peek(0) {
            in_comment = character == '#' || (in_comment && !self.at_line_end());
            if !in_comment && !is_whitespace(character) {
                return;
            }
            self.at += 1;
        }
    }

    fn token(&mut self) -> Result<Token, String> {
        let Some(first) = self.peek(0) else { return Ok(Token::End) };
        for quote in ["\"\"\"", "'''", "\"", "'"] {
            if self.eat(quote) {
                return self.literal(quote);
            }
        }
        for symbol in SYMBOLS {
            if self.eat(symbol) {
                return Ok(Token::Symbol(symbol));
            }
        }
        let escaped = self.eat("\\");
        let name = self.name().ok_or_else(|| format!("unexpected {first:?}"))?;
        Ok(if escaped {
            Token::Escaped(name)
        } else if self.eat(":*") {
            Token::AnyIn(name)
        } else if self.eat(":") {
            Token::Prefixed(name, self.name().ok_or("a name or `*` must follow the colon")?)
        } else {
            Token::Word(name)
        })
    }

    /// A name without a colon, if one comes next.
    fn name(&mut self) -> Option<String> {
        let first = self.peek(0)?;
        if !is_name_start_char(first) || first == ':' {
            return None;
        }
        let rest = self.chars[self.at..].iter();
        let name: String = rest.take_while(|&&c| is_name_char(c) && c != ':').collect();
        self.at += name.chars().count();
        Some(name)
    }

    /// The rest of a literal that `quote` opened. Only one in triple quotes may have several lines.
    fn literal(&mut self, quote: &str) -> Result<Token, String> {
        let mut text = String::new();
        while !self.eat(quote) {
            let is_cut_off = quote.len() == 1 && self.at_line_end();
            match self.peek(0) {
                Some(character) if !is_cut_off => text.push(character),
                _ => return Err("this literal has no closing quote".into()),
            }
            self.at += 1;
        }
        Ok(Token::Literal(text))
    }
}
