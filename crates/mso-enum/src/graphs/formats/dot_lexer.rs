//! The tokens of Graphviz's language.

use std::ops::Range;

use tree_core::{InputError, Source};

const SYMBOLS: [&str; 11] = ["->", "--", "{", "}", "[", "]", "=", ";", ",", ":", "+"];
const KEYWORDS: [&str; 6] = ["strict", "graph", "digraph", "subgraph", "node", "edge"];

#[derive(Debug, PartialEq, Eq)]
enum Token {
    /// A keyword, in lower case, or punctuation.
    Sign(&'static str),
    Id(String),
    End,
}

/// The current token, and where it is.
pub(super) struct DotLexer<'a> {
    source: &'a Source,
    token: Token,
    span: Range<usize>,
}

impl<'a> DotLexer<'a> {
    pub(super) fn new(source: &'a Source) -> Result<Self, InputError> {
        let mut lexer = Self { source, token: Token::End, span: 0..0 };
        lexer.advance()?;
        Ok(lexer)
    }

    pub(super) fn at(&self, sign: &str) -> bool {
        matches!(self.token, Token::Sign(found) if found == sign)
    }

    pub(super) fn at_id(&self) -> bool {
        matches!(self.token, Token::Id(_))
    }

    pub(super) fn at_end(&self) -> bool {
        self.token == Token::End
    }

    /// Moves past `sign`, if that is the current token.
    pub(super) fn eat(&mut self, sign: &str) -> Result<bool, InputError> {
        let is_there = self.at(sign);
        if is_there {
            self.advance()?;
        }
        Ok(is_there)
    }

    /// Reads an [id](Self::id), if one comes next.
    pub(super) fn optional_id(&mut self) -> Result<Option<String>, InputError> {
        if self.at_id() { self.id("a name").map(Some) } else { Ok(None) }
    }

    pub(super) fn expect(&mut self, sign: &str) -> Result<(), InputError> {
        if self.eat(sign)? { Ok(()) } else { Err(self.error(format!("expected `{sign}`"))) }
    }

    /// A name, a numeral, or strings joined by `+`.
    pub(super) fn id(&mut self, what: &str) -> Result<String, InputError> {
        let mut whole = String::new();
        loop {
            let Token::Id(part) = &self.token else {
                return Err(self.error(format!("expected {what}")));
            };
            whole.push_str(part);
            self.advance()?;
            if !self.eat("+")? {
                return Ok(whole);
            }
        }
    }

    /// An error at the current token.
    pub(super) fn error(&self, message: impl Into<String>) -> InputError {
        self.source.error(self.span.clone(), message)
    }

    /// Passes over white space and comments, and reads the next token.
    fn advance(&mut self) -> Result<(), InputError> {
        let text = self.source.text();
        let mut rest = &text[self.span.end..];
        loop {
            rest = rest.trim_start();
            // Until the token's end is known, an error points at all that is left.
            self.span = text.len() - rest.len()..text.len();
            if rest.starts_with("//") || rest.starts_with('#') {
                rest = rest.split_once('\n').map_or("", |(_, after)| after);
            } else if let Some(comment) = rest.strip_prefix("/*") {
                (_, rest) = comment
                    .split_once("*/")
                    .ok_or_else(|| self.error("this comment has no end"))?;
            } else {
                break;
            }
        }
        let (token, length) = scan(rest).map_err(|cause| self.error(cause))?;
        self.token = token;
        self.span.end = self.span.start + length;
        Ok(())
    }
}

/// The token at the start of `text` and its length, or else what is wrong there.
fn scan(text: &str) -> Result<(Token, usize), &'static str> {
    let is_letter =
        |c: char| c.is_ascii_alphabetic() || c == '_' || !c.is_ascii() && !c.is_whitespace();
    let length_of =
        |text: &str, fits: &dyn Fn(char) -> bool| text.find(|c| !fits(c)).unwrap_or(text.len());
    if let Some(symbol) = SYMBOLS.into_iter().find(|symbol| text.starts_with(symbol)) {
        return Ok((Token::Sign(symbol), symbol.len()));
    }
    match text.chars().next() {
        None => Ok((Token::End, 0)),
        Some('"') => quoted(text).ok_or("this string has no closing quote"),
        Some('<') => {
            // An HTML string ends at the `>` that matches its first `<`.
            let mut depth = 0usize;
            let end = text.find(|c| {
                depth = depth + usize::from(c == '<') - usize::from(c == '>');
                depth == 0
            });
            end.map(|end| (Token::Id(text[1..end].to_owned()), end + 1))
                .ok_or("this `<` has no `>`")
        }
        Some(first) if is_letter(first) => {
            let word = &text[..length_of(text, &|c| is_letter(c) || c.is_ascii_digit())];
            let keyword = KEYWORDS.into_iter().find(|keyword| word.eq_ignore_ascii_case(keyword));
            Ok((keyword.map_or_else(|| Token::Id(word.to_owned()), Token::Sign), word.len()))
        }
        Some('-' | '.' | '0'..='9') => {
            let length = 1 + length_of(&text[1..], &|c| c.is_ascii_digit() || c == '.');
            if text[..length].parse::<f64>().is_err() || text[length..].starts_with(is_letter) {
                return Err("this is neither a name nor a number: put it in double quotes");
            }
            Ok((Token::Id(text[..length].to_owned()), length))
        }
        Some(_) => Err("this character belongs in double quotes"),
    }
}

/// Only a quote and a line break can be escaped; other backslashes stay.
fn quoted(text: &str) -> Option<(Token, usize)> {
    let mut value = String::new();
    let mut characters = text.char_indices().skip(1);
    loop {
        match characters.next()? {
            (at, '"') => return Some((Token::Id(value), at + 1)),
            (_, '\\') => match characters.next()?.1 {
                '"' => value.push('"'),
                '\n' => {}
                other => value.extend(['\\', other]),
            },
            (_, other) => value.push(other),
        }
    }
}
