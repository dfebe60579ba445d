//! The rows and fields of edge lists and of files of weights.
//!
//! No standard says how such a file separates its fields, or whether it has a heading, so both are
//! guessed. A wrong guess would give a wrong graph without a word. So whatever looks as if the
//! guess were wrong is an error, which says how to make the file clear.

use std::ops::Range;

use tree_core::{InputError, Source};

use super::fields::{Field, before_comment, split};
use super::heading::{Columns, Heading, certain_ends};

/// In the order in which they are tried. A space stands for any run of white space.
const SEPARATORS: [char; 4] = ['\t', ',', ';', ' '];

/// Calls `visit` on the fields of each row, in the order of the heading if there is one. Excel's
/// `sep=` line, or else the first row that has several fields, decides what separates them: a tab,
/// a comma, a semicolon, or else spaces.
///
/// Gives the two names of a first row that was taken for data, though it may be a heading.
pub(in crate::graphs) fn for_each_row<'a>(
    source: &'a Source,
    columns: Columns<'_>,
    mut visit: impl FnMut(&[Field<'a>], Option<&Heading>) -> Result<(), InputError>,
) -> Result<Option<[String; 2]>, InputError> {
    let declared =
        source.text().strip_prefix("sep=").and_then(|rest| rest.lines().next()?.parse().ok());
    let separator =
        declared.or_else(|| rows(source).find_map(|row| separator_of(source, row))).unwrap_or(' ');
    let all_rows = || rows(source).skip(usize::from(declared.is_some()));
    let mut fields = Vec::new();
    let mut heading: Option<Heading> = None;
    // Without a heading: what is known of the first row that has several fields.
    let mut unknown_heading: Option<UnknownHeading> = None;
    let mut rows_read = 0;
    for row in all_rows() {
        split(source, row.clone(), separator, &mut fields)?;
        if fields.is_empty() {
            continue;
        }
        rows_read += 1;
        if rows_read == 1 {
            let later_rows = || all_rows().filter(|later| later.start > row.start);
            let comes_again = |text: &str| has_field(source, later_rows(), separator, text);
            heading = Heading::of(source, &fields, columns, comes_again)?;
            if heading.is_some() {
                continue;
            }
        }
        if let Some(heading) = &mut heading {
            if rows_read == 2 {
                heading.allow_for_row_names(source, &fields);
            }
            fields = heading.arrange(&fields);
        } else if let Some(unknown_heading) = &mut unknown_heading {
            unknown_heading.see(&fields);
        } else if certain_ends(&fields).is_some() {
            let error = source.error(row, "a heading must be the first row");
            return Err(error.with_help("put `#` before a title"));
        } else if fields.len() > 1 {
            unknown_heading = Some(UnknownHeading::new(row.clone(), &fields));
        }

        // Under a heading, an empty field past the ends is a missing attribute.
        let required = if heading.is_some() { 2 } else { fields.len() };
        if let Some(empty) = fields.iter().take(required).find(|field| field.span.is_empty()) {
            return Err(source.error(empty.span.clone(), "this field is empty"));
        }
        if has_other_separator(source, &fields, separator) {
            let message = format!("other rows separate their fields by {separator:?}");
            return Err(source
                .error(row, message)
                .with_help("if this is one name, put it in double quotes"));
        }
        if !fields.is_empty() {
            visit(&fields, heading.as_ref())?;
        }
    }
    match unknown_heading {
        Some(unknown_heading) => unknown_heading.check(source),
        None => Ok(None),
    }
}

/// Whether one of the `rows` has a field with this text.
fn has_field(
    source: &Source,
    mut rows: impl Iterator<Item = Range<usize>>,
    separator: char,
    text: &str,
) -> bool {
    let mut fields = Vec::new();
    rows.any(|row| {
        split(source, row, separator, &mut fields).is_ok()
            && fields.iter().any(|field| field.text == text)
    })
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
/// probably a heading, or has names that no other row has, and so is possibly one.
struct UnknownHeading {
    row: Range<usize>,
    /// Its first two fields.
    ends: Vec<String>,
    /// For the two ends together, and for each further column: whether all later rows that have it
    /// have numbers there. `None` until there is such a row. Empty once the row is seen to be data.
    is_numeric: Vec<Option<bool>>,
    has_later_rows: bool,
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
        Self { row, ends, is_numeric, has_later_rows: false }
    }

    /// Takes a later row into account.
    fn see(&mut self, fields: &[Field<'_>]) {
        if self.is_numeric.is_empty() {
            return;
        }
        self.has_later_rows = true;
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

    /// Refuses a probable heading, and gives the names of a possible one.
    fn check(self, source: &Source) -> Result<Option<[String; 2]>, InputError> {
        if self.is_numeric.is_empty() || !self.has_later_rows {
            return Ok(None);
        }
        if !self.is_numeric.contains(&Some(true)) {
            return Ok(self.ends.try_into().ok());
        }
        let error =
            source.error(self.row, "only this row has names and not numbers: is it a heading?");
        let help = "put `#` before a heading or start it with `source` and `target`, \
                    or move an edge further down";
        Err(error.with_help(help))
    }
}

fn is_decimal(text: &str) -> bool {
    text.parse::<f64>().is_ok_and(f64::is_finite)
}

fn is_number(text: &str) -> bool {
    text.parse::<i64>().is_ok()
}
