//! From a builder's equations to the normal form, with the well-foundedness check.
//!
//! Empty and unused classes go, and so do unions of one alternative. The rest are sorted so that the
//! members of a class at one index need only earlier classes at that index. Such an order exists
//! exactly if each size has finitely many members.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use tree_core::graph::Lists;

use super::rules::{Rule, UNBOUNDED};
use super::{Class, Draft, Spec};

/// A class whose smallest member is this large counts as empty, so that sizes never overflow.
const ABSURD_SIZE: u64 = 1 << 62;

/// The normal form of `start`, or the classes on a cycle that gains no atom.
pub(crate) fn normalize(drafts: &[Draft], start: Class) -> Result<Spec, Vec<Class>> {
    let min_sizes = min_sizes(drafts);
    if min_sizes[start.index()].is_none() {
        return Ok(Spec::EMPTY);
    }
    // The parts that have members, of a class that has members.
    let live_parts = |class: usize| {
        let alive = min_sizes[class].is_some();
        let min_sizes = &min_sizes;
        drafts[class].parts().filter(move |part| alive && min_sizes[part.index()].is_some())
    };
    let uses = graph((0..drafts.len()).map(live_parts));
    let used = uses.reachable([start.index() as u32]);

    // Steps that keep the index. Going round a cycle of them gives new members of the same size.
    let level = graph((0..drafts.len()).map(|class| {
        let is_product = matches!(drafts[class], Draft::Product(..));
        let min_sizes = &min_sizes;
        live_parts(class)
            .filter(move |part| is_product || min_sizes[part.index()] == min_sizes[class])
    }));
    let mut order = Vec::new();
    let mut renamed = vec![start; drafts.len()];
    for component in level.components().iter().filter(|nodes| used[nodes[0] as usize]) {
        if level.is_cyclic(component) {
            return Err(component.iter().map(|&class| Class::new(class as usize)).collect());
        }
        let class = component[0] as usize;
        renamed[class] = match uses[class] {
            // A union of one alternative is that alternative, which came earlier.
            [only] => renamed[only as usize],
            _ => {
                order.push(class);
                Class::new(order.len() - 1)
            }
        };
    }

    let rules = order.into_iter().map(|class| {
        let shape = match &drafts[class] {
            Draft::Union(_) => {
                Draft::Union(live_parts(class).map(|p| renamed[p.index()]).collect())
            }
            Draft::Product(a, b, link) => {
                Draft::Product(renamed[a.index()], renamed[b.index()], *link)
            }
            leaf => leaf.clone(),
        };
        Rule { shape, min_size: min_sizes[class].unwrap_or(0), last_index: UNBOUNDED }
    });
    let mut spec = Spec { rules: rules.collect(), start: Some(renamed[start.index()]), period: 1 };
    spec.period = period(&spec);
    set_last_indices(&mut spec);
    Ok(spec)
}

/// The graph with an edge from each class to each of its `parts`.
fn graph(parts: impl Iterator<Item = impl Iterator<Item = Class>>) -> Lists<u32> {
    parts.map(|parts| parts.map(|part| part.index() as u32)).collect()
}

/// The size of the smallest members of each class, by Knuth's generalisation of Dijkstra's algorithm.
pub(super) fn min_sizes(drafts: &[Draft]) -> Vec<Option<u64>> {
    let users = graph(drafts.iter().map(Draft::parts)).reversed();
    let mut sizes = vec![None; drafts.len()];
    let mut heap = BinaryHeap::new();
    for (class, draft) in (0u32..).zip(drafts) {
        match draft {
            Draft::Unit | Draft::Marker(_) => heap.push(Reverse((0, class))),
            Draft::Atom(_) => heap.push(Reverse((1, class))),
            Draft::Union(_) | Draft::Product(..) => {}
        }
    }
    while let Some(Reverse((size, class))) = heap.pop() {
        if size >= ABSURD_SIZE || sizes[class as usize].is_some() {
            continue;
        }
        sizes[class as usize] = Some(size);
        for &user in users[class as usize].iter().filter(|&&user| sizes[user as usize].is_none()) {
            let reached = match drafts[user as usize] {
                Draft::Product(a, b, _) => {
                    sizes[a.index()].zip(sizes[b.index()]).map(|(a, b)| a + b)
                }
                _ => Some(size),
            };
            if let Some(size) = reached {
                heap.push(Reverse((size, user)));
            }
        }
    }
    sizes
}

/// The greatest common divisor of the size differences between alternatives.
fn period(spec: &Spec) -> u64 {
    let mut period = 0u64;
    for rule in &spec.rules {
        let Draft::Union(alternatives) = &rule.shape else { continue };
        for &alternative in alternatives {
            period = num_integer::gcd(period, spec.rule(alternative).min_size - rule.min_size);
        }
    }
    period.max(1)
}

/// Finds the largest index of each finite class. A class on a cycle, or above one, stays unbounded.
fn set_last_indices(spec: &mut Spec) {
    let uses = spec.uses();
    for component in uses.components().iter().filter(|nodes| !uses.is_cyclic(nodes)) {
        let class = Class::new(component[0] as usize);
        let shape = &spec.rule(class).shape;
        let last = |part| spec.rule(part).last_index;
        if shape.parts().any(|part| last(part) == UNBOUNDED) {
            continue;
        }
        let last_index = match *shape {
            Draft::Product(a, b, _) => last(a) + last(b),
            _ => shape.parts().map(|part| last(part) + spec.shift(class, part)).max().unwrap_or(0),
        };
        spec.rules[class.index()].last_index = last_index.min(ABSURD_SIZE);
    }
}
