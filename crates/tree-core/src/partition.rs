//! Partition refinement by signatures, for any kind of automaton or equation system.
//!
//! All nodes start in one block. A block is split by the signatures of its nodes, which mention the
//! blocks of their successors. When a node moves to a new block, its predecessors become *dirty*:
//! their signatures may have changed, and only theirs are computed again. As in Hopcroft's
//! algorithm, the largest part of a split block stays, so a node that moves at least halves the
//! size of its block.

use std::ops::Range;

use crate::graph::Lists;

/// The nodes of a graph, grouped into blocks numbered in order of their first nodes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Partition {
    block_of: Vec<u32>,
    representatives: Vec<u32>,
    distinguished: Option<u32>,
}

impl Partition {
    /// The coarsest partition in which the nodes of a block have equal signatures.
    ///
    /// `signature(node, blocks, out)` appends to `out` what tells the node apart: its own data, and
    /// `blocks[next]` for nodes `next` in `successors[node]`. Whether two signatures are equal must
    /// not depend on how the blocks are numbered.
    ///
    /// The largest part of a split block keeps its number, so a node moves O(log n) times and
    /// `signature` runs O(n + m log n) times on n nodes and m edges.
    ///
    /// ```
    /// use tree_core::{Partition, graph::Lists};
    ///
    /// // A cycle that spells `abab` has two kinds of node.
    /// let next: Lists<u32> = [[1], [2], [3], [0]].into_iter().collect();
    /// let partition = Partition::coarsest(&next, |node, blocks, out| {
    ///     out.extend([b"abab"[node].into(), blocks[next[node][0] as usize]]);
    /// });
    /// assert_eq!(partition.blocks(), [0, 1, 0, 1]);
    /// ```
    pub fn coarsest(
        successors: &Lists<u32>,
        mut signature: impl FnMut(usize, &[u32], &mut Vec<u32>),
    ) -> Self {
        let predecessors = successors.reversed();
        let mut refiner = Refiner::new(successors.len());
        while let Some(block) = refiner.pending.pop() {
            refiner.split(block as usize, &predecessors, &mut signature);
        }
        let mut block_of = refiner.block_of;
        // The refiner numbers its blocks by their signatures alone, so its block 0 is canonical.
        let distinguished = block_of.iter().position(|&block| block == 0).map(|node| node as u32);
        // Number the blocks anew, in order of their first nodes.
        let mut numbers = vec![None; refiner.blocks.len()];
        let mut representatives = Vec::new();
        for (node, block) in block_of.iter_mut().enumerate() {
            let number = &mut numbers[*block as usize];
            *block = *number.get_or_insert(representatives.len() as u32);
            if *block as usize == representatives.len() {
                representatives.push(node as u32);
            }
        }
        Self { block_of, representatives, distinguished }
    }

    /// The block of each node.
    pub fn blocks(&self) -> &[u32] {
        &self.block_of
    }

    /// A node of a block that depends on the graph and the signatures alone, and not on how the nodes are
    /// numbered. If every block has one node, that is a canonical root. `None` without nodes.
    pub fn distinguished(&self) -> Option<u32> {
        self.distinguished
    }

    /// The first node of each block.
    pub fn representatives(&self) -> &[u32] {
        &self.representatives
    }
}

/// A range of `Refiner::nodes`. The nodes before `clean` have a successor that moved; the others
/// still share one signature.
#[derive(Clone, Copy)]
struct Block {
    start: u32,
    clean: u32,
    end: u32,
}

/// A dirty node, with the range of its signature in `Refiner::words`.
struct SignedNode {
    signature: Range<usize>,
    node: u32,
}

/// A partition on its way to being stable.
#[derive(Default)]
struct Refiner {
    /// All nodes, block by block.
    nodes: Vec<u32>,
    /// Where each node is in `nodes`.
    position: Vec<u32>,
    block_of: Vec<u32>,
    blocks: Vec<Block>,
    /// The blocks that have dirty nodes.
    pending: Vec<u32>,
    // The rest is scratch space of `split`.
    /// The signatures, one after another.
    words: Vec<u32>,
    signed: Vec<SignedNode>,
    /// The ranges of `nodes` into which the block falls.
    parts: Vec<Range<u32>>,
    /// The nodes that got a new block.
    moved: Vec<u32>,
}

