//! Merging clusters in rounds, small ones first (Dudek and Gawrychowski, *Slowing Down Top Trees*).
//!
//! A round merges a fixed share of the clusters that are small enough, and what counts as small
//! grows by a constant factor. So the rounds are logarithmically many and shrink geometrically. A
//! cluster merges once in a round, which bounds the depth of the grammar by the rounds. Equal
//! subtrees are treated alike, so they get the same rules.

use super::clusters::{ClusterId, Clusters, Merge};
use crate::Var;

/// The factor by which the bound on a small cluster grows in a round. The paper's bound on the size
/// needs it to grow more slowly than the clusters become fewer.
const GROWTH: f64 = 1.125;

/// What a round asks of every cluster. It is kept apart from the links, which most clusters then do not touch.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Status {
    /// The nodes of the forest that the cluster holds.
    nodes: u32,
    /// The last round in which it merged, or 0.
    last_round: u32,
}

impl Status {
    /// That of a cluster which has merged into another. No round is late enough for it to merge again.
    const GONE: Self = Self { nodes: 0, last_round: u32::MAX };
}

struct Rounds<'a> {
    clusters: Clusters<'a>,
    /// By cluster.
    statuses: Vec<Status>,
    round: u32,
    /// The most nodes of a cluster that may merge in this round.
    max_nodes: f64,
}

/// The variable of the whole forest.
pub(super) fn compress(clusters: Clusters<'_>) -> Var {
    let mut live: Vec<_> = clusters.ids().collect();
    // Ids begin at 1.
    let statuses = vec![Status { nodes: 1, last_round: 0 }; live.len() + 1];
    let mut rounds = Rounds { clusters, statuses, round: 0, max_nodes: 1.0 };
    while live.len() > 1 {
        rounds.round += 1;
        rounds.max_nodes *= GROWTH;
        for &cluster in &live {
            rounds.try_merge(cluster, Merge::Previous);
        }
        // Paths pair up from their lower ends, so that what is above a subtree has no say in it.
        for &cluster in live.iter().rev() {
            rounds.try_merge(cluster, Merge::Only);
        }
        live.retain(|&cluster| rounds.statuses[cluster.index()] != Status::GONE);
    }
    rounds.clusters.finish()
}

impl Rounds<'_> {
    fn may_merge(&self, cluster: ClusterId) -> bool {
        let status = self.statuses[cluster.index()];
        status.last_round < self.round && f64::from(status.nodes) <= self.max_nodes
    }

    #[inline(always)]
    fn try_merge(&mut self, cluster: ClusterId, merge: Merge) {
        if !self.may_merge(cluster) {
            return;
        }
        let Some(partner) = self.clusters.partner(cluster, merge) else {
            return;
        };
        if !self.may_merge(partner) {
            return;
        }
        let var =
            self.clusters.combine(merge, self.clusters[partner].var, self.clusters[cluster].var);
        let nodes = self.statuses[cluster.index()].nodes + self.statuses[partner.index()].nodes;
        let kept = self.clusters.merge(cluster, partner, merge, var);
        self.statuses[cluster.index()] = Status::GONE;
        self.statuses[partner.index()] = Status::GONE;
        self.statuses[kept.index()] = Status { nodes, last_round: self.round };
    }
}
