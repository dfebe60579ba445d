//! What stands for a position in an answer: a number, a path, a vertex or an edge.

use mso_enum::Variable;
use mso_enum::graphs::{EdgeId, Element, Graph, VertexId};
use serde_json::{Value, json};

use super::paths::Paths;

/// Past this, many readers of JSON would round a number, so it is written as a string.
pub(super) const MAX_EXACT: u64 = 1 << 53;

/// Short names are padded to this length. A copy of a fixed length takes a few instructions, where
/// any other is a call.
const PADDED: usize = 16;

#[derive(Debug)]
pub(super) enum Naming<'a> {
    /// The index of a letter, or of a node in preorder.
    Positions,
    Paths(Paths),
    Elements(ElementNames<'a>),
    /// The whole answer is a picture of this graph.
    Drawing(&'a Graph),
}

/// The JSON of each vertex and edge that an answer can hold. It is made once, as a list of answers
/// spends most of its time in writing these.
#[derive(Debug)]
pub(super) struct ElementNames<'a> {
    pub(super) graph: &'a Graph,
    /// By position: the vertices, and then the edges.
    names: Vec<PaddedName>,
}

#[derive(Debug)]
struct PaddedName {
    /// A comma, the JSON, and spaces up to [`PADDED`] bytes.
    text: Box<str>,
    /// The bytes before the spaces.
    length: usize,
}

impl PaddedName {
    fn new(name: &Value) -> Self {
        let mut text = format!(",{name}");
        let length = text.len();
        text += &" ".repeat(PADDED.saturating_sub(length));
        Self { text: text.into(), length }
    }
}

impl<'a> ElementNames<'a> {
    pub(super) fn new(graph: &'a Graph, variables: &[Variable]) -> Self {
        let mut names = Vec::new();
        for vertex in graph.vertices() {
            names.push(PaddedName::new(&vertex_json(graph, vertex)));
        }
        if variables.iter().any(Variable::is_edge) {
            for edge in graph.edges() {
                names.push(PaddedName::new(&edge_json(graph, edge)));
            }
        }
        Self { graph, names }
    }

    /// Appends the element at `position`, after a comma unless it is the first of its list.
    #[inline(always)]
    pub(super) fn write(&self, position: u64, is_first: bool, out: &mut String) {
        let PaddedName { text, length } = &self.names[position as usize];
        if is_first {
            out.push_str(&text[1..*length]);
        } else if *length <= PADDED {
            let end = out.len() + length;
            out.push_str(&text[..PADDED]);
            out.truncate(end);
        } else {
            out.push_str(text);
        }
    }
}

/// The name of a vertex. It is a number if it is an integer that reads back as the same text.
fn vertex_json(graph: &Graph, vertex: VertexId) -> Value {
    let name = graph.name(vertex);
    match name.parse::<i64>() {
        Ok(number) if number.unsigned_abs() <= MAX_EXACT && number.to_string() == name => {
            number.into()
        }
        _ => name.into(),
    }
}

/// The ends of an edge, and for each but the first of some parallel edges its number among them.
fn edge_json(graph: &Graph, edge: EdgeId) -> Value {
    let ends = graph.ends(edge);
    let mut parts: Vec<_> = ends.iter().map(|&end| vertex_json(graph, end)).collect();
    // Parallel edges come in the order of their ids.
    let copy = graph.edges_between(ends).partition_point(|&other| other <= edge);
    if copy > 1 {
        parts.push(json!({ "copy": copy }));
    }
    parts.into()
}

/// The vertex or edge that `value` names, of the sort that `variable` holds, if `graph` has it.
pub(super) fn read_element(graph: &Graph, variable: &Variable, value: &Value) -> Option<Element> {
    if variable.is_edge() {
        read_edge(graph, value).map(Element::Edge)
    } else {
        read_vertex(graph, value).map(Element::Vertex)
    }
}

/// The inverse of [`vertex_json`].
fn read_vertex(graph: &Graph, value: &Value) -> Option<VertexId> {
    match value {
        Value::String(name) => graph.vertex(name),
        number => graph.vertex(&number.to_string()),
    }
}

/// The inverse of [`edge_json`].
fn read_edge(graph: &Graph, value: &Value) -> Option<EdgeId> {
    let (named_ends, copy) = match value.as_array()?.as_slice() {
        [ends @ .., Value::Object(last)] => (ends, last.get("copy")?.as_u64()?),
        ends => (ends, 1),
    };
    let mut ends = Vec::new();
    for end in named_ends {
        ends.push(read_vertex(graph, end)?);
    }
    let index = copy.checked_sub(1)? as usize;
    graph.edges_between(&ends).get(index).copied()
}
