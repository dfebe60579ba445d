//! Writing the answers of a query, and reading them back.

use std::fmt::Write;

use mso_enum::graphs::{EdgeId, Element, Graph, VertexId};
use mso_enum::{Answer, BigUint, Position, Variable};
use serde_json::Value;
use tree_core::{Alphabet, Forest, HashMap, Label};

use crate::failure::{Failure, Result};

/// Past this, many readers of JSON would round a number, so it is written as a string.
const MAX_EXACT: u64 = 1 << 53;

/// A copy of a fixed length takes a few instructions, where any other is a call.
const PADDED: usize = 16;

/// For each node its parent, its label, and its number among the siblings with that label.
#[derive(Debug)]
pub(super) struct Paths(Vec<(Option<u32>, Label, u32)>, Alphabet);

impl Paths {
    pub(super) fn new(forest: &Forest, alphabet: Alphabet) -> Self {
        let mut steps: Vec<_> = forest.labels().iter().map(|&label| (None, label, 0)).collect();
        for parent in forest.nodes().map(Some).chain([None]) {
            let mut seen = HashMap::default();
            for child in parent.map_or_else(|| forest.roots(), |parent| forest.children(parent)) {
                let number =
                    seen.entry(forest.label(child)).and_modify(|number| *number += 1).or_insert(1);
                steps[child.index()] =
                    (parent.map(|parent| parent.index() as u32), forest.label(child), *number);
            }
        }
        Self(steps, alphabet)
    }

    fn of(&self, node: u64) -> String {
        let upwards = std::iter::successors(Some(self.0[node as usize]), |step| {
            Some(self.0[step.0? as usize])
        });
        Vec::from_iter(upwards)
            .iter()
            .rev()
            .map(|&(_, label, number)| format!("/{}[{number}]", self.1.name(label)))
            .collect()
    }
}

