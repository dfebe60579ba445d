//! Reads [`Weights`] from a table, or from the attributes of a graph.
//!
//! Either names an edge by its ends, so parallel edges get their weights in turn.

use std::ops::Range;

use tree_core::{HashMap, InputError, Source};

use super::formats::dictionary;
use super::formats::fields::{Field, span_of};
use super::formats::heading::{Columns, Heading, Subject, WEIGHT};
use super::formats::rows::for_each_row;
use super::graph::{Element, Graph, VertexId};
use super::weights::{Decimal, Weights};

/// Finds the elements of a graph that a file names.
struct Matcher<'a> {
    graph: &'a Graph,
    /// By the first of some parallel edges, or by a vertex: how often it has been named.
    times_named: HashMap<Element, usize>,
}

impl<'a> Matcher<'a> {
    fn new(graph: &'a Graph) -> Self {
        Self { graph, times_named: HashMap::default() }
    }

    /// The one vertex, or else the next edge with these ends. An error is its message.
    fn next(&mut self, vertices: &[VertexId]) -> Result<Element, &'static str> {
        let nth = |index| match vertices {
            [vertex] => (index == 0).then_some(Element::Vertex(*vertex)),
            _ => self.graph.edges_between(vertices).get(index).copied().map(Element::Edge),
        };
        let first = nth(0).ok_or("the graph has no such edge")?;
        let times_named = self.times_named.entry(first).or_default();
        let element = nth(*times_named).ok_or("this has a weight already")?;
        *times_named += 1;
        Ok(element)
    }
}

struct TableReader<'a> {
    source: &'a Source,
    graph: &'a Graph,
    columns: Columns<'a>,
    /// Whether the table has one row for each edge of the graph, once that has been asked.
    lists_the_edges: Option<bool>,
    /// Where a number has a decimal comma, and where one may have a point between thousands.
    comma: Option<Range<usize>>,
    point: Option<Range<usize>>,
    has_hyperedges: bool,
    matcher: Matcher<'a>,
    weights: Vec<(Element, Decimal)>,
    /// Where each of the `weights` is written.
    spans: Vec<Range<usize>>,
}

