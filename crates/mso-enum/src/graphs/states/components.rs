//! Whether a subgraph is connected or acyclic, where a port holds one vertex.

use super::Verdict;
use super::bits::{Field, Lanes, Layout, bits_for};
use crate::answers::Marks;
use crate::graphs::ones;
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

#[derive(Clone, Copy, Debug)]
pub(super) struct Demand {
    pub(super) set: Marks,
    pub(super) subgraph: Subgraph,
    pub(super) is_connected: bool,
    pub(super) is_acyclic: bool,
    /// Degrees in the set that another part keeps, and the one at which that part allows no further edge. Such a
    /// vertex leaves its component at once, so that a set of paths is known by their ends alone.
    pub(super) full_degree: Option<(Lanes, u64)>,
}

#[derive(Clone, Debug)]
pub(super) struct Components {
    demand: Demand,
    /// For a vertex of the subgraph, one more than the first port of its component. Where only cycles matter, a
    /// component at a single port is as none.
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
        let is_fine = match (*op, self.demand.subgraph) {
            (Op::Vertex { port, .. }, Subgraph::Induced) if is_member => {
                self.enter(state, port) != 0 && self.is_open(state)
            }
            (Op::Vertex { port, .. }, Subgraph::Spanning) => {
                self.enter(state, port) != 0 && self.is_open(state)
            }
            (Op::Edge { ends, .. }, Subgraph::Induced) => {
                let members = ones(ends).filter(|&end| self.lanes.at(end).get(state) != 0);
                self.unite_all(state, members.map(|end| 1 << end).sum())
            }
            (Op::Edge { ends, link, .. }, _) if is_member => {
                !(link == Link::Loop && self.demand.is_acyclic)
                    && self.is_open(state)
                    && self.unite_all(state, ends)
                    && self.release_full(state, ends)
            }
            (Op::Forget(port), _) => self.leave(state, port),
            _ => true,
        };
        (!is_fine).then_some(false)
    }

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

    /// This and the next ones tell whether the demand can still be met.
    #[inline]
    fn unite(&self, state: &mut [u64], a: Port, b: Port) -> bool {
        let (a, b) = (self.enter(state, a), self.enter(state, b));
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

    #[inline]
    fn release_full(&self, state: &mut [u64], ports: Ports) -> bool {
        let Some((degrees, full)) = self.demand.full_degree else { return true };
        ones(ports).all(|port| degrees.at(port).get(state) != full || self.leave(state, port))
    }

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
            let is_untouched = |side| self.is_open(side) && lanes.is_empty(side);
            return (!is_untouched(a) && !is_untouched(b)).then_some(false);
        }
        lanes.words().for_each(|(word, _)| word.set(state, word.get(a)));
        for (word, first) in lanes.words() {
            for port in ones(lanes.occupied(word.get(b))).map(|bit| first + lanes.port_of_bit(bit))
            {
                let leader = lanes.at(port).get(b) as Port - 1;
                if leader == port {
                    self.enter(state, port);
                } else if !self.unite(state, leader, port) {
                    return Some(false);
                }
            }
        }
        (!self.release_full(state, common)).then_some(false)
    }
}
