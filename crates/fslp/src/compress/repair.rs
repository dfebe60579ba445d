//! RePair on forests: replace the most frequent *digram*, a pair of neighbouring clusters, by a new
//! variable, and go on while that makes the grammar smaller.
//!
//! The count of each digram is exact at all times. Two things are updated lazily, and checked when
//! they are used: the list of a digram's occurrences only grows, and its entry in the priority queue
//! may promise a greater gain than is left.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use tree_core::HashMap;

use super::clusters::{ClusterId, Clusters, Merge, TOP};
use crate::Var;

const MERGES: [Merge; 4] = [Merge::Previous, Merge::Only, Merge::First, Merge::Last];

/// Two neighbours. An occurrence is known by its lower or later cluster, whose variable is `own`.
/// Among digrams of equal gain the least goes first, so the result does not depend on any hash.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Digram {
    merge: Merge,
    partner: Var,
    own: Var,
}

#[derive(Default)]
struct Occurrences {
    count: u32,
    /// All that there are, and some that are no more.
    clusters: Vec<ClusterId>,
}

struct RePair<'a> {
    clusters: Clusters<'a>,
    digrams: HashMap<Digram, Occurrences>,
    /// Digrams with the gain that they had when they were put in.
    queue: BinaryHeap<(i64, Reverse<Digram>)>,
    /// Digrams that wait to be put into the queue, once their counts have settled.
    unqueued: Vec<Digram>,
}

/// The variable of the whole forest.
pub(super) fn compress(clusters: Clusters<'_>) -> Var {
    let mut state = RePair {
        clusters,
        digrams: HashMap::default(),
        queue: BinaryHeap::new(),
        unqueued: Vec::new(),
    };
    for cluster in state.clusters.ids() {
        state.count_digrams(cluster);
    }
    while let Some(digram) = state.best_digram() {
        state.replace(digram);
    }
    state.clusters.finish()
}

impl RePair<'_> {
    /// The edges that replacing `digram` saves: one at each occurrence, less those of the new rule.
    fn gain(&self, digram: Digram) -> i64 {
        let Some(occurrences) = self.digrams.get(&digram) else {
            return 0;
        };
        let rule_edges = match digram.merge {
            Merge::Previous | Merge::Only => 1,
            // The rule has a hole of its own, beside the leaf.
            Merge::First | Merge::Last => 2,
        };
        i64::from(occurrences.count) - rule_edges
    }

    /// The digram with the greatest gain, if any has one.
    fn best_digram(&mut self) -> Option<Digram> {
        loop {
            self.unqueued.sort_unstable();
            self.unqueued.dedup();
            while let Some(digram) = self.unqueued.pop() {
                let gain = self.gain(digram);
                if gain > 0 {
                    self.queue.push((gain, Reverse(digram)));
                }
            }
            let (promised, Reverse(digram)) = self.queue.pop()?;
            if self.gain(digram) >= promised {
                return Some(digram);
            }
            self.unqueued.push(digram);
        }
    }

    /// The digram of this kind in which `cluster` is the lower or the later one.
    #[inline]
    fn digram_at(&self, cluster: ClusterId, merge: Merge) -> Option<Digram> {
        let partner = self.clusters.partner(cluster, merge)?;
        Some(Digram { merge, partner: self.clusters[partner].var, own: self.clusters[cluster].var })
    }

    /// Counts the digrams at `cluster`.
    #[inline]
    fn count_digrams(&mut self, cluster: ClusterId) {
        for merge in MERGES {
            let Some(digram) = self.digram_at(cluster, merge) else { continue };
            let occurrences = self.digrams.entry(digram).or_default();
            occurrences.count += 1;
            occurrences.clusters.push(cluster);
            if occurrences.count == 2 {
                self.unqueued.push(digram);
            }
        }
    }

    /// Takes back what [`Self::count_digrams`] counted.
    #[inline]
    fn uncount_digrams(&mut self, cluster: ClusterId) {
        for merge in MERGES {
            let Some(digram) = self.digram_at(cluster, merge) else { continue };
            match self.digrams.get_mut(&digram) {
                Some(occurrences) if occurrences.count > 1 => occurrences.count -= 1,
                _ => {
                    self.digrams.remove(&digram);
                }
            }
        }
    }

    /// Merges the clusters of each occurrence of `digram`.
    fn replace(&mut self, digram: Digram) {
        let Digram { merge, .. } = digram;
        let occurrences = self.digrams.get_mut(&digram).expect("a digram with a gain occurs");
        let mut candidates = std::mem::take(&mut occurrences.clusters);
        // In document order, runs of one symbol pair up alike wherever they are.
        candidates.sort_unstable();
        let var = self.clusters.combine(merge, digram.partner, digram.own);
        let mut affected = Vec::new();
        for cluster in candidates {
            let Some(partner) = self.clusters.partner(cluster, merge) else { continue };
            if self.clusters[partner].var != digram.partner
                || self.clusters[cluster].var != digram.own
            {
                continue;
            }
            self.find_affected(cluster, partner, merge, &mut affected);
            for &neighbour in &affected {
                self.uncount_digrams(neighbour);
            }
            self.clusters.merge(cluster, partner, merge, var);
            for &neighbour in &affected {
                self.count_digrams(neighbour);
            }
        }
    }

    /// Sets `affected` to the clusters whose digrams a merge can change: the two themselves, and
    /// those that have one of them as their partner, or will.
    #[inline]
    fn find_affected(
        &self,
        cluster: ClusterId,
        partner: ClusterId,
        merge: Merge,
        affected: &mut Vec<ClusterId>,
    ) {
        affected.clear();
        for member in [cluster, partner] {
            let links = &self.clusters[member];
            affected.extend([member, links.next, links.first_child, links.last_child]);
        }
        if merge == Merge::Last {
            // It becomes the last child.
            affected.push(self.clusters[cluster].previous);
        }
        affected.sort_unstable();
        affected.dedup();
        affected.retain(|&neighbour| neighbour != TOP);
    }
}
