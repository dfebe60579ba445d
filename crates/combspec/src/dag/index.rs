//! Counts of embedded trees, and access by number (Lemma 2 and Theorem 1 (2)).

use num_bigint::{BigRng010, BigUint};
use num_integer::Integer;
use num_traits::One;
use rand::Rng;
use tree_core::{Context, Limit, LimitError};

use super::embeddings::{max_size, too_large};
use super::{Dag, Embedding, Gate, VertexId};
use crate::number::{Wide, multiplication_cost};

/// The number of trees at each vertex of a [`Dag`], which gives the i-th tree, the index of a tree and a
/// uniform one. Each of those takes O(s log d) operations on counts, for a tree of s nodes and OR vertices
/// of degree d. See [`Dag`] for an example.
#[derive(Clone, Debug)]
pub struct DagIndex<'a> {
    dag: &'a Dag,
    counts: Vec<BigUint>,
    /// For each edge of an OR vertex, the trees through the edges before it.
    before: Vec<BigUint>,
    /// The edges of each OR vertex, sorted by child.
    by_child: Vec<u32>,
    max_size: usize,
}

impl Dag {
    /// Counts the trees at every vertex, with one operation on counts for each edge.
///
/// # Errors
///
/// If the counts would pass [`Limit::Memory`] or [`Limit::Work`].
    pub fn index(&self, context: &Context) -> Result<DagIndex<'_>, LimitError> {
        self.check_counts(context)?;
        let mut counts: Vec<BigUint> = Vec::with_capacity(self.len());
        let mut before = vec![BigUint::ZERO; self.edge_count()];
        let mut by_child: Vec<u32> = (0..self.edge_count() as u32).collect();
        for vertex in self.vertices() {
            let (edges, count_of) = (self.edges(vertex), |child: &VertexId| &counts[child.index()]);
            let count = match self.gate(vertex) {
                Gate::And => self.children(vertex).iter().map(count_of).product(),
                Gate::Or => {
                    by_child[edges.clone()]
                        .sort_unstable_by_key(|&edge| self.children[edge as usize]);
                    edges.fold(BigUint::ZERO, |sum, edge| {
                        before[edge] = sum;
                        &before[edge] + count_of(&self.children[edge])
                    })
                }
            };
            counts.push(count);
        }
        Ok(DagIndex { dag: self, counts, before, by_child, max_size: max_size(context) })
    }

    /// Estimates the counts, whose digits can double at each vertex.
    fn check_counts(&self, context: &Context) -> Result<(), LimitError> {
        let (mut estimates, mut bytes, mut work) =
            (Vec::<Wide>::with_capacity(self.len()), 0.0, 0.0);
        for vertex in self.vertices() {
            let parts = self.children(vertex).iter().map(|child| estimates[child.index()]);
            let (edges, is_or) = (parts.len() as f64, self.gate(vertex) == Gate::Or);
            let estimate =
                match is_or {
                    true => parts.fold(Wide::ZERO, |sum, part| sum + part),
                    // The cap keeps the exponent from overflowing.
                    false => parts.fold(Wide::ONE, |all, part| {
                        if all.exponent() < 1 << 48 { all * part } else { all }
                    }),
                };
            let words = estimate.exponent() as f64 / 64.0;
            bytes += 32.0 * (1.0 + edges) + 8.0 * words * if is_or { edges } else { 1.0 };
            work += edges * if is_or { words } else { multiplication_cost(words / edges.max(1.0)) };
            context.check(Limit::Memory, bytes as u64, "counting the trees")?;
            context.check(Limit::Work, work as u64, "counting the trees")?;
            estimates.push(estimate.scaled(estimate.exponent().min(1 << 48) - estimate.exponent()));
        }
        Ok(())
    }
}

impl<'a> DagIndex<'a> {
    /// The number of trees embedded at `vertex`. Constant time.
///
/// # Panics
///
/// If `vertex` is not in this DAG.
    pub fn count(&self, vertex: VertexId) -> &BigUint {
        &self.counts[vertex.index()]
    }

    /// The tree at `root` with this index from 0, or `None` if there are not that many.
///
/// # Errors
///
/// If the tree passes [`Limit::Size`], or the root is not in this DAG.
    pub fn nth(
        &self,
        root: VertexId,
        index: &BigUint,
    ) -> Result<Option<Embedding<'a>>, LimitError> {
self.dag.check_vertex(root)?;
if index >= self.count(root) {
return Ok(None);
}
self.unrank(root, index.clone()).map(Some)
    }

    /// A tree at `root`, each exactly equally likely.
///
/// # Errors
///
/// If the tree passes [`Limit::Size`], or the root is not in this DAG.
    pub fn sample<R: Rng + ?Sized>(
        &self,
        root: VertexId,
        rng: &mut R,
    ) -> Result<Embedding<'a>, LimitError> {
self.dag.check_vertex(root)?;
        self.unrank(root, rng.random_biguint_below(self.count(root)))
    }

/// The index of `tree` among those at its root, or `None` if it is no tree of this DAG. The check takes time
/// linear in the edges of its vertices.
pub fn try_rank(&self, tree: &Embedding<'_>) -> Option<BigUint> {
let own = Embedding::from_postorder(self.dag, tree.postorder())?;
Some(self.rank(&own))
}

    /// The index of `tree` among those at its root.
    ///
    /// # Panics
    ///
/// It may, if the tree is of another DAG; [`try_rank`](Self::try_rank) checks that.
    pub fn rank(&self, tree: &Embedding<'_>) -> BigUint {
        let dag = self.dag;
        let mut done: Vec<(VertexId, BigUint)> = Vec::new();
        for vertex in tree.postorder() {
            let arity = if dag.gate(vertex) == Gate::Or { 1 } else { dag.edges(vertex).len() };
            let parts = done.drain(done.len() - arity..).rev();
            let rank = parts.fold(BigUint::ZERO, |rank, (child, digit)| match dag.gate(vertex) {
                Gate::And => rank * self.count(child) + digit,
                Gate::Or => {
                    let edges = &self.by_child[dag.edges(vertex)];
                    let edge =
                        edges[edges.partition_point(|&edge| dag.children[edge as usize] < child)];
                    digit + &self.before[edge as usize]
                }
            });
            done.push((vertex, rank));
        }
        done.pop().map_or(BigUint::ZERO, |(_, rank)| rank)
    }

    fn unrank(&self, root: VertexId, index: BigUint) -> Result<Embedding<'a>, LimitError> {
        let dag = self.dag;
        let (mut vertices, mut pending) = (Vec::new(), vec![(root, index)]);
        while let Some((vertex, mut index)) = pending.pop() {
            if vertices.len() + pending.len() >= self.max_size {
                return Err(too_large(self.max_size));
            }
            vertices.push(vertex);
            let edges = dag.edges(vertex);
            if dag.gate(vertex) == Gate::Or {
                let edge =
                    edges.start + self.before[edges].partition_point(|before| *before <= index) - 1;
                pending.push((dag.children[edge], index - &self.before[edge]));
            } else if let Some((&last, others)) = dag.children[edges].split_last() {
                for &child in others {
                    let mut digit = BigUint::ZERO;
                    if !self.count(child).is_one() {
                        (index, digit) = index.div_rem(self.count(child));
                    }
                    pending.push((child, digit));
                }
                pending.push((last, index));
            }
        }
        Ok(Embedding { dag, vertices: vertices.into() })
    }
}
