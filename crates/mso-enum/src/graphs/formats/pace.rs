//! The numbered formats of the PACE challenges and of DIMACS.

use std::ops::Range;

use tree_core::{Context, Error, HashSet, InputError, Source};

use crate::graphs::graph::check_size;
use crate::graphs::graph::{Element, Graph, VertexId};

/// The words of one line that have not been read yet.
pub(in crate::graphs) struct Line<'a> {
    source: &'a Source,
    rest: Range<usize>,
    /// The word that was read last, at which an error points.
    last: Range<usize>,
}

/// The lines that are neither blank nor comments.
pub(in crate::graphs) fn lines(source: &Source) -> impl Iterator<Item = Line<'_>> {
    let mut start = 0;
    source.text().split('\n').filter_map(move |text| {
        let rest = start..start + text.bytes().position(|byte| byte == b'#').unwrap_or(text.len());
        start += text.len() + 1;
        let first = text.trim_ascii_start().bytes().next()?;
        (!b"c#%".contains(&first)).then_some(Line { source, last: rest.start..rest.start, rest })
    })
}

impl<'a> Line<'a> {
    pub(in crate::graphs) fn is_done(&self) -> bool {
        self.source.text()[self.rest.clone()].trim_ascii_start().is_empty()
    }

    /// The next word, which is empty at the end.
    pub(in crate::graphs) fn word(&mut self) -> &'a str {
        let text = self.source.text()[self.rest.clone()].trim_ascii_start();
        let length = text.bytes().take_while(|byte| !byte.is_ascii_whitespace()).count();
        self.last = self.rest.end - text.len()..self.rest.end - text.len() + length;
        self.rest.start = self.last.end;
        &text[..length]
    }

    /// Reads the next word if it is `keyword`, and tells whether it was.
    pub(in crate::graphs) fn eat(&mut self, keyword: &str) -> bool {
        let before = self.rest.clone();
        let is_there = self.word() == keyword;
        if !is_there {
            self.rest = before;
        }
        is_there
    }

    pub(in crate::graphs) fn number(&mut self, what: &str) -> Result<u64, InputError> {
        self.word().parse().map_err(|_| self.error(format!("expected {what}")))
    }

    /// A number from 1 to `count`, less one.
    pub(in crate::graphs) fn index(
        &mut self,
        what: &str,
        count: usize,
    ) -> Result<usize, InputError> {
        match self.word().parse::<usize>() {
            Ok(number) if (1..=count).contains(&number) => Ok(number - 1),
            _ => Err(self.error(format!("expected {what} from 1 to {count}"))),
        }
    }

    /// A vertex of a graph that has so many.
    pub(in crate::graphs) fn vertex(&mut self, count: usize) -> Result<VertexId, InputError> {
        self.index("a vertex", count).map(VertexId::new)
    }

    pub(in crate::graphs) fn end(&mut self) -> Result<(), InputError> {
        if self.word().is_empty() {
            Ok(())
        } else {
            Err(self.error("expected the end of the line"))
        }
    }

    /// An error at the last word.
    pub(in crate::graphs) fn error(&self, message: impl Into<String>) -> InputError {
        self.source.error(self.last.clone(), message)
    }
}

