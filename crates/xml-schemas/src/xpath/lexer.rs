//! The tokens of XPath (XPath 2.0, appendix A.2). No word is reserved, so keywords are names here.

use tree_core::InputError;
use tree_core::xml::is_ncname;

/// The longer ones come first.
const SYMBOLS: [&str; 24] = [
    "::", "//", "..", "!=", "<=", ">=", "<<", ">>", "(", ")", "[", "]", ",", "/", ".", "@", "$",
    "=", "<", ">", "|", "+", "-", "?",
];

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Token<'s> {
    /// A name with or without a prefix, in which `*` may stand for either part or for both.
    Name(&'s str),
    Number(&'s str),
    /// The value of a string literal.
    Text(String),
    Symbol(&'static str),
}

impl Token<'_> {
    /// For a message.
    pub(super) fn describe(&self) -> String {
        match self {
            Self::Name(text) | Self::Number(text) | Self::Symbol(text) => format!("`{text}`"),
            Self::Text(_) => "a string".into(),
        }
    }
}

pub(super) fn tokenize(source: &str) -> Result<Vec<Token<'_>>, InputError> {
    let mut tokens = Vec::new();
    let mut rest = skip_space(source)?;
    while !rest.is_empty() {
        let (token, length) = first_token(rest)?;
        tokens.push(token);
        rest = skip_space(&rest[length..])?;
    }
    Ok(tokens)
}

/// `text` without the white space and the comments at its start. Comments nest.
fn skip_space(mut text: &str) -> Result<&str, InputError> {
    let mut depth = 0;
    loop {
        text = text.trim_ascii_start();
        if let Some(rest) = text.strip_prefix("(:") {
            depth += 1;
            text = rest;
        } else if depth == 0 {
            return Ok(text);
        } else if let Some(rest) = text.strip_prefix(":)") {
            depth -= 1;
            text = rest;
        } else if text.is_empty() {
            return Err(InputError::new("a comment is not closed"));
        } else {
            text = &text[text.ceil_char_boundary(1)..];
        }
    }
}

/// The token that `text` starts with, and its length.
fn first_token(text: &str) -> Result<(Token<'_>, usize), InputError> {
    if text.starts_with(['"', '\'']) {
        return string_literal(text);
    }
    if text.strip_prefix('.').unwrap_or(text).starts_with(|first: char| first.is_ascii_digit()) {
        let length = number_length(text);
        return Ok((Token::Number(&text[..length]), length));
    }
    let mut length = name_length(text);
    if length > 0 {
        if let Some(local) = text[length..].strip_prefix(':')
            && name_length(local) > 0
        {
            length += 1 + name_length(local);
        }
        return Ok((Token::Name(&text[..length]), length));
    }
    match SYMBOLS.iter().find(|symbol| text.starts_with(**symbol)) {
        Some(symbol) => Ok((Token::Symbol(symbol), symbol.len())),
        None => {
            let first = &text[..text.ceil_char_boundary(1)];
            Err(InputError::new(format!("`{first}` has no meaning here")))
        }
    }
}

/// A quote in a string is written twice.
fn string_literal(text: &str) -> Result<(Token<'_>, usize), InputError> {
    let quote = &text[..1];
    let mut value = String::new();
    let mut rest = &text[1..];
    loop {
        let (piece, after) =
            rest.split_once(quote).ok_or_else(|| InputError::new("a string is not closed"))?;
        value.push_str(piece);
        let Some(more) = after.strip_prefix(quote) else {
            return Ok((Token::Text(value), text.len() - after.len()));
        };
        value.push_str(quote);
        rest = more;
    }
}

fn number_length(text: &str) -> usize {
    let after_digits =
        |start: usize| start + text[start..].bytes().take_while(u8::is_ascii_digit).count();
    let mut length = after_digits(0);
    if text[length..].starts_with('.') {
        length = after_digits(length + 1);
    }
    if let Some(exponent) = text[length..].strip_prefix(['e', 'E']) {
        let digits = length + 1 + usize::from(exponent.starts_with(['+', '-']));
        if after_digits(digits) > digits {
            length = after_digits(digits);
        }
    }
    length
}

/// The length of the name without a colon, or the `*`, that `text` starts with.
fn name_length(text: &str) -> usize {
    if text.starts_with('*') {
        return 1;
    }
    if !is_ncname(&text[..text.ceil_char_boundary(1)]) {
        return 0;
    }
    let ends_name = |character: char| !is_ncname(&format!("a{character}"));
    text.find(ends_name).unwrap_or(text.len())
}
