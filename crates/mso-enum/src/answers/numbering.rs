//! The count of each vertex of a circuit, which steers a number down to its answer.
//!
//! A union has the answers of its first branch and then those of its second. In a product, the
//! number i stands for the answers i / n and i mod n of the factors, where the second has n. Counts
//! are tried in 128 bits first, since big integers cost an allocation each.

use num_bigint::BigUint;
use num_integer::Integer;
use tree_core::{Context, LimitError};

use super::algebra::Algebra;
use super::circuit::{Circuit, Edge, Vertex};
use super::counting::Counts;

/// By vertex, up to the root at least.
#[derive(Clone, Debug)]
pub(crate) enum Numbering {
    /// The root's count fits. Only a vertex that it does not reach can have more, and is then left
    /// at the most.
    Short(Vec<u128>),
    Long(Vec<BigUint>),
}

impl Numbering {
    pub(crate) fn new(
        circuit: &Circuit,
        root: Option<Edge>,
        context: &Context,
    ) -> Result<Self, LimitError> {
        let mut numbering = Self::Short(Vec::new());
        numbering.extend(circuit, root, context)?;
        Ok(numbering)
    }

    /// Counts the vertices up to `root` that have no count yet. It reaches none after it.
    pub(crate) fn extend(
        &mut self,
        circuit: &Circuit,
        root: Option<Edge>,
        context: &Context,
    ) -> Result<(), LimitError> {
        let Some(root) = root else { return Ok(()) };
        let vertices = &circuit.vertices[..=root.target()];
        match self {
            Self::Short(counts) => {
                extend_short(counts, vertices);
                if counts[root.target()] == u128::MAX {
                    *self = Self::Long(Vec::new());
                    return self.extend(circuit, Some(root), context);
                }
                Ok(())
            }
            Self::Long(counts) => extend_long(counts, vertices, context),
        }
    }

    /// The count of the root.
    pub(super) fn total(&self, root: Option<Edge>) -> BigUint {
        match (self, root) {
            (_, None) => BigUint::ZERO,
            (Self::Short(counts), Some(root)) => counts[root.target()].into(),
            (Self::Long(counts), Some(root)) => counts[root.target()].clone(),
        }
    }
}

fn extend_short(counts: &mut Vec<u128>, vertices: &[Vertex]) {
    counts.reserve(vertices.len().saturating_sub(counts.len()));
    for vertex in vertices.iter().skip(counts.len()) {
        counts.push(match *vertex {
            Vertex::Node(_) => 1,
            Vertex::Product([a, b]) => counts[a.target()].saturating_mul(counts[b.target()]),
            Vertex::Union([a, b]) => counts[a.target()].saturating_add(counts[b.target()]),
        });
    }
}

fn extend_long(
    counts: &mut Vec<BigUint>,
    vertices: &[Vertex],
    context: &Context,
) -> Result<(), LimitError> {
    let mut algebra = Counts::new(context);
    counts.reserve(vertices.len().saturating_sub(counts.len()));
    for vertex in vertices.iter().skip(counts.len()) {
        counts.push(match *vertex {
            Vertex::Node(marks) => algebra.node(marks, 0),
            Vertex::Product([a, b]) => algebra.product(&counts[a.target()], &counts[b.target()]),
            Vertex::Union([a, b]) => algebra.union(&counts[a.target()], &counts[b.target()]),
        });
        algebra.check(context)?;
    }
    Ok(())
}

/// The number of an answer within one vertex.
pub(super) trait Number: Integer + for<'a> std::ops::SubAssign<&'a Self> {
    /// Its numbers in the two halves of a product, of which the second has `count` answers.
    #[inline]
    fn split(self, count: &Self) -> [Self; 2] {
        // On graphs nearly every product has a half with one answer, and a division is dear.
        if count.is_one() {
            return [self, Self::zero()];
        }
        if self < *count { [Self::zero(), self] } else { self.div_rem(count).into() }
    }
}

impl Number for u128 {}
impl Number for BigUint {}
