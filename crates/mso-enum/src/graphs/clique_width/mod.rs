//! Clique-width expressions (appendix 9.3).

mod construct;
mod file;
mod program;
mod twins;

use std::collections::BTreeMap;

use tree_core::{Context, IndexSet, InputError, LimitError};

use super::graph::check_size;
use super::{Graph, VertexId};

/// One step of an [`Expression`], which works on a stack of graphs whose vertices are in numbered classes.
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
/// use tree_core::{Context, Source};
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
    vertices: Graph,
    operations: Vec<Operation>,
}

impl Expression {
    /// Checks that `operations` make each of the `vertices` once and leave one graph, in linear time. Any edges of
    /// `vertices` play no part.
    pub fn new(vertices: &Graph, operations: Vec<Operation>) -> Result<Self, InputError> {
        Self::checked(vertices, operations)
            .map_err(|(at, cause)| InputError::new(format!("operation {at}: {cause}")))
    }

    /// The error is the index of an operation, and what is wrong there.
    fn checked(
        vertices: &Graph,
        operations: Vec<Operation>,
    ) -> Result<Self, (usize, &'static str)> {
        let (mut is_made, mut depth) = (vec![false; vertices.vertex_count()], 0usize);
        for (at, &operation) in operations.iter().enumerate() {
            match operation {
                Operation::Vertex(vertex, _) => match is_made.get_mut(vertex.index()) {
                    Some(is_made @ false) => (*is_made, depth) = (true, depth + 1),
                    Some(true) => return Err((at, "this vertex is made twice")),
                    None => return Err((at, "there is no such vertex")),
                },
                Operation::Union if depth < 2 => {
                    return Err((at, "a union needs two graphs before it"));
                }
                Operation::Union => depth -= 1,
                _ if depth == 0 => return Err((at, "there is no graph yet")),
                Operation::Edges(a, b) | Operation::Arcs(a, b) if a == b => {
                    return Err((at, "edges join two different classes"));
                }
                _ => {}
            }
        }
        let last = operations.len().saturating_sub(1);
        if depth > 1 {
            return Err((last, "several graphs are left: a `union` is missing"));
        }
        if is_made.contains(&false) {
            return Err((last, "a vertex has not been made"));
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

    fn classes(&self) -> IndexSet<u32> {
        let classes = self.operations.iter().filter_map(|operation| match *operation {
            Operation::Vertex(_, class) => Some([class; 2]),
            Operation::Edges(a, b) | Operation::Arcs(a, b) | Operation::Rename(a, b) => {
                Some([a, b])
            }
            Operation::Union => None,
        });
        classes.flatten().collect()
    }

    /// The graph that it builds, in the time of sorting its edges. With any [`Operation::Arcs`] it is directed, and
    /// [`Operation::Edges`] add arcs both ways.
    pub fn graph(&self, context: &Context) -> Result<Graph, LimitError> {
        let (mut graph, mut pairs, mut total) = (self.vertices.clone(), Vec::new(), 0u64);
        self.for_each_block(|tails, heads| {
            total = total.saturating_add((tails.len() * heads.len()) as u64)
        });
        check_size(graph.vertex_count() as u64, total, context)?;
        self.for_each_block(|tails, heads| {
            for (&from, &to) in tails.iter().flat_map(|from| heads.iter().map(move |to| (from, to)))
            {
                pairs.push(if graph.is_directed() {
                    [from, to]
                } else {
                    [from.min(to), from.max(to)]
                });
            }
        });
        pairs.sort_unstable();
        pairs.dedup();
        pairs.into_iter().for_each(|[from, to]| _ = graph.add_edge(from, to));
        Ok(graph)
    }

    /// Calls `visit` on the tails and the heads of each complete block of edges.
    fn for_each_block(&self, mut visit: impl FnMut(&[VertexId], &[VertexId])) {
        type Classes = BTreeMap<u32, Vec<VertexId>>;
        let pour = |classes: &mut Classes, class, mut members: Vec<VertexId>| {
            let into = classes.entry(class).or_default();
            if into.len() < members.len() {
                std::mem::swap(into, &mut members);
            }
            into.extend(members);
        };
        let (mut below, mut top) = (Vec::new(), Classes::new());
        for &operation in &self.operations {
            match operation {
                Operation::Vertex(vertex, class) => {
                    below.push(std::mem::replace(&mut top, [(class, vec![vertex])].into()))
                }
                Operation::Union => {
                    let mut other = below.pop().expect("the operations were checked");
                    if top.len() < other.len() {
                        std::mem::swap(&mut top, &mut other);
                    }
                    other.into_iter().for_each(|(class, members)| pour(&mut top, class, members));
                }
                Operation::Rename(from, to) => {
                    top.remove(&from).into_iter().for_each(|members| pour(&mut top, to, members))
                }
                Operation::Edges(a, b) | Operation::Arcs(a, b) => {
                    let Some((tails, heads)) = top.get(&a).zip(top.get(&b)) else { continue };
                    visit(tails, heads);
                    if self.vertices.is_directed() && matches!(operation, Operation::Edges(..)) {
                        visit(heads, tails);
                    }
                }
            }
        }
    }
}
