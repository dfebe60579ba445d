//! Expressions of width 3 for distance-hereditary graphs.
//!
//! Such a graph shrinks to one vertex by deleting pendant vertices and twins. Each vertex that is
//! left stands for a part with two classes: those that have its neighbours, and those that are done.
//! A third class serves while two parts are joined. Twins are found by hashes, as in `twins`.

use std::num::Wrapping;

use tree_core::HashMap;
use tree_core::graph::Lists;

use super::expression::{Expression, Operation};
use crate::graphs::chains::{Chain, Chains};
use crate::graphs::graph::{Graph, VertexId};
use crate::graphs::mixing::scramble;

/// The three classes.
const ACTIVE: u32 = 1;
const JOINING: u32 = 2;
const DONE: u32 = 3;

/// What a deleted vertex is to the one that stands for it from then on.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Kinship {
    /// A twin that is no neighbour.
    FalseTwin,
    /// A twin that is a neighbour.
    TrueTwin,
    /// It has no other neighbour.
    Pendant,
}

/// The graph that is left.
struct Remaining<'a> {
    neighbours: &'a Lists<u32>,
    is_gone: Vec<bool>,
    degrees: Vec<usize>,
    /// By vertex, the sum of the weights of its neighbours.
    hashes: Vec<Wrapping<u64>>,
    /// Vertices by what they would share with a twin. An entry may be out of date.
    twins: HashMap<(Kinship, Wrapping<u64>), usize>,
}

fn weight(vertex: usize) -> Wrapping<u64> {
    Wrapping(scramble(0, vertex as u64))
}

impl Remaining<'_> {
    fn shared_hash(&self, vertex: usize, kinship: Kinship) -> Wrapping<u64> {
        match kinship {
            Kinship::TrueTwin => self.hashes[vertex] + weight(vertex),
            _ => self.hashes[vertex],
        }
    }

    /// A vertex that can stand for this one. If there is none, later twins will find this one.
    fn find_kin(&mut self, vertex: usize) -> Option<(usize, Kinship)> {
        if self.degrees[vertex] == 1 {
            let mut others = self.neighbours[vertex].iter().map(|&other| other as usize);
            return Some((others.find(|&other| !self.is_gone[other])?, Kinship::Pendant));
        }
        for kinship in [Kinship::FalseTwin, Kinship::TrueTwin] {
            let hash = self.shared_hash(vertex, kinship);
            if let Some(&twin) = self.twins.get(&(kinship, hash))
                && twin != vertex
                && !self.is_gone[twin]
                && self.shared_hash(twin, kinship) == hash
            {
                return Some((twin, kinship));
            }
            self.twins.insert((kinship, hash), vertex);
        }
        None
    }
}

/// An expression of at most three classes, if the undirected `graph` is distance-hereditary. It
/// takes linear time, and rests on hashes, so the caller has to check it.
pub(super) fn by_pruning(graph: &Graph, neighbours: &Lists<u32>) -> Option<Expression> {
    let count = neighbours.len();
    let hash_of = |list: &[u32]| list.iter().map(|&other| weight(other as usize)).sum();
    let mut left = Remaining {
        neighbours,
        is_gone: vec![false; count],
        degrees: neighbours.iter().map(<[_]>::len).collect(),
        hashes: neighbours.iter().map(hash_of).collect(),
        twins: HashMap::default(),
    };
    let mut chains = Chains::new();
    let mut parts = Vec::with_capacity(count);
    for vertex in 0..count {
        parts.push(Some(chains.start(Operation::Vertex(VertexId::new(vertex), ACTIVE))));
    }
    let mut changed = Vec::from_iter(0..count);
    let mut is_changed = vec![true; count];
    while let Some(vertex) = changed.pop() {
        is_changed[vertex] = false;
        let Some((kin, kinship)) = left.find_kin(vertex) else { continue };
        let kept = parts[kin].take()?;
        let gone = parts[vertex].take()?;
        parts[kin] = Some(join(kept, gone, kinship, &mut chains));

        left.is_gone[vertex] = true;
        for &other in &neighbours[vertex] {
            let other = other as usize;
            left.degrees[other] -= 1;
            left.hashes[other] -= weight(vertex);
            if !left.is_gone[other] && !is_changed[other] {
                is_changed[other] = true;
                changed.push(other);
            }
        }
    }
    let mut parts = parts.into_iter().flatten();
    let whole = parts.next()?;
    if parts.next().is_some() {
        return None;
    }
    let operations = chains.items(&whole).collect();
    Some(Expression { vertices: graph.without_edges(false), operations })
}

/// The operations that build both parts, with the edges between them.
fn join(kept: Chain, mut gone: Chain, kinship: Kinship, chains: &mut Chains<Operation>) -> Chain {
    if kinship != Kinship::FalseTwin {
        chains.push(&mut gone, Operation::Rename(ACTIVE, JOINING));
    }
    // The longer part runs first, so that few graphs wait on the stack.
    let (mut code, shorter) = if kept.length < gone.length { (gone, kept) } else { (kept, gone) };
    chains.append(&mut code, shorter);
    chains.push(&mut code, Operation::Union);
    if kinship != Kinship::FalseTwin {
        let class = if kinship == Kinship::Pendant { DONE } else { ACTIVE };
        chains.push(&mut code, Operation::Edges(ACTIVE, JOINING));
        chains.push(&mut code, Operation::Rename(JOINING, class));
    }
    code
}
