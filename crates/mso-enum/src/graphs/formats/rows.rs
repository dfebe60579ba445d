//! The rows and fields of edge lists and of files of weights.
//!
//! No standard says how such a file separates its fields, or whether it has a heading, so both are
//! guessed. A wrong guess would give a wrong graph without a word. So whatever looks as if the
//! guess were wrong is an error or a warning, which says how to make the file clear.

use std::ops::Range;

use tree_core::{InputError, Source};

use super::fields::{Field, span_of, split};
use super::heading::{Columns, Heading, Subject, Table, certain_ends};
use super::lines::{SEPARATORS, Sheet};

/// What R, pandas and databases write for a missing value.
const MISSING_VALUES: [&str; 7] = ["NA", "<NA>", "NaN", "nan", "NULL", "#N/A", "\\N"];

/// The guesses about a table that may be wrong.
#[derive(Default)]
pub(in crate::graphs) struct Doubts {
    /// The two names of a first row that was taken for data.
    pub(in crate::graphs) possible_heading: Option<[String; 2]>,
    /// The two columns that were taken for the ends, where there is another reading.
    pub(in crate::graphs) guessed_ends: Option<[String; 2]>,
    /// The first place of each other kind of doubt.
    pub(in crate::graphs) warnings: Vec<InputError>,
}

impl Doubts {
    fn warn(&mut self, source: &Source, span: Range<usize>, message: &str, help: &str) {
        if self.warnings.iter().all(|warning| warning.message() != message) {
            self.warnings.push(source.error(span, message).with_help(help));
        }
    }

    /// Looks for a comment that may be a row.
    fn check_comments(&mut self, source: &Source, sheet: Sheet<'_>, has_rows: bool) {
        // Only a spreadsheet leaves such a name without quotes.
        if sheet.separator == ' ' && has_rows {
            return;
        }
        if let Some(line) = sheet.doubtful_comments().next() {
            let help = "if it is a row, put its first field in double quotes, and else a space after the sign";
            self.warn(source, line, "this line is read as a comment", help);
        }
    }

    /// Looks at what lies between the `fields` of a row, and after them.
    fn check_cuts(&mut self, source: &Source, fields: &[Field<'_>], separator: char) {
        let text = source.text();
        let Some(last) = fields.last() else { return };
        let is_word = |field: &Field<'_>| {
            !field.is_quoted(source) && !field.is_decimal() && !field.text.starts_with('{')
        };
        let rest = &text[last.span.end..];
        let is_cut = rest.starts_with(" # ") && is_word(last);
        let is_field_lost = rest.strip_prefix(separator).is_some_and(|next| next.starts_with("# "));
        if separator != ' ' && (is_cut || is_field_lost) {
            let help = "if the `#` is part of it, put the field in double quotes";
            self.warn(source, last.span.clone(), "what follows this is read as a comment", help);
        }
        if let (',', [name, fraction]) = (separator, fields)
            && let [_, _, whole] = Vec::from_iter(name.text.split_whitespace())[..]
            && whole.parse::<i64>().is_ok()
            && fraction.is_integer()
            && !name.is_quoted(source)
        {
            let help = "if spaces separate the fields, start the file with `sep=` and a space";
            self.warn(source, span_of(fields), "the comma here is not read as a decimal one", help);
        }
        if separator == ' ' && fields.len() > 2 {
            let gaps = || fields.windows(2).map(|pair| &text[pair[0].span.end..pair[1].span.start]);
            let is_mixed = gaps().any(|gap| gap == "\t") && gaps().any(|gap| gap == " ");
            if is_mixed && fields.iter().any(is_word) {
                let help = "put a name that has a space in double quotes";
                self.warn(
                    source,
                    span_of(fields),
                    "both tabs and spaces separate these fields",
                    help,
                );
            }
        }
    }

    /// Looks at the `fields` of a row, in the order of its `heading`.
    fn check_row(&mut self, source: &Source, fields: &[Field<'_>], heading: Option<&Heading>) {
        if let Some(end) = fields.iter().take(2).find(|end| end.text.is_empty()) {
            let help = "leave out the quotes if it is missing";
            self.warn(
                source,
                end.span.clone(),
                "this is read as a vertex with an empty name",
                help,
            );
        }
        for end in fields.iter().take(2).filter(|end| !end.is_quoted(source)) {
            if MISSING_VALUES.contains(&&*end.text) {
                let help =
                    "leave the field empty if it is missing, or else put it in double quotes";
                self.warn(source, end.span.clone(), "this is read as the name of a vertex", help);
            }
            if end.text.contains(|c: char| c.is_control() && !c.is_whitespace()) {
                let help = "remove it if it only marks the end of the file, as Ctrl-Z does";
                self.warn(source, end.span.clone(), "this name has a control character", help);
            }
            if heading.is_none() && end.text.contains([';', '\t']) {
                let help = "if that separates the fields, say so in a first line such as `sep=;`";
                self.warn(source, end.span.clone(), "this name has a semicolon or a tab", help);
            }
        }
        if heading.is_some() && fields.get(..2).and_then(certain_ends).is_some() {
            let help = "if it is the heading of a further table, remove it";
            self.warn(source, span_of(fields), "this row is read as an edge", help);
        }
        if let Some(extra) = heading.and_then(|heading| fields.get(heading.names.len()))
            && !extra.text.starts_with('{')
        {
            let help = "if each row starts with a name of its own, give that column a name too";
            self.warn(source, extra.span.clone(), "the heading has no name for this field", help);
        }
    }
}

type Visitor<'a> = dyn FnMut(&[Field<'_>], Option<&Heading>) -> Result<(), InputError> + 'a;

