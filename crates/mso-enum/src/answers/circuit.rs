//! The AND/OR DAG of the answers.
//!
//! A vertex stands for a set of markings of one rule of the grammar, wherever that rule occurs. So
//! positions are relative: each edge has a [`Shift`], and the shifts along a path add up to the
//! position of a node.
//!
//! Unions are rotated as in Muñoz and Riveros, *Streaming Enumeration on Nested Documents*, so that
//! at most two first branches lead from any union to a vertex that is none. That bounds the delay.

use tree_core::{Context, HashMap, IndexSet, Limit, LimitError};

use super::algebra::Algebra;
use super::grammar::{Frame, Shift};
use super::marks::Marks;
use crate::position::Position;

/// The flags of a [`Shift`], in the top bits of [`Edge::target_and_flags`].
const AFTER_HOLE: u32 = 1 << 31;
const HAS_HOLE: u32 = 1 << 30;
/// Below this, a frame and a shift add up within a `u64`.
const SMALL_FRAME: u64 = 1 << 62;
/// What a number of [`Circuit::large`] takes with its entry in the table.
const LARGE_BYTES: usize = 96;

/// A number of a shift in 32 bits: itself, or from [`Self::LARGE`] on an index into
/// [`Circuit::large`].
#[derive(Clone, Copy, Debug)]
struct Offset(u32);

impl Offset {
    const LARGE: u32 = 1 << 31;
}

/// An edge to a vertex, with its [`Shift`]. It is packed, since edges are most of an index.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Edge {
    target_and_flags: u32,
    start: Offset,
    hole: Offset,
}

impl Edge {
    /// The edge whose shift changes nothing.
    fn to(vertex: usize) -> Self {
        Self { target_and_flags: vertex as u32 | HAS_HOLE, start: Offset(0), hole: Offset(0) }
    }

    /// The index of its vertex.
    #[inline]
    pub(super) fn target(self) -> usize {
        (self.target_and_flags & !(AFTER_HOLE | HAS_HOLE)) as usize
    }

    #[inline]
    fn has(self, flag: u32) -> bool {
        self.target_and_flags & flag != 0
    }
}

/// A set of markings.
#[derive(Clone, Copy, Debug)]
pub(super) enum Vertex {
    /// These marks on the first node of its frame.
    Node(Marks),
    Product([Edge; 2]),
    Union([Edge; 2]),
}

/// A vertex, with the place in the input at which a path has reached it.
#[derive(Clone, Debug)]
pub(super) struct Occurrence {
    pub(super) vertex: usize,
    pub(super) frame: Frame,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Circuit {
    /// Each after its targets.
    pub(super) vertices: Vec<Vertex>,
    /// The one [`Vertex::Node`] of each set of marks.
    nodes: HashMap<Marks, Edge>,
    /// The numbers that are too large for an [`Offset`].
    large: IndexSet<Position>,
}

impl Circuit {
    #[inline]
    fn unpack(&self, offset: Offset) -> Position {
        match offset.0.checked_sub(Offset::LARGE) {
            None => u64::from(offset.0).into(),
            Some(index) => self.large[index as usize].clone(),
        }
    }

    #[inline]
    fn pack(&mut self, number: Position) -> Offset {
        match number.to_u64() {
            Some(small) if small < Offset::LARGE.into() => Offset(small as u32),
            _ => {
                let (index, _) = self.large.insert_full(number);
                Offset(Offset::LARGE + index as u32)
            }
        }
    }

    #[inline]
    fn shift(&self, edge: Edge) -> Shift {
        Shift {
            frame: Frame { start: self.unpack(edge.start), hole: self.unpack(edge.hole) },
            is_after_hole: edge.has(AFTER_HOLE),
            has_hole: edge.has(HAS_HOLE),
        }
    }

    /// Where `edge` leads from a vertex in `frame`.
    #[inline(always)]
    pub(super) fn follow(&self, edge: Edge, frame: &Frame) -> Occurrence {
        let vertex = edge.target();
        // This is `Shift::apply` on machine words. Listing spends most of its time here.
        if let (Some(start), Some(hole)) = (frame.start.to_u64(), frame.hole.to_u64())
            && (start | hole) < SMALL_FRAME
            && (edge.start.0 | edge.hole.0) < Offset::LARGE
        {
            let hole_if = |flag| if edge.has(flag) { hole } else { 0 };
            let start = start + u64::from(edge.start.0) + hole_if(AFTER_HOLE);
            let hole = u64::from(edge.hole.0) + hole_if(HAS_HOLE);
            return Occurrence { vertex, frame: Frame { start: start.into(), hole: hole.into() } };
        }
        Occurrence { vertex, frame: self.large_frame(edge, frame) }
    }

    #[cold]
    fn large_frame(&self, edge: Edge, frame: &Frame) -> Frame {
        self.shift(edge).apply(frame)
    }

    fn add(&mut self, vertex: Vertex) -> Edge {
        self.vertices.push(vertex);
        Edge::to(self.vertices.len() - 1)
    }

    /// If `edge` leads to a union, edges that lead from the same place straight to its branches.
    fn branches(&mut self, edge: Edge) -> Option<[Edge; 2]> {
        let Vertex::Union(branches) = self.vertices[edge.target()] else { return None };
        let shift = self.shift(edge);
        Some(branches.map(|branch| self.shifted(&branch, &shift)))
    }
}

impl Algebra for Circuit {
    type Set = Edge;

    fn node(&mut self, marks: Marks, _: Marks) -> Edge {
        if let Some(&edge) = self.nodes.get(&marks) {
            return edge;
        }
        let edge = self.add(Vertex::Node(marks));
        self.nodes.insert(marks, edge);
        edge
    }

    fn product(&mut self, a: &Edge, b: &Edge) -> Edge {
        self.add(Vertex::Product([*a, *b]))
    }

    /// The first branch of the result is never a union. `Ranks::union` has to keep the same order.
    fn union(&mut self, a: &Edge, b: &Edge) -> Edge {
        let Some([a_head, a_tail]) = self.branches(*a) else {
            return self.add(Vertex::Union([*a, *b]));
        };
        let Some([b_head, b_tail]) = self.branches(*b) else {
            return self.add(Vertex::Union([*b, *a]));
        };
        let tails = self.add(Vertex::Union([a_tail, b_tail]));
        let rest = self.add(Vertex::Union([b_head, tails]));
        self.add(Vertex::Union([a_head, rest]))
    }

    fn shifted(&mut self, edge: &Edge, shift: &Shift) -> Edge {
        let Shift { frame, is_after_hole, has_hole } = shift.then(&self.shift(*edge));
        let mut target_and_flags = edge.target() as u32;
        if is_after_hole {
            target_and_flags |= AFTER_HOLE;
        }
        if has_hole {
            target_and_flags |= HAS_HOLE;
        }
        Edge { target_and_flags, start: self.pack(frame.start), hole: self.pack(frame.hole) }
    }

    fn bytes(&self) -> u64 {
        // Indices must stay below the flags. Half of that leaves room to grow between two checks.
        if self.vertices.len().max(self.large.len()) >= HAS_HOLE as usize / 2 {
            return u64::MAX;
        }
        (self.vertices.capacity() * size_of::<Vertex>() + LARGE_BYTES * self.large.len()) as u64
    }

    fn check(&self, context: &Context) -> Result<(), LimitError> {
        context.check(Limit::Memory, self.bytes(), "the index of the answers")
    }
}
