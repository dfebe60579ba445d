//! How names are written, so that any name reads back.

use std::borrow::Cow;

/// The words that end a list of names.
const KEYWORDS: [&str; 4] = ["Automaton", "States", "Final", "Transitions"];
/// Files may give a state the arity of a constant, which is no part of its name.
pub(super) const STATE_ARITY: &str = ":0";

#[inline]
pub(super) fn is_separator(character: char) -> bool {
    character.is_whitespace() || matches!(character, '(' | ')' | ',')
}

/// `name` as it is if the reader takes it for itself in every place, and else in brackets.
pub(super) fn spell(name: &str) -> Cow<'_, str> {
    let is_plain = !name.is_empty()
        && !name.contains(is_separator)
        && !name.contains("->")
        && !name.starts_with('#')
        && !name.ends_with(STATE_ARITY)
        && !KEYWORDS.contains(&name);
    if is_plain {
        return name.into();
    }
    let mut escaped = String::new();
    for byte in name.bytes() {
        if byte.is_ascii_alphanumeric() {
            escaped.push(byte.into());
        } else {
            escaped += &format!("%{byte:02X}");
        }
    }
    format!("({escaped})").into()
}

pub(super) fn unescape(word: &str) -> Option<String> {
    let mut pieces = word.split('%');
    let mut bytes = Vec::from(pieces.next()?);
    for piece in pieces {
        let (digits, plain) = piece.split_at_checked(2)?;
        bytes.push(u8::from_str_radix(digits, 16).ok()?);
        bytes.extend(plain.bytes());
    }
    String::from_utf8(bytes).ok()
}
