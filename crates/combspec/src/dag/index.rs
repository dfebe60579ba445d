//! Counts of embedded trees, and access by number (Courcelle, Lemma 2 and Theorem 1 (2)).
//!
//! Counts add up at an OR vertex and multiply at an AND vertex. So a tree's index at an AND vertex is a
//! mixed-radix number, with a digit for each child and the first child least significant.

use num_bigint::{BigRng010, BigUint};
use num_integer::Integer;
use num_traits::One;
use rand::Rng;
use tree_core::{Context, Limit, LimitError};

use super::embeddings::{max_size, too_large};
use super::{Dag, Embedding, Gate, VertexId};
use crate::number::{Wide, multiplication_cost};

/// Estimates stop growing at 2 to this power, which is past any limit and keeps exponents from overflowing.
const LARGEST_EXPONENT: i64 = 1 << 48;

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
            let edges = self.edges(vertex);
            let count_of = |child: &VertexId| &counts[child.index()];
            let count = match self.gate(vertex) {
                Gate::And => self.children(vertex).iter().map(count_of).product(),
                Gate::Or => {
                    by_child[edges.clone()]
                        .sort_unstable_by_key(|&edge| self.children[edge as usize]);
                    let mut sum = BigUint::ZERO;
                    for edge in edges {
                        before[edge] = sum;
                        sum = &before[edge] + count_of(&self.children[edge]);
                    }
                    sum
                }
            };
            counts.push(count);
        }
        Ok(DagIndex { dag: self, counts, before, by_child, max_size: max_size(context) })
    }

    /// Estimates the counts, whose digits can double at each vertex.
    fn check_counts(&self, context: &Context) -> Result<(), LimitError> {
        let mut estimates = Vec::<Wide>::with_capacity(self.len());
        let mut bytes = 0.0;
        let mut work = 0.0;
        for vertex in self.vertices() {
            let parts = self.children(vertex).iter().map(|child| estimates[child.index()]);
            let edges = parts.len() as f64;
            let gate = self.gate(vertex);
            let estimate = estimate_count(gate, parts);
            let words = estimate.exponent() as f64 / 64.0;
            // An OR vertex keeps a running sum for each edge, and an AND vertex only its product.
            let (numbers, work_per_edge) = match gate {
                Gate::Or => (edges, words),
                Gate::And => (1.0, multiplication_cost(words / edges.max(1.0))),
            };
            bytes += 32.0 * (1.0 + edges) + 8.0 * words * numbers;
            work += edges * work_per_edge;
            context.check(Limit::Memory, bytes as u64, "counting the trees")?;
            context.check(Limit::Work, work as u64, "counting the trees")?;
            let excess = (estimate.exponent() - LARGEST_EXPONENT).max(0);
            estimates.push(estimate.scaled(-excess));
        }
        Ok(())
    }
}

/// The rounded count of a vertex, from those of its children.
fn estimate_count(gate: Gate, children: impl Iterator<Item = Wide>) -> Wide {
    if gate == Gate::Or {
        return children.fold(Wide::ZERO, |sum, child| sum + child);
    }
    let mut product = Wide::ONE;
    for child in children {
        if product.exponent() < LARGEST_EXPONENT {
            product = product * child;
        }
    }
    product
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
        // The root and the index of each subtree whose parent is still to come.
        let mut done: Vec<(VertexId, BigUint)> = Vec::new();
        for vertex in tree.postorder() {
            let mut rank = BigUint::ZERO;
            for (child, digit) in done.drain(done.len() - dag.arity(vertex)..).rev() {
                rank = match dag.gate(vertex) {
                    Gate::And => rank * self.count(child) + digit,
                    Gate::Or => {
                        let edges = &self.by_child[dag.edges(vertex)];
                        let edge = edges
                            [edges.partition_point(|&edge| dag.children[edge as usize] < child)];
                        digit + &self.before[edge as usize]
                    }
                };
            }
            done.push((vertex, rank));
        }
        done.pop().map_or(BigUint::ZERO, |(_, rank)| rank)
    }

    /// `index` is below the count of `root`.
    fn unrank(&self, root: VertexId, index: BigUint) -> Result<Embedding<'a>, LimitError> {
        let dag = self.dag;
        let mut vertices = Vec::new();
        let mut pending = vec![(root, index)];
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
