//! The counts of a deep circuit, of which only a few are kept.
//!
//! On a long graph the counts are as long as the graph, so all of them take quadratic memory. Here
//! the vertices are cut into *blocks*, and a count is kept only if a later block reads it. The way
//! to an answer goes down through the blocks, and computes the counts of each again when it gets
//! there. That way already takes an operation on long counts at each level, so a narrow circuit
//! loses only a constant factor, and the answers keep their numbers.

use std::ops::Range;

use num_bigint::BigUint;
use tree_core::{Context, HashMap, Limit, LimitError};

use super::answer::MarkedNode;
use super::circuit::{Circuit, Edge, Vertex};
use super::grammar::Frame;
use super::numbering::Number;

/// Counts that fit the limit on memory are all kept, unless they take more than this in all, and
/// more than this on average.
const MUCH_MEMORY: f64 = 256e6;
const LONG_COUNT: f64 = 4096.0;

#[derive(Clone, Debug)]
pub(crate) struct Checkpoints {
    root: Edge,
    block_length: usize,
    /// By vertex, the counts of the root and of what a later block reads.
    kept: HashMap<usize, BigUint>,
}

/// The counts of one block, and those that it reads.
struct Block<'a> {
    start: usize,
    counts: Vec<BigUint>,
    kept: &'a HashMap<usize, BigUint>,
}

impl Block<'_> {
    fn count(&self, edge: Edge) -> &BigUint {
        match edge.target().checked_sub(self.start) {
            Some(index) => &self.counts[index],
            None => &self.kept[&edge.target()],
        }
    }
}

/// By vertex, about the bytes of its count.
fn estimated_bytes(vertices: &[Vertex]) -> Vec<f64> {
    let mut bits: Vec<f64> = Vec::with_capacity(vertices.len());
    for vertex in vertices {
        bits.push(match *vertex {
            Vertex::Node(_) => 0.0,
            Vertex::Product([a, b]) => bits[a.target()] + bits[b.target()],
            Vertex::Union([a, b]) => {
                let larger = bits[a.target()].max(bits[b.target()]);
                let smaller = bits[a.target()].min(bits[b.target()]);
                larger + (1.0 + (smaller - larger).exp2()).log2()
            }
        });
    }
    bits.into_iter().map(|bits| bits / 8.0).collect()
}

impl Checkpoints {
    /// `None` if it is better to keep all counts.
    pub(super) fn where_they_pay(
        circuit: &Circuit,
        root: Edge,
        context: &Context,
    ) -> Result<Option<Self>, LimitError> {
        let vertices = &circuit.vertices[..=root.target()];
        let bytes = estimated_bytes(vertices);
        let total: f64 = bytes.iter().sum();
        let is_wasteful = total > MUCH_MEMORY && total > LONG_COUNT * vertices.len() as f64;
        if !is_wasteful && total <= context.limit(Limit::Memory) as f64 {
            return Ok(None);
        }

        // This balances the memory of one block against that of the few counts kept for each.
        let block_length = 2 * vertices.len().isqrt();
        let mut checkpoints = Self { root, block_length, kept: HashMap::default() };
        let is_kept = checkpoints.read_later(vertices);
        let kept = (0..vertices.len()).filter(|&vertex| is_kept[vertex]);
        let kept_bytes: f64 = kept.map(|vertex| bytes[vertex]).sum();
        let blocks = bytes.chunks(block_length);
        let block_bytes = blocks.map(|block| block.iter().sum()).fold(0.0, f64::max);
        context.check(Limit::Memory, (kept_bytes + block_bytes) as u64, "counting the answers")?;
        context.check(Limit::Work, (total / 8.0) as u64, "counting the answers")?;

        for block in 0..checkpoints.block_count() {
            let counts = checkpoints.block(circuit, block).counts;
            for (vertex, count) in checkpoints.range(block).zip(counts) {
                if is_kept[vertex] {
                    checkpoints.kept.insert(vertex, count);
                }
            }
        }
        Ok(Some(checkpoints))
    }

    /// By vertex, whether it is the root or a later block reads it.
    fn read_later(&self, vertices: &[Vertex]) -> Vec<bool> {
        let mut is_read = vec![false; vertices.len()];
        is_read[self.root.target()] = true;
        for (index, vertex) in vertices.iter().enumerate() {
            let (Vertex::Product(edges) | Vertex::Union(edges)) = vertex else { continue };
            let block_start = index - index % self.block_length;
            for edge in edges {
                is_read[edge.target()] |= edge.target() < block_start;
            }
        }
        is_read
    }

    fn block_count(&self) -> usize {
        self.root.target() / self.block_length + 1
    }

    /// The vertices of a block.
    fn range(&self, block: usize) -> Range<usize> {
        let start = block * self.block_length;
        start..(start + self.block_length).min(self.root.target() + 1)
    }

    fn block(&self, circuit: &Circuit, block: usize) -> Block<'_> {
        let range = self.range(block);
        let mut block = Block { start: range.start, counts: Vec::new(), kept: &self.kept };
        for vertex in &circuit.vertices[range] {
            let count = match *vertex {
                Vertex::Node(_) => BigUint::from(1u32),
                Vertex::Product([a, b]) => block.count(a) * block.count(b),
                Vertex::Union([a, b]) => block.count(a) + block.count(b),
            };
            block.counts.push(count);
        }
        block
    }

    /// The count of the root.
    pub(super) fn total(&self) -> &BigUint {
        &self.kept[&self.root.target()]
    }

    /// The nodes of the answer with this number, which is below the [total](Self::total).
    pub(super) fn find(&self, circuit: &Circuit, number: BigUint) -> Vec<MarkedNode> {
        let mut nodes = Vec::new();
        // By block, the vertices that have been reached, each with the number of its answer.
        let mut waiting = vec![Vec::new(); self.block_count()];
        waiting[self.block_count() - 1].push((circuit.follow(self.root, &Frame::WHOLE), number));
        for index in (0..self.block_count()).rev() {
            if waiting[index].is_empty() {
                continue;
            }
            let block = self.block(circuit, index);
            while let Some((current, number)) = waiting[index].pop() {
                let mut follow = |edge: Edge, number: BigUint| {
                    let next = circuit.follow(edge, &current.frame);
                    waiting[edge.target() / self.block_length].push((next, number));
                };
                match circuit.vertices[current.vertex] {
                    Vertex::Node(marks) => {
                        nodes.push(MarkedNode { position: current.frame.start.clone(), marks });
                    }
                    Vertex::Product([first, second]) => {
                        let [of_first, of_second] = number.split(block.count(second));
                        follow(first, of_first);
                        follow(second, of_second);
                    }
                    Vertex::Union([first, _]) if number < *block.count(first) => {
                        follow(first, number);
                    }
                    Vertex::Union([first, second]) => follow(second, number - block.count(first)),
                }
            }
        }
        nodes
    }
}
