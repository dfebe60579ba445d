//! Decompositions of logarithmic height (Corollary 3), by centroid decomposition.
//!
//! A connected *piece* of the old tree gets one of its bags, its centre, as its new root, and what
//! is left falls into smaller pieces. The new bag also takes the vertices that the piece shares
//! with the bags around it. No piece touches more than two of those, so the width at most triples.

use tree_core::graph::Lists;

use super::decomposition::Decomposition;
use crate::graphs::graph::VertexId;

/// A link of the old tree from a bag of a piece to one that has been placed.
#[derive(Clone, Copy)]
struct Border {
    inside: usize,
    placed: usize,
}

/// A connected set of old bags that has not been placed yet.
struct Piece {
    /// One of its bags: the inside of its first border, if it has one.
    root: usize,
    /// At most two.
    borders: Vec<Border>,
    /// The new bag above it.
    parent: u32,
}

/// The old tree, with the current piece hung from its root.
struct Tree {
    neighbours: Lists<usize>,
    is_placed: Vec<bool>,
    /// By bag of the piece, its parent in it. The root has itself.
    above: Vec<usize>,
    /// By bag of the piece, the size of its subtree in it.
    sizes: Vec<usize>,
}

impl Tree {
    /// Hangs a piece from `root`, and gives its bags breadth first.
    fn hang(&mut self, root: usize) -> Vec<usize> {
        let mut members = vec![root];
        self.above[root] = root;
        let mut next = 0;
        while let Some(&bag) = members.get(next) {
            for &other in &self.neighbours[bag] {
                if !self.is_placed[other] && other != self.above[bag] {
                    self.above[other] = bag;
                    members.push(other);
                }
            }
            self.sizes[bag] = 1;
            next += 1;
        }
        for &bag in members[1..].iter().rev() {
            self.sizes[self.above[bag]] += self.sizes[bag];
        }
        members
    }

    /// The path from `bag` up to the root of the piece.
    fn upwards(&self, bag: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(bag), |&bag| Some(self.above[bag]).filter(|&above| above != bag))
    }

    /// The centroid of a piece. Between two borders it is the bag nearest to that, so that no part
    /// of the piece gets a third.
    fn centre(&mut self, piece: &Piece) -> usize {
        let members = self.hang(piece.root);
        let is_heavy = |&bag: &usize| 2 * self.sizes[bag] > members.len();
        let lowest_heavy = match piece.borders[..] {
            [_, far] => self.upwards(far.inside).find(is_heavy),
            _ => members.iter().copied().rfind(is_heavy),
        };
        lowest_heavy.expect("the root has all others below it")
    }

    /// The neighbour of `centre` on the way to another bag of the piece.
    fn towards(&self, centre: usize, bag: usize) -> usize {
        let child = self.upwards(bag).find(|&bag| bag != centre && self.above[bag] == centre);
        child.unwrap_or(self.above[centre])
    }
}

impl Decomposition {
    /// A decomposition of height at most 2 log₂(bags), in O(n log n) time. Width w becomes at most
    /// 3w + 2.
    ///
    /// With it, [`Index::nth`](crate::Index::nth) takes logarithmic time for each element of its
    /// answer. Tables are exponential in the width, so that pays only for a long graph of very
    /// small width.
    #[must_use]
    pub fn balanced(&self) -> Self {
        let count = self.bags.len();
        let links = self.parents.iter().enumerate().skip(1);
        let both_ways =
            links.flat_map(|(bag, &parent)| [(parent as usize, bag), (bag, parent as usize)]);
        let mut tree = Tree {
            neighbours: Lists::from_pairs(count, both_ways),
            is_placed: vec![false; count],
            above: vec![0; count],
            sizes: vec![0; count],
        };
        let mut balanced =
            Self { vertex_count: self.vertex_count, bags: Lists::default(), parents: Vec::new() };
        let mut pieces = vec![Piece { root: 0, borders: Vec::new(), parent: 0 }];
        while let Some(piece) = pieces.pop() {
            let centre = tree.centre(&piece);
            let new_bag = balanced.parents.len() as u32;
            balanced.bags.push(self.widened(centre, &piece.borders));
            balanced.parents.push(piece.parent);
            tree.is_placed[centre] = true;

            let left_over = piece.borders.iter().filter(|border| border.inside != centre);
            let by_side: Vec<_> =
                left_over.map(|&border| (tree.towards(centre, border.inside), border)).collect();
            for &root in tree.neighbours[centre].iter().filter(|&&bag| !tree.is_placed[bag]) {
                let mut borders = vec![Border { inside: root, placed: centre }];
                borders.extend(
                    by_side.iter().filter(|(side, _)| *side == root).map(|&(_, border)| border),
                );
                pieces.push(Piece { root, borders, parent: new_bag });
            }
        }
        balanced
    }

    /// The vertices of the bag `centre`, and those that cross one of `borders`.
    fn widened(&self, centre: usize, borders: &[Border]) -> Vec<VertexId> {
        let mut bag = self.bags[centre].to_vec();
        for border in borders {
            let crosses =
                |vertex: &&VertexId| self.bags[border.placed].binary_search(vertex).is_ok();
            bag.extend(self.bags[border.inside].iter().filter(crosses));
        }
        bag.sort_unstable();
        bag.dedup();
        bag
    }
}
