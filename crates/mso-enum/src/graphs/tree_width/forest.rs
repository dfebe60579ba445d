//! An elimination forest that can be rotated.
//!
//! A *rotation* puts a vertex in the place of its parent. Both subtrees span the same connected
//! set, so the vertex takes over the parent's bag, and only the parent's is new. That makes it a few
//! operations on bit sets.

use tree_core::graph::Lists;

use super::elimination::Elimination;

/// A set of vertices for each vertex.
struct BitSets {
    words: usize,
    bits: Vec<u64>,
}

impl BitSets {
    fn new(count: usize) -> Self {
        let words = count.div_ceil(64);
        Self { words, bits: vec![0; count * words] }
    }

    #[inline]
    fn of(&self, owner: usize) -> &[u64] {
        &self.bits[owner * self.words..][..self.words]
    }

    fn insert(&mut self, owner: usize, member: usize) {
        self.bits[owner * self.words + member / 64] |= 1 << (member % 64);
    }

    #[inline]
    fn contains(&self, owner: usize, member: usize) -> bool {
        self.bits[owner * self.words + member / 64] >> (member % 64) & 1 == 1
    }
}

/// An elimination forest.
pub(super) struct Forest {
    neighbours: BitSets,
    /// By vertex, the ancestors that its subtree has edges to: the rest of its bag.
    later: BitSets,
    /// By vertex, how many those are.
    pub(super) widths: Vec<usize>,
    /// By width, how many vertices have it.
    pub(super) census: Vec<usize>,
    pub(super) parents: Vec<Option<usize>>,
    pub(super) children: Vec<Vec<usize>>,
    /// The later neighbours that the parent would get by the last rotation that was tried.
    trial: Vec<u64>,
    /// The words of bit sets that all tries have read.
    pub(super) words_read: usize,
}

impl Forest {
    pub(super) fn new(neighbours: &Lists<u32>, elimination: &Elimination) -> Self {
        let count = neighbours.len();
        let mut forest = Self {
            neighbours: BitSets::new(count),
            later: BitSets::new(count),
            widths: vec![0; count],
            census: vec![0; count + 1],
            parents: vec![None; count],
            children: vec![Vec::new(); count],
            trial: vec![0; count.div_ceil(64)],
            words_read: 0,
        };
        let vertex_at = |rank: usize| elimination.order[rank] as usize;
        for rank in 0..count {
            let vertex = vertex_at(rank);
            for &other in &neighbours[vertex] {
                forest.neighbours.insert(vertex, other as usize);
            }
            for &other in &elimination.later[rank] {
                forest.later.insert(vertex, vertex_at(other as usize));
            }
            forest.widths[vertex] = elimination.later[rank].len();
            forest.census[forest.widths[vertex]] += 1;
            if let Some(parent) = elimination.parent(rank) {
                forest.parents[vertex] = Some(vertex_at(parent));
                forest.children[vertex_at(parent)].push(vertex);
            }
        }
        forest
    }

    /// The width that `parent` would have below `vertex`. It keeps its other children, and gets
    /// those of `vertex` that have an edge to it.
    pub(super) fn try_rotation(&mut self, vertex: usize, parent: usize) -> usize {
        let above = self.neighbours.of(parent).iter().zip(self.later.of(parent));
        for (word, (neighbours, later)) in self.trial.iter_mut().zip(above) {
            *word = neighbours & later;
        }
        self.words_read += 2 * self.trial.len();
        for &child in self.children[parent].iter().chain(&self.children[vertex]) {
            self.words_read += 1;
            if child != vertex && self.later.contains(child, parent) {
                for (word, later) in self.trial.iter_mut().zip(self.later.of(child)) {
                    *word |= later;
                }
                self.words_read += self.trial.len();
            }
        }
        self.trial[parent / 64] &= !(1 << (parent % 64));
        // The subtree is connected, so what is left of it has an edge to `vertex`.
        self.trial[vertex / 64] |= 1 << (vertex % 64);
        self.trial.iter().map(|word| word.count_ones() as usize).sum()
    }

    /// Carries out the rotation that was tried last, which gives `parent` this `width`.
    pub(super) fn rotate(&mut self, vertex: usize, parent: usize, width: usize) {
        self.census[self.widths[vertex]] -= 1;
        self.census[width] += 1;
        self.widths[vertex] = self.widths[parent];
        self.widths[parent] = width;
        let words = self.later.words;
        self.later.bits.copy_within(parent * words..(parent + 1) * words, vertex * words);
        self.later.bits[parent * words..][..words].copy_from_slice(&self.trial);

        let mut children = std::mem::take(&mut self.children[vertex]);
        self.children[parent].retain(|&child| child != vertex);
        for child in children.extract_if(.., |child| self.later.contains(*child, parent)) {
            self.parents[child] = Some(parent);
            self.children[parent].push(child);
        }
        children.push(parent);
        self.children[vertex] = children;

        if let Some(grandparent) = self.parents[parent] {
            let siblings = &mut self.children[grandparent];
            let place = siblings.iter().position(|&child| child == parent);
            siblings[place.expect("a vertex is a child of its parent")] = vertex;
        }
        self.parents[vertex] = self.parents[parent].replace(vertex);
    }

    /// An order with each vertex before its parent.
    pub(super) fn order(&self) -> Vec<u32> {
        let mut order = Vec::with_capacity(self.parents.len());
        let mut waiting: Vec<_> =
            (0..self.parents.len()).filter(|&vertex| self.parents[vertex].is_none()).collect();
        while let Some(vertex) = waiting.pop() {
            order.push(vertex as u32);
            waiting.extend(&self.children[vertex]);
        }
        order.reverse();
        order
    }
}