impl Refiner {
    /// One block, in which every node is dirty.
    fn new(count: usize) -> Self {
        let end = count as u32;
        Self {
            nodes: (0..end).collect(),
            position: (0..end).collect(),
            block_of: vec![0; count],
            blocks: vec![Block { start: 0, clean: end, end }],
            pending: vec![0],
            ..Self::default()
        }
    }

    /// Splits `block` by signature, and marks the predecessors of the nodes that leave it.
    fn split(
        &mut self,
        block: usize,
        predecessors: &Lists<u32>,
        signature: &mut impl FnMut(usize, &[u32], &mut Vec<u32>),
    ) {
        self.sort_into_parts(self.blocks[block], signature);
        let Some(largest) = self.parts.iter().max_by_key(|part| part.len()).cloned() else {
            return;
        };
        for part in self.parts.drain(..) {
            let piece = Block { start: part.start, clean: part.start, end: part.end };
            if part == largest {
                self.blocks[block] = piece;
                continue;
            }
            for &node in &self.nodes[part.start as usize..part.end as usize] {
                self.block_of[node as usize] = self.blocks.len() as u32;
                self.moved.push(node);
            }
            self.blocks.push(piece);
        }
        let waiting = self.pending.len();
        while let Some(node) = self.moved.pop() {
            for &previous in &predecessors[node as usize] {
                self.mark(previous);
            }
        }
        // The order of the work, and so the numbers of the blocks, must not follow those of the nodes.
        self.pending[waiting..].sort_unstable();
    }

    /// Orders the block by signature and lists the runs in `parts`.
    fn sort_into_parts(
        &mut self,
        Block { start, clean, end }: Block,
        signature: &mut impl FnMut(usize, &[u32], &mut Vec<u32>),
    ) {
        self.words.clear();
        self.signed.clear();
        // In ascending order, the visits to the nodes and later to their predecessors miss the cache less.
        self.nodes[start as usize..clean as usize].sort_unstable();
        // The first clean node stands for all of them.
        for &node in &self.nodes[start as usize..end.min(clean + 1) as usize] {
            let from = self.words.len();
            signature(node as usize, &self.block_of, &mut self.words);
            self.signed.push(SignedNode { signature: from..self.words.len(), node });
        }
        let words = &self.words;
        let of_clean = if clean < end { self.signed.pop() } else { None };
        let clean_signature = of_clean.map(|signed| &words[signed.signature]);
        // Nodes that match the clean ones sort last, next to them.
        let key = |signed: &SignedNode| {
            let own = &words[signed.signature.clone()];
            (Some(own) == clean_signature, own)
        };
        self.signed.sort_by(|a, b| key(a).cmp(&key(b)));
        let mut from = start;
        for run in self.signed.chunk_by(|a, b| key(a) == key(b)) {
            for (&SignedNode { node, .. }, at) in run.iter().zip(from..) {
                self.nodes[at as usize] = node;
                self.position[node as usize] = at;
            }
            let (joins_clean, _) = key(&run[0]);
            if !joins_clean {
                self.parts.push(from..from + run.len() as u32);
                from += run.len() as u32;
            }
        }
        if from < end {
            self.parts.push(from..end);
        }
    }

    /// Notes that the signature of `node` may have changed.
    fn mark(&mut self, node: u32) {
        let number = self.block_of[node as usize];
        let block = &mut self.blocks[number as usize];
        let at = self.position[node as usize];
        // It is dirty already, or alone in a block that cannot split.
        if at < block.clean || block.end - block.start == 1 {
            return;
        }
        if block.clean == block.start {
            self.pending.push(number);
        }
        // Swap it with the first clean node, and move the border past it.
        let other = self.nodes[block.clean as usize];
        self.nodes.swap(at as usize, block.clean as usize);
        self.position.swap(node as usize, other as usize);
        block.clean += 1;
    }
}
