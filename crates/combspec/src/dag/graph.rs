//! The DAG itself, stored as one array of edges and one of where each vertex's edges end.

use std::fmt;
use std::ops::Range;

use tree_core::{Limit, LimitError};

tree_core::id_type! {
    /// A vertex of a [`Dag`]. Vertices are numbered from 0 as they are added, so a `Vec` can label them.
    #[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
    pub struct VertexId;
}

/// How a vertex combines its children.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum Gate {
    /// An embedded tree has all of the children. Without children, a leaf.
    And,
    /// An embedded tree has one of the children.
    Or,
}

/// Marks an OR vertex in [`Dag::bounds`].
const OR: u32 = 1 << 31;

/// An AND/OR DAG: a compact form of a set of trees, which can be doubly exponential in its size.
///
/// A tree embedded at a vertex has that vertex as its root, then all children of each AND vertex and one
/// child of each OR vertex. Trees are ordered by the edge taken at an OR vertex, and at an AND vertex by
/// the last child first. The DAG takes four bytes a vertex and four an edge. Accessors take constant time
/// and panic on a foreign vertex.
///
/// ```
/// use combspec::Dag;
/// use combspec::tree_core::Context;
///
/// let mut dag = Dag::new();
/// let zero = dag.and([])?;
/// let one = dag.and([])?;
/// let bit = dag.or([zero, one])?.expect("there is a choice");
/// let byte = dag.and([bit; 8])?;
///
/// let context = Context::default();
/// assert_eq!(dag.embeddings(byte, &context).count(), 256);
/// let five = dag.index(&context)?.nth(byte, &5u32.into())?.expect("there are 256");
/// assert!(five.leaves().take(4).eq([one, zero, one, zero]));
/// # Ok::<(), combspec::tree_core::LimitError>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Dag {
    pub(super) children: Vec<VertexId>,
    /// The children of vertex `v` end at `bounds[v + 1]`, which also holds its gate.
    bounds: Vec<u32>,
}

impl Default for Dag {
    fn default() -> Self {
        Self { children: Vec::new(), bounds: vec![0] }
    }
}

impl Dag {
    /// A DAG without vertices.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds an AND vertex, in time linear in its children. A DAG holds up to 2^31 vertices and edges.
    ///
    /// # Errors
    ///
    /// If a child is not in this DAG, or the DAG is full. The DAG then stays as it was.
    pub fn and(
        &mut self,
        children: impl IntoIterator<Item = VertexId>,
    ) -> Result<VertexId, LimitError> {
        self.children.extend(children);
        self.close(0)
    }

    /// Adds an OR vertex, in time linear in its children; a repeated child counts once. Without children
    /// there is no such vertex, so every vertex has a tree.
    ///
    /// # Errors
    ///
    /// Those of [`Dag::and`].
    pub fn or(
        &mut self,
        children: impl IntoIterator<Item = VertexId>,
    ) -> Result<Option<VertexId>, LimitError> {
        let start = self.children.len();
        self.children.extend(children);
        let new = &self.children[start..];
        // Most lists have no repeat, and two cheap tests show that without hashing.
        let is_short_and_distinct =
            || new.len() <= 16 && (1..new.len()).all(|at| !new[..at].contains(&new[at]));
        if !new.is_sorted_by(|a, b| a < b) && !is_short_and_distinct() {
            let distinct = tree_core::IndexSet::from_iter(self.children.drain(start..));
            self.children.extend(distinct);
        }
        if self.children.len() == start {
            return Ok(None);
        }
        self.close(OR).map(Some)
    }

    /// Makes a vertex of the edges that were added since the last one. `gate` is [`OR`] or 0.
    fn close(&mut self, gate: u32) -> Result<VertexId, LimitError> {
        let vertex = self.len();
        let start = (self.bounds[vertex] & !OR) as usize;
        if self.children[start..].iter().any(|child| child.index() >= vertex) {
            self.children.truncate(start);
            return Err(foreign_vertex());
        }
        if self.children.len().max(vertex) >= OR as usize {
            self.children.truncate(start);
            return Err(LimitError::new(Limit::States, OR.into(), "one AND/OR DAG"));
        }
        self.bounds.push(self.children.len() as u32 | gate);
        Ok(VertexId::new(vertex))
    }

