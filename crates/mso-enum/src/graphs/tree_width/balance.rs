//! Decompositions of logarithmic height (Corollary 3).

use tree_core::graph::Lists;

use super::Decomposition;

/// A connected set of bags that has not been placed yet.
struct Piece {
    member: u32,
    /// Where it touches placed bags, at most twice: its own bag, and the placed one.
    borders: Vec<[u32; 2]>,
    parent: u32,
}

impl Decomposition {
    /// A decomposition of height at most 2 log₂(bags), in O(n log n) time. Width w becomes at most 3w + 2.
    ///
    /// With it, [`Index::nth`](crate::Index::nth) takes logarithmic time for each element of its answer. Tables are
    /// exponential in the width, so that pays only for a long graph of very small width.
    #[must_use]
    pub fn balanced(&self) -> Self {
        let count = self.bags.len();
        let links = self.parents.iter().zip(0..).skip(1);
        let around =
            Lists::from_pairs(count, links.flat_map(|(&a, b)| [(a as usize, b), (b as usize, a)]));
        let mut whole =
            Self { vertex_count: self.vertex_count, bags: Lists::default(), parents: Vec::new() };
        let (mut is_placed, mut above, mut sizes) =
            (vec![false; count], vec![0; count], vec![0; count]);
        let mut pieces = vec![Piece { member: 0, borders: Vec::new(), parent: 0 }];
        while let Some(Piece { member, borders, parent }) = pieces.pop() {
            let (mut members, mut next) = (vec![member], 0);
            above[member as usize] = member;
            while let Some(&bag) = members.get(next) {
                let known = above[bag as usize];
                for &other in around[bag as usize]
                    .iter()
                    .filter(|&&other| !is_placed[other as usize] && other != known)
                {
                    above[other as usize] = bag;
                    members.push(other);
                }
                (sizes[bag as usize], next) = (1, next + 1);
            }
            members[1..]
                .iter()
                .rev()
                .for_each(|&bag| sizes[above[bag as usize] as usize] += sizes[bag as usize]);
            let upwards = |start: u32| {
                std::iter::successors(Some(start), |&bag| {
                    (bag != member).then(|| above[bag as usize])
                })
            };
            // The centroid, or between two borders the bag nearest to it, so that no piece gets a third.
            let is_heavy = |bag: &u32| 2 * sizes[*bag as usize] > members.len();
            let centre = match borders[..] {
                [_, [far, _]] => upwards(far).find(is_heavy),
                _ => members.iter().copied().rfind(is_heavy),
            };
            let centre = centre.expect("the first member has all others below it");
            let mut bag = self.bags[centre as usize].to_vec();
            for &[own, placed] in &borders {
                let shared = self.bags[own as usize]
                    .iter()
                    .filter(|vertex| self.bags[placed as usize].binary_search(vertex).is_ok());
                bag.extend(shared);
            }
            bag.sort_unstable();
            bag.dedup();
            whole.bags.push(bag);
            whole.parents.push(parent);
            is_placed[centre as usize] = true;
            let side_of = |bag| {
                upwards(bag)
                    .find(|&bag| bag != centre && above[bag as usize] == centre)
                    .unwrap_or(above[centre as usize])
            };
            let sides = Vec::from_iter(
                borders
                    .iter()
                    .filter(|border| border[0] != centre)
                    .map(|&border| (side_of(border[0]), border)),
            );
            for &member in
                around[centre as usize].iter().filter(|&&other| !is_placed[other as usize])
            {
                let inherited = sides.iter().filter(|side| side.0 == member).map(|side| side.1);
                let borders = [[member, centre]].into_iter().chain(inherited).collect();
                pieces.push(Piece { member, borders, parent: whole.parents.len() as u32 - 1 });
            }
        }
        whole
    }
}
