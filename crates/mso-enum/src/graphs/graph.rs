//! Graphs and hypergraphs.
//!
//! A graph is a list of names and a list of edges. It keeps no adjacency, since the algorithms that
//! need one each want their own, and build it in linear time.

use std::collections::BTreeMap;
use std::sync::OnceLock;

use smallvec::SmallVec;
use tree_core::graph::Lists;
use tree_core::{Alphabet, Context, ErrorKind, InputError, Label, Limit, LimitError};

use crate::logic::Test;
use crate::position::Position;

/// What a vertex or an edge takes in a graph and in its decomposition.
const VERTEX_BYTES: u64 = 200;
const EDGE_BYTES: u64 = 64;
/// What an attribute takes beside its text.
pub(super) const ATTRIBUTE_BYTES: usize = 200;
/// What an entry of an adjacency takes while the lists are built.
const NEIGHBOUR_BYTES: u64 = 20;
/// The elements are numbered in 32 bits, and so are the few instructions that make each.
const MAX_ELEMENTS: u64 = 1 << 30;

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

/// Named vertices, and edges that may be loops, parallel, or hyperedges. Either may have
/// attributes.
///
/// A graph that is read from a file has its vertices in the order of their names, integers first,
/// and its edges in the order of their ends. A method takes constant time unless it says otherwise,
/// and panics on the id of a larger graph. [`Graph::contains`] tells such an id, and the methods
/// that change a graph have forms that give an error. With the feature `serde` it is stored as its
/// vertices and edges, in order.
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

    /// The vertex called `name`, added if it is new.
    pub fn add_vertex(&mut self, name: &str) -> VertexId {
        VertexId::new(self.names.intern(name).index())
    }

    /// Adds an edge, even if there is one like it.
    ///
    /// # Panics
    ///
    /// Where [`Graph::try_add_edge`] gives an error.
    pub fn add_edge(&mut self, from: VertexId, to: VertexId) -> EdgeId {
        self.try_add_edge(from, to).expect("an end is no vertex")
    }

    /// As [`Graph::add_edge`].
    ///
    /// # Errors
    ///
    /// [`ErrorKind::InvalidArgument`] if an end is no vertex of this graph.
    pub fn try_add_edge(&mut self, from: VertexId, to: VertexId) -> Result<EdgeId, InputError> {
        self.check(Element::Vertex(from.max(to)))?;
        Ok(self.push_edge(&self.stored_ends(from, to)))
    }

    /// The ends of an edge in the order of [`Graph::ends`].
    pub(super) fn stored_ends(&self, from: VertexId, to: VertexId) -> [VertexId; 2] {
        if self.is_directed { [from, to] } else { [from.min(to), from.max(to)] }
    }

    /// Adds an edge on a set of vertices, in O(r log r) time for r of them.
    ///
    /// # Panics
    ///
    /// Where [`Graph::try_add_hyperedge`] gives an error.
    pub fn add_hyperedge(&mut self, vertices: &[VertexId]) -> EdgeId {
        self.try_add_hyperedge(vertices).expect("a hyperedge is a set of some vertices")
    }

    /// As [`Graph::add_hyperedge`].
    ///
    /// # Errors
    ///
    /// [`ErrorKind::InvalidArgument`] if the set is empty, if one of them is no vertex of this
    /// graph, or if the graph is directed.
    pub fn try_add_hyperedge(&mut self, vertices: &[VertexId]) -> Result<EdgeId, InputError> {
        if vertices.is_empty() || self.is_directed {
            let message = "a hyperedge is a set of some vertices of an undirected graph";
            return Err(InputError::new(message).with_kind(ErrorKind::InvalidArgument));
        }
        let mut set = vertices.to_vec();
        set.sort_unstable();
        set.dedup();
        self.check(Element::Vertex(set[set.len() - 1]))?;
        Ok(self.push_edge(&set))
    }

    fn push_edge(&mut self, ends: &[VertexId]) -> EdgeId {
        self.by_ends.take();
        self.ends.push(ends.iter().copied());
        EdgeId::new(self.ends.len() - 1)
    }

    /// Whether `element` is a vertex or an edge of this graph.
    pub fn contains(&self, element: Element) -> bool {
        match element {
            Element::Vertex(vertex) => vertex.index() < self.vertex_count(),
            Element::Edge(edge) => edge.index() < self.edge_count(),
        }
    }

    fn check(&self, element: Element) -> Result<(), InputError> {
        if self.contains(element) {
            return Ok(());
        }
        let message = match element {
            Element::Vertex(vertex) => format!("the graph has no vertex {}", vertex.index()),
            Element::Edge(edge) => format!("the graph has no edge {}", edge.index()),
        };
        Err(InputError::new(message).with_kind(ErrorKind::InvalidArgument))
    }

    /// Sets an attribute, in logarithmic time. The one called `label` is the element's
    /// [label](Self::label).
    ///
    /// # Panics
    ///
    /// Where [`Graph::try_set_attribute`] gives an error.
    pub fn set_attribute(&mut self, element: Element, key: &str, value: &str) {
        self.try_set_attribute(element, key, value).expect("the element is not in the graph");
    }

    /// As [`Graph::set_attribute`].
    ///
    /// # Errors
    ///
    /// [`ErrorKind::InvalidArgument`] if the graph does not have `element`.
    pub fn try_set_attribute(
        &mut self,
        element: Element,
        key: &str,
        value: &str,
    ) -> Result<(), InputError> {
        self.check(element)?;
        self.attributes.entry(element).or_default().insert(key.into(), value.into());
        Ok(())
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

    /// The tail and the head of a directed edge, or else the ends in ascending order. A loop has
    /// its end twice.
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

    /// The keys and values of all attributes of an element, in the order of the keys, after
    /// logarithmic time.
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

    /// Where an [`Answer`](crate::Answer) has this element: the vertices come first, and then the
    /// edges.
    ///
    /// # Panics
    ///
    /// If the graph does not have `element`, whose position would be that of another.
    pub fn position(&self, element: Element) -> Position {
        assert!(self.contains(element), "the element is not in the graph");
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

    /// The [position](Self::position) of an element of this graph.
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

    /// The edges that are neither loops nor repeated.
    pub(super) fn simple_edges(&self) -> impl Iterator<Item = EdgeId> {
        let mut is_kept = vec![true; self.edge_count()];
        for edge in self.loops().chain(self.repeated_edges()) {
            is_kept[edge.index()] = false;
        }
        self.edges().filter(move |edge| is_kept[edge.index()])
    }

    /// The graph without its [loops](Self::loops) and [repeated edges](Self::repeated_edges).
    #[must_use]
    pub fn simplified(&self) -> Self {
        let mut simple = self.without_edges(self.is_directed);
        for edge in self.simple_edges() {
            let copy = simple.push_edge(self.ends(edge));
            simple.copy_attributes(Element::Edge(copy), self, Element::Edge(edge));
        }
        simple
    }

    /// The vertices alone, with their attributes.
    pub(super) fn without_edges(&self, is_directed: bool) -> Self {
        let attributes = self.attributes.range(..Element::Edge(EdgeId::new(0)));
        let attributes = attributes.map(|(element, all)| (*element, all.clone())).collect();
        Self { is_directed, names: self.names.clone(), attributes, ..Self::default() }
    }

    fn copy_attributes(&mut self, element: Element, source: &Self, original: Element) {
        if let Some(attributes) = source.attributes.get(&original) {
            self.attributes.insert(element, attributes.clone());
        }
    }

    /// The graph in the order of a file's graph, and the new id of each vertex.
    pub(super) fn sorted(self) -> (Self, Vec<VertexId>) {
        let (graph, new_ids) = self.with_sorted_vertices();
        if graph.ends.iter().is_sorted() {
            return (graph, new_ids);
        }
        let mut sorted = graph.without_edges(graph.is_directed);
        for &edge in graph.by_ends() {
            let copy = sorted.push_edge(graph.ends(edge));
            sorted.copy_attributes(Element::Edge(copy), &graph, Element::Edge(edge));
        }
        (sorted, new_ids)
    }

    fn with_sorted_vertices(self) -> (Self, Vec<VertexId>) {
        let mut order: Vec<_> = self.vertices().collect();
        order.sort_by_cached_key(|&vertex| {
            let name = self.name(vertex);
            let integer = name.parse::<i64>().ok();
            (integer.is_none(), integer, name)
        });
        if order.is_sorted() {
            return (self, order);
        }
        let mut new_ids = order.clone();
        let mut renamed = Self { is_directed: self.is_directed, ..Self::default() };
        for vertex in order {
            let id = renamed.add_vertex(self.name(vertex));
            renamed.copy_attributes(Element::Vertex(id), &self, Element::Vertex(vertex));
            new_ids[vertex.index()] = id;
        }
        for edge in self.edges() {
            let new_id = |end: &VertexId| new_ids[end.index()];
            match self.ends(edge) {
                [from, to] => renamed.add_edge(new_id(from), new_id(to)),
                ends => renamed.add_hyperedge(&Vec::from_iter(ends.iter().map(new_id))),
            };
            renamed.copy_attributes(Element::Edge(edge), &self, Element::Edge(edge));
        }
        (renamed, new_ids)
    }

    pub(super) fn passes(&self, element: Element, test: &Test) -> bool {
        match test {
            Test::Label(label) => self.label(element) == Some(label),
            Test::HasAttribute(key) => self.attribute(element, key).is_some(),
            Test::Attribute(key, value) => self.attribute(element, key) == Some(value),
            Test::Text(_) => false,
            Test::Among(positions) => positions.binary_search(&self.number(element)).is_ok(),
        }
    }

    /// The other vertices that share an edge with each vertex, ascending.
    pub(super) fn neighbours(&self, context: &Context) -> Result<Lists<u32>, LimitError> {
        let pairs: u64 = self.ends.iter().map(|ends| (ends.len() * (ends.len() - 1)) as u64).sum();
        context.check(
            Limit::Memory,
            pairs.saturating_mul(NEIGHBOUR_BYTES),
            "the adjacency of this graph",
        )?;
        Ok(self.adjacency(|_, _| true))
    }

    /// For each vertex, the other ends of its edges. `is_wanted` is asked with the places of the
    /// two in the edge.
    pub(super) fn adjacency(&self, is_wanted: impl Fn(usize, usize) -> bool) -> Lists<u32> {
        let mut pairs = Vec::new();
        for ends in self.ends.iter() {
            for (from_place, from) in ends.iter().enumerate() {
                for (to_place, to) in ends.iter().enumerate() {
                    if from != to && is_wanted(from_place, to_place) {
                        pairs.push((from.index(), to.index() as u32));
                    }
                }
            }
        }
        let mut lists = Lists::default();
        let mut distinct = Vec::new();
        for list in Lists::from_pairs(self.vertex_count(), pairs).iter() {
            distinct.extend_from_slice(list);
            distinct.sort_unstable();
            distinct.dedup();
            lists.push(distinct.drain(..));
        }
        lists
    }
}

/// Refuses a graph of this size before it is built.
pub(super) fn check_size(vertices: u64, edges: u64, context: &Context) -> Result<(), LimitError> {
    let bytes =
        vertices.saturating_mul(VERTEX_BYTES).saturating_add(edges.saturating_mul(EDGE_BYTES));
    let has_ids = vertices.saturating_add(edges) < MAX_ELEMENTS;
    context.check(Limit::Memory, if has_ids { bytes } else { u64::MAX }, "this graph")
}
