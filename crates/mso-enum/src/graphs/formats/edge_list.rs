//! Lists of edges, as scripts and spreadsheets write them.

use std::borrow::Cow;
use std::ops::Range;

use tree_core::{InputError, Source};

use crate::graphs::{Element, Graph};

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

pub(in crate::graphs) type Field<'a> = (Cow<'a, str>, Range<usize>);

/// Calls `visit` on the fields of each row, and on those of the heading. Excel's `sep=` line, or else the first row that has
/// several fields, decides what separates them: a tab, a comma, a semicolon, or else spaces.
pub(in crate::graphs) fn for_each_row<'a>(
    source: &'a Source,
    mut visit: impl FnMut(&[Field<'a>], &[Field<'a>]) -> Result<(), InputError>,
) -> Result<(), InputError> {
    let rows = || {
        let mut start = 0;
        source.text().split('\n').filter_map(move |text| {
            let row = start..start + text.len();
            start = row.end + 1;
            (!text.trim_start().starts_with(['#', '%']) && !text.trim().is_empty()).then_some(row)
        })
    };
    let mut fields = Vec::new();
    let mut separator_of = |row: Range<usize>| {
        let row =
            row.start..source.text()[row.clone()].find(" {").map_or(row.end, |at| row.start + at);
        let is_plain = source.text()[row.clone()]
            .split_whitespace()
            .take(2)
            .filter(|word| is_number(word))
            .count()
            == 2;
        ['\t', ',', ';', ' '].into_iter().skip(if is_plain { 3 } else { 0 }).find(|&separator| {
            let is_there = source.text()[row.clone()]
                .split(" # ")
                .next()
                .is_some_and(|text| text.contains(separator) && !text.contains('"'));
            split(source, row.clone(), separator, &mut fields)
                .map_or(is_there, |()| fields.len() > 1)
        })
    };
    let declared =
        source.text().strip_prefix("sep=").and_then(|rest| rest.lines().next()?.parse().ok());
    let separator = declared.or_else(|| rows().find_map(&mut separator_of)).unwrap_or(' ');
    let (mut heading, mut is_reversed, mut doubt) = (Vec::new(), false, Doubt::default());
    for (number, row) in rows().skip(usize::from(declared.is_some())).enumerate() {
        split(source, row.clone(), separator, &mut fields)?;
        let is_named = |at: usize, word: &str| {
            fields.get(at).is_some_and(|field| field.0.eq_ignore_ascii_case(word))
        };
        let has_heading_at = |from, to| {
            number == 0
                && HEADINGS
                    .iter()
                    .any(|[first, second]| is_named(from, first) && is_named(to, second))
        };
        if has_heading_at(0, 1) || has_heading_at(1, 0) {
            (heading, is_reversed) = (fields.clone(), has_heading_at(1, 0));
            continue;
        } else if has_heading_at(1, 2) || has_heading_at(2, 1) {
            return Err(source.error(row, "the two ends of an edge must be the first columns"));
        } else if number == 0 {
            doubt = Doubt::new(row.clone(), &fields);
        } else {
            doubt.see(&fields);
        }
        let is_torn = |(_, span): &Field<'_>| {
            let text = &source.text()[span.clone()];
            !text.starts_with('"')
                && match fields.len() {
                    1 => text.contains([' ', '\t', ',', ';']),
                    _ => separator == ' ' && text.contains([',', ';']),
                }
        };
        if fields.iter().take(2).any(is_torn) {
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
    doubt.check(source)
}

/// Whether a first row without numbers stands above columns of numbers.
#[derive(Default)]
struct Doubt {
    row: Range<usize>,
    ends: Vec<String>,
    /// For the two ends together, and for each further column: whether all rows that have it have numbers there.
    is_numeric: Vec<Option<bool>>,
}

impl Doubt {
    fn new(row: Range<usize>, fields: &[Field<'_>]) -> Self {
        let has_names = !fields.iter().take(2).any(|field| is_number(&field.0));
        let further = fields.iter().skip(2).map(|field| is_decimal(&field.0).then_some(false));
        let is_numeric =
            (has_names && fields.len() > 1).then(|| [None].into_iter().chain(further).collect());
        let ends = fields.iter().take(2).map(|field| field.0.to_string()).collect();
        Self { row, ends, is_numeric: is_numeric.unwrap_or_default() }
    }

    fn see(&mut self, fields: &[Field<'_>]) {
        // A name that comes again is a vertex.
        if self.is_numeric.is_empty()
            || fields.iter().take(2).any(|field| self.ends.iter().any(|end| *end == field.0))
        {
            return self.is_numeric.clear();
        }
        let ends = fields.iter().take(2).all(|field| is_number(&field.0));
        let further = fields.iter().skip(2).map(|field| is_decimal(&field.0));
        for (all, this) in self.is_numeric.iter_mut().zip([ends].into_iter().chain(further)) {
            *all = Some(all.unwrap_or(true) && this);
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

fn split<'a>(
    source: &'a Source,
    row: Range<usize>,
    separator: char,
    fields: &mut Vec<Field<'a>>,
) -> Result<(), InputError> {
    let separates = |c: char| c == separator || separator == ' ' && c.is_whitespace();
    let skip_spaces = |text: &'a str| {
        text.trim_start_matches(|c: char| c.is_whitespace() && (separator == ' ' || c != separator))
    };
    let mut rest = skip_spaces(&source.text()[row.clone()]);
    fields.clear();
    while !rest.is_empty() && !rest.starts_with('#') {
        let start = row.end - rest.len();
        let (text, length) = if rest.starts_with('"') {
            unquote(rest)
                .ok_or_else(|| source.error(start..row.end, "this has no closing quote"))?
        } else {
            // NetworkX ends a row with a dictionary.
            let end = rest.find(separates).filter(|_| !rest.starts_with('{')).unwrap_or(rest.len());
            let text = rest[..end].split(" # ").next().unwrap_or_default().trim_end();
            let is_torn = text.matches('(').count() != text.matches(')').count();
            if !text.starts_with('{')
                && (is_torn || text.contains(" #") || ["--", "->"].contains(&text))
            {
                let help = "a row is two names; put one with signs in it in double quotes";
                return Err(source
                    .error(start..start + text.len(), "this does not look like a whole name")
                    .with_help(help));
            }
            (text.into(), text.len())
        };
        fields.push((text, start..start + length));
        rest = skip_spaces(&rest[length..]);
        rest = match rest.strip_prefix(separator) {
            Some(after) => skip_spaces(after),
            None if separator == ' ' || rest.is_empty() || rest.starts_with('#') => rest,
            None => {
                return Err(
                    source.error(row.end - rest.len()..row.end, format!("expected {separator:?}"))
                );
            }
        };
    }
    // A spreadsheet pads short rows.
    while fields.pop_if(|field| field.1.is_empty()).is_some() {}
    match fields.iter().find(|field| field.1.is_empty()) {
        Some(field) => Err(source.error(field.1.clone(), "this field is empty")),
        None => Ok(()),
    }
}

/// The text between the quotes that `text` starts with, where two quotes are one, and the length of it all.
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

impl Graph {
    /// Reads one edge a line, in the time of sorting them: two names, and perhaps the edge's label. One name alone
    /// is a vertex.
    ///
    /// Fields are separated by tabs, commas, semicolons or spaces, and may be in double quotes. `#` starts a comment,
    /// and a first row such as `source,target` is a heading. Under one, any further columns are attributes.
    ///
    /// ```
    /// let source = tree_core::Source::new("in.csv", "from,to\nNew York,Boston\nNome\n");
    /// let graph = mso_enum::graphs::Graph::parse_edge_list(&source, true)?;
    /// assert_eq!(Vec::from_iter(graph.vertices().map(|v| graph.name(v))), ["Boston", "New York", "Nome"]);
    /// # Ok::<(), tree_core::InputError>(())
    /// ```
    pub fn parse_edge_list(source: &Source, is_directed: bool) -> Result<Self, InputError> {
        let mut graph = if is_directed { Self::directed() } else { Self::undirected() };
        for_each_row(source, |fields, heading| {
            if let Some(extra) = fields.get(heading.len().max(3)) {
                return Err(
                    source.error(extra.1.clone(), "a row has two vertices and a label at most")
                );
            }
            let from = graph.add_vertex(&fields[0].0);
            if let Some(to) = fields.get(1).map(|field| graph.add_vertex(&field.0)) {
                let edge = Element::Edge(graph.add_edge(from, to));
                let named = heading.iter().map(|key| &*key.0).zip(fields).skip(2);
                for (key, value) in
                    fields.get(2).map(|label| ("label", label)).into_iter().chain(named)
                {
                    graph.set_attribute(edge, key, &value.0);
                }
            }
            Ok(())
        })?;
        Ok(graph.sorted().0)
    }
}
