//! The form in which serde stores a graph. Vertices and edges keep their ids.

use std::collections::BTreeMap;

use serde::{Deserialize, Deserializer, Serialize, Serializer};
use tree_core::InputError;

use crate::graphs::graph::{Element, Graph, VertexId};

type Attributes = BTreeMap<String, String>;

#[derive(Serialize, Deserialize)]
struct StoredGraph {
    is_directed: bool,
    vertices: Vec<StoredVertex>,
    edges: Vec<StoredEdge>,
}

#[derive(Serialize, Deserialize)]
struct StoredVertex {
    name: String,
    attributes: Attributes,
}

#[derive(Serialize, Deserialize)]
struct StoredEdge {
    ends: Vec<VertexId>,
    attributes: Attributes,
}

impl StoredGraph {
    fn of(graph: &Graph) -> Self {
        let attributes = |element| {
            graph
                .attributes(element)
                .map(|(key, value)| (key.to_owned(), value.to_owned()))
                .collect()
        };
        let vertices = graph.vertices().map(|vertex| StoredVertex {
            name: graph.name(vertex).to_owned(),
            attributes: attributes(Element::Vertex(vertex)),
        });
        let edges = graph.edges().map(|edge| StoredEdge {
            ends: graph.ends(edge).to_vec(),
            attributes: attributes(Element::Edge(edge)),
        });
        Self {
            is_directed: graph.is_directed(),
            vertices: vertices.collect(),
            edges: edges.collect(),
        }
    }

    fn into_graph(self) -> Result<Graph, InputError> {
        let mut graph = if self.is_directed { Graph::directed() } else { Graph::undirected() };
        for StoredVertex { name, attributes } in self.vertices {
            if graph.vertex(&name).is_some() {
                return Err(InputError::new(format!("two vertices are called `{name}`")));
            }
            let vertex = graph.add_vertex(&name);
            for (key, value) in attributes {
                graph.set_attribute(Element::Vertex(vertex), &key, &value);
            }
        }
        for StoredEdge { ends, attributes } in self.edges {
            let edge = match ends[..] {
                [from, to] => graph.try_add_edge(from, to)?,
                _ => graph.try_add_hyperedge(&ends)?,
            };
            for (key, value) in attributes {
                graph.set_attribute(Element::Edge(edge), &key, &value);
            }
        }
        Ok(graph)
    }
}

impl Serialize for Graph {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        StoredGraph::of(self).serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Graph {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        StoredGraph::deserialize(deserializer)?.into_graph().map_err(serde::de::Error::custom)
    }
}
