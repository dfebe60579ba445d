//! Expressions of logarithmic height (Corollary 2).
//!
//! The tree of unions falls into heavy paths. Along each, the subtrees that hang from it are merged
//! in a tree that is balanced by their sizes. Every part is then a subtree of the old expression
//! with at most one hole. A vertex of it is known to the rest by its class at the top and by the
//! classes of the hole that it has edges with, so the number of classes depends on the width alone.

use tree_core::{Context, Limit, LimitError};

use super::construct::{Merge, widest_within_work};
use super::expression::{Expression, Operation};

/// A subtree that hangs from a heavy path.
#[derive(Clone, Copy)]
struct Piece {
    /// One of its vertices, which names it.
    member: u32,
    /// The vertices of this piece and of all below it on the path.
    running_size: usize,
}

impl Expression {
    /// An expression of the same graph, whose unions are O(log n) deep. Width k becomes at most
    /// 2k · 2^k, or with arcs 2k · 4^k. It builds the [graph](Self::graph), and then takes quadratic
    /// time in the new width for each vertex.
    ///
    /// ```
    /// use mso_enum::graphs::{Expression, Graph};
    /// use mso_enum::tree_core::{Context, Source};
    ///
    /// let context = Context::default();
    /// let path = Graph::parse_edge_list(&Source::new("in", "1 2\n2 3\n3 4\n4 5"), false)?;
    /// let balanced = Expression::find(&path, &context)?.balanced(&context)?;
    /// assert_eq!(balanced.graph(&context)?.edge_count(), 4);
    /// # Ok::<(), tree_core::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the graph would pass [`Limit::Memory`], or the new width [`Limit::Work`].
    pub fn balanced(&self, context: &Context) -> Result<Self, LimitError> {
        let graph = self.graph(context)?;
        let neighbours = graph.neighbours(context)?;
        let widest = widest_within_work(&graph, context);
        Self::of_merges(&graph, &neighbours, &self.balanced_merges(), widest).ok_or_else(|| {
            let what = format_args!("a balanced expression of width over {widest}");
            LimitError::new(Limit::Work, context.limit(Limit::Work), what)
        })
    }

    fn balanced_merges(&self) -> Vec<Merge> {
        let size = |path: &[Piece]| path[path.len() - 1].running_size;
        let mut merges = Vec::new();
        // For each graph on the stack, the pieces of its heavy path from the bottom.
        let mut paths: Vec<Vec<Piece>> = Vec::new();
        for operation in &self.operations {
            match operation {
                Operation::Vertex(vertex, _) => {
                    paths.push(vec![Piece { member: vertex.index() as u32, running_size: 1 }]);
                }
                Operation::Union => {
                    let mut light = paths.pop().expect("the operations were checked");
                    let heavy = paths.last_mut().expect("the operations were checked");
                    if size(heavy) < size(&light) {
                        std::mem::swap(heavy, &mut light);
                    }
                    let member = merge_pieces(&light, 0, &mut merges);
                    let running_size = size(heavy) + size(&light);
                    heavy.push(Piece { member, running_size });
                }
                _ => {}
            }
        }
        if let Some(path) = paths.pop() {
            merge_pieces(&path, 0, &mut merges);
        }
        merges
    }
}

/// Merges a stretch of a path that has `below` vertices under it, and names the result. Every
/// second call halves the vertices, so the recursion is logarithmic.
fn merge_pieces(pieces: &[Piece], below: usize, merges: &mut Vec<Merge>) -> u32 {
    if let [only] = pieces {
        return only.member;
    }
    let middle = below.midpoint(pieces[pieces.len() - 1].running_size);
    let cut = pieces.partition_point(|piece| piece.running_size <= middle).max(1);
    let kept = merge_pieces(&pieces[..cut], below, merges);
    let gone = merge_pieces(&pieces[cut..], pieces[cut - 1].running_size, merges);
    merges.push(Merge { kept, gone });
    kept
}