    pub(super) fn check_vertex(&self, vertex: VertexId) -> Result<(), LimitError> {
        if vertex.index() < self.len() { Ok(()) } else { Err(foreign_vertex()) }
    }

    /// The number of vertices.
    pub fn len(&self) -> usize {
        self.bounds.len() - 1
    }

    /// Whether there are no vertices.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The number of edges.
    pub fn edge_count(&self) -> usize {
        self.children.len()
    }

    /// All vertices, each after its children.
    pub fn vertices(
        &self,
    ) -> impl DoubleEndedIterator<Item = VertexId> + ExactSizeIterator + use<> {
        (0..self.len()).map(VertexId::new)
    }

    /// The gate of `vertex`.
    ///
    /// # Panics
    ///
    /// If `vertex` is not in this DAG.
    #[inline]
    pub fn gate(&self, vertex: VertexId) -> Gate {
        if self.bounds[vertex.index() + 1] & OR == 0 { Gate::And } else { Gate::Or }
    }

    /// The children of `vertex`, in order.
    ///
    /// # Panics
    ///
    /// If `vertex` is not in this DAG.
    #[inline]
    pub fn children(&self, vertex: VertexId) -> &[VertexId] {
        &self.children[self.edges(vertex)]
    }

    #[inline]
    pub(super) fn edges(&self, vertex: VertexId) -> Range<usize> {
        let start = self.bounds[vertex.index()] & !OR;
        let end = self.bounds[vertex.index() + 1] & !OR;
        start as usize..end as usize
    }

    /// How many children a node of `vertex` has in an embedded tree.
    pub(super) fn arity(&self, vertex: VertexId) -> usize {
        match self.gate(vertex) {
            Gate::Or => 1,
            Gate::And => self.edges(vertex).len(),
        }
    }

    /// The DAG in Graphviz's language, with diamonds for OR vertices. Linear time.
    ///
    /// ```
    /// let mut dag = combspec::Dag::new();
    /// dag.and([])?;
    /// assert!(dag.to_dot(|_| "leaf").contains(r#"0 [label="leaf", shape=box];"#));
    /// # Ok::<(), combspec::tree_core::LimitError>(())
    /// ```
    pub fn to_dot<L: fmt::Display>(&self, label: impl Fn(VertexId) -> L) -> String {
        self.display_dot(label).to_string()
    }

    /// The text of [`Dag::to_dot`].
    #[deprecated(note = "use `to_dot`")]
    pub fn dot<'a, L: fmt::Display>(
        &'a self,
        label: impl Fn(VertexId) -> L + 'a,
    ) -> impl fmt::Display + 'a {
        self.display_dot(label)
    }

    fn display_dot<'a, L: fmt::Display>(
        &'a self,
        label: impl Fn(VertexId) -> L + 'a,
    ) -> impl fmt::Display + 'a {
        fmt::from_fn(move |f| {
            writeln!(f, "digraph {{\n  ordering=out;")?;
            for vertex in self.vertices() {
                let shape = if self.gate(vertex) == Gate::Or { "diamond" } else { "box" };
                let text = label(vertex).to_string();
                writeln!(
                    f,
                    "  {} [label={}, shape={shape}];",
                    vertex.index(),
                    tree_core::dot::quote(&text)
                )?;
                for child in self.children(vertex) {
                    writeln!(f, "  {} -> {};", vertex.index(), child.index())?;
                }
            }
            writeln!(f, "}}")
        })
    }
}

pub(super) fn foreign_vertex() -> LimitError {
    LimitError::invalid_argument("a vertex is not in this DAG")
}

/// A DAG is stored as the gate and the children of each vertex. Needs the feature `serde`.
#[cfg(feature = "serde")]
impl serde::Serialize for Dag {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer
            .collect_seq(self.vertices().map(|vertex| (self.gate(vertex), self.children(vertex))))
    }
}

#[cfg(feature = "serde")]
impl<'de> serde::Deserialize<'de> for Dag {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let mut dag = Dag::new();
        for (gate, children) in Vec::<(Gate, Vec<VertexId>)>::deserialize(deserializer)? {
            let is_added = match gate {
                Gate::And => dag.and(children).is_ok(),
                Gate::Or => matches!(dag.or(children), Ok(Some(_))),
            };
            if !is_added {
                return Err(serde::de::Error::custom(
                    "a vertex needs earlier vertices as children",
                ));
            }
        }
        Ok(dag)
    }
}
