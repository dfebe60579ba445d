//! The words of children that are still to be put into trees.

use std::collections::VecDeque;

use crate::TypeId;
use crate::analysis::smallest::Smallest;

/// Children for some node, and the size of that node's smallest tree with them.
#[derive(Debug)]
pub(super) struct Word {
    pub(super) children: Vec<TypeId>,
    pub(super) size: u64,
}

/// Words that wait for a node. Types with one content model may share a queue.
#[derive(Debug)]
pub(super) struct Backlog<'a> {
    queue_of: &'a [usize],
    queues: Vec<VecDeque<Word>>,
}

impl<'a> Backlog<'a> {
    /// `queue_of` has the number of a queue for each type.
    pub(super) fn new(queue_of: &'a [usize]) -> Self {
        let count = queue_of.iter().max().map_or(0, |last| last + 1);
        Self { queue_of, queues: (0..count).map(|_| VecDeque::new()).collect() }
    }

    pub(super) fn push(&mut self, ty: TypeId, children: Vec<TypeId>, smallest: &Smallest<'_>) {
        let size = smallest.size_with(&children);
        self.of(ty).push_back(Word { children, size });
    }

    pub(super) fn queue_of(&self, ty: TypeId) -> usize {
        self.queue_of[ty.index()]
    }

    /// The words that wait for a node of type `ty`.
    pub(super) fn of(&mut self, ty: TypeId) -> &mut VecDeque<Word> {
        &mut self.queues[self.queue_of[ty.index()]]
    }
}
