//! The Python dictionary with which NetworkX ends a row, such as `{'weight': 2.5, 'by': 'bus'}`.

/// The keys and values of `text`, if it is a dictionary. A string loses its quotes, a NumPy scalar
/// its type, and any other value stays as it is written.
pub(in crate::graphs) fn entries(text: &str) -> Option<Vec<(String, String)>> {
    let mut rest = text.strip_prefix('{')?.strip_suffix('}')?;
    let mut entries = Vec::new();
    while !rest.trim().is_empty() {
        let (key, after_key) = split_outside(rest, ':')?;
        let (value, after_value) = split_outside(after_key, ',').unwrap_or((after_key, ""));
        entries.push((plain(key), plain(value)));
        rest = after_value;
    }
    Some(entries)
}

/// Splits at the first `separator` that is in no string and no brackets.
fn split_outside(text: &str, separator: char) -> Option<(&str, &str)> {
    let mut depth = 0usize;
    let mut quote = None;
    let mut characters = text.char_indices();
    while let Some((at, character)) = characters.next() {
        match (quote, character) {
            (Some(_), '\\') => {
                characters.next();
            }
            (Some(open), _) if open == character => quote = None,
            (Some(_), _) => {}
            (None, '\'' | '"') => quote = Some(character),
            (None, '(' | '[' | '{') => depth += 1,
            (None, ')' | ']' | '}') => depth = depth.saturating_sub(1),
            (None, _) if character == separator && depth == 0 => {
                return Some((&text[..at], &text[at + 1..]));
            }
            (None, _) => {}
        }
    }
    None
}

fn plain(literal: &str) -> String {
    let mut literal = literal.trim();
    // NumPy 2 prints a scalar as `np.float64(2.5)`.
    if let Some(call) = literal.strip_prefix("np.").and_then(|rest| rest.strip_suffix(')'))
        && let Some((_, argument)) = call.split_once('(')
    {
        literal = argument;
    }
    for quote in ['\'', '"'] {
        if let Some(inside) = literal.strip_prefix(quote).and_then(|rest| rest.strip_suffix(quote))
        {
            return unescape(inside);
        }
    }
    literal.to_owned()
}

/// Resolves the escapes of quotes, backslashes, tabs and line breaks. Others stay as they are.
fn unescape(text: &str) -> String {
    let mut plain = String::new();
    let mut characters = text.chars();
    while let Some(character) = characters.next() {
        if character != '\\' {
            plain.push(character);
            continue;
        }
        match characters.next() {
            Some('n') => plain.push('\n'),
            Some('t') => plain.push('\t'),
            Some(sign @ ('\\' | '\'' | '"')) => plain.push(sign),
            Some(other) => plain.extend(['\\', other]),
            None => plain.push('\\'),
        }
    }
    plain
}