impl TableReader<'_> {
    fn row(&mut self, fields: &[Field<'_>], heading: Option<&Heading>) -> Result<(), InputError> {
        let [names @ .., last] = fields else { return Ok(()) };
        if names.is_empty() {
            if self.graph.vertex(&last.text).is_some() {
                return Ok(());
            }
            return Err(self.error(fields, "expected a vertex or an edge, and then its weight"));
        }
        if let Some(heading) = heading
            && let Some(column) = self.column_in(heading, fields)?
        {
            let names = &fields[..if heading.has_ends { 2 } else { 1 }];
            let Some(number) = fields.get(column).filter(|field| !field.span.is_empty()) else {
                return Err(self.error(fields, "this row has no weight"));
            };
            return self.add(names, &number.text, number);
        }
        if let Some(entries) = dictionary::entries(&last.text) {
            let wanted = self.columns.weight.unwrap_or(WEIGHT);
            return match entries.iter().find(|(key, _)| key == wanted) {
                Some((_, number)) => self.add(names, number, last),
                // It weighs 1, and still takes its turn among parallel edges.
                None => self.element(names).map(drop),
            };
        }
        if let (Some(name), None) = (self.columns.weight, heading) {
            return Err(self.error(fields, &format!("no heading names a column `{name}`")));
        }
        if heading.is_none() && fields.len() == 2 && self.is_edge(fields) && self.lists_the_edges()
        {
            // NetworkX leaves out a weight that an edge lacks.
            return self.element(fields).map(drop);
        }
        self.add(names, &last.text, last)
    }

    fn is_edge(&self, fields: &[Field<'_>]) -> bool {
        Subject::WeightsOf(self.graph).has_edge(fields, [0, 1])
    }

    /// Whether the rows are just the edges of the graph, and some row has a weight after its ends.
    fn lists_the_edges(&mut self) -> bool {
        if let Some(known) = self.lists_the_edges {
            return known;
        }
        let mut matcher = Matcher::new(self.graph);
        let mut edges = 0;
        let mut has_other_rows = false;
        let mut has_weight = false;
        let subject = Subject::WeightsOf(self.graph);
        let read = for_each_row(self.source, self.columns, subject, &mut |fields, _| {
            let Some(names) = fields.get(..2) else { return Ok(()) };
            if self.vertices(names).is_ok_and(|ends| matcher.next(&ends).is_ok()) {
                edges += 1;
            } else {
                has_other_rows = true;
            }
            has_weight |= fields.len() > 2;
            Ok(())
        });
        let is_exact = read.is_ok() && !has_other_rows && edges == self.graph.edge_count();
        *self.lists_the_edges.insert(is_exact && has_weight)
    }

    /// The column that has the weight of a row, or `None` if that is simply its last field.
    fn column_in(
        &self,
        heading: &Heading,
        fields: &[Field<'_>],
    ) -> Result<Option<usize>, InputError> {
        let keys = if heading.has_ends { 2 } else { 1 };
        let further = &heading.names[keys..];
        let choices = || format!("the columns for a weight are: {}", further.join(", "));
        if let Some(name) = self.columns.weight {
            let Some(column) = heading.column(name).filter(|&column| column >= keys) else {
                let error = self.error(fields, &format!("no column `{name}` has weights"));
                return Err(error.with_help(choices()));
            };
            return Ok(Some(column));
        }
        // A hyperedge has more ends than the heading tells, and a vertex has fewer.
        let is_vertex_row =
            fields.len() == 2 && further.len() <= 1 && self.vertices(fields).is_err();
        if self.has_hyperedges || is_vertex_row || fields.len() > heading.names.len() {
            return Ok(None);
        }
        match heading.column(WEIGHT) {
            Some(column) => Ok(Some(column)),
            None if further.len() <= 1 => Ok(Some(keys)),
            None => {
                let message = "several columns could have the weights, so one has to be named";
                Err(self.error(fields, message).with_help(choices()))
            }
        }
    }

    fn vertices(&self, names: &[Field<'_>]) -> Result<Vec<VertexId>, Range<usize>> {
        names.iter().map(|name| self.graph.vertex(&name.text).ok_or(name.span.clone())).collect()
    }

    fn element(&mut self, names: &[Field<'_>]) -> Result<Element, InputError> {
        let vertices = self
            .vertices(names)
            .map_err(|span| self.source.error(span, "the graph has no such vertex"))?;
        self.matcher.next(&vertices).map_err(|message| self.error(names, message))
    }

    /// Gives the element with these `names` the weight `number`, which is written in `field`.
    fn add(
        &mut self,
        names: &[Field<'_>],
        number: &str,
        field: &Field<'_>,
    ) -> Result<(), InputError> {
        let element = self.element(names)?;
        let Some(weight) = Decimal::parse(number).or_else(|| with_decimal_comma(number)) else {
            return Err(self.source.error(field.span.clone(), "expected a number such as -2.5"));
        };
        if number.contains(',') {
            self.comma.get_or_insert(field.span.clone());
        } else if may_have_thousands(number, '.') {
            self.point.get_or_insert(field.span.clone());
        }
        if let (Some(_), Some(point)) = (&self.comma, &self.point) {
            let message = "other numbers have a decimal comma, so this point may mark thousands";
            return Err(self.source.error(point.clone(), message));
        }
        self.weights.push((element, weight));
        self.spans.push(field.span.clone());
        Ok(())
    }

    fn error(&self, fields: &[Field<'_>], message: &str) -> InputError {
        self.source.error(span_of(fields), message)
    }
}

/// Whether `sign` stands in a number as it would between thousands.
fn may_have_thousands(number: &str, sign: char) -> bool {
    number.split_once(sign).is_some_and(|(whole, fraction)| {
        fraction.len() == 3 && whole.trim_start_matches('-') != "0"
    })
}

/// Reads a number such as `2,5`. One such as `2,500` is refused, as it may mean thousands.
fn with_decimal_comma(text: &str) -> Option<Decimal> {
    if may_have_thousands(text, ',') { None } else { Decimal::parse(&text.replacen(',', ".", 1)) }
}

impl Weights {
    /// Reads rows as in an edge list, each a vertex or the ends of an edge and then a decimal
    /// number. Rows with the same ends go to parallel edges in turn, and a vertex alone is passed
    /// over. Under a heading, or in a NetworkX dictionary, the number is the one called `weight`.
    /// O(n log n) time.
    ///
    /// # Errors
    ///
    /// If a row is malformed, names what the graph lacks or what has a weight already, or has a
    /// number that needs more than 28 digits; and if several columns could have the weights.
    pub fn parse(source: &Source, graph: &Graph) -> Result<Self, InputError> {
        Self::parse_table(source, graph, Columns::default())
    }

    /// As [`Weights::parse`], with the ends and the weights in these `columns`.
    ///
    /// ```
    /// use mso_enum::graphs::{Columns, Element, Graph, Weights};
    ///
    /// let source = mso_enum::tree_core::Source::new("in.csv", "from,to,cost,minutes\na,b,1,9\n");
    /// let graph = Graph::parse_edge_list(&source, false)?;
    /// let weights = Weights::parse_table(&source, &graph, Columns::default().with_weight("minutes"))?;
    /// assert!(graph.edges().all(|edge| weights.of(Element::Edge(edge)) == 9));
    /// # Ok::<(), tree_core::InputError>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`Weights::parse`], and if the table lacks one of the `columns`.
    pub fn parse_table(
        source: &Source,
        graph: &Graph,
        columns: Columns<'_>,
    ) -> Result<Self, InputError> {
        Self::read_table(source, graph, columns, Subject::WeightsOf(graph))
    }

    fn read_table(
        source: &Source,
        graph: &Graph,
        columns: Columns<'_>,
        subject: Subject<'_>,
    ) -> Result<Self, InputError> {
        let mut reader = TableReader {
            source,
            graph,
            columns,
            lists_the_edges: None,
            comma: None,
            point: None,
            has_hyperedges: graph.edges().any(|edge| graph.ends(edge).len() > 2),
            matcher: Matcher::new(graph),
            weights: Vec::new(),
            spans: Vec::new(),
        };
        let doubts = for_each_row(source, columns, subject, &mut |fields, heading| {
            reader.row(fields, heading)
        })?;
        if let (Some(name), []) = (columns.weight, &*reader.weights) {
            return Err(source.error(0..0, format!("no row has a weight called `{name}`")));
        }
        let mut weights = Self::from_decimals(&reader.weights)
            .map_err(|error| source.error(reader.spans[error.index].clone(), error.to_string()))?;
        weights.warnings = doubts.warnings;
        Ok(weights)
    }

    /// Reads a table that gives weights to names of any kind, such as the labels of a tree. They
    /// become the vertices of a graph without edges. O(n log n) time.
    ///
    /// ```
    /// use mso_enum::graphs::{Columns, Element, Weights};
    ///
    /// let source = mso_enum::tree_core::Source::new("in", "title 3");
    /// let (names, weights) = Weights::parse_keyed(&source, Columns::default())?;
    /// assert_eq!(names.vertex("title").map(|name| weights.of(Element::Vertex(name))), Some(3));
    /// # Ok::<(), tree_core::InputError>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`Weights::parse_table`].
    pub fn parse_keyed(source: &Source, columns: Columns<'_>) -> Result<(Graph, Self), InputError> {
        let mut names = Graph::undirected();
        for_each_row(source, columns, Subject::WeightsOfNames, &mut |fields, _| {
            names.add_vertex(&fields[0].text);
            Ok(())
        })?;
        let weights = Self::read_table(source, &names, columns, Subject::WeightsOfNames)?;
        Ok((names, weights))
    }

    /// The weights of `graph` that the vertices and edges of `weighted` have as the attribute `key`.
    /// The two may be one graph, and otherwise they are matched by names. O(n log n) time.
    ///
    /// ```
    /// use mso_enum::graphs::{Element, Graph, Weights};
    ///
    /// let source = mso_enum::tree_core::Source::new("in.dot", "graph { a -- b [km=5] }");
    /// let graph = Graph::parse_dot(&source, &Default::default())?;
    /// let weights = Weights::from_attribute(&graph, "km", &graph)?;
    /// assert!(graph.edges().all(|edge| weights.of(Element::Edge(edge)) == 5));
    /// # Ok::<(), tree_core::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If nothing has the attribute, if a value is no number or needs more than 28 digits, if
    /// `graph` lacks an element that has one, or if it has arcs where the weights are on edges.
    pub fn from_attribute(weighted: &Graph, key: &str, graph: &Graph) -> Result<Self, InputError> {
        let mut matcher = Matcher::new(graph);
        let mut weights = Vec::new();
        let mut originals = Vec::new();
        let vertices = weighted.vertices().map(Element::Vertex);
        for original in vertices.chain(weighted.edges().map(Element::Edge)) {
            let names = names_of(weighted, original);
            // An edge without a weight takes its turn among parallel edges too.
            let element = match names.iter().map(|name| graph.vertex(name)).collect() {
                Some::<Vec<_>>(vertices) => match (original, &*vertices) {
                    (Element::Edge(_), [_]) => Err("a hyperedge of one vertex has no weight"),
                    _ => matcher.next(&vertices),
                },
                None => Err("the graph has no such vertex"),
            };
            let Some(number) = weighted.attribute(original, key) else { continue };
            let error = |message: &str| InputError::new(format!("at {names:?}: {message}"));
            if matches!(original, Element::Edge(_))
                && graph.is_directed()
                && !weighted.is_directed()
            {
                return Err(error("this edge has no direction, but the graph is directed"));
            }
            let weight = Decimal::parse(number.trim())
                .ok_or_else(|| error(&format!("the weight `{number}` is no number")))?;
            weights.push((element.map_err(error)?, weight));
            originals.push(original);
        }
        if weights.is_empty() {
            return Err(InputError::new(format!("no vertex or edge has the attribute `{key}`")));
        }
        Self::from_decimals(&weights).map_err(|error| {
            let names = names_of(weighted, originals[error.index]);
            InputError::new(format!("at {names:?}: {error}"))
        })
    }
}

/// The name of a vertex, or those of the ends of an edge.
fn names_of(graph: &Graph, element: Element) -> Vec<&str> {
    match element {
        Element::Vertex(vertex) => vec![graph.name(vertex)],
        Element::Edge(edge) => graph.ends(edge).iter().map(|&end| graph.name(end)).collect(),
    }
}
