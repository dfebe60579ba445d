//! Graphs and hypergraphs.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::OnceLock;

use petgraph::visit::{EdgeRef, GraphProp, IntoEdgeReferences, IntoNodeIdentifiers, NodeIndexable};
use smallvec::SmallVec;
use tree_core::graph::Lists;
use tree_core::{Alphabet, Context, Label, Limit, LimitError};

use crate::{Position, Test};

/// What a vertex or an edge takes in a graph and in its decomposition.
const VERTEX_BYTES: u64 = 200;
const EDGE_BYTES: u64 = 64;

tree_core::id_type! {
    /// A vertex of a [`Graph`]. They are numbered from 0.
    #[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
    pub struct VertexId;
}

tree_core::id_type! {
    /// An edge or a hyperedge of a [`Graph`]. They are numbered from 0.
    #[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
    pub struct EdgeId;
}

/// What a variable can hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum Element {
    /// A vertex.
    Vertex(VertexId),
    /// An edge or a hyperedge.
    Edge(EdgeId),
}

/// Named vertices, and edges that may be loops, parallel, or hyperedges. Either may have attributes.
///
/// A graph that is read from a file has its vertices in the order of their names, integers first, and its edges in
/// the order of their ends. A method takes constant time unless it says otherwise, and panics on the id of a
/// larger graph.
///
/// ```
/// use mso_enum::graphs::{Element, Graph};
///
/// let mut graph = Graph::undirected();
/// let [a, b] = ["a", "b"].map(|name| graph.add_vertex(name));
/// let edge = graph.add_edge(b, a);
/// graph.set_attribute(Element::Edge(edge), "label", "bridge");
/// assert_eq!((graph.ends(edge), graph.edges_between(&[a, b])), (&[a, b][..], &[edge][..]));
/// assert_eq!(graph.label(Element::Vertex(a)), Some("a"));
/// ```
#[derive(Clone, Debug, Default)]
pub struct Graph {
    is_directed: bool,
    names: Alphabet,
    ends: Lists<VertexId>,
    attributes: BTreeMap<Element, BTreeMap<Box<str>, Box<str>>>,
    /// The edges in the order of their ends, from the first look-up on.
    by_ends: OnceLock<Vec<EdgeId>>,
}

impl Graph {
    /// An undirected graph without vertices.
    pub fn undirected() -> Self {
        Self::default()
    }

    /// A directed graph without vertices.
    pub fn directed() -> Self {
        Self { is_directed: true, ..Self::default() }
    }

    /// A copy of any petgraph graph, in linear time. Vertices and edges come in its order, and a vertex is named by
    /// its index there.
    ///
    /// ```
    /// let path = petgraph::graph::DiGraph::<(), ()>::from_edges([(0, 1), (1, 2)]);
    /// let graph = mso_enum::graphs::Graph::from_petgraph(&path);
    /// assert_eq!((graph.vertex_count(), graph.edge_count(), graph.is_directed()), (3, 2, true));
    /// ```
    pub fn from_petgraph<G>(source: G) -> Self
    where
        G: IntoNodeIdentifiers + IntoEdgeReferences + NodeIndexable + GraphProp,
    {
        let mut graph = Self { is_directed: source.is_directed(), ..Self::default() };
        let mut ids = vec![VertexId::new(0); source.node_bound()];
        for index in source.node_identifiers().map(|node| source.to_index(node)) {
            ids[index] = graph.add_vertex(&index.to_string());
        }
        for edge in source.edge_references() {
            graph
                .add_edge(ids[source.to_index(edge.source())], ids[source.to_index(edge.target())]);
        }
        graph
    }

    /// The vertex called `name`, added if it is new.
    pub fn add_vertex(&mut self, name: &str) -> VertexId {
        VertexId::new(self.names.intern(name).index())
    }

    /// Adds an edge, even if there is one like it.
    pub fn add_edge(&mut self, from: VertexId, to: VertexId) -> EdgeId {
        self.push_edge(&if self.is_directed { [from, to] } else { [from.min(to), from.max(to)] })
    }

    /// Adds an edge on a set of vertices, in O(r log r) time for r of them.
    ///
    /// # Panics
    ///
    /// If the set is empty or the graph is directed.
    pub fn add_hyperedge(&mut self, vertices: &[VertexId]) -> EdgeId {
        assert!(!vertices.is_empty() && !self.is_directed, "a hyperedge is a set of some vertices");
        let mut set = vertices.to_vec();
        set.sort_unstable();
        set.dedup();
        self.push_edge(&set)
    }

    fn push_edge(&mut self, ends: &[VertexId]) -> EdgeId {
        assert!(ends.iter().all(|end| end.index() < self.vertex_count()), "an end is no vertex");
        self.by_ends.take();
        self.ends.push(ends.iter().copied());
        EdgeId::new(self.ends.len() - 1)
    }

