//! A quick proof that a strongly connected graph is minimal, as most are.
//!
//! Each node has a *colour*, a hash of a part of its tree. A round hashes a node's colour with those
//! of its children, and with that of a far descendant whose distance doubles, so that a long cycle
//! takes logarithmically many rounds. Equal trees keep equal colours, so if all colours differ then
//! all trees do. A round reads its arrays independently, where partition refinement waits for one
//! cache miss after another.

use std::hash::BuildHasher;

use tree_core::graph::Lists;

use super::graph::{Graph, Key};
use crate::ids::{Part, Var};

/// Counting the colours takes a sort. So it is done after this many rounds, and then after twice as
/// many each time.
const FIRST_CHECK: u32 = 3;

/// A hash of two colours: the two halves of a product with 2^64 over the golden ratio.
#[inline]
fn mix(colour: u64, other: u64) -> u64 {
    let product = u128::from(colour.rotate_left(23) ^ other) * 0x9E37_79B9_7F4A_7C15;
    let folded = product as u64 ^ (product >> 64) as u64;
    folded.wrapping_add(colour)
}

/// The state after a round. All fields are by node.
#[derive(Clone)]
struct Colouring {
    colours: Vec<u64>,
    /// The node that is reached by going to the first successor 2^round times.
    far: Vec<u32>,
}

impl Colouring {
    /// Colours each node by its symbol and its stored children.
    fn initial(graph: &Graph, successors: &Lists<u32>, hasher: &impl BuildHasher) -> Self {
        let mut colours = Vec::with_capacity(graph.len());
        for (symbol, parts) in graph.symbols.iter().zip(graph.parts.iter()) {
            let mut colour = hasher.hash_one(symbol);
            for part in parts {
                let child = match part {
                    Part::Var(_) => 0,
                    Part::Tree(tree) => tree.index() as u64 + 1,
                };
                colour = mix(colour, child);
            }
            colours.push(colour);
        }
        // Every node is on a cycle, and so has a successor.
        let far = successors.iter().map(|children| children[0]).collect();
        Self { colours, far }
    }

    /// Writes the next round into `next`. `fetched` is scratch space.
    fn refine(&self, successors: &Lists<u32>, fetched: &mut Vec<u64>, next: &mut Self) {
        // A loop that only fetches keeps many cache misses in flight.
        fetched.clear();
        fetched.extend(successors.items().iter().map(|&child| self.colours[child as usize]));
        let mut child_colours = fetched.iter().copied();
        for (node, children) in successors.iter().enumerate() {
            let mut colour = self.colours[node];
            for child_colour in child_colours.by_ref().take(children.len()) {
                colour = mix(colour, child_colour);
            }
            let far = self.far[node] as usize;
            next.colours[node] = mix(colour, self.colours[far]);
            next.far[node] = self.far[far];
        }
    }

    /// The node of the least colour and the sum of all colours, unless a collision leaves that node
    /// in doubt.
    fn key(&self) -> Option<Key> {
        let (least, root) = self.colours.iter().zip(0..).min()?;
        if self.colours.iter().filter(|&colour| colour == least).count() > 1 {
            return None;
        }
        let hash = self.colours.iter().copied().fold(0, u64::wrapping_add);
        Some(Key { root: Var::new(root), hash })
    }
}

impl Graph {
    /// The key of a strongly connected graph, if the colours prove it minimal. Whether they do is
    /// as independent of the numbering as the key is. O(m log n) time.
    pub(super) fn key_by_colours(&self, hasher: &impl BuildHasher) -> Option<Key> {
        let successors = self.successors();
        let mut current = Colouring::initial(self, &successors, hasher);
        let mut previous = current.clone();
        let mut fetched = Vec::new();
        let mut distinct_at_last_check = 0;
        let mut next_check = FIRST_CHECK;
        // By then the far descendant has gone round any cycle.
        let last_round = self.len().ilog2() + 2;
        for round in 1..=last_round {
            std::mem::swap(&mut current, &mut previous);
            previous.refine(&successors, &mut fetched, &mut current);
            if round != next_check && round != last_round {
                continue;
            }
            next_check *= 2;
            // Count the colours of the round before. If those all differ then they name the nodes,
            // and the current ones spell out every edge, which makes their sum a good key.
            previous.colours.sort_unstable();
            let distinct = previous.colours.chunk_by(u64::eq).count();
            if distinct == self.len() {
                return current.key();
            }
            if distinct <= distinct_at_last_check {
                return None;
            }
            distinct_at_last_check = distinct;
        }
        None
    }
}
