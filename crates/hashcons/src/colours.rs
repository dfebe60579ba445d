//! A quick proof that a strongly connected graph is minimal, as most are.
//!
//! Each round hashes a node with its children, and with a far descendant whose distance doubles. Equal trees keep equal
//! colours, so if all colours differ then all trees do. A round reads its arrays independently, where partition
//! refinement waits for one cache miss after another.

use std::hash::BuildHasher;

use crate::Part;
use crate::equations::Graph;

/// After so many rounds, and then after twice as many each time, the colours are compared.
const FIRST_CHECK: u32 = 3;

#[inline]
fn mix(colour: u64, other: u64) -> u64 {
    let product = u128::from(colour.rotate_left(23) ^ other) * 0x9E37_79B9_7F4A_7C15;
    (product as u64 ^ (product >> 64) as u64).wrapping_add(colour)
}

impl Graph {
    /// If the colours prove it minimal, a node and a key that do not depend on how the nodes are numbered. Nor does it
    /// depend on that whether they do. O(m log n) time.
    pub(crate) fn root_and_key(&self, hasher: &impl BuildHasher) -> Option<(usize, u64)> {
        let successors = self.successors();
        let own = |(symbol, parts): (_, &[Part])| {
            let stored = parts
                .iter()
                .map(|part| if let Part::Tree(tree) = part { tree.index() as u64 + 1 } else { 0 });
            stored.fold(hasher.hash_one(symbol), mix)
        };
        let mut colours: Vec<u64> = self.symbols.iter().zip(self.parts.iter()).map(own).collect();
        let mut far: Vec<u32> = successors.iter().map(|children| children[0]).collect();
        let (mut next_colours, mut next_far, mut distinct) = (colours.clone(), far.clone(), 0);
        let (last_round, mut fetched) = (colours.len().ilog2() + 2, Vec::new());
        for round in 1..=last_round {
            // A loop that only fetches keeps many cache misses in flight.
            fetched.clear();
            fetched.extend(successors.items().iter().map(|&child| colours[child as usize]));
            let mut of_children = fetched.iter().copied();
            for (node, children) in successors.iter().enumerate() {
                let near = of_children.by_ref().take(children.len()).fold(colours[node], mix);
                (next_colours[node], next_far[node]) =
                    (mix(near, colours[far[node] as usize]), far[far[node] as usize]);
            }
            std::mem::swap(&mut colours, &mut next_colours);
            std::mem::swap(&mut far, &mut next_far);
            if round == last_round
                || round % FIRST_CHECK == 0 && (round / FIRST_CHECK).is_power_of_two()
            {
                // Those of the round before: if they differ, the new ones spell out the whole graph.
                next_colours.sort_unstable();
                let count = next_colours.chunk_by(u64::eq).count();
                if count == colours.len() {
                    let (least, root) = colours.iter().zip(0..).min()?;
                    let is_alone = colours.iter().filter(|&colour| colour == least).count() == 1;
                    return is_alone.then(|| {
                        (root, colours.iter().fold(0u64, |sum, &colour| sum.wrapping_add(colour)))
                    });
                }
                (std::mem::replace(&mut distinct, count) < count).then_some(())?;
            }
        }
        None
    }
}