    /// Sets an attribute, in logarithmic time. The one called `label` is the element's [label](Self::label).
    pub fn set_attribute(&mut self, element: Element, key: &str, value: &str) {
        self.attributes.entry(element).or_default().insert(key.into(), value.into());
    }

    /// Whether its edges have a direction.
    pub fn is_directed(&self) -> bool {
        self.is_directed
    }

    /// The number of vertices.
    pub fn vertex_count(&self) -> usize {
        self.names.len()
    }

    /// The number of edges.
    pub fn edge_count(&self) -> usize {
        self.ends.len()
    }

    /// The vertices in order.
    pub fn vertices(&self) -> impl ExactSizeIterator<Item = VertexId> + use<> {
        (0..self.vertex_count()).map(VertexId::new)
    }

    /// The edges in order.
    pub fn edges(&self) -> impl ExactSizeIterator<Item = EdgeId> + use<> {
        (0..self.edge_count()).map(EdgeId::new)
    }

    /// The vertex called `name`.
    pub fn vertex(&self, name: &str) -> Option<VertexId> {
        self.names.get(name).map(|label| VertexId::new(label.index()))
    }

    /// What a vertex is called.
    pub fn name(&self, vertex: VertexId) -> &str {
        self.names.name(Label::new(vertex.index()))
    }

    /// The tail and the head of a directed edge, or else the ends in ascending order. A loop has its end twice.
    pub fn ends(&self, edge: EdgeId) -> &[VertexId] {
        &self.ends[edge.index()]
    }

    /// The edges that have just these ends, in logarithmic time. The first call sorts all edges.
    pub fn edges_between(&self, ends: &[VertexId]) -> &[EdgeId] {
        let mut ends = SmallVec::<[_; 2]>::from_slice(ends);
        if !self.is_directed {
            ends.sort_unstable();
        }
        let sorted = self.by_ends();
        let rest = &sorted[sorted.partition_point(|&edge| *self.ends(edge) < *ends)..];
        &rest[..rest.partition_point(|&edge| *self.ends(edge) == *ends)]
    }

    fn by_ends(&self) -> &[EdgeId] {
        self.by_ends.get_or_init(|| {
            // The first two ends go with each edge, so that sorting seldom has to look them up.
            let key = |edge| (self.ends(edge)[0], self.ends(edge).get(1).copied(), edge);
            let mut keys = Vec::from_iter(self.edges().map(key));
            keys.sort_unstable();
            for alike in keys.chunk_by_mut(|a, b| (a.0, a.1) == (b.0, b.1)) {
                alike.sort_by_key(|&(_, _, edge)| self.ends(edge));
            }
            keys.into_iter().map(|(_, _, edge)| edge).collect()
        })
    }

    /// The value of an attribute, in logarithmic time.
    pub fn attribute(&self, element: Element, key: &str) -> Option<&str> {
        self.attributes.get(&element)?.get(key).map(|value| &**value)
    }

    /// The keys and values of all attributes of an element, in the order of the keys, after logarithmic time.
    pub fn attributes(&self, element: Element) -> impl Iterator<Item = (&str, &str)> {
        self.attributes.get(&element).into_iter().flatten().map(|(key, value)| (&**key, &**value))
    }

    /// The attribute `label`. A vertex without one has its name as its label.
    pub fn label(&self, element: Element) -> Option<&str> {
        self.attribute(element, "label").or_else(|| match element {
            Element::Vertex(vertex) => Some(self.name(vertex)),
            Element::Edge(_) => None,
        })
    }

    /// Where an [`Answer`](crate::Answer) has this element: the vertices come first, and then the edges.
    pub fn position(&self, element: Element) -> Position {
        (self.number(element) as u64).into()
    }

    /// The element at a position of an answer, if there is one.
    #[inline]
    pub fn element(&self, position: &Position) -> Option<Element> {
        let number = usize::try_from(position.to_u64()?).ok()?;
        match number.checked_sub(self.vertex_count()) {
            None => Some(Element::Vertex(VertexId::new(number))),
            Some(edge) => (edge < self.edge_count()).then(|| Element::Edge(EdgeId::new(edge))),
        }
    }

    pub(super) fn number(&self, element: Element) -> usize {
        match element {
            Element::Vertex(vertex) => vertex.index(),
            Element::Edge(edge) => self.vertex_count() + edge.index(),
        }
    }

    /// The edges that join a vertex to itself. Linear time.
    pub fn loops(&self) -> impl Iterator<Item = EdgeId> {
        self.edges().filter(|&edge| matches!(self.ends(edge), [from, to] if from == to))
    }

    /// The edges that have the ends of an earlier one, at the cost of sorting.
    pub fn repeated_edges(&self) -> impl Iterator<Item = EdgeId> {
        let pairs = self.by_ends().windows(2);
        pairs.filter(|pair| self.ends(pair[0]) == self.ends(pair[1])).map(|pair| pair[1])
    }

