//! Whether some element obeys a [`Rule`], where a port holds one vertex.

use std::sync::Arc;

use super::Verdict;
use super::bits::{Lanes, Layout};
use super::rule::{FOUND, Rule, Way};
use crate::answers::Marks;
use crate::graphs::ones;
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
        let mut is_last_chance =
            marks & rule.singles != 0 && (self.lanes.is_none() || matches!(op, Op::Edge { .. }));
        let is_found = match (*op, self.lanes) {
            (Op::Vertex { port, tests, .. }, Some(lanes)) => {
                store(state, lanes, port, rule.vertex(marks, tests))
            }
            (Op::Vertex { tests, .. }, None) => rule.vertex(marks, tests) == FOUND,
            (Op::Edge { ends, tests, .. }, lanes) if rule.is_about_edges => {
                let ends = ones(ends).filter_map(|end| Some(lanes?.at(end).get(state)));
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
        (is_found || is_last_chance).then_some(is_found)
    }

    /// Tells whether a witness is found.
    #[inline]
    fn add_edge(
        &self,
        state: &mut [u64],
        lanes: Lanes,
        ends: Ports,
        link: Link,
        edge: u64,
    ) -> bool {
        let (rule, first, rest) = (&*self.rule, ends.trailing_zeros() as Port, ends & (ends - 1));
        if rest != 0 && rest & (rest - 1) == 0 {
            let second = rest.trailing_zeros() as Port;
            let (a, b) = (lanes.at(first).get(state), lanes.at(second).get(state));
            return store(state, lanes, first, rule.touched(a, Way::at(first, link), b, edge))
                || store(state, lanes, second, rule.touched(b, Way::at(second, link), a, edge));
        }
        let times = if link == Link::Loop { 2 } else { 1 };
        std::iter::repeat_n(ones(ends), times).flatten().any(|end| {
            let others = ones(ends & !(1 << end)).map(|other| lanes.at(other).get(state));
            let lane = rule.touched_by_many(lanes.at(end).get(state), others, edge);
            store(state, lanes, end, lane)
        })
    }

    #[inline]
    pub(super) fn join(&self, state: &mut [u64], [a, b]: [&[u64]; 2]) -> Verdict {
        let lanes = self.lanes.filter(|_| !self.is_join_trivial)?;
        for (word, first) in lanes.words() {
            for bit in ones(lanes.occupied(word.get(a)) & lanes.occupied(word.get(b))) {
                let port = first + lanes.port_of_bit(bit);
                if store(
                    state,
                    lanes,
                    port,
                    self.rule.sum(lanes.at(port).get(a), lanes.at(port).get(b)),
                ) {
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
