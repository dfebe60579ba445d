//! Whether a subgraph is connected or acyclic, where a port holds one vertex.
//!
//! The state is the partition of the ports into the components of the subgraph so far. An edge
//! within one component closes a cycle. A component that loses its last port can grow no more, so
//! in a connected subgraph it has to be the only one.

use super::bits::{Field, Lanes, Layout, bits_for};
use super::verdict::Verdict;
use crate::answers::Marks;
use crate::graphs::ones::ones;
use crate::graphs::program::{Link, Op, Port, Ports};

/// The subgraph that a set stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Subgraph {
    /// These vertices, and all edges between them.
    Induced,
    /// These edges, and their ends.
    Edges,
    /// These edges, and all vertices.
    Spanning,
}

/// The degrees in the set, which another part keeps, and the one at which that part allows no
/// further edge. Such a vertex leaves its component at once, so that a set of paths is known by
/// their ends alone.
#[derive(Clone, Copy, Debug)]
pub(super) struct FullDegree {
    pub(super) degrees: Lanes,
    pub(super) bound: u64,
}

/// What is asked of the subgraph of one set.
#[derive(Clone, Copy, Debug)]
pub(super) struct Demand {
    pub(super) set: Marks,
    pub(super) subgraph: Subgraph,
    pub(super) is_connected: bool,
    pub(super) is_acyclic: bool,
    pub(super) full_degree: Option<FullDegree>,
}

#[derive(Clone, Debug)]
pub(super) struct Components {
    demand: Demand,
    /// For a vertex of the subgraph, one more than the first port of its component. Where only
    /// cycles matter, a component at a single port is as none.
    lanes: Lanes,
    /// Whether a component has lost its last port.
    is_closed: Field,
}

impl Components {
    pub(super) fn new(demand: Demand, ports: usize, layout: &mut Layout) -> Self {
        let lanes = layout.lanes(bits_for(ports.max(1) as u64), ports);
        Self { demand, lanes, is_closed: layout.field(demand.is_connected.into()) }
    }

    #[inline]
    pub(super) fn apply(&self, state: &mut [u64], op: &Op, marks: Marks) -> Verdict {
        let is_member = marks & self.demand.set != 0;
        let subgraph = self.demand.subgraph;
        let can_hold = match *op {
            Op::Vertex { port, .. }
                if subgraph == Subgraph::Spanning
                    || (subgraph == Subgraph::Induced && is_member) =>
            {
                self.enter(state, port);
                self.is_open(state)
            }
            Op::Edge { ends, .. } if subgraph == Subgraph::Induced => {
                let members = ones(ends).filter(|&end| self.lanes.at(end).get(state) != 0);
                self.unite_all(state, members.map(|end| 1 << end).sum())
            }
            Op::Edge { ends, link, .. } if is_member => {
                let is_forbidden_loop = link == Link::Loop && self.demand.is_acyclic;
                !is_forbidden_loop
                    && self.is_open(state)
                    && self.unite_all(state, ends)
                    && self.release_full(state, ends)
            }
            Op::Forget(port) => self.leave(state, port),
            _ => true,
        };
        if can_hold { None } else { Some(false) }
    }

    /// Whether the subgraph may still grow.
    #[inline]
    fn is_open(&self, state: &[u64]) -> bool {
        self.is_closed.get(state) == 0
    }

    /// The component of a port, which is a new one if it had none.
    #[inline]
    fn enter(&self, state: &mut [u64], port: Port) -> u64 {
        let lane = self.lanes.at(port);
        if lane.get(state) == 0 {
            lane.set(state, u64::from(port) + 1);
        }
        lane.get(state)
    }

    /// Unites the components of two ports. This and the next functions tell whether the demand can
    /// still be met.
    #[inline]
    fn unite(&self, state: &mut [u64], a: Port, b: Port) -> bool {
        let a = self.enter(state, a);
        let b = self.enter(state, b);
        self.lanes.replace(state, a.max(b), a.min(b));
        a != b || !self.demand.is_acyclic
    }

    #[inline]
    fn unite_all(&self, state: &mut [u64], ports: Ports) -> bool {
        let mut ports = ones(ports);
        let Some(first) = ports.next() else { return true };
        if self.demand.is_connected {
            self.enter(state, first);
        }
        ports.all(|port| self.unite(state, first, port))
    }

    /// Takes out those of `ports` that have their [`FullDegree`].
    #[inline]
    fn release_full(&self, state: &mut [u64], ports: Ports) -> bool {
        let Some(FullDegree { degrees, bound }) = self.demand.full_degree else { return true };
        ones(ports).all(|port| degrees.at(port).get(state) != bound || self.leave(state, port))
    }

    /// Takes a port out of its component, which is then named after the first port that it has
    /// left.
    #[inline]
    fn leave(&self, state: &mut [u64], port: Port) -> bool {
        let component = self.lanes.at(port).get(state);
        if component == 0 {
            return true;
        }
        self.lanes.at(port).set(state, 0);
        match self.lanes.find(state, component) {
            Some(_) if !self.demand.is_connected && self.lanes.count(state, component) == 1 => {
                self.lanes.replace(state, component, 0)
            }
            Some(first) => self.lanes.replace(state, component, u64::from(first) + 1),
            None if self.demand.is_connected => {
                self.is_closed.set(state, 1);
                return self.lanes.is_empty(state);
            }
            None => {}
        }
        true
    }

    #[inline]
    pub(super) fn join(&self, state: &mut [u64], [a, b]: [&[u64]; 2], common: Ports) -> Verdict {
        let lanes = self.lanes;
        if !self.is_open(state) {
            // One side has a finished component, so the other must have nothing.
            let is_untouched = |side| self.is_open(side) && lanes.is_empty(side);
            return if is_untouched(a) || is_untouched(b) { None } else { Some(false) };
        }
        // Starts from the partition of `a`, and ties each port to the first of its component in
        // `b`.
        for (word, _) in lanes.words() {
            word.set(state, word.get(a));
        }
        for (word, first_port) in lanes.words() {
            for bit in ones(lanes.occupied(word.get(b))) {
                let port = first_port + lanes.port_of_bit(bit);
                let leader = lanes.at(port).get(b) as Port - 1;
                if leader == port {
                    self.enter(state, port);
                } else if !self.unite(state, leader, port) {
                    return Some(false);
                }
            }
        }
        if self.release_full(state, common) { None } else { Some(false) }
    }
}
