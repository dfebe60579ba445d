//! The row of a table that names its columns.
//!
//! A file does not say whether its first row is a heading. It is taken for one if it has the names
//! that the caller asks for, a usual pair of names for the ends of an edge, or the unnamed index
//! column of pandas and R.

use tree_core::{HashSet, InputError, Source};

use super::fields::{Field, span_of};
use super::lines::Sheet;
use crate::graphs::graph::Graph;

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

/// The name of the column or the attribute that has the weights, unless another is asked for.
pub(in crate::graphs) const WEIGHT: &str = "weight";

/// Names of the column that has the vertices of a table of weights.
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
}

/// What the rows of a table are.
#[derive(Clone, Copy)]
pub(in crate::graphs) enum Subject<'a> {
    Edges,
    /// The weights of the vertices or edges of this graph.
    WeightsOf(&'a Graph),
    /// The weights of names of any kind.
    WeightsOfNames,
}

impl Subject<'_> {
    /// Whether a row has a vertex at `place`.
    fn has_vertex(self, row: &[Field<'_>], place: usize) -> bool {
        match (self, row.get(place)) {
            (Self::WeightsOf(graph), Some(name)) => graph.vertex(&name.text).is_some(),
            (_, name) => name.is_some(),
        }
    }

    /// Whether a row has the ends of an edge at these `places`.
    pub(in crate::graphs) fn has_edge(self, row: &[Field<'_>], places: [usize; 2]) -> bool {
        let Self::WeightsOf(graph) = self else { return false };
        match places.map(|place| graph.vertex(&row.get(place)?.text)) {
            [Some(tail), Some(head)] => !graph.edges_between(&[tail, head]).is_empty(),
            _ => false,
        }
    }
}

/// What helps to judge the first row of a table.
#[derive(Clone, Copy)]
pub(super) struct Table<'a> {
    pub(super) source: &'a Source,
    /// The rows after the first.
    pub(super) later: Sheet<'a>,
    pub(super) columns: Columns<'a>,
    pub(super) subject: Subject<'a>,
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
    /// Whether other columns could have the ends too, or the same in the other order.
    has_guessed_ends: bool,
}

