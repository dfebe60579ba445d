//! Merging in rounds.
//!
//! A round merges a fixed share of the nodes that are small enough, and what counts as small grows by an
//! eighth. So the rounds are logarithmically many and shrink geometrically. Equal subtrees are treated alike.

use super::clusters::{Clusters, Merge, Node};
use crate::Var;

pub(super) fn compress(mut clusters: Clusters<'_>) -> Var {
    let mut live: Vec<_> = clusters.nodes().collect();
    // For each node, the nodes merged into it, and the last round in which it merged.
    let mut weights = vec![(1u32, 0u32); live.len() + 1];
    let (mut round, mut small) = (0, 1.0);
    while live.len() > 1 {
        (round, small) = (round + 1, small * 1.125);
        let mut try_merge = |clusters: &mut Clusters<'_>, node: Node, merge| {
            let is_free = |node: &Node| matches!(weights[node.index()], (weight, last) if last < round && f64::from(weight) <= small);
            if let Some(partner) =
                clusters.partner(node, merge).filter(|partner| is_free(&node) && is_free(partner))
            {
                let var = clusters.combine(merge, clusters[partner].var, clusters[node].var);
                let weight = weights[node.index()].0 + weights[partner.index()].0;
                weights[clusters.merge(node, partner, merge, var).index()] = (weight, round);
            }
        };
        live.iter().for_each(|&node| try_merge(&mut clusters, node, Merge::Previous));
        live.iter().rev().for_each(|&node| try_merge(&mut clusters, node, Merge::Only));
        live.retain(|&node| clusters[node].var != Var::EMPTY);
    }
    clusters.finish()
}
