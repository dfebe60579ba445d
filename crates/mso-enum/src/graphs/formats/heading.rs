//! The row of a table that names its columns.
//!
//! A file does not say whether its first row is a heading. It is taken for one if it has the names
//! that the caller asks for, a usual pair of names for the ends of an edge, or the unnamed index
//! column of pandas and R.

use tree_core::{InputError, Source};

use super::fields::Field;

/// Names of the tail and the head of an edge, which in a first row are always a heading.
const CERTAIN_ENDS: [[&str; 2]; 6] = [
    ["source", "target"],
    ["source", "destination"],
    ["src", "dst"],
    ["from", "to"],
    ["node1", "node2"],
    ["node_1", "node_2"],
];

/// Names that are a heading unless a later row has one of them too, and so shows it to be a vertex.
const LIKELY_ENDS: [[&str; 2]; 10] = [
    ["parent", "child"],
    ["origin", "destination"],
    ["origin", "dest"],
    ["src", "dest"],
    ["tail", "head"],
    ["sender", "receiver"],
    ["sender", "recipient"],
    ["source_id", "target_id"],
    ["from_id", "to_id"],
    ["vertex1", "vertex2"],
];

/// Names of the first column of a table of vertices, whose second is called `weight`.
const VERTEX_COLUMNS: [&str; 4] = ["vertex", "node", "id", "name"];

/// Which columns of a table have the ends of an edge, and its weight. Names match in any letter
/// case. By default the columns are found by their usual names, or else by their places.
///
/// ```
/// use mso_enum::graphs::{Columns, EdgeList};
/// use mso_enum::tree_core::Source;
///
/// let source = Source::new("in.csv", "since,boss,clerk\n2020,Bob,Ann\n");
/// let graph = EdgeList::parse(&source, true, Columns::default().with_ends("clerk", "boss"))?.graph;
/// let edge = graph.edges().next().expect("there is a row");
/// assert_eq!(graph.name(graph.ends(edge)[0]), "Ann");
/// # Ok::<(), tree_core::InputError>(())
/// ```
#[derive(Clone, Copy, Debug, Default)]
pub struct Columns<'a> {
    ends: Option<[&'a str; 2]>,
    pub(in crate::graphs) weight: Option<&'a str>,
    is_for_weights: bool,
}

impl<'a> Columns<'a> {
    /// Takes the ends of each edge from the columns with these names.
    #[must_use]
    pub fn with_ends(self, tail: &'a str, head: &'a str) -> Self {
        Self { ends: Some([tail, head]), ..self }
    }

    /// Takes [weights](crate::graphs::Weights::parse_table) from the column with this name.
    #[must_use]
    pub fn with_weight(self, name: &'a str) -> Self {
        Self { weight: Some(name), ..self }
    }

    pub(in crate::graphs) fn for_weights(self) -> Self {
        Self { is_for_weights: true, ..self }
    }
}

/// The named columns of a table, with those that identify a row's edge or vertex first.
pub(in crate::graphs) struct Heading {
    pub(in crate::graphs) names: Vec<String>,
    /// Whether the first two columns are the ends of an edge. If not, the first is a vertex.
    pub(in crate::graphs) has_ends: bool,
    /// For each of the `names`, its place in a row of the file.
    places: Vec<usize>,
    /// The fields of the heading in the file.
    width: usize,
}

