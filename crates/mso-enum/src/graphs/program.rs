//! The terms that build a graph, in postfix order.
//!
//! A part of the graph meets the rest through its ports. Under a tree decomposition a port holds
//! one vertex, and under a clique-width expression a class of them.

use tree_core::IndexSet;

use super::graph::{Element, Graph};
use crate::Test;

/// A set of ports is a word.
pub(super) const MAX_PORTS: usize = 64;
/// The bit of `tests` that says that a vertex has a loop. The query's tests have those before it.
pub(super) const HAS_LOOP: u8 = 63;

pub(super) type Port = u8;
pub(super) type Ports = u64;

/// How an edge joins its ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Link {
    /// An edge or a hyperedge.
    Undirected,
    Directed {
        tail: Port,
    },
    Loop,
}

/// All that the states of a query see of a step.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Op {
    /// A shared vertex is made in several parts, and a join fuses its copies.
    Vertex { port: Port, tests: u64, is_shared: bool },
    /// Between classes, this is every edge from one to the other.
    Edge { ends: Ports, link: Link, tests: u64 },
    /// The port gets no more edges.
    Forget(Port),
    /// Only classes are renamed.
    Rename { from: Port, to: Port },
}

impl Op {
    /// The ports that it makes, joins or ends.
    pub(super) fn ports(&self) -> Ports {
        match *self {
            Op::Vertex { port, .. } | Op::Forget(port) => 1 << port,
            Op::Edge { ends, .. } => ends,
            Op::Rename { from, to } => 1 << from | 1 << to,
        }
    }
}

/// A step of a machine with a stack of parts of the graph.
#[derive(Clone, Copy, Debug)]
pub(super) enum Instruction {
    /// Starts a part.
    Empty,
    /// Changes the last part. Each element that an answer can hold is owned by one instruction.
    Apply { op: Op, owned: Option<Element> },
    /// Joins the last two parts, which both have the vertices at these ports.
    Join { common: Ports },
}

#[derive(Clone, Debug)]
pub(super) struct Program {
    pub(super) instructions: Vec<Instruction>,
    /// How many ports it uses.
    pub(super) ports: usize,
    /// Whether a port holds a class of vertices, and not just one.
    pub(super) has_classes: bool,
}

/// The tests that an element passes, a bit each.
pub(super) fn passed(graph: &Graph, element: Element, tests: &IndexSet<Test>) -> u64 {
    tests.iter().zip(0..).map(|(test, bit)| u64::from(graph.passes(element, test)) << bit).sum()
}

/// Those of each vertex, with [`HAS_LOOP`].
pub(super) fn vertex_tests(graph: &Graph, tests: &IndexSet<Test>) -> Vec<u64> {
    let mut all = Vec::from_iter(
        graph.vertices().map(|vertex| passed(graph, Element::Vertex(vertex), tests)),
    );
    for edge in graph.loops() {
        all[graph.ends(edge)[0].index()] |= 1 << HAS_LOOP;
    }
    all
}

/// How the tables of a query grow, as far as its formula shows. Heuristics compare decompositions
/// by it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Growth {
    /// The ways to mark a vertex, on which the two sides of a join have to agree.
    pub(super) vertex_marks: f64,
    pub(super) edge_marks: f64,
    /// The states of a port whose marks are given.
    pub(super) states: f64,
}

impl Growth {
    /// For a decomposition that is made without a query.
    pub(super) const TYPICAL: Self = Self { vertex_marks: 2.0, edge_marks: 2.0, states: 1.5 };
    /// About how many nanoseconds one state takes in one step.
    pub(super) const STEPS_A_STATE: f64 = 30.0;

    /// The states of a part with so many ports, and so many vertices and edges in all.
    pub(super) fn table(&self, ports: usize, vertices: usize, edges: usize) -> f64 {
        let by_ports = (self.vertex_marks * self.states).powi(ports as i32);
        let markings = self.vertex_marks.powi(vertices as i32) * self.edge_marks.powi(edges as i32);
        // Without free variables a table has one state, but quantifiers work on tables inside it.
        if self.vertex_marks * self.edge_marks > 1.0 { by_ports.min(markings) } else { by_ports }
    }
}