impl Heading {
    /// The heading that the first `row` of `table` is, if it is one.
    pub(super) fn of(row: &[Field<'_>], table: Table<'_>) -> Result<Option<Self>, InputError> {
        let Table { source, later, columns, subject } = table;
        let mut row = row.to_vec();
        if lacks_index(&row, table) {
            let start = row[0].span.start;
            row.insert(0, Field { text: "".into(), span: start..start });
        }
        if let Some(ends) = named_ends(&row, table)? {
            let has_guessed_ends = columns.ends.is_none() && has_other_reading(&row, ends);
            return Ok(Some(Self { has_guessed_ends, ..Self::new(&row, &ends) }));
        }
        if row[0].text.is_empty() && is_matrix(&row, later) {
            let error = source.error(span_of(&row), "this is the heading of an adjacency matrix");
            return Err(error.with_help("write a row for each edge, with its two ends"));
        }
        match subject {
            Subject::Edges => Ok(Self::of_unnamed_ends(&row)),
            _ => Self::of_weights(&row, table),
        }
    }

    /// The heading of a list of edges that has no usual names for their ends.
    fn of_unnamed_ends(row: &[Field<'_>]) -> Option<Self> {
        if let [key, second, ..] = row
            && is_vertex_column(key)
            && is_called(second, WEIGHT)
        {
            return Some(Self::new(row, &[0]));
        }
        let named = named_places(row);
        if !row[0].text.is_empty() || named.len() < 2 {
            return None;
        }
        let others = named[2..].iter().filter(|&&place| !is_called(&row[place], WEIGHT));
        Some(Self { has_guessed_ends: others.count() > 0, ..Self::new(row, &named[..2]) })
    }

    /// The heading of a table of weights that has no usual names for the ends of edges. The graph
    /// tells which of its columns name something.
    fn of_weights(row: &[Field<'_>], table: Table<'_>) -> Result<Option<Self>, InputError> {
        let Table { source, later, columns, subject } = table;
        let has_index = row[0].text.is_empty();
        let weight = place_of(row, columns.weight.unwrap_or(WEIGHT));
        let has_known_name = weight.is_some() || row.iter().any(is_vertex_column);
        let is_data = row.iter().any(|field| field.is_decimal() || field.text.starts_with('{'));
        if row.len() < 2 || !(has_index || (has_known_name && !is_data)) {
            return Ok(None);
        }
        let mut keys = named_places(row);
        keys.retain(|&place| place != weight.unwrap_or(row.len() - 1));
        let mut vertex_column = keys.iter().copied().find(|&place| is_vertex_column(&row[place]));
        if matches!(subject, Subject::WeightsOfNames) {
            // The nodes of a tree are told apart by their positions, and not by their names.
            vertex_column = place_of(row, "position").or(vertex_column);
        }
        keys.retain(|&place| !is_vertex_column(&row[place]));

        // A majority decides, so that a slip in one row is reported at that row.
        let holds_mostly = |test: &dyn Fn(&[Field<'_>]) -> bool| {
            2 * later.records().filter(|row| test(row)).count() > later.records().count()
        };
        let has_vertices = |place| holds_mostly(&|row| subject.has_vertex(row, place));
        if let [tail, head, ..] = keys[..]
            && holds_mostly(&|row| subject.has_edge(row, [tail, head]))
        {
            if let Some(place) = vertex_column.filter(|&place| has_vertices(place)) {
                let message = "this column has vertices, and two others have edges";
                let help = "call the ends `source` and `target`, or leave out what is not weighed";
                return Err(source.error(row[place].span.clone(), message).with_help(help));
            }
            return Ok(Some(Self::new(row, &[tail, head])));
        }
        let key = match (vertex_column, keys.first()) {
            (Some(place), _) => place,
            (None, None) => 0,
            (None, Some(&first)) if !has_index || !has_vertices(0) => first,
            (None, Some(&first)) if !has_vertices(first) => 0,
            // Words that are vertices are no accident, but numbers may be.
            (None, Some(&first))
                if !holds_mostly(&|row| row.get(first).is_some_and(Field::is_decimal)) =>
            {
                first
            }
            (None, Some(&first)) => {
                let message = "both this column and the index could name what is weighed";
                let error = source.error(row[first].span.clone(), message);
                return Err(error.with_help("call one of them `id` in the heading"));
            }
        };
        Ok(Some(Self::new(row, &[key])))
    }

    /// The heading whose columns at the places `keys` come first.
    fn new(row: &[Field<'_>], keys: &[usize]) -> Self {
        let mut places = keys.to_vec();
        places.extend(named_places(row).into_iter().filter(|place| !keys.contains(place)));
        let names = places.iter().map(|&place| row[place].text.to_string()).collect();
        Self { names, has_ends: keys.len() == 2, places, width: row.len(), has_guessed_ends: false }
    }

    /// The index among the [`Self::names`] of the column called `name`.
    pub(in crate::graphs) fn column(&self, name: &str) -> Option<usize> {
        let exact = self.names.iter().position(|own| own == name);
        exact.or_else(|| self.names.iter().position(|own| own.eq_ignore_ascii_case(name)))
    }

    /// The names of the columns with the ends, if those are a guess.
    pub(super) fn guessed_ends(mut self) -> Option<[String; 2]> {
        self.names.truncate(2);
        if self.has_guessed_ends { self.names.try_into().ok() } else { None }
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
        // A row that lacks either end, such as the root of a table of parents, is a lone vertex.
        if self.has_ends && arranged[..2].iter().any(|end| end.text.is_empty()) {
            arranged.truncate(2);
            arranged.retain(|end| !end.text.is_empty());
        }
        while arranged.last().is_some_and(|field| field.span.is_empty()) {
            arranged.pop();
        }
        arranged
    }
}

/// Whether `row` is a heading from R's `write.table`, which has no field for the numbers of the
/// rows. Any other heading that is too short may as well stand above edges with labels.
fn lacks_index(row: &[Field<'_>], table: Table<'_>) -> bool {
    let Table { source, later, columns, .. } = table;
    let is_name = |field: &Field<'_>| field.is_quoted(source) && !field.is_decimal();
    if !later.separator.is_whitespace() || row[0].text.is_empty() || !row.iter().all(is_name) {
        return false;
    }
    let mut numbers = HashSet::default();
    for record in later.records() {
        let has_number = record[0].is_quoted(source) && record[0].is_integer();
        if record.len() != row.len() + 1 || !has_number || !numbers.insert(record[0].text.clone()) {
            return false;
        }
    }
    let is_known = columns.ends.is_some() || certain_ends(row).is_some();
    !numbers.is_empty() && (is_known || numbers.contains("1"))
}

/// The places of the tail and the head, if `row` has the names that are asked for or usual ones.
fn named_ends(row: &[Field<'_>], table: Table<'_>) -> Result<Option<[usize; 2]>, InputError> {
    let Table { source, later, columns, subject } = table;
    // The weights of a graph may come in a table of another shape than its edges.
    if let Some([tail, head]) = columns.ends
        && (matches!(subject, Subject::Edges) || place_of(row, tail).is_some())
    {
        let ends = [required(source, row, tail)?, required(source, row, head)?];
        if ends[0] == ends[1] {
            return Err(source.error(row[ends[0]].span.clone(), "both ends are this column"));
        }
        return Ok(Some(ends));
    }
    let mut likely = LIKELY_ENDS.into_iter().filter_map(|pair| places_of(row, pair));
    let is_repetition = |record: &[Field<'_>]| {
        record.iter().map(|field| &field.text).eq(row.iter().map(|field| &field.text))
    };
    let are_no_vertices = |ends: &[usize; 2]| {
        let is_end = |field: &Field<'_>| ends.iter().any(|&end| row[end].text == field.text);
        let has_end =
            |record: &[Field<'_>]| ends.iter().any(|&at| record.get(at).is_some_and(is_end));
        later.records().all(|record| is_repetition(&record) || !has_end(&record))
    };
    Ok(certain_ends(row).or_else(|| likely.find(are_no_vertices)))
}

/// Whether the usual names in `row` allow other `ends` than these.
fn has_other_reading(row: &[Field<'_>], ends: [usize; 2]) -> bool {
    // In the triples of a knowledge graph, the arc leads from the head to the tail.
    let is_like_triples = is_called(&row[ends[1]], "head") && ends[1] < ends[0];
    let mut usual =
        CERTAIN_ENDS.into_iter().chain(LIKELY_ENDS).filter_map(|pair| places_of(row, pair));
    is_like_triples || usual.any(|other| other != ends)
}

/// Whether the index of the `later` rows repeats the names of the columns, and the rest is numbers.
fn is_matrix(row: &[Field<'_>], later: Sheet<'_>) -> bool {
    let mut records = later.records();
    let has_its_row = |name: &Field<'_>| {
        records.next().is_some_and(|record| {
            let is_cell = |field: &Field<'_>| field.text.is_empty() || field.is_decimal();
            record[0].text == name.text && record[1..].iter().all(is_cell)
        })
    };
    row.len() > 2 && row[1..].iter().all(has_its_row) && records.next().is_none()
}

/// The columns that are no index. pandas calls an index that it has read back `Unnamed: 0`.
fn named_places(row: &[Field<'_>]) -> Vec<usize> {
    let is_index = |field: &Field<'_>| field.text.is_empty() || field.text.starts_with("Unnamed: ");
    (0..row.len()).filter(|&place| !is_index(&row[place])).collect()
}

fn is_vertex_column(field: &Field<'_>) -> bool {
    VERTEX_COLUMNS.iter().any(|name| is_called(field, name))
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
    place_of(row, name)
        .ok_or_else(|| source.error(span_of(row), format!("this heading has no column `{name}`")))
}
