//! Whether some element obeys a [`Rule`], where a port holds one vertex.
//!
//! The state has the lane of the vertex at each port. A vertex is judged when it is forgotten, or
//! sooner if no further edge could change the result. An edge is judged when it is added.

use std::sync::Arc;

use super::bits::{Lanes, Layout};
use super::rule::{FOUND, Rule, Way};
use super::verdict::Verdict;
use crate::answers::Marks;
use crate::graphs::ones::ones;
use crate::graphs::program::{Link, Op, Port, Ports};

#[derive(Clone, Debug)]
pub(super) struct Witness {
    rule: Arc<Rule>,
    /// A rule that counts nothing is decided when its element is made, and has none.
    pub(super) lanes: Option<Lanes>,
    /// Whether the lanes of a join are just the bits of both sides.
    is_join_trivial: bool,
}

impl Witness {
    pub(super) fn new(rule: Rule, ports: usize, layout: &mut Layout) -> Self {
        let bits =
            if rule.is_about_edges { rule.vertex_facts.len() as u32 } else { rule.lane_bits };
        let lanes = (!rule.counters.is_empty()).then(|| layout.lanes(bits.max(1), ports));
        let is_join_trivial = rule.is_about_edges
            || rule.counters.iter().map(|counter| counter.most).sum::<u64>() <= 1;
        Self { rule: rule.into(), lanes, is_join_trivial }
    }

    #[inline]
    pub(super) fn apply(&self, state: &mut [u64], op: &Op, marks: Marks) -> Verdict {
        let rule = &*self.rule;
        // A rule about one given element fails for good once that element has been judged.
        let mut is_last_chance =
            marks & rule.singles != 0 && (self.lanes.is_none() || matches!(op, Op::Edge { .. }));
        let is_found = match (*op, self.lanes) {
            (Op::Vertex { port, tests, .. }, Some(lanes)) => {
                store(state, lanes, port, rule.vertex(marks, tests))
            }
            (Op::Vertex { tests, .. }, None) => rule.vertex(marks, tests) == FOUND,
            (Op::Edge { ends, link, tests }, lanes) if rule.is_about_edges => {
                let ends = ones(ends)
                    .filter_map(|end| Some((Way::at(end, link), lanes?.at(end).get(state))));
                rule.holds_of_edge(rule.edge(marks, tests), ends)
            }
            (Op::Edge { ends, link, tests }, Some(lanes)) => {
                self.add_edge(state, lanes, ends, link, rule.edge(marks, tests))
            }
            (Op::Forget(port), Some(lanes)) => {
                let lane = lanes.at(port).get(state);
                lanes.at(port).set(state, 0);
                is_last_chance = rule.is_single(lane);
                !rule.is_about_edges && rule.holds_of_vertex(lane)
            }
            _ => false,
        };
        if is_found {
            Some(true)
        } else if is_last_chance {
            Some(false)
        } else {
            None
        }
    }

    /// Sets the bits that ops at these `ports` look at.
    pub(super) fn add_footprint(&self, bits: &mut [u64], ports: Ports) {
        if let Some(lanes) = self.lanes {
            lanes.fill(bits, ports);
        }
    }

    /// Counts an edge with the facts `edge` at each of its ends. Tells whether a witness is found.
    #[inline]
    fn add_edge(
        &self,
        state: &mut [u64],
        lanes: Lanes,
        ends: Ports,
        link: Link,
        edge: u64,
    ) -> bool {
        let rule = &*self.rule;
        let first = ends.trailing_zeros() as Port;
        let other_ends = ends & (ends - 1);
        let has_two_ends = other_ends != 0 && other_ends & (other_ends - 1) == 0;
        if has_two_ends {
            let second = other_ends.trailing_zeros() as Port;
            let a = lanes.at(first).get(state);
            let b = lanes.at(second).get(state);
            return store(state, lanes, first, rule.touched(a, Way::at(first, link), b, edge))
                || store(state, lanes, second, rule.touched(b, Way::at(second, link), a, edge));
        }
        // A hyperedge, or a loop, which meets its vertex twice.
        let times = if link == Link::Loop { 2 } else { 1 };
        for _ in 0..times {
            for end in ones(ends) {
                let neighbours = ones(ends & !(1 << end)).map(|other| lanes.at(other).get(state));
                let lane = rule.touched_by_many(lanes.at(end).get(state), neighbours, edge);
                if store(state, lanes, end, lane) {
                    return true;
                }
            }
        }
        false
    }

    /// Adds up the counters of the ports at which both sides have something.
    #[inline]
    pub(super) fn join(&self, state: &mut [u64], [a, b]: [&[u64]; 2]) -> Verdict {
        if self.is_join_trivial {
            return None;
        }
        let lanes = self.lanes?;
        for (word, first_port) in lanes.words() {
            for bit in ones(lanes.occupied(word.get(a)) & lanes.occupied(word.get(b))) {
                let port = first_port + lanes.port_of_bit(bit);
                let sum = self.rule.sum(lanes.at(port).get(a), lanes.at(port).get(b));
                if store(state, lanes, port, sum) {
                    return Some(true);
                }
            }
        }
        None
    }
}

/// Tells whether `lane` is [`FOUND`], and else stores it.
#[inline]
fn store(state: &mut [u64], lanes: Lanes, port: Port, lane: u64) -> bool {
    if lane != FOUND {
        lanes.at(port).set(state, lane);
    }
    lane == FOUND
}
