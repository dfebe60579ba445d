//! The rows and fields of edge lists and of files of weights.
//!
//! No standard says how such a file separates its fields, or whether it has a heading, so both are
//! guessed. A wrong guess would give a wrong graph without a word. So whatever looks as if the
//! guess were wrong is an error, which says how to make the file clear.

use std::borrow::Cow;
use std::ops::Range;

use tree_core::{InputError, Source};

/// The first two fields of a row that only names the columns.
const HEADINGS: [[&str; 2]; 7] = [
    ["source", "target"],
    ["source", "destination"],
    ["src", "dst"],
    ["from", "to"],
    ["node1", "node2"],
    ["node_1", "node_2"],
    ["vertex", "weight"],
];

/// In the order in which they are tried. A space stands for any run of white space.
const SEPARATORS: [char; 4] = ['\t', ',', ';', ' '];

#[derive(Clone)]
pub(in crate::graphs) struct Field<'a> {
    /// Without any quotes.
    pub(in crate::graphs) text: Cow<'a, str>,
    pub(in crate::graphs) span: Range<usize>,
}

/// Calls `visit` on the fields of each row, and on those of the heading. Excel's `sep=` line, or
/// else the first row that has several fields, decides what separates them: a tab, a comma, a
/// semicolon, or else spaces.
pub(in crate::graphs) fn for_each_row<'a>(
    source: &'a Source,
    mut visit: impl FnMut(&[Field<'a>], &[Field<'a>]) -> Result<(), InputError>,
) -> Result<(), InputError> {
    let declared =
        source.text().strip_prefix("sep=").and_then(|rest| rest.lines().next()?.parse().ok());
    let separator =
        declared.or_else(|| rows(source).find_map(|row| separator_of(source, row))).unwrap_or(' ');
    let mut fields = Vec::new();
    let mut heading = Vec::new();
    let mut is_reversed = false;
    let mut unknown_heading = UnknownHeading::default();
    for (number, row) in rows(source).skip(usize::from(declared.is_some())).enumerate() {
        split(source, row.clone(), separator, &mut fields)?;
        if number > 0 {
            unknown_heading.see(&fields);
        } else if names_ends(&fields, 0, 1) || names_ends(&fields, 1, 0) {
            heading = fields.clone();
            is_reversed = names_ends(&fields, 1, 0);
            continue;
        } else if names_ends(&fields, 1, 2) || names_ends(&fields, 2, 1) {
            return Err(source.error(row, "the two ends of an edge must be the first columns"));
        } else {
            unknown_heading = UnknownHeading::new(row.clone(), &fields);
        }
        if has_other_separator(source, &fields, separator) {
            let message = format!("other rows separate their fields by {separator:?}");
            return Err(source
                .error(row, message)
                .with_help("if this is one name, put it in double quotes"));
        }
        if is_reversed && fields.len() > 1 {
            fields.swap(0, 1);
        }
        if !fields.is_empty() {
            visit(&fields, &heading)?;
        }
    }
    unknown_heading.check(source)
}

/// The lines that are neither blank nor comments.
fn rows(source: &Source) -> impl Iterator<Item = Range<usize>> {
    let mut start = 0;
    source.text().split('\n').filter_map(move |text| {
        let row = start..start + text.len();
        start = row.end + 1;
        let is_skipped = text.trim_start().starts_with(['#', '%']) || text.trim().is_empty();
        if is_skipped { None } else { Some(row) }
    })
}

/// The first separator that gives the row several fields.
fn separator_of(source: &Source, mut row: Range<usize>) -> Option<char> {
    // NetworkX ends a row with a dictionary, whose commas say nothing.
    if let Some(length) = source.text()[row.clone()].find(" {") {
        row.end = row.start + length;
    }
    let text = &source.text()[row.clone()];
    let starts_with_two_numbers =
        text.split_whitespace().take(2).filter(|word| is_number(word)).count() == 2;
    let candidates: &[char] = if starts_with_two_numbers { &[' '] } else { &SEPARATORS };
    let mut fields = Vec::new();
    candidates.iter().copied().find(|&separator| {
        match split(source, row.clone(), separator, &mut fields) {
            Ok(()) => fields.len() > 1,
            // The row is faulty, but if it plainly has this separator, that gives the right error.
            Err(_) => {
                before_comment(text).contains(separator) && !before_comment(text).contains('"')
            }
        }
    })
}

fn before_comment(text: &str) -> &str {
    text.split_once(" # ").map_or(text, |(before, _)| before)
}

