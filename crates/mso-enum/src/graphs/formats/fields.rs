//! Cuts a row of a table into its fields.

use std::borrow::Cow;
use std::ops::Range;

use tree_core::{InputError, Source};

use super::dictionary;

#[derive(Clone)]
pub(in crate::graphs) struct Field<'a> {
    /// Without any quotes.
    pub(in crate::graphs) text: Cow<'a, str>,
    pub(in crate::graphs) span: Range<usize>,
}

impl Field<'_> {
    pub(super) fn is_quoted(&self, source: &Source) -> bool {
        source.text()[self.span.clone()].starts_with('"')
    }

    pub(in crate::graphs) fn is_integer(&self) -> bool {
        self.text.parse::<i64>().is_ok()
    }

    pub(in crate::graphs) fn is_decimal(&self) -> bool {
        self.text.parse::<f64>().is_ok_and(f64::is_finite)
    }
}

/// The text that some fields cover. Under a heading they need not be in its order.
pub(in crate::graphs) fn span_of(fields: &[Field<'_>]) -> Range<usize> {
    let start = fields.iter().map(|field| field.span.start).min().unwrap_or(0);
    let end = fields.iter().map(|field| field.span.end).max().unwrap_or(0);
    start..end
}

/// Replaces `fields` by those of a row.
pub(super) fn split<'a>(
    source: &'a Source,
    row: Range<usize>,
    separator: char,
    fields: &mut Vec<Field<'a>>,
) -> Result<(), InputError> {
    let is_padding = |c: char| c.is_whitespace() && (separator == ' ' || c != separator);
    let is_over = |rest: &str| rest.is_empty() || rest.starts_with('#');
    let mut rest = source.text()[row.clone()].trim_start_matches(is_padding);
    fields.clear();
    // After a separator, `#rust` and `#ff0000` are data.
    let is_tag = |rest: &str| separator != ' ' && rest.starts_with('#') && !rest.starts_with("# ");
    while !is_over(rest) || is_tag(rest) {
        let field = first_field(source, row.end - rest.len()..row.end, separator)?;
        rest = rest[field.span.len()..].trim_start_matches(is_padding);
        fields.push(field);
        if let Some(after) = rest.strip_prefix(separator) {
            rest = after.trim_start_matches(is_padding);
        } else if is_over(rest) {
            break;
        } else if separator != ' ' {
            return Err(
                source.error(row.end - rest.len()..row.end, format!("expected {separator:?}"))
            );
        }
    }
    // A spreadsheet pads short rows.
    while fields.last().is_some_and(|field| field.span.is_empty()) {
        fields.pop();
    }
    Ok(())
}

/// The field at the start of `rest`, which is what is left of a row.
fn first_field(
    source: &Source,
    rest: Range<usize>,
    separator: char,
) -> Result<Field<'_>, InputError> {
    let start = rest.start;
    let written = &source.text()[rest.clone()];
    if written.starts_with('"') {
        let (text, length) =
            unquote(written).ok_or_else(|| source.error(rest, "this has no closing quote"))?;
        return Ok(Field { text, span: start..start + length });
    }
    // NetworkX ends a row with a dictionary, which may have any sign in it.
    if written.starts_with('{') {
        for text in [written.trim_end(), before_comment(written).trim_end()] {
            if dictionary::entries(text).is_some() {
                return Ok(Field { text: text.into(), span: start..start + text.len() });
            }
        }
    }
    let separates = |c: char| c == separator || (separator == ' ' && c.is_whitespace());
    let end = written.find(separates).unwrap_or(written.len());
    let text = before_comment(&written[..end]).trim_end();
    let span = start..start + text.len();
    // Half of a tuple such as `(0, 1)`, a comment, or the arrow of another format.
    let is_unbalanced = text.matches('(').count() != text.matches(')').count();
    if is_unbalanced || text.contains(" #") || ["--", "->"].contains(&text) {
        let help = "a row is two names; put one with signs in it in double quotes";
        return Err(source.error(span, "this does not look like a whole name").with_help(help));
    }
    Ok(Field { text: text.into(), span })
}

/// The text between the quotes that `text` starts with, where two quotes are one, and the length of
/// it all.
pub(super) fn unquote(text: &str) -> Option<(Cow<'_, str>, usize)> {
    let mut end = 1;
    loop {
        end += text[end..].find('"')? + 1;
        if !text[end..].starts_with('"') {
            return Some((text[1..end - 1].replace("\"\"", "\"").into(), end));
        }
        end += 1;
    }
}

pub(super) fn before_comment(text: &str) -> &str {
    text.split_once(" # ").map_or(text, |(before, _)| before)
}