    /// The graph without its [loops](Self::loops) and [repeated edges](Self::repeated_edges).
    #[must_use]
    pub fn simplified(&self) -> Self {
        let mut is_kept = vec![true; self.edge_count()];
        self.loops().chain(self.repeated_edges()).for_each(|edge| is_kept[edge.index()] = false);
        let mut simple = self.without_edges(self.is_directed);
        for edge in self.edges().filter(|edge| is_kept[edge.index()]) {
            let copy = simple.push_edge(self.ends(edge));
            simple.copy_attributes(Element::Edge(copy), self, Element::Edge(edge));
        }
        simple
    }

    pub(super) fn without_edges(&self, is_directed: bool) -> Self {
        let attributes = self.attributes.range(..Element::Edge(EdgeId::new(0)));
        let attributes = attributes.map(|(element, all)| (*element, all.clone())).collect();
        Self { is_directed, names: self.names.clone(), attributes, ..Self::default() }
    }

    fn copy_attributes(&mut self, element: Element, source: &Self, original: Element) {
        self.attributes.extend(source.attributes.get(&original).map(|all| (element, all.clone())));
    }

    /// The graph in the order of a file's graph, and the new id of each vertex.
    pub(super) fn sorted(mut self) -> (Self, Vec<VertexId>) {
        let mut order: Vec<_> = self.vertices().collect();
        order.sort_by_cached_key(|&vertex| {
            (self.name(vertex).parse::<i64>().map_err(|_| ()), self.name(vertex))
        });
        let mut ids = order.clone();
        if !order.is_sorted() {
            let mut renamed = Self { is_directed: self.is_directed, ..Self::default() };
            for vertex in order {
                let id = renamed.add_vertex(self.name(vertex));
                renamed.copy_attributes(Element::Vertex(id), &self, Element::Vertex(vertex));
                ids[vertex.index()] = id;
            }
            for edge in self.edges() {
                let id = |end: &VertexId| ids[end.index()];
                match self.ends(edge) {
                    [from, to] => renamed.add_edge(id(from), id(to)),
                    ends => renamed.add_hyperedge(&Vec::from_iter(ends.iter().map(id))),
                };
                renamed.copy_attributes(Element::Edge(edge), &self, Element::Edge(edge));
            }
            self = renamed;
        }
        if self.ends.iter().is_sorted() {
            return (self, ids);
        }
        let mut sorted = self.without_edges(self.is_directed);
        for &edge in self.by_ends() {
            let copy = sorted.push_edge(self.ends(edge));
            sorted.copy_attributes(Element::Edge(copy), &self, Element::Edge(edge));
        }
        (sorted, ids)
    }

    pub(super) fn passes(&self, element: Element, test: &Test) -> bool {
        match test {
            Test::Label(label) => self.label(element) == Some(label),
            Test::HasAttribute(key) => self.attribute(element, key).is_some(),
            Test::Attribute(key, value) => self.attribute(element, key) == Some(value),
            Test::Text(_) => false,
        }
    }

    /// The other vertices that share an edge with each vertex, ascending.
    pub(super) fn neighbours(&self, context: &Context) -> Result<Lists<u32>, LimitError> {
        let pairs: u64 = self.ends.iter().map(|ends| (ends.len() * (ends.len() - 1)) as u64).sum();
        context.check(Limit::Memory, pairs.saturating_mul(20), "the adjacency of this graph")?;
        Ok(self.adjacency(|_, _| true))
    }

    /// For each vertex, the other ends of its edges. `is_wanted` is asked with the places of the two in the edge.
    pub(super) fn adjacency(&self, is_wanted: impl Fn(usize, usize) -> bool) -> Lists<u32> {
        let mut pairs = Vec::new();
        for ends in self.ends.iter() {
            let places: Range<usize> = 0..ends.len();
            for (i, j) in places.clone().flat_map(|i| places.clone().map(move |j| (i, j))) {
                if ends[i] != ends[j] && is_wanted(i, j) {
                    pairs.push((ends[i].index(), ends[j].index() as u32));
                }
            }
        }
        let (mut lists, mut tidy) = (Lists::default(), Vec::new());
        for list in Lists::from_pairs(self.vertex_count(), pairs).iter() {
            tidy.extend_from_slice(list);
            tidy.sort_unstable();
            tidy.dedup();
            lists.push(tidy.drain(..));
        }
        lists
    }
}

/// Refuses a graph of this size before it is built.
pub(super) fn check_size(vertices: u64, edges: u64, context: &Context) -> Result<(), LimitError> {
    let bytes =
        vertices.saturating_mul(VERTEX_BYTES).saturating_add(edges.saturating_mul(EDGE_BYTES));
    let has_ids = vertices.saturating_add(edges) < 1 << 30;
    context.check(Limit::Memory, if has_ids { bytes } else { u64::MAX }, "this graph")
}