/// Calls `visit` on the fields of each row, in the order of the heading if there is one.
pub(in crate::graphs) fn for_each_row(
    source: &Source,
    columns: Columns<'_>,
    subject: Subject<'_>,
    visit: &mut Visitor<'_>,
) -> Result<Doubts, InputError> {
    let sheet = Sheet::new(source);
    let separator = sheet.separator;
    let mut doubts = Doubts::default();
    let mut fields = Vec::new();
    let mut heading: Option<Heading> = None;
    // Without a heading: what is known of the first row that has several fields.
    let mut unknown_heading: Option<UnknownHeading> = None;
    let mut has_rows = false;
    for row in sheet.rows() {
        split(source, row.clone(), separator, &mut fields)?;
        if fields.is_empty() {
            continue;
        }
        if !has_rows {
            has_rows = true;
            let table = Table { source, later: sheet.after(&row), columns, subject };
            heading = Heading::of(&fields, table)?;
            if heading.is_some() {
                continue;
            }
        }
        doubts.check_cuts(source, &fields, separator);
        let is_cut = fields.len() > 1;
        if let Some(heading) = &heading {
            fields = heading.arrange(&fields);
            // Tables that are appended to each other repeat their heading.
            if fields.iter().map(|field| &*field.text).eq(&heading.names) {
                continue;
            }
        } else if let Some(unknown_heading) = &mut unknown_heading {
            unknown_heading.see(&fields);
        } else if certain_ends(&fields).is_some() {
            let error = source.error(row, "a heading must be the first row");
            return Err(error.with_help("put `#` before a title"));
        } else if fields.len() > 1 {
            unknown_heading = Some(UnknownHeading::new(row.clone(), &fields));
        }

        // Under a heading, an empty field past the first is a missing value.
        let required = if heading.is_some() { 1 } else { fields.len() };
        if let Some(empty) = fields.iter().take(required).find(|field| field.span.is_empty()) {
            return Err(source.error(empty.span.clone(), "this field is empty"));
        }
        let is_padded = source.text()[row.clone()].trim_end().ends_with(separator);
        if !is_padded && has_other_separator(source, &fields, separator, is_cut) {
            let message = format!("other rows separate their fields by {separator:?}");
            return Err(source
                .error(row, message)
                .with_help("if this is one name, put it in double quotes"));
        }
        if !fields.is_empty() {
            doubts.check_row(source, &fields, heading.as_ref());
            visit(&fields, heading.as_ref())?;
        }
    }
    if let Some(unknown_heading) = unknown_heading {
        doubts.possible_heading = unknown_heading.check(source)?;
    }
    doubts.guessed_ends = heading.and_then(Heading::guessed_ends);
    doubts.check_comments(source, sheet, has_rows);
    Ok(doubts)
}

/// Whether a name without quotes looks like several, with another separator between them. `is_cut` says
/// whether the row had several fields as it was written.
fn has_other_separator(
    source: &Source,
    fields: &[Field<'_>],
    separator: char,
    is_cut: bool,
) -> bool {
    let suspects: &[char] = match (is_cut, separator) {
        (false, _) => &SEPARATORS,
        (true, ' ') => &[',', ';'],
        _ => return false,
    };
    fields.iter().take(2).any(|field| !field.is_quoted(source) && field.text.contains(suspects))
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
        if fields.len() > 1 && !fields[..2].iter().any(Field::is_decimal) {
            is_numeric.push(None);
            for field in &fields[2..] {
                // A column that starts with a number is no sign of a heading.
                is_numeric.push(if field.is_decimal() { Some(false) } else { None });
            }
        }
        // pandas calls columns that have no names 0, 1 and so on.
        if fields.iter().zip(0..).all(|(field, place)| field.text.parse() == Ok(place)) {
            is_numeric = vec![Some(false)];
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
        let ends = fields.iter().take(2).all(Field::is_integer);
        let further = fields.iter().skip(2).map(Field::is_decimal);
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
