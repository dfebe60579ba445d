//! Copies of petgraph's graphs.

use std::fmt::Display;

use petgraph::visit::{
    EdgeRef, GraphProp, IntoEdgeReferences, IntoNodeIdentifiers, IntoNodeReferences, NodeIndexable,
    NodeRef,
};

use crate::graphs::graph::{EdgeId, Element, Graph, VertexId};

impl Graph {
    /// A copy of the shape of any petgraph graph, in linear time. Vertices and edges come in its
    /// order, and a vertex is named by its index there. [`Graph::from_labelled_petgraph`] keeps the
    /// weights too.
    ///
    /// ```
    /// use mso_enum::graphs::{Graph, petgraph};
    ///
    /// let path = petgraph::graph::DiGraph::<(), ()>::from_edges([(0, 1), (1, 2)]);
    /// let graph = Graph::from_petgraph(&path);
    /// assert_eq!((graph.vertex_count(), graph.edge_count(), graph.is_directed()), (3, 2, true));
    /// ```
    pub fn from_petgraph<G>(source: G) -> Self
    where
        G: IntoNodeIdentifiers + IntoEdgeReferences + NodeIndexable + GraphProp,
    {
        let mut graph = if source.is_directed() { Self::directed() } else { Self::undirected() };
        // The indices of a stable graph can have gaps.
        let mut ids = vec![VertexId::new(0); source.node_bound()];
        for node in source.node_identifiers() {
            let index = source.to_index(node);
            ids[index] = graph.add_vertex(&index.to_string());
        }
        for edge in source.edge_references() {
            let from = ids[source.to_index(edge.source())];
            let to = ids[source.to_index(edge.target())];
            graph.add_edge(from, to);
        }
        graph
    }

    /// As [`Graph::from_petgraph`], with the text of each weight as the [label](Graph::label) of
    /// its vertex or edge. O(n log n) time.
    ///
    /// ```
    /// use mso_enum::graphs::{EdgeId, Element, Graph, VertexId, petgraph};
    ///
    /// let mut roads = petgraph::graph::UnGraph::new_undirected();
    /// let [from, to] = ["Metz", "Nancy"].map(|town| roads.add_node(town));
    /// roads.add_edge(from, to, 57);
    /// let graph = Graph::from_labelled_petgraph(&roads);
    /// assert_eq!(graph.label(Element::Vertex(VertexId::new(1))), Some("Nancy"));
    /// assert_eq!(graph.label(Element::Edge(EdgeId::new(0))), Some("57"));
    /// ```
    pub fn from_labelled_petgraph<G>(source: G) -> Self
    where
        G: IntoNodeReferences + IntoEdgeReferences + NodeIndexable + GraphProp,
        G::NodeWeight: Display,
        G::EdgeWeight: Display,
    {
        Self::from_petgraph_with(
            source,
            |node| Some(node.to_string()),
            |edge| Some(edge.to_string()),
        )
    }

    /// As [`Graph::from_labelled_petgraph`], for weights of any type. The functions give the label
    /// of a weight, or none.
    pub fn from_petgraph_with<G>(
        source: G,
        mut vertex_label: impl FnMut(&G::NodeWeight) -> Option<String>,
        mut edge_label: impl FnMut(&G::EdgeWeight) -> Option<String>,
    ) -> Self
    where
        G: IntoNodeReferences + IntoEdgeReferences + NodeIndexable + GraphProp,
    {
        let mut graph = Self::from_petgraph(source);
        for node in source.node_references() {
            if let Some(label) = vertex_label(node.weight()) {
                // This finds the vertex, which is there already.
                let vertex = graph.add_vertex(&source.to_index(node.id()).to_string());
                graph.set_attribute(Element::Vertex(vertex), "label", &label);
            }
        }
        for (index, edge) in source.edge_references().enumerate() {
            if let Some(label) = edge_label(edge.weight()) {
                graph.set_attribute(Element::Edge(EdgeId::new(index)), "label", &label);
            }
        }
        graph
    }
}
