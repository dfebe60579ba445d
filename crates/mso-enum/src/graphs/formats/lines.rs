//! Cuts a table into its rows, and finds what separates their fields.

use std::ops::Range;

use tree_core::Source;

use super::fields::{Field, before_comment, split, unquote};

/// In the order in which they are tried. A space stands for any run of white space.
pub(super) const SEPARATORS: [char; 4] = ['\t', ',', ';', ' '];
const COMMENT_SIGNS: [char; 2] = ['#', '%'];

/// The text of a table, with its separator.
#[derive(Clone, Copy)]
pub(super) struct Sheet<'a> {
    source: &'a Source,
    /// Where its rows start.
    start: usize,
    pub(super) separator: char,
}

impl<'a> Sheet<'a> {
    /// Excel's `sep=` line, or else the first row that has several fields, decides the separator: a
    /// tab, a comma, a semicolon, or else spaces.
    pub(super) fn new(source: &'a Source) -> Self {
        let first_line = source.text().lines().next().unwrap_or("");
        if let Some(Ok(separator)) = first_line.strip_prefix("sep=").map(str::parse) {
            return Self { source, start: first_line.len(), separator };
        }
        let sheet = Self { source, start: 0, separator: ' ' };
        let found = sheet.rows().find_map(|row| separator_of(source, row));
        Self { separator: found.unwrap_or(' '), ..sheet }
    }

    /// The part of it after `row`.
    pub(super) fn after(self, row: &Range<usize>) -> Self {
        Self { start: row.end, ..self }
    }

    /// All of its lines. One goes on past a line break in a quoted field.
    fn lines(self) -> impl Iterator<Item = Range<usize>> {
        let text = self.source.text();
        let mut start = self.start;
        std::iter::from_fn(move || {
            let line = start..start + line_length(text.get(start..)?);
            start = line.end + 1;
            Some(line)
        })
    }

    /// The lines that are neither blank nor comments.
    pub(super) fn rows(self) -> impl Iterator<Item = Range<usize>> {
        self.lines().filter(move |line| {
            let text = self.source.text()[line.clone()].trim_start();
            !text.is_empty() && !text.starts_with(COMMENT_SIGNS)
        })
    }

    /// The fields of each row, but for those that are empty or faulty.
    pub(super) fn records(self) -> impl Iterator<Item = Vec<Field<'a>>> {
        self.rows().filter_map(move |row| {
            let mut fields = Vec::new();
            split(self.source, row, self.separator, &mut fields).ok()?;
            (!fields.is_empty()).then_some(fields)
        })
    }

    /// The comments that look like rows of a spreadsheet whose first field starts with their sign.
    pub(super) fn doubtful_comments(self) -> impl Iterator<Item = Range<usize>> {
        self.lines().filter(move |line| {
            let text = &self.source.text()[line.clone()];
            let Some(rest) = text.strip_prefix(COMMENT_SIGNS) else { return false };
            let separators = if self.separator == ' ' { &[','] } else { &[self.separator] };
            let first_field = rest.split_once(separators).map(|(first, _)| first);
            first_field.is_some_and(|first| !first.starts_with(char::is_whitespace))
        })
    }
}

/// The length of the line that `text` starts with, without its line break.
fn line_length(text: &str) -> usize {
    let end_after = |at: usize| text[at..].find('\n').map_or(text.len(), |length| at + length);
    let mut end = end_after(0);
    let mut at = 0;
    while let Some(length) = text[at..end].find('"') {
        let quote = at + length;
        let before = &text[at..quote];
        let is_in_comment = text.trim_start().starts_with(COMMENT_SIGNS) || before.contains(" #");
        let starts_field = quote == 0 || before.ends_with(SEPARATORS);
        if is_in_comment || before.contains('{') || !starts_field {
            break;
        }
        let Some((_, quoted)) = unquote(&text[quote..]) else { break };
        at = quote + quoted;
        if at > end {
            // A quote that is closed by the start of another field was left open by mistake.
            if text[at..].starts_with(|c: char| !c.is_whitespace() && !SEPARATORS.contains(&c)) {
                break;
            }
            end = end_after(at);
        }
    }
    end
}

/// The first separator that gives the row several fields.
fn separator_of(source: &Source, mut row: Range<usize>) -> Option<char> {
    // NetworkX ends a row with a dictionary, whose commas say nothing.
    if let Some(length) = source.text()[row.clone()].find(" {") {
        row.end = row.start + length;
    }
    let text = &source.text()[row.clone()];
    if let Some(separator) = separator_beside_numbers(before_comment(text)) {
        return Some(separator);
    }
    let mut fields = Vec::new();
    SEPARATORS.into_iter().find(|&separator| {
        match split(source, row.clone(), separator, &mut fields) {
            // A spreadsheet pads a row of one field.
            Ok(()) => {
                fields.len() > 1 || (text.trim_end().ends_with(separator) && !fields.is_empty())
            }
            // The row is faulty, but if it plainly has this separator, that gives the right error.
            Err(_) => {
                before_comment(text).contains(separator) && !before_comment(text).contains('"')
            }
        }
    })
}

/// The separator of a row whose numbers show which of its tabs, spaces and commas are none.
fn separator_beside_numbers(row: &str) -> Option<char> {
    let is_integer = |word: &str| word.trim().parse::<i64>().is_ok();
    let has_decimal_comma = |word: &str| {
        word.split_once(',')
            .is_some_and(|(whole, fraction)| is_integer(whole) && is_integer(fraction))
    };
    if let [first, second, third, ..] = Vec::from_iter(row.split('\t'))[..]
        && is_integer(first)
        && is_integer(second)
        && third.trim().contains(' ')
    {
        return Some('\t');
    }
    let words: Vec<_> = row.split_whitespace().collect();
    match words[..] {
        [first, second, ..] if is_integer(first) && is_integer(second) => return Some(' '),
        _ if row.contains('\t') => return None,
        _ => {}
    }
    let has_only_decimal_commas =
        row.split(';').all(|field| !field.contains(',') || has_decimal_comma(field));
    let is_split = row.contains(';') && row.contains(',') && !row.contains('"');
    (is_split && has_only_decimal_commas).then_some(';')
}