/// What stands for a position.
#[derive(Debug)]
pub(super) enum Naming<'a> {
    Positions,
    Paths(Paths),
    /// With the JSON of each element that an answer can hold, after a comma and padded, and its length.
    Elements(&'a Graph, Vec<(Box<str>, usize)>),
    /// The whole answer is a picture.
    Drawing(&'a Graph),
}

/// A name that is an integer is a number.
fn vertex_json(graph: &Graph, vertex: VertexId) -> Value {
    let name = graph.name(vertex);
    let number = name
        .parse::<i64>()
        .ok()
        .filter(|number| number.unsigned_abs() <= MAX_EXACT && number.to_string() == name);
    number.map_or_else(|| name.into(), Value::from)
}

/// Its ends, and for each but the first of some parallel edges its number among them.
fn edge_json(graph: &Graph, edge: EdgeId) -> Value {
    let copy = graph.edges_between(graph.ends(edge)).partition_point(|&other| other <= edge);
    let ends = graph.ends(edge).iter().map(|&end| vertex_json(graph, end));
    ends.chain((copy > 1).then(|| serde_json::json!({ "copy": copy }))).collect()
}

fn element_of(graph: &Graph, value: &Value, is_edge: bool) -> Option<Element> {
    let vertex = |value: &Value| {
        graph.vertex(&value.as_str().map_or_else(|| value.to_string(), str::to_owned))
    };
    if !is_edge {
        return vertex(value).map(Element::Vertex);
    }
    let (copy, ends) = match &value.as_array()?[..] {
        [ends @ .., Value::Object(last)] => (last.get("copy")?.as_u64()?, ends),
        ends => (1, ends),
    };
    let ends: Vec<_> = ends.iter().map(vertex).collect::<Option<_>>()?;
    graph.edges_between(&ends).get(copy.checked_sub(1)? as usize).copied().map(Element::Edge)
}

impl<'a> Naming<'a> {
    pub(super) fn of_graph(graph: &'a Graph, variables: &[Variable]) -> Self {
        let edges = graph.edges().take_while(|_| variables.iter().any(Variable::is_edge));
        let all = graph
            .vertices()
            .map(|vertex| vertex_json(graph, vertex))
            .chain(edges.map(|edge| edge_json(graph, edge)));
        let padded = |text: String| {
            ((text.clone() + &" ".repeat(PADDED.saturating_sub(text.len()))).into(), text.len())
        };
        Self::Elements(graph, all.map(|value| padded(format!(",{value}"))).collect())
    }
}

#[derive(Debug)]
pub(super) struct Notation<'a> {
    variables: &'a [Variable],
    /// What comes before each variable's values, and after them.
    brackets: Vec<(String, &'static str)>,
    naming: Naming<'a>,
}

impl<'a> Notation<'a> {
    pub(super) fn new(variables: &'a [Variable], naming: Naming<'a>) -> Self {
        let brackets = variables.iter().enumerate().map(|(index, variable)| {
            let (open, close) = if variable.is_set() { ("[", "]") } else { ("", "") };
            (
                format!(
                    "{}{}:{open}",
                    if index > 0 { "," } else { "" },
                    Value::from(variable.name())
                ),
                close,
            )
        });
        Self { variables, brackets: brackets.collect(), naming }
    }

    /// Appends one line, or one picture.
    pub(super) fn write(&self, answer: &Answer, out: &mut String) {
        if let Naming::Drawing(graph) = self.naming {
            return out.push_str(&graph.to_dot(answer, self.variables));
        }
        out.push('{');
        for (variable, (open, close)) in self.brackets.iter().enumerate() {
            out.push_str(open);
            for (index, position) in answer.values(variable).enumerate() {
                if let (Some(number), Naming::Elements(_, texts)) =
                    (position.to_u64(), &self.naming)
                {
                    let ((text, length), end) = (&texts[number as usize], out.len());
                    if index > 0 && *length <= PADDED {
                        out.push_str(&text[..PADDED]);
                        out.truncate(end + length);
                    } else {
                        out.push_str(&text[usize::from(index == 0)..*length]);
                    }
                    continue;
                }
                out.extend((index > 0).then_some(','));
                match (position.to_u64(), &self.naming) {
                    (Some(node), Naming::Paths(paths)) => {
                        _ = write!(out, "{}", Value::from(paths.of(node)))
                    }
                    (Some(node @ ..=MAX_EXACT), _) => {
                        out.push_str(itoa::Buffer::new().format(node))
                    }
                    _ => _ = write!(out, "\"{position}\""),
                }
            }
            out.push_str(close);
        }
        out.push_str("}\n");
    }

    /// Reads the JSON of an answer, without paths. `None` if it names what the graph lacks.
    pub(super) fn read(&self, text: &str) -> Result<Option<Answer>> {
        let malformed = || {
            Failure::input(
                "--rank takes a JSON object with a value for each variable, or a list for a set",
            )
        };
        let fields = serde_json::from_str::<serde_json::Map<_, _>>(text).ok();
        let fields =
            fields.filter(|fields| fields.len() == self.variables.len()).ok_or_else(malformed)?;
        let mut members = Vec::new();
        for (index, variable) in self.variables.iter().enumerate() {
            let value = fields.get(variable.name()).ok_or_else(malformed)?;
            let values = if variable.is_set() {
                value.as_array().ok_or_else(malformed)?
            } else {
                std::slice::from_ref(value)
            };
            for value in values {
                let position = match self.naming {
                    Naming::Elements(graph, _) | Naming::Drawing(graph) => {
                        let Some(element) = element_of(graph, value, variable.is_edge()) else {
                            return Ok(None);
                        };
                        Some(graph.position(element))
                    }
                    _ => value
                        .as_u64()
                        .map(Position::from)
                        .or_else(|| Some(value.as_str()?.parse::<BigUint>().ok()?.into())),
                };
                members.push((index, position.ok_or_else(malformed)?));
            }
        }
        Ok(Some(Answer::new(members)))
    }
}
