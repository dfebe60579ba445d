//! The circuit of an index, with a copy of each vertex for each place at which it occurs.
//!
//! A vertex of a circuit stands for markings at relative positions, so it has no weight of its own.
//! Here each leaf is one node of the input. For a graph that copies nothing but the leaves, and for
//! a word or a forest the size is linear in the uncompressed input.

use tree_core::{Context, HashMap, Limit, LimitError};

use super::answer::{Answer, MarkedNode};
use super::circuit::{Occurrence, Vertex};
use super::grammar::Frame;
use super::index::Index;
use super::marks::Marks;

/// What a gate takes, with its entry in the table of occurrences and a small value.
const GATE_BYTES: u64 = 128;
const WHAT: &str = "the index of the answers, node by node,";

tree_core::id_type! {
    /// A gate of an [`Unfolded`] circuit.
    pub(super) struct GateId;
}

/// A set of markings.
#[derive(Clone, Copy, Debug)]
pub(super) enum Gate {
    /// The marking of nothing.
    Empty,
    Node {
        position: u64,
        marks: Marks,
    },
    Product([GateId; 2]),
    Union([GateId; 2]),
}

#[derive(Clone, Debug)]
pub(super) struct Unfolded {
    /// Each after its inputs. The last is the set of all answers, and without answers there is none.
    pub(super) gates: Vec<Gate>,
}

/// An [`Occurrence`] in machine words.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Place {
    vertex: usize,
    start: u64,
    hole: u64,
}

impl Place {
    fn of(occurrence: &Occurrence, context: &Context) -> Result<Self, LimitError> {
        match (occurrence.frame.start.to_u64(), occurrence.frame.hole.to_u64()) {
            (Some(start), Some(hole)) => Ok(Self { vertex: occurrence.vertex, start, hole }),
            _ => Err(LimitError::new(Limit::Size, context.limit(Limit::Size), WHAT)),
        }
    }
}

impl Unfolded {
    pub(super) fn of(index: &Index<'_>) -> Result<Self, LimitError> {
        let context = &index.context;
        let circuit = &*index.circuit;
        let mut gates = Vec::new();
        let mut done = HashMap::<Place, GateId>::default();
        let mut waiting = Vec::new();
        if let Some(root) = index.root {
            waiting.push(Place::of(&circuit.follow(root, &Frame::WHOLE), context)?);
        }
        while let Some(&place) = waiting.last() {
            let vertex = circuit.vertices[place.vertex];
            let gate = match vertex {
                Vertex::Node(marks) => {
                    // A word is stored backwards.
                    let position = index.last_letter.map_or(place.start, |last| last - place.start);
                    Gate::Node { position, marks }
                }
                Vertex::Product([first, second]) | Vertex::Union([first, second]) => {
                    let frame = Frame { start: place.start.into(), hole: place.hole.into() };
                    let first = Place::of(&circuit.follow(first, &frame), context)?;
                    let second = Place::of(&circuit.follow(second, &frame), context)?;
                    let Some(&first) = done.get(&first) else {
                        waiting.push(first);
                        continue;
                    };
                    let Some(&second) = done.get(&second) else {
                        waiting.push(second);
                        continue;
                    };
                    match vertex {
                        Vertex::Product(_) => Gate::Product([first, second]),
                        _ => Gate::Union([first, second]),
                    }
                }
            };
            waiting.pop();
            done.insert(place, GateId::new(gates.len()));
            gates.push(gate);
            // Ids have 32 bits.
            let bytes =
                if gates.len() < 1 << 31 { gates.len() as u64 * GATE_BYTES } else { u64::MAX };
            context.check(Limit::Memory, bytes, WHAT)?;
        }

        let mut unfolded = Self { gates };
        if index.has_empty {
            unfolded.add_empty_answer();
        }
        Ok(unfolded)
    }

    fn add_empty_answer(&mut self) {
        let others = self.root();
        let empty = GateId::new(self.gates.len());
        self.gates.push(Gate::Empty);
        if let Some(others) = others {
            self.gates.push(Gate::Union([empty, others]));
        }
    }

    /// The gate of all answers, if there are any.
    pub(super) fn root(&self) -> Option<GateId> {
        self.gates.len().checked_sub(1).map(GateId::new)
    }

    /// The answer that takes the branch that `choose` gives at each union on its way. The unions
    /// are met depth first, so each depends only on the choices before it.
    pub(super) fn answer(&self, mut choose: impl FnMut([GateId; 2]) -> GateId) -> Answer {
        let mut nodes = Vec::new();
        let mut waiting = Vec::from_iter(self.root());
        while let Some(gate) = waiting.pop() {
            match self.gates[gate.index()] {
                Gate::Empty => {}
                Gate::Node { position, marks } => {
                    nodes.push(MarkedNode { position: position.into(), marks });
                }
                Gate::Product(factors) => waiting.extend(factors),
                Gate::Union(branches) => waiting.push(choose(branches)),
            }
        }
        nodes.sort_unstable();
        Answer { nodes }
    }
}
