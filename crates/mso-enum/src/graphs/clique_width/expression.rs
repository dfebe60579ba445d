//! A k-expression, and the graph that it builds.
//!
//! The vertices of a graph under construction are in k classes, and edges are added between whole
//! classes. So a dense graph such as a clique has a short expression of width 2.

use std::collections::BTreeMap;

use tree_core::{Context, IndexSet, InputError, LimitError};

use crate::graphs::graph::{Graph, VertexId, check_size};

/// One step of an [`Expression`], which works on a stack of graphs whose vertices are in numbered
/// classes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Operation {
    /// Pushes a graph of this one vertex, in this class.
    Vertex(VertexId, u32),
    /// Replaces the top two graphs by their disjoint union.
    Union,
    /// In the top graph, joins each vertex of one class to each of another.
    Edges(u32, u32),
    /// The same, from the first class to the second only.
    Arcs(u32, u32),
    /// In the top graph, moves the vertices of the first class into the second.
    Rename(u32, u32),
}

/// A k-expression in postfix order. Its size can be linear where the graph's is quadratic.
///
/// ```
/// use mso_enum::graphs::Expression;
/// use mso_enum::tree_core::{Context, Source};
///
/// let context = Context::default();
/// let text = "vertex a 1\nvertex b 1\nunion\nvertex c 2\nunion\nedges 1 2\n";
/// let path = Expression::parse(&Source::new("in.cw", text))?.graph(&context)?;
/// assert_eq!((path.vertex_count(), path.edge_count()), (3, 2));
/// assert_eq!(Expression::find(&path, &context)?.width(), 2);
/// # Ok::<(), tree_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Expression {
    pub(super) vertices: Graph,
    pub(super) operations: Vec<Operation>,
}

/// What is wrong with a list of operations, and at which index.
pub(super) struct Fault {
    pub(super) at: usize,
    pub(super) cause: &'static str,
}

/// The members of each class of a graph under construction.
#[derive(Default)]
struct Classes(BTreeMap<u32, Vec<VertexId>>);

impl Classes {
    /// Adds `members` to a class. The smaller list is moved, so a vertex moves O(log n) times.
    fn add(&mut self, class: u32, mut members: Vec<VertexId>) {
        let known = self.0.entry(class).or_default();
        if known.len() < members.len() {
            std::mem::swap(known, &mut members);
        }
        known.extend(members);
    }

    fn unite(&mut self, mut other: Self) {
        if self.0.len() < other.0.len() {
            std::mem::swap(self, &mut other);
        }
        for (class, members) in other.0 {
            self.add(class, members);
        }
    }
}

impl Expression {
    /// Checks that `operations` make each of the `vertices` once and leave one graph, in linear
    /// time. Any edges of `vertices` play no part.
    ///
    /// # Errors
    ///
    /// If they do not, or if an operation has too few graphs before it or joins a class to itself.
    pub fn new(vertices: &Graph, operations: Vec<Operation>) -> Result<Self, InputError> {
        Self::checked(vertices, operations)
            .map_err(|Fault { at, cause }| InputError::new(format!("operation {at}: {cause}")))
    }

    /// As [`Self::new`], with an error that a parser can turn into a line.
    pub(super) fn checked(vertices: &Graph, operations: Vec<Operation>) -> Result<Self, Fault> {
        let mut is_made = vec![false; vertices.vertex_count()];
        let mut graphs_on_stack = 0usize;
        for (at, &operation) in operations.iter().enumerate() {
            let fail = |cause| Err(Fault { at, cause });
            match operation {
                Operation::Vertex(vertex, _) if vertex.index() >= is_made.len() => {
                    return fail("there is no such vertex");
                }
                Operation::Vertex(vertex, _) if is_made[vertex.index()] => {
                    return fail("this vertex is made twice");
                }
                Operation::Vertex(vertex, _) => {
                    is_made[vertex.index()] = true;
                    graphs_on_stack += 1;
                }
                Operation::Union if graphs_on_stack < 2 => {
                    return fail("a union needs two graphs before it");
                }
                Operation::Union => graphs_on_stack -= 1,
                _ if graphs_on_stack == 0 => return fail("there is no graph yet"),
                Operation::Edges(a, b) | Operation::Arcs(a, b) if a == b => {
                    return fail("edges join two different classes");
                }
                _ => {}
            }
        }
        let at = operations.len().saturating_sub(1);
        if graphs_on_stack > 1 {
            return Err(Fault { at, cause: "several graphs are left: a `union` is missing" });
        }
        if is_made.contains(&false) {
            return Err(Fault { at, cause: "a vertex has not been made" });
        }
        let is_directed =
            operations.iter().any(|operation| matches!(operation, Operation::Arcs(..)));
        Ok(Self { vertices: vertices.without_edges(is_directed), operations })
    }

    /// The vertices with their names and labels, as a graph without edges.
    pub fn vertices(&self) -> &Graph {
        &self.vertices
    }

    /// The operations in order.
    pub fn operations(&self) -> &[Operation] {
        &self.operations
    }

    /// The number of classes. Linear time.
    pub fn width(&self) -> usize {
        self.classes().len()
    }

    /// The classes in the order of their first use.
    pub(super) fn classes(&self) -> IndexSet<u32> {
        let classes = self.operations.iter().filter_map(|operation| match *operation {
            Operation::Vertex(_, class) => Some([class; 2]),
            Operation::Edges(a, b) | Operation::Arcs(a, b) | Operation::Rename(a, b) => {
                Some([a, b])
            }
            Operation::Union => None,
        });
        classes.flatten().collect()
    }

    /// The graph that it builds, in the time of sorting its edges. With any [`Operation::Arcs`] it
    /// is directed, and [`Operation::Edges`] add arcs both ways.
    ///
    /// # Errors
    ///
    /// If the graph would pass the limit on memory.
    pub fn graph(&self, context: &Context) -> Result<Graph, LimitError> {
        let mut edge_count = 0u64;
        self.for_each_block(|tails, heads| {
            edge_count = edge_count.saturating_add((tails.len() * heads.len()) as u64);
        });
        check_size(self.vertices.vertex_count() as u64, edge_count, context)?;
        let mut pairs = Vec::new();
        self.for_each_block(|tails, heads| {
            for &from in tails {
                pairs.extend(heads.iter().map(|&to| self.vertices.stored_ends(from, to)));
            }
        });
        pairs.sort_unstable();
        pairs.dedup();
        let mut graph = self.vertices.clone();
        for [from, to] in pairs {
            graph.add_edge(from, to);
        }
        Ok(graph)
    }

    /// Calls `visit` on the tails and the heads of each complete block of edges.
    pub(super) fn for_each_block(&self, mut visit: impl FnMut(&[VertexId], &[VertexId])) {
        let mut top = Classes::default();
        let mut below = Vec::new();
        for &operation in &self.operations {
            match operation {
                Operation::Vertex(vertex, class) => {
                    below.push(std::mem::take(&mut top));
                    top.add(class, vec![vertex]);
                }
                Operation::Union => top.unite(below.pop().expect("the operations were checked")),
                Operation::Rename(from, to) => {
                    if let Some(members) = top.0.remove(&from) {
                        top.add(to, members);
                    }
                }
                Operation::Edges(a, b) | Operation::Arcs(a, b) => {
                    let (Some(tails), Some(heads)) = (top.0.get(&a), top.0.get(&b)) else {
                        continue;
                    };
                    visit(tails, heads);
                    if self.vertices.is_directed() && matches!(operation, Operation::Edges(..)) {
                        visit(heads, tails);
                    }
                }
            }
        }
    }
}
