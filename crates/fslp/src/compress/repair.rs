//! Replacing the most frequent pair.
//!
//! Counts are exact. The lists of occurrences only grow, and an entry is checked when its pair is replaced.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use tree_core::HashMap;

use super::clusters::{Clusters, Merge, Node, TOP};
use crate::Var;

/// How a node merges, its partner's variable, and its own.
type Pair = (Merge, Var, Var);

#[derive(Default)]
struct Occurrences {
    count: u32,
    nodes: Vec<Node>,
}

struct RePair<'a> {
    clusters: Clusters<'a>,
    pairs: HashMap<Pair, Occurrences>,
    /// Pairs that have come to repeat since the queue was last filled.
    fresh: Vec<Pair>,
}

/// The edges that replacing a pair saves. A rule with a hole of its own costs one more.
fn gain(pair: Pair, count: u32) -> i64 {
    i64::from(count) - if matches!(pair.0, Merge::First | Merge::Last) { 2 } else { 1 }
}

pub(super) fn compress(clusters: Clusters<'_>) -> Var {
    let mut state = RePair { clusters, pairs: HashMap::default(), fresh: Vec::new() };
    state.clusters.nodes().for_each(|node| state.tally(node, true));
    let mut queue = BinaryHeap::new();
    loop {
        state.fresh.sort_unstable();
        state.fresh.dedup();
        let gain_of = |pair| state.pairs.get(&pair).map_or(0, |found| gain(pair, found.count));
        queue.extend(
            state
                .fresh
                .drain(..)
                .map(|pair| (gain_of(pair), Reverse(pair)))
                .filter(|entry| entry.0 > 0),
        );
        let Some((expected, Reverse(pair))) = queue.pop() else { return state.clusters.finish() };
        if gain_of(pair) < expected {
            state.fresh.push(pair);
        } else {
            state.replace(pair);
        }
    }
}

impl RePair<'_> {
    /// Counts the pairs in which `node` is the lower or the later one, or takes them back.
    #[inline]
    fn tally(&mut self, node: Node, is_added: bool) {
        for merge in [Merge::Previous, Merge::Only, Merge::First, Merge::Last] {
            let Some(partner) = self.clusters.partner(node, merge) else { continue };
            let pair = (merge, self.clusters[partner].var, self.clusters[node].var);
            let found = self.pairs.entry(pair).or_default();
            if is_added {
                found.count += 1;
                found.nodes.push(node);
                self.fresh.extend((found.count == 2).then_some(pair));
            } else if found.count > 1 {
                found.count -= 1;
            } else {
                self.pairs.remove(&pair);
            }
        }
    }

    fn replace(&mut self, pair @ (merge, upper, own): Pair) {
        let mut nodes = self
            .pairs
            .get_mut(&pair)
            .map(|found| std::mem::take(&mut found.nodes))
            .unwrap_or_default();
        // In document order, runs of one symbol pair up alike wherever they are.
        nodes.sort_unstable();
        let var = self.clusters.combine(merge, upper, own);
        let mut touched = Vec::new();
        for node in nodes {
            let is_still_there = |&partner: &Node| {
                self.clusters[partner].var == upper && self.clusters[node].var == own
            };
            let Some(partner) = self.clusters.partner(node, merge).filter(is_still_there) else {
                continue;
            };
            touched.clear();
            for member in [node, partner] {
                let links = self.clusters[member];
                touched.extend([member, links.next, links.first, links.last]);
            }
            touched.extend((merge == Merge::Last).then_some(self.clusters[node].previous));
            touched.sort_unstable();
            touched.dedup();
            touched.retain(|&node| node != TOP);
            touched.iter().for_each(|&node| self.tally(node, false));
            self.clusters.merge(node, partner, merge, var);
            touched.iter().for_each(|&node| self.tally(node, true));
        }
    }
}