impl Heading {
    /// The heading that the first row is, if it is one. `comes_again` tells whether a later row has
    /// a field with some text.
    pub(super) fn of(
        source: &Source,
        row: &[Field<'_>],
        columns: Columns<'_>,
        comes_again: impl Fn(&str) -> bool,
    ) -> Result<Option<Self>, InputError> {
        // The weights of a graph may come in a table of another shape than its edges.
        if let Some([tail, head]) = columns.ends
            && (!columns.is_for_weights || place_of(row, tail).is_some())
        {
            let ends = [required(source, row, tail)?, required(source, row, head)?];
            if ends[0] == ends[1] {
                return Err(source.error(row[ends[0]].span.clone(), "both ends are this column"));
            }
            return Ok(Some(Self::new(row, &ends)));
        }
        if let Some(ends) = certain_ends(row) {
            return Ok(Some(Self::new(row, &ends)));
        }
        for pair in LIKELY_ENDS {
            if let Some(ends) = places_of(row, pair)
                && !ends.iter().any(|&end| comes_again(&row[end].text))
            {
                return Ok(Some(Self::new(row, &ends)));
            }
        }

        let has_index = row.first().is_some_and(|field| field.text.is_empty());
        let first = usize::from(has_index);
        let Some([key, second]) = row.get(first..first + 2) else { return Ok(None) };
        let is_about_vertices = VERTEX_COLUMNS.iter().any(|name| is_called(key, name));
        if is_about_vertices && is_called(second, "weight") {
            return Ok(Some(Self::new(row, &[first])));
        }
        if has_index {
            let has_one_key = columns.is_for_weights && (is_about_vertices || row.len() == 3);
            return Ok(Some(Self::new(row, if has_one_key { &[1] } else { &[1, 2] })));
        }
        if columns.weight.is_some_and(|name| place_of(row, name).is_some()) {
            return Ok(Some(Self::new(row, &[0])));
        }
        Ok(None)
    }

    /// The heading whose columns at the places `keys` come first.
    fn new(row: &[Field<'_>], keys: &[usize]) -> Self {
        let mut places = keys.to_vec();
        for (place, field) in row.iter().enumerate() {
            if !keys.contains(&place) && !field.text.is_empty() {
                places.push(place);
            }
        }
        let names = places.iter().map(|&place| row[place].text.to_string()).collect();
        Self { names, has_ends: keys.len() == 2, places, width: row.len() }
    }

    /// The index among the [`Self::names`] of the column called `name`.
    pub(in crate::graphs) fn column(&self, name: &str) -> Option<usize> {
        let exact = self.names.iter().position(|own| own == name);
        exact.or_else(|| self.names.iter().position(|own| own.eq_ignore_ascii_case(name)))
    }

    /// Takes the first row of data into account. R's `write.table` starts each such row with its
    /// number in quotes, for which the heading has no field.
    pub(super) fn allow_for_row_names(&mut self, source: &Source, row: &[Field<'_>]) {
        let is_quoted = |field: &Field<'_>| source.text()[field.span.clone()].starts_with('"');
        if row.len() == self.width + 1 && is_quoted(&row[0]) && row[0].text.parse::<u64>().is_ok() {
            let is_heading_quoted = source.text().trim_start().starts_with('"');
            if is_heading_quoted {
                self.width += 1;
                for place in &mut self.places {
                    *place += 1;
                }
            }
        }
    }

    /// Puts the fields of a row in the order of the [`Self::names`]. Any past the heading follow.
    pub(super) fn arrange<'a>(&self, row: &[Field<'a>]) -> Vec<Field<'a>> {
        let end = row.last().map_or(0, |field| field.span.end);
        let missing = Field { text: "".into(), span: end..end };
        let mut arranged = Vec::with_capacity(row.len());
        for &place in &self.places {
            arranged.push(row.get(place).unwrap_or(&missing).clone());
        }
        arranged.extend_from_slice(row.get(self.width..).unwrap_or_default());
        // A lone vertex may stand in either column.
        if self.has_ends && row.len() == 1 && arranged[0].span.is_empty() {
            arranged.swap(0, 1);
        }
        while arranged.last().is_some_and(|field| field.span.is_empty()) {
            arranged.pop();
        }
        arranged
    }
}

/// The places of the tail and the head, if `row` has names for them that are never vertices.
pub(super) fn certain_ends(row: &[Field<'_>]) -> Option<[usize; 2]> {
    CERTAIN_ENDS.into_iter().find_map(|pair| places_of(row, pair))
}

fn is_called(field: &Field<'_>, name: &str) -> bool {
    field.text.eq_ignore_ascii_case(name)
}

fn place_of(row: &[Field<'_>], name: &str) -> Option<usize> {
    let exact = row.iter().position(|field| field.text == name);
    exact.or_else(|| row.iter().position(|field| is_called(field, name)))
}

fn places_of(row: &[Field<'_>], [tail, head]: [&str; 2]) -> Option<[usize; 2]> {
    Some([place_of(row, tail)?, place_of(row, head)?])
}

fn required(source: &Source, row: &[Field<'_>], name: &str) -> Result<usize, InputError> {
    place_of(row, name).ok_or_else(|| {
        let start = row.first().map_or(0, |field| field.span.start);
        let end = row.last().map_or(0, |field| field.span.end);
        source.error(start..end, format!("this heading has no column `{name}`"))
    })
}
