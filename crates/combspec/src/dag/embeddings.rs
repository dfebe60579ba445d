//! Listing the embedded trees (Courcelle, Theorem 1 (1)).
//!
//! Every vertex has a tree, so a depth-first walk never meets a dead end. The next tree comes from taking
//! the next edge at the last OR vertex that has one.

use tree_core::{Context, Event, Forest, Limit, LimitError};

use super::{Dag, Gate, VertexId};
use crate::backtrack::Backtracker;

/// One tree embedded in a [`Dag`]; see there for an example.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Embedding<'a> {
    pub(super) dag: &'a Dag,
    /// In postorder, backwards: the most significant choices come first.
    pub(super) vertices: std::borrow::Cow<'a, [VertexId]>,
}

impl<'a> Embedding<'a> {
    /// The embedding with these vertices in postorder, if they form a tree of `dag`. Time linear in the
    /// edges of those vertices.
    pub fn from_postorder(
        dag: &'a Dag,
        vertices: impl IntoIterator<Item = VertexId>,
    ) -> Option<Self> {
        let mut vertices: Vec<_> = vertices.into_iter().collect();
        // The roots of the subtrees whose parent is still to come.
        let mut roots = Vec::new();
        for &vertex in &vertices {
            if vertex.index() >= dag.len() {
                return None;
            }
            let children = dag.children(vertex);
            let first = roots.len().checked_sub(dag.arity(vertex))?;
            let fits = match dag.gate(vertex) {
                Gate::Or => children.contains(&roots[first]),
                Gate::And => roots[first..] == *children,
            };
            if !fits {
                return None;
            }
            roots.truncate(first);
            roots.push(vertex);
        }
        vertices.reverse();
        (roots.len() == 1).then(|| Self { dag, vertices: vertices.into() })
    }

    /// The vertex at the root.
    pub fn root(&self) -> VertexId {
        self.vertices[0]
    }

    /// The vertex of each node, children before their parent and from left to right.
    #[inline]
    pub fn postorder(
        &self,
    ) -> impl DoubleEndedIterator<Item = VertexId> + ExactSizeIterator + Clone {
        self.vertices.iter().rev().copied()
    }

    /// The vertex of each leaf from left to right, in time linear in the tree.
    #[inline]
    pub fn leaves(&self) -> impl DoubleEndedIterator<Item = VertexId> + Clone {
        self.postorder().filter(|&vertex| self.dag.edges(vertex).is_empty())
    }

    /// The tree with its vertices as labels, in linear time.
    pub fn to_forest(&self) -> Forest<VertexId> {
        // The walk of the mirror image, backwards.
        let mut events = Vec::new();
        // The nodes on the current path, each with the number of children that it still lacks.
        let mut open = Vec::new();
        for &vertex in self.vertices.iter() {
            events.push(Event::Close);
            open.push((vertex, self.dag.arity(vertex)));
            while let Some((done, _)) = open.pop_if(|(_, missing)| *missing == 0) {
                events.push(Event::Open(done));
                if let Some((_, missing)) = open.last_mut() {
                    *missing -= 1;
                }
            }
        }
        events.into_iter().rev().collect()
    }
}

/// The trees embedded at one vertex, in order; from [`Dag::embeddings`].
///
/// There is no set-up and no arithmetic on counts. A step takes time linear in the part of the next tree
/// that is new, and the memory is linear in the largest tree so far. As an [`Iterator`] it copies each
/// tree; [`advance`](Self::advance) lends them from one buffer.
#[derive(Clone, Debug)]
pub struct Embeddings<'a> {
    dag: &'a Dag,
    /// A choice is the next edge of an OR vertex, and the end of its edges.
    state: Backtracker<VertexId, VertexId, (u32, u32)>,
    /// Whether no tree has been asked for yet.
    is_fresh: bool,
    max_size: usize,
}

/// A tree of a DAG can be exponentially larger than the DAG.
pub(super) fn max_size(context: &Context) -> usize {
    context.limit(Limit::Size).min(i32::MAX as u64 / 2) as usize
}

pub(super) fn too_large(max_size: usize) -> LimitError {
    LimitError::new(Limit::Size, max_size as u64, "an embedded tree")
}

impl Dag {
    /// The trees embedded at `root`. A tree past [`Limit::Size`] is an error, and ends the listing.
    pub fn embeddings(&self, root: VertexId, context: &Context) -> Embeddings<'_> {
        let mut state = Backtracker::new();
        state.restart(root);
        Embeddings { dag: self, state, is_fresh: true, max_size: max_size(context) }
    }
}

impl Embeddings<'_> {
    /// The next tree, which lives until the call after.
    ///
    /// # Errors
    ///
    /// If the tree passes [`Limit::Size`], or the root is not in this DAG.
    ///
    /// ```
    /// let mut dag = combspec::Dag::new();
    /// let leaves = [dag.and([])?, dag.and([])?];
    /// let either = dag.or(leaves)?.expect("there is a choice");
    /// let mut trees = dag.embeddings(either, &Default::default());
    /// let mut seen = Vec::new();
    /// while let Some(tree) = trees.advance()? {
    ///     seen.extend(tree.leaves());
    /// }
    /// assert_eq!(seen, leaves);
    /// # Ok::<(), combspec::tree_core::LimitError>(())
    /// ```
    #[inline]
    pub fn advance(&mut self) -> Result<Option<Embedding<'_>>, LimitError> {
        if !self.step()? {
            return Ok(None);
        }
        Ok(Some(Embedding { dag: self.dag, vertices: self.state.output[..].into() }))
    }

    /// Moves to the next tree, and tells whether there is one.
    fn step(&mut self) -> Result<bool, LimitError> {
        let dag = self.dag;
        let state = &mut self.state;
        let choose = |state: &mut Backtracker<_, _, _>, (edge, end): (u32, u32)| {
            if edge + 1 < end {
                state.defer((edge + 1, end));
            }
            Some(dag.children[edge as usize])
        };
        let mut next = match state.back() {
            Some(choice) => choose(state, choice),
            None if self.is_fresh => {
                self.is_fresh = false;
                let root = state.pop();
                if let Some(root) = root {
                    dag.check_vertex(root)?;
                }
                root
            }
            None => return Ok(false),
        };
        while let Some(vertex) = next {
            if state.output.len() >= self.max_size || state.load() > 2 * self.max_size {
                *state = Backtracker::new();
                return Err(too_large(self.max_size));
            }
            state.output.push(vertex);
            let edges = dag.edges(vertex);
            next = match dag.children[edges.clone()].split_last() {
                None => state.pop(),
                Some(_) if dag.gate(vertex) == Gate::Or => {
                    choose(state, (edges.start as u32, edges.end as u32))
                }
                Some((&last, others)) => {
                    for &child in others {
                        state.push(child);
                    }
                    Some(last)
                }
            };
        }
        Ok(true)
    }
}

impl<'a> Iterator for Embeddings<'a> {
    type Item = Result<Embedding<'a>, LimitError>;

    fn next(&mut self) -> Option<Self::Item> {
        match self.step() {
            Ok(true) => {
                Some(Ok(Embedding { dag: self.dag, vertices: self.state.output.clone().into() }))
            }
            Ok(false) => None,
            Err(error) => Some(Err(error)),
        }
    }
}