impl Graph {
    /// Reads a PACE `.gr` or `.hgr` file, or a DIMACS graph, in the time of sorting its edges.
    ///
    /// After `p KIND VERTICES EDGES` comes one edge a line, as the numbers of its ends. Under
    /// `p hs` a line is a hyperedge, and under `p htd` it is a hyperedge after its own number.
    /// Under `p sp` it is `a FROM TO LABEL`, whose label is also its `weight`. Such a file is directed, and so is one of plain edges
    /// if `is_directed` is set. A line `n VERTEX WEIGHT` sets the attribute `weight`.
    ///
    /// ```
    /// let source = mso_enum::tree_core::Source::new("in.gr", "c a path and a point\np tw 4 2\n1 2\n2 3\n");
    /// let graph = mso_enum::graphs::Graph::parse_pace(&source, false, &Default::default())?;
    /// assert_eq!((graph.vertex_count(), graph.edge_count()), (4, 2));
    /// # Ok::<(), tree_core::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If a line is malformed or does not fit the header, if a hypergraph is to be directed, or if
    /// the graph would pass the limit on memory.
    pub fn parse_pace(
        source: &Source,
        is_directed: bool,
        context: &Context,
    ) -> Result<Self, Error> {
        const NO_HEADER: &str = "expected a header such as `p tw VERTICES EDGES`";
        let mut lines = lines(source);
        let mut header = lines.next().ok_or_else(|| source.error(0..0, NO_HEADER))?;
        if header.word() != "p" {
            return Err(header.error(NO_HEADER).into());
        }
        let kind = header.word();
        let is_hypergraph = matches!(kind, "hs" | "htd");
        if is_hypergraph && is_directed {
            return Err(header.error("a hypergraph has no directions").into());
        }
        let vertices = header.number("the number of vertices")?;
        let edges = header.number("the number of edges")?;
        check_size(vertices, edges, context)?;

        let mut graph =
            if is_directed || kind == "sp" { Self::directed() } else { Self::undirected() };
        for number in 1..=vertices {
            graph.add_vertex(&number.to_string());
        }
        let mut hyperedge_numbers = HashSet::default();
        for mut line in lines {
            if line.eat("n") {
                read_vertex_weight(&mut line, &mut graph)?;
                continue;
            }
            if graph.edge_count() as u64 == edges {
                // The error points at the word that was read last.
                line.word();
                return Err(line.error(format!("the header promises only {edges} edges")).into());
            }
            if kind == "htd"
                && !hyperedge_numbers.insert(line.index("a hyperedge", edges as usize)?)
            {
                return Err(line.error("this hyperedge is listed twice").into());
            }
            if is_hypergraph {
                read_hyperedge(&mut line, &mut graph)?;
            } else {
                read_edge(&mut line, kind == "sp", &mut graph)?;
            }
        }
        if (graph.edge_count() as u64) < edges {
            let message = format!("the file has only {} edges", graph.edge_count());
            return Err(header.error(message).into());
        }
        header.end()?;
        let (sorted, _) = graph.sorted();
        Ok(sorted)
    }
}

/// Reads what follows `n`: a vertex and its weight.
fn read_vertex_weight(line: &mut Line<'_>, graph: &mut Graph) -> Result<(), InputError> {
    let vertex = line.vertex(graph.vertex_count())?;
    let weight = line.word();
    if weight.parse::<f64>().is_err() {
        return Err(line.error("expected the weight of the vertex"));
    }
    graph.set_attribute(Element::Vertex(vertex), "weight", weight);
    line.end()
}

fn read_hyperedge(line: &mut Line<'_>, graph: &mut Graph) -> Result<(), InputError> {
    let mut ends = vec![line.vertex(graph.vertex_count())?];
    while !line.is_done() {
        ends.push(line.vertex(graph.vertex_count())?);
    }
    graph.add_hyperedge(&ends);
    Ok(())
}

/// Reads `[e] FROM TO`, or in a file of shortest paths `[a] FROM TO [LABEL]`.
fn read_edge(line: &mut Line<'_>, is_weighted: bool, graph: &mut Graph) -> Result<(), InputError> {
    line.eat(if is_weighted { "a" } else { "e" });
    let from = line.vertex(graph.vertex_count())?;
    let to = line.vertex(graph.vertex_count())?;
    let edge = graph.add_edge(from, to);
    if is_weighted && !line.is_done() {
        let length = line.word();
        graph.set_attribute(Element::Edge(edge), "label", length);
        graph.set_attribute(Element::Edge(edge), "weight", length);
    }
    line.end()
}
