//! The AND/OR DAG of the answers, with a shift on every edge.
//!
//! Unions are rotated as in Muñoz and Riveros, *Streaming Enumeration on Nested Documents*, so that at most two
//! first branches lead from any union to a vertex that is none.

use tree_core::{Context, HashMap, IndexSet, Limit, LimitError};

use super::Marks;
use super::grammar::{Frame, Shift};
use super::tables::Algebra;
use crate::Position;

const AFTER_HOLE: u32 = 1 << 31;
const HAS_HOLE: u32 = 1 << 30;
/// Larger numbers are stored apart.
const INLINE: u32 = 1 << 31;

/// A vertex with two flags, and the numbers of a [`Shift`].
#[derive(Clone, Copy, Debug)]
pub(crate) struct Edge([u32; 3]);

impl Edge {
    fn to(vertex: usize) -> Self {
        Self([vertex as u32 | HAS_HOLE, 0, 0])
    }

    #[inline]
    pub(super) fn target(self) -> usize {
        (self.0[0] & (HAS_HOLE - 1)) as usize
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Vertex {
    /// The first node of its frame.
    Node(Marks),
    Product([Edge; 2]),
    Union([Edge; 2]),
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Circuit {
    /// Each after its targets.
    pub(super) vertices: Vec<Vertex>,
    nodes: HashMap<Marks, Edge>,
    large: IndexSet<Position>,
}

impl Circuit {
    #[inline]
    fn shift(&self, Edge([flags, start, hole]): Edge) -> Shift {
        let number = |stored: u32| {
            if stored < INLINE {
                u64::from(stored).into()
            } else {
                self.large[(stored - INLINE) as usize].clone()
            }
        };
        Shift {
            frame: Frame { start: number(start), hole: number(hole) },
            is_after_hole: flags & AFTER_HOLE != 0,
            has_hole: flags & HAS_HOLE != 0,
        }
    }

    /// The vertex at the end of `edge`, and its frame.
    #[inline(always)]
    pub(super) fn follow(&self, edge: Edge, frame: &Frame) -> (usize, Frame) {
        let Edge([flags, own_start, own_hole]) = edge;
        match frame.start.to_u64().zip(frame.hole.to_u64()) {
            Some((start, hole)) if (start | hole) < 1 << 62 && (own_start | own_hole) < INLINE => {
                let hole_if = |flag| if flags & flag == 0 { 0 } else { hole };
                let start = start + u64::from(own_start) + hole_if(AFTER_HOLE);
                (
                    edge.target(),
                    Frame {
                        start: start.into(),
                        hole: (u64::from(own_hole) + hole_if(HAS_HOLE)).into(),
                    },
                )
            }
            _ => (edge.target(), self.far_frame(edge, frame)),
        }
    }

    #[cold]
    fn far_frame(&self, edge: Edge, frame: &Frame) -> Frame {
        self.shift(edge).apply(frame)
    }

    fn add(&mut self, vertex: Vertex) -> Edge {
        self.vertices.push(vertex);
        Edge::to(self.vertices.len() - 1)
    }

    fn branches(&mut self, edge: Edge) -> Option<[Edge; 2]> {
        let Vertex::Union(branches) = self.vertices[edge.target()] else { return None };
        let shift = self.shift(edge);
        Some(branches.map(|branch| self.shifted(&branch, &shift)))
    }
}

impl Algebra for Circuit {
    type Set = Edge;

    fn node(&mut self, marks: Marks, _: Marks) -> Edge {
        let edge = self.nodes.get(&marks).copied().unwrap_or_else(|| self.add(Vertex::Node(marks)));
        *self.nodes.entry(marks).or_insert(edge)
    }

    fn product(&mut self, a: &Edge, b: &Edge) -> Edge {
        self.add(Vertex::Product([*a, *b]))
    }

    fn union(&mut self, a: &Edge, b: &Edge) -> Edge {
        let Some([first, third]) = self.branches(*a) else {
            return self.add(Vertex::Union([*a, *b]));
        };
        let Some([second, fourth]) = self.branches(*b) else {
            return self.add(Vertex::Union([*b, *a]));
        };
        [third, second, first]
            .into_iter()
            .fold(fourth, |rest, branch| self.add(Vertex::Union([branch, rest])))
    }

    fn shifted(&mut self, edge: &Edge, shift: &Shift) -> Edge {
        let Shift { frame, is_after_hole, has_hole } = shift.then(&self.shift(*edge));
        let [start, hole] = [frame.start, frame.hole].map(|number| match number.to_u64() {
            Some(small) if small < INLINE.into() => small as u32,
            _ => INLINE + self.large.insert_full(number).0 as u32,
        });
        Edge([
            edge.target() as u32
                | (u32::from(is_after_hole) * AFTER_HOLE)
                | (u32::from(has_hole) * HAS_HOLE),
            start,
            hole,
        ])
    }

    fn bytes(&self) -> u64 {
        let fits = self.vertices.len().max(self.large.len()) < HAS_HOLE as usize / 2;
        let bytes = self.vertices.capacity() * size_of::<Vertex>() + 96 * self.large.len();
        if fits { bytes as u64 } else { u64::MAX }
    }

    fn check(&self, context: &Context) -> Result<(), LimitError> {
        context.check(Limit::Memory, self.bytes(), "the index of the answers")
    }
}
