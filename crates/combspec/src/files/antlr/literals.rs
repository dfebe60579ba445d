//! ANTLR's `'literals'` and `[sets]`, with their escapes.

use tree_core::{Context, Error, InputError, Source};

use super::case::Case;
use crate::files::chars::{CharSet, parse_class};
use crate::files::cursor::Cursor;

/// The code points of the literal that comes next. Grammars for UTF-16 have surrogates among them, of which
/// a pair is one character.
pub(super) fn literal(cursor: &mut Cursor<'_>) -> Result<Vec<u32>, InputError> {
    cursor.expect("'")?;
    let mut codes = Vec::new();
    while !cursor.eat("'") {
        let code = character(cursor, "`'`")?;
        match (codes.last_mut(), code) {
            (Some(high @ 0xD800..=0xDBFF), 0xDC00..=0xDFFF) => {
                *high = 0x10000 + ((*high - 0xD800) << 10) + (code - 0xDC00);
            }
            _ => codes.push(code),
        }
    }
    Ok(codes)
}

/// The set that comes next. The `case` does not apply to its properties.
pub(super) fn set(
    cursor: &mut Cursor<'_>,
    case: Case,
    context: &Context,
) -> Result<CharSet, Error> {
    cursor.expect("[")?;
    let mut ranges = Vec::new();
    while !cursor.eat("]") {
        let start = cursor.at;
        if cursor.rest().starts_with(r"\p{") || cursor.rest().starts_with(r"\P{") {
            ranges.extend(property(cursor, context)?.ranges());
            continue;
        }
        let first = character(cursor, "`]`")?;
        let is_range = !cursor.rest().starts_with("-]") && cursor.eat("-");
        let last = if is_range { character(cursor, "`]`")? } else { first };
        cursor.check_range(start, first, last)?;
        ranges.extend(case.matched(first..=last).ranges());
    }
    Ok(CharSet::new(ranges))
}

/// `\p{…}` or `\P{…}`.
fn property(cursor: &mut Cursor<'_>, context: &Context) -> Result<CharSet, Error> {
    let start = cursor.at;
    let is_negated = cursor.rest().starts_with(r"\P");
    cursor.at += r"\p".len();
    let name = cursor.enclosed('}')?;
    // Surrogates are no characters, so `regex-syntax` has no name for them.
    let set = if matches!(name, "Cs" | "Surrogate") {
        CharSet::default()
    } else {
        let class = Source::new("", format!(r"\p{{{name}}}"));
        let unknown = |_| cursor.error_since(start, "this Unicode property is not supported");
        parse_class(&class, (0..class.text().len()).into(), context).map_err(unknown)?
    };
    Ok(if is_negated { set.complement() } else { set })
}

/// One character or escape. `closer` is what must come before the line ends.
fn character(cursor: &mut Cursor<'_>, closer: &str) -> Result<u32, InputError> {
    let is_escaped = cursor.eat("\\");
    let Some(letter) = cursor.peek().filter(|&letter| letter != '\n') else {
        return Err(cursor.expected(closer));
    };
    let start = cursor.at;
    cursor.next_char();
    Ok(match letter {
        _ if !is_escaped => letter.into(),
        'n' => 0x0A,
        'r' => 0x0D,
        't' => 0x09,
        'b' => 0x08,
        'f' => 0x0C,
        'u' if cursor.eat("{") => {
            let code = cursor.code_point(16)?;
            cursor.expect("}")?;
            code
        }
        'u' => {
            let digits = cursor.rest().get(..4).filter(|digits| !digits.starts_with('+'));
            let code = digits.and_then(|digits| u32::from_str_radix(digits, 16).ok());
            let code = code.ok_or_else(|| cursor.expected("four hexadecimal digits"))?;
            cursor.at += 4;
            code
        }
        _ if letter.is_alphanumeric() => {
            return Err(cursor.error_since(start - 1, "unknown escape"));
        }
        _ => letter.into(),
    })
}
