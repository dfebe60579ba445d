//! The states of rules and of connectivity where a port holds a class of vertices.
//!
//! No variable holds an edge here, so a counter only tells whether there is a neighbour of its kind.

use super::remembered::Next;
use super::rule::{FOUND, Rule, Way};
use crate::answers::Marks;
use crate::graphs::program::{Op, Port, Ports};

/// The state of a rule is the set of the pairs of a port and a lane that some vertex has.
fn pairs(state: &[u64]) -> impl Iterator<Item = (Port, u64)> + Clone {
    state.as_chunks().0.iter().map(|&[port, lane]| (port as Port, lane))
}

fn set_of(pairs: impl Iterator<Item = (Port, u64)>) -> Vec<u64> {
    let mut pairs: Vec<_> = pairs.map(|(port, lane)| [port.into(), lane]).collect();
    pairs.sort_unstable();
    pairs.dedup();
    pairs.into_flattened()
}

pub(super) fn witness_after(rule: &Rule, before: &[u64], op: &Op, marks: Marks) -> Next {
    let all = pairs(before);
    let after = match *op {
        Op::Vertex { port, tests, .. } => set_of(all.chain([(port, rule.vertex(marks, tests))])),
        Op::Edge { ends, link, .. } => set_of(all.clone().map(|(port, lane)| {
            let is_opposite =
                |other: &(Port, u64)| other.0 != port && ends >> port & ends >> other.0 & 1 == 1;
            let touch = |lane, (_, other)| {
                if lane == FOUND { lane } else { rule.touched(lane, Way::at(port, link), other, 0) }
            };
            (port, all.clone().filter(is_opposite).fold(lane, touch))
        })),
        Op::Forget(gone)
            if all.clone().any(|(port, lane)| port == gone && rule.holds_of_vertex(lane)) =>
        {
            return Err(true);
        }
        Op::Forget(gone)
            if all.clone().any(|(port, lane)| port == gone && rule.is_single(lane)) =>
        {
            return Err(false);
        }
        Op::Forget(gone) => set_of(all.filter(|&(port, _)| port != gone)),
        Op::Rename { from, to } => {
            set_of(all.map(|(port, lane)| (if port == from { to } else { port }, lane)))
        }
    };
    if after.contains(&FOUND) { Err(true) } else { Ok(after) }
}

pub(super) fn lanes_of_both([a, b]: [&[u64]; 2]) -> Vec<u64> {
    set_of(pairs(a).chain(pairs(b)))
}

/// The state of connectivity has the ports of each component. Three with the same ports are as two.
fn tidied(mut components: Vec<Ports>) -> Next {
    components.sort_unstable();
    if let [0, _, ..] = components[..] {
        return Err(false);
    }
    Ok(components.chunk_by(|a, b| a == b).flat_map(|alike| alike.iter().take(2)).copied().collect())
}

pub(super) fn components_after(before: &[Ports], op: &Op, is_member: bool) -> Next {
    let all = before.iter().copied();
    tidied(match *op {
        Op::Vertex { port, .. } => all.chain(is_member.then_some(1 << port)).collect(),
        Op::Edge { ends, .. }
            if all.clone().fold(0, |union, ports| union | ports) & ends == ends =>
        {
            let united =
                all.clone().filter(|ports| ports & ends != 0).fold(0, |union, ports| union | ports);
            all.filter(|ports| ports & ends == 0).chain([united]).collect()
        }
        Op::Edge { .. } => all.collect(),
        Op::Forget(port) => all.map(|ports| ports & !(1 << port)).collect(),
        Op::Rename { from, to } => {
            all.map(|ports| ports & !(1 << from) | (ports >> from & 1) << to).collect()
        }
    })
}

pub(super) fn components_of_both(sides: [&[Ports]; 2]) -> Next {
    tidied(sides.concat())
}
