//! From a builder's equations to the normal form, with the well-foundedness check.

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
    let live_parts = |class: usize| {
        let alive = min_sizes[class].is_some();
        let min_sizes = &min_sizes;
        drafts[class].parts().filter(move |part| alive && min_sizes[part.index()].is_some())
    };
    let uses = graph((0..drafts.len()).map(live_parts));
    let used = uses.reachable([start.index() as u32]);

    // Steps that keep the index. Going round a cycle of them gives new members of the same size.
    let level = graph((0..drafts.len()).map(|class| {
        let (is_product, min_sizes) = (matches!(drafts[class], Draft::Product(..)), &min_sizes);
        live_parts(class).filter(move |p| is_product || min_sizes[p.index()] == min_sizes[class])
    }));
    let mut order = Vec::new();
    let mut renamed = vec![start; drafts.len()];
    for component in level.components().iter().filter(|nodes| used[nodes[0] as usize]) {
        if level.is_cyclic(component) {
            return Err(component.iter().map(|&class| Class::new(class as usize)).collect());
        }
        let class = component[0] as usize;
        renamed[class] = match uses[class] {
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
Draft::Product(a, b, link) => Draft::Product(renamed[a.index()], renamed[b.index()], *link),
            leaf => leaf.clone(),
        };
        Rule { shape, min_size: min_sizes[class].unwrap_or(0), last_index: UNBOUNDED }
    });
    let mut spec = Spec { rules: rules.collect(), start: Some(renamed[start.index()]), period: 1 };
    spec.period = period(&spec);
    set_last_indices(&mut spec);
    Ok(spec)
}

fn graph(parts: impl Iterator<Item = impl Iterator<Item = Class>>) -> Lists<u32> {
    parts.map(|parts| parts.map(|part| part.index() as u32)).collect()
}

/// Knuth's generalisation of Dijkstra's algorithm.
fn min_sizes(drafts: &[Draft]) -> Vec<Option<u64>> {
    let users = graph(drafts.iter().map(Draft::parts)).reversed();
    let mut sizes = vec![None; drafts.len()];
    let leaves = drafts.iter().zip(0..).filter_map(|(draft, class): (_, u32)| match draft {
        Draft::Unit | Draft::Marker(_) => Some(Reverse((0, class))),
        Draft::Atom(_) => Some(Reverse((1, class))),
        _ => None,
    });
    let mut heap: BinaryHeap<_> = leaves.collect();
    while let Some(Reverse((size, class))) = heap.pop() {
        if size >= ABSURD_SIZE || sizes[class as usize].is_some() {
            continue;
        }
        sizes[class as usize] = Some(size);
        for &user in users[class as usize].iter().filter(|&&user| sizes[user as usize].is_none()) {
            let reached = match drafts[user as usize] {
                Draft::Product(a, b, _) => sizes[a.index()].zip(sizes[b.index()]).map(|(a, b)| a + b),
                _ => Some(size),
            };
            heap.extend(reached.map(|size| Reverse((size, user))));
        }
    }
    sizes
}

/// The greatest common divisor of the size differences between alternatives.
fn period(spec: &Spec) -> u64 {
    let unions = spec.rules.iter().filter(|rule| matches!(rule.shape, Draft::Union(_)));
    let gaps = unions.flat_map(|u| u.shape.parts().map(|a| spec.rule(a).min_size - u.min_size));
    let gcd = |mut a: u64, mut b: u64| {
        while b > 0 {
            (a, b) = (b, a % b);
        }
        a
    };
    gaps.fold(0, gcd).max(1)
}

fn set_last_indices(spec: &mut Spec) {
    let uses = spec.uses();
    for component in uses.components().iter().filter(|nodes| !uses.is_cyclic(nodes)) {
        let class = Class::new(component[0] as usize);
        let shape = &spec.rule(class).shape;
        let last = |part| spec.rule(part).last_index;
        let last_index = match *shape {
            _ if shape.parts().any(|part| last(part) == UNBOUNDED) => continue,
            Draft::Product(a, b, _) => last(a) + last(b),
            _ => shape.parts().map(|part| last(part) + spec.shift(class, part)).max().unwrap_or(0),
        };
        spec.rules[class.index()].last_index = last_index.min(ABSURD_SIZE);
    }
}
