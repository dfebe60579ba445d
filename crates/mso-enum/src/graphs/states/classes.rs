//! The states of rules and of connectivity where a port holds a class of vertices.
//!
//! All vertices of a class get the same edges from now on, so a state need not tell how many of
//! them are alike. No variable holds an edge here, so a counter of a rule only tells whether there
//! is a neighbour of its kind.

use super::rule::{FOUND, Rule, Way};
use super::verdict::Next;
use crate::answers::Marks;
use crate::graphs::program::{Op, Port, Ports};

/// The state of a rule is the set of the pairs of a port and a lane that some vertex has.
fn pairs(state: &[u64]) -> impl Iterator<Item = (Port, u64)> + Clone {
    state.as_chunks().0.iter().map(|&[port, lane]| (port as Port, lane))
}

/// The state with these pairs, sorted and end to end.
fn set_of(pairs: impl Iterator<Item = (Port, u64)>) -> Vec<u64> {
    let mut pairs: Vec<_> = pairs.map(|(port, lane)| [port.into(), lane]).collect();
    pairs.sort_unstable();
    pairs.dedup();
    pairs.into_flattened()
}

/// The state after `op` of "some vertex obeys `rule`".
pub(super) fn witness_after(rule: &Rule, before: &[u64], op: &Op, marks: Marks) -> Next {
    let after = match *op {
        Op::Vertex { port, tests, .. } => {
            set_of(pairs(before).chain([(port, rule.vertex(marks, tests))]))
        }
        Op::Edge { ends, link, .. } => {
            let is_end = |port: Port| ends >> port & 1 == 1;
            let with_new_neighbours = |(port, mut lane): (Port, u64)| {
                for (other_port, neighbour) in pairs(before) {
                    if lane != FOUND && other_port != port && is_end(port) && is_end(other_port) {
                        lane = rule.touched(lane, Way::at(port, link), neighbour, 0);
                    }
                }
                (port, lane)
            };
            set_of(pairs(before).map(with_new_neighbours))
        }
        Op::Forget(gone) => {
            let leaving = || pairs(before).filter(|&(port, _)| port == gone);
            if leaving().any(|(_, lane)| rule.holds_of_vertex(lane)) {
                return Next::Settled(true);
            }
            if leaving().any(|(_, lane)| rule.is_single(lane)) {
                return Next::Settled(false);
            }
            set_of(pairs(before).filter(|&(port, _)| port != gone))
        }
        Op::Rename { from, to } => {
            let renamed = |port| if port == from { to } else { port };
            set_of(pairs(before).map(|(port, lane)| (renamed(port), lane)))
        }
    };
    if after.contains(&FOUND) { Next::Settled(true) } else { Next::Open(after) }
}

/// The state of a rule on a disjoint union.
pub(super) fn lanes_of_both([a, b]: [&[u64]; 2]) -> Vec<u64> {
    set_of(pairs(a).chain(pairs(b)))
}

/// The state of connectivity: the ports of each component, sorted.
fn canonical(mut components: Vec<Ports>) -> Next {
    components.sort_unstable();
    // A component without ports gets no more edges, so it has to be the only one.
    if let [0, _, ..] = components[..] {
        return Next::Settled(false);
    }
    // Components with the same ports are joined all at once or never, so three are as two.
    let at_most_twice = components.chunk_by(|a, b| a == b).flat_map(|alike| alike.iter().take(2));
    Next::Open(at_most_twice.copied().collect())
}

/// The state of connectivity after `op`. `is_member` tells whether a new vertex is in the set.
pub(super) fn components_after(before: &[Ports], op: &Op, is_member: bool) -> Next {
    let mut components = before.to_vec();
    match *op {
        Op::Vertex { port, .. } if is_member => components.push(1 << port),
        Op::Vertex { .. } => {}
        Op::Edge { ends, .. } => {
            let touched = before.iter().filter(|&ports| ports & ends != 0);
            let united = touched.fold(0, |union, ports| union | ports);
            // The set gets new edges only if it has members in both classes.
            if united & ends == ends {
                components.retain(|ports| ports & ends == 0);
                components.push(united);
            }
        }
        Op::Forget(port) => {
            for ports in &mut components {
                *ports &= !(1 << port);
            }
        }
        Op::Rename { from, to } => {
            for ports in components.iter_mut().filter(|ports| **ports >> from & 1 == 1) {
                *ports &= !(1 << from);
                *ports |= 1 << to;
            }
        }
    }
    canonical(components)
}

/// The state of connectivity on a disjoint union.
pub(super) fn components_of_both(sides: [&[Ports]; 2]) -> Next {
    canonical(sides.concat())
}
