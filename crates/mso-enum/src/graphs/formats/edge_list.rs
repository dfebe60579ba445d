//! Lists of edges, as scripts and spreadsheets write them.

use tree_core::{InputError, Source};

use super::dictionary;
use super::fields::{Field, span_of};
use super::heading::{Columns, Heading, Subject};
use super::rows::{Doubts, for_each_row};
use crate::graphs::graph::{Element, Graph};

/// A graph that has been read from a list of edges. See [`Columns`] for an example.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct EdgeList {
    /// Its vertices and edges.
    pub graph: Graph,
    /// The ends of the first edge, if no other row has either. That row may be meant as a heading.
    pub possible_heading: Option<[String; 2]>,
    /// The columns that were taken for the tail and the head, if the heading allows another reading.
    pub guessed_ends: Option<[String; 2]>,
    /// Other places that may be misread, such as a comment that looks like a row. Each has a help.
    pub warnings: Vec<InputError>,
}

impl EdgeList {
    /// As [`Graph::parse_edge_list`], with the ends of the edges in these `columns`.
    ///
    /// # Errors
    ///
    /// As [`Graph::parse_edge_list`], and if the first row lacks one of the `columns`.
    pub fn parse(
        source: &Source,
        is_directed: bool,
        columns: Columns<'_>,
    ) -> Result<Self, InputError> {
        let mut graph = if is_directed { Graph::directed() } else { Graph::undirected() };
        let doubts = for_each_row(source, columns, Subject::Edges, &mut |fields, heading| {
            let width = heading.map_or(0, |heading| heading.names.len());
            if let Some(extra) = fields.get(width.max(3)) {
                let message = "a row has two vertices and a label at most";
                let help = "a heading such as `source,target,cost,time` names further columns";
                return Err(source.error(extra.span.clone(), message).with_help(help));
            }
            if heading.is_some_and(|heading| !heading.has_ends) {
                let error =
                    source.error(span_of(fields), "this is a table of vertices, not of edges");
                return Err(error.with_help("it can give the weights of a graph"));
            }
            add_row(&mut graph, fields, heading);
            Ok(())
        })?;
        let Doubts { possible_heading, guessed_ends, warnings } = doubts;
        Ok(Self { graph: graph.sorted().0, possible_heading, guessed_ends, warnings })
    }
}

fn add_row(graph: &mut Graph, fields: &[Field<'_>], heading: Option<&Heading>) {
    let from = graph.add_vertex(&fields[0].text);
    let Some(second) = fields.get(1) else { return };
    let to = graph.add_vertex(&second.text);
    let edge = Element::Edge(graph.add_edge(from, to));
    if let Some(third) = fields.get(2).filter(|field| !field.span.is_empty()) {
        graph.set_attribute(edge, "label", &third.text);
        for (key, value) in dictionary::entries(&third.text).unwrap_or_default() {
            graph.set_attribute(edge, &key, &value);
        }
    }
    let Some(heading) = heading else { return };
    for (key, value) in heading.names.iter().zip(fields).skip(2) {
        if value.span.is_empty() {
            continue;
        }
        graph.set_attribute(edge, key, &value.text);
        // Gephi writes `Label`.
        if key.eq_ignore_ascii_case("label") {
            graph.set_attribute(edge, "label", &value.text);
        }
    }
}

impl Graph {
    /// Reads one edge a line, in the time of sorting them: two names, and perhaps the edge's label.
    /// One name alone is a vertex.
    ///
    /// Fields are separated by tabs, commas, semicolons or spaces, and may be in double quotes. `#`
    /// starts a comment, and a first row such as `source,target` is a heading. Under one, the ends
    /// can be in any columns, and the others are attributes. So are the entries of the dictionary
    /// with which NetworkX ends a row. [`EdgeList::parse`] tells of what is in doubt.
    ///
    /// ```
    /// let source = mso_enum::tree_core::Source::new("in.csv", "from,to\nNew York,Boston\nNome\n");
    /// let graph = mso_enum::graphs::Graph::parse_edge_list(&source, true)?;
    /// assert_eq!(Vec::from_iter(graph.vertices().map(|v| graph.name(v))), ["Boston", "New York", "Nome"]);
    /// # Ok::<(), tree_core::InputError>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If a row has too many fields, an empty one, an open quote or another separator than the
    /// others, or if the first row looks like a heading that is not known.
    pub fn parse_edge_list(source: &Source, is_directed: bool) -> Result<Self, InputError> {
        Ok(EdgeList::parse(source, is_directed, Columns::default())?.graph)
    }
}
