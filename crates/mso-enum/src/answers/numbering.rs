//! The count of each vertex of a circuit, which steers a number down to its answer.
//!
//! A union has the answers of its first branch and then those of its second. In a product, the
//! number i stands for the answers i / n and i mod n of the factors, where the second has n. Counts
//! are tried in 128 bits first, since big integers cost an allocation each.

use num_bigint::BigUint;
use num_integer::Integer;
use tree_core::{Context, LimitError};

use super::algebra::Algebra;
use super::circuit::{Circuit, Vertex};
use super::counting::Counts;

/// By vertex.
#[derive(Clone, Debug)]
pub(super) enum Numbering {
    /// The root's count fits. Only a vertex that it does not reach can have more, and is then left
    /// at the most.
    Short(Vec<u128>),
    Long(Vec<BigUint>),
}

impl Numbering {
    pub(super) fn new(
        circuit: &Circuit,
        root: Option<usize>,
        context: &Context,
    ) -> Result<Self, LimitError> {
        // The root reaches no vertex after it, so its count is the last.
        let vertices = &circuit.vertices[..root.map_or(0, |root| root + 1)];
        let mut short = Vec::<u128>::with_capacity(vertices.len());
        for vertex in vertices {
            short.push(match *vertex {
                Vertex::Node(_) => 1,
                Vertex::Product([a, b]) => short[a.target()].saturating_mul(short[b.target()]),
                Vertex::Union([a, b]) => short[a.target()].saturating_add(short[b.target()]),
            });
        }
        if short.last() != Some(&u128::MAX) {
            return Ok(Self::Short(short));
        }
        drop(short);
        let mut algebra = Counts::new(context);
        let mut long = Vec::with_capacity(vertices.len());
        for vertex in vertices {
            long.push(match *vertex {
                Vertex::Node(marks) => algebra.node(marks, 0),
                Vertex::Product([a, b]) => algebra.product(&long[a.target()], &long[b.target()]),
                Vertex::Union([a, b]) => algebra.union(&long[a.target()], &long[b.target()]),
            });
            algebra.check(context)?;
        }
        Ok(Self::Long(long))
    }

    /// The count of the root.
    pub(super) fn total(&self) -> BigUint {
        match self {
            Self::Short(counts) => counts.last().copied().unwrap_or(0).into(),
            Self::Long(counts) => counts.last().cloned().unwrap_or_default(),
        }
    }
}

/// The number of an answer within one vertex.
pub(super) trait Number: Integer + for<'a> std::ops::SubAssign<&'a Self> {
    /// Its numbers in the two halves of a product, of which the second has `count` answers.
    #[inline]
    fn split(self, count: &Self) -> [Self; 2] {
        if self < *count { [Self::zero(), self] } else { self.div_rem(count).into() }
    }
}

impl Number for u128 {}
impl Number for BigUint {}