/// Whether the fields with these indices are a known heading of the tail and the head of an edge.
fn names_ends(fields: &[Field<'_>], tail: usize, head: usize) -> bool {
    let is_named = |index: usize, word: &str| {
        fields.get(index).is_some_and(|field| field.text.eq_ignore_ascii_case(word))
    };
    HEADINGS.iter().any(|[first, second]| is_named(tail, first) && is_named(head, second))
}

/// Whether a name without quotes looks like several, with another separator between them.
fn has_other_separator(source: &Source, fields: &[Field<'_>], separator: char) -> bool {
    let suspects: &[char] = match (fields.len(), separator) {
        (1, _) => &SEPARATORS,
        (_, ' ') => &[',', ';'],
        _ => return false,
    };
    fields.iter().take(2).any(|field| {
        let written = &source.text()[field.span.clone()];
        !written.starts_with('"') && written.contains(suspects)
    })
}

/// Finds out whether a first row without numbers stands above a column of numbers, and so is
/// probably a heading.
#[derive(Default)]
struct UnknownHeading {
    row: Range<usize>,
    /// Its first two fields.
    ends: Vec<String>,
    /// For the two ends together, and for each further column: whether all later rows that have it
    /// have numbers there. `None` until there is such a row. Empty once the row is seen to be data.
    is_numeric: Vec<Option<bool>>,
}

impl UnknownHeading {
    fn new(row: Range<usize>, fields: &[Field<'_>]) -> Self {
        let mut is_numeric = Vec::new();
        if fields.len() > 1 && !fields[..2].iter().any(|field| is_number(&field.text)) {
            is_numeric.push(None);
            for field in &fields[2..] {
                // A column that starts with a number is no sign of a heading.
                is_numeric.push(if is_decimal(&field.text) { Some(false) } else { None });
            }
        }
        let ends = fields.iter().take(2).map(|field| field.text.to_string()).collect();
        Self { row, ends, is_numeric }
    }

    /// Takes a later row into account.
    fn see(&mut self, fields: &[Field<'_>]) {
        if self.is_numeric.is_empty() {
            return;
        }
        // A name that comes again is a vertex.
        if fields.iter().take(2).any(|field| self.ends.iter().any(|end| *end == field.text)) {
            self.is_numeric.clear();
            return;
        }
        let ends = fields.iter().take(2).all(|field| is_number(&field.text));
        let further = fields.iter().skip(2).map(|field| is_decimal(&field.text));
        for (so_far, this) in self.is_numeric.iter_mut().zip([ends].into_iter().chain(further)) {
            *so_far = Some(so_far.unwrap_or(true) && this);
        }
    }

    fn check(self, source: &Source) -> Result<(), InputError> {
        if !self.is_numeric.contains(&Some(true)) {
            return Ok(());
        }
        let error =
            source.error(self.row, "only this row has names and not numbers: is it a heading?");
        Err(error.with_help("put `#` before a heading or start it with `source` and `target`, or move an edge further down"))
    }
}

fn is_decimal(text: &str) -> bool {
    text.parse::<f64>().is_ok_and(f64::is_finite)
}

fn is_number(text: &str) -> bool {
    text.parse::<i64>().is_ok()
}

/// Replaces `fields` by those of a row.
fn split<'a>(
    source: &'a Source,
    row: Range<usize>,
    separator: char,
    fields: &mut Vec<Field<'a>>,
) -> Result<(), InputError> {
    let is_padding = |c: char| c.is_whitespace() && (separator == ' ' || c != separator);
    let is_over = |rest: &str| rest.is_empty() || rest.starts_with('#');
    let mut rest = source.text()[row.clone()].trim_start_matches(is_padding);
    fields.clear();
    while !is_over(rest) {
        let field = first_field(source, row.end - rest.len()..row.end, separator)?;
        rest = rest[field.span.len()..].trim_start_matches(is_padding);
        fields.push(field);
        if let Some(after) = rest.strip_prefix(separator) {
            rest = after.trim_start_matches(is_padding);
        } else if separator != ' ' && !is_over(rest) {
            return Err(
                source.error(row.end - rest.len()..row.end, format!("expected {separator:?}"))
            );
        }
    }
    // A spreadsheet pads short rows.
    while fields.last().is_some_and(|field| field.span.is_empty()) {
        fields.pop();
    }
    match fields.iter().find(|field| field.span.is_empty()) {
        Some(field) => Err(source.error(field.span.clone(), "this field is empty")),
        None => Ok(()),
    }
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
    // NetworkX ends a row with a dictionary.
    let is_dictionary = written.starts_with('{');
    let separates = |c: char| c == separator || (separator == ' ' && c.is_whitespace());
    let end = if is_dictionary {
        written.len()
    } else {
        written.find(separates).unwrap_or(written.len())
    };
    let text = before_comment(&written[..end]).trim_end();
    let span = start..start + text.len();
    // Half of a tuple such as `(0, 1)`, a comment, or the arrow of another format.
    let is_unbalanced = text.matches('(').count() != text.matches(')').count();
    if !is_dictionary && (is_unbalanced || text.contains(" #") || ["--", "->"].contains(&text)) {
        let help = "a row is two names; put one with signs in it in double quotes";
        return Err(source.error(span, "this does not look like a whole name").with_help(help));
    }
    Ok(Field { text: text.into(), span })
}

/// The text between the quotes that `text` starts with, where two quotes are one, and the length of
/// it all.
fn unquote(text: &str) -> Option<(Cow<'_, str>, usize)> {
    let mut end = 1;
    loop {
        end += text[end..].find('"')? + 1;
        if !text[end..].starts_with('"') {
            return Some((text[1..end - 1].replace("\"\"", "\"").into(), end));
        }
        end += 1;
    }
}
