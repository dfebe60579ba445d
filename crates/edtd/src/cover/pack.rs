//! Packing many words of children into a few small trees, each of which is built around one type.

use std::collections::VecDeque;

use tree_core::{Forest, LimitError};

use super::Planner;
use crate::TypeId;
use crate::analysis::cheapest::add;
use crate::analysis::smallest::{Smallest, Stop, check_size};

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
    /// `queue_of` has a number for each type.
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

    pub(super) fn of(&mut self, ty: TypeId) -> &mut VecDeque<Word> {
        &mut self.queues[self.queue_of[ty.index()]]
    }
}

impl Planner<'_> {
    /// The types that it allows, by the size of the smallest valid tree that has them.
    pub(super) fn types_by_host(&self) -> Vec<TypeId> {
        let mut types: Vec<_> = self.schema.types().filter(|&ty| self.allows(ty)).collect();
        types.sort_by_key(|ty| self.smallest.hosts[ty.index()]);
        types
    }

    /// Trees that have every word of the backlog, and every type that `is_used` lacks. A tree
    /// takes on more than one word only while it stays within `max_size`.
    pub(super) fn pack(
        &self,
        mut backlog: Backlog<'_>,
        mut is_used: Vec<bool>,
        max_size: u64,
    ) -> Result<Vec<Forest<TypeId>>, LimitError> {
        let targets = self.types_by_host();
        let mut trees = Vec::new();
        // Each word goes into some tree; only then are start types looked for that nothing mentions.
        for wants_types in [false, true] {
            for &target in &targets {
                while !backlog.of(target).is_empty() || (wants_types && !is_used[target.index()]) {
                    let tree = self.pack_one(target, &mut backlog, max_size)?;
                    for ty in tree.labels() {
                        is_used[ty.index()] = true;
                    }
                    trees.push(tree);
                }
            }
        }
        Ok(trees)
    }

    /// A tree with as many words of `target` as have room, and then words of any other node.
    fn pack_one(
        &self,
        target: TypeId,
        backlog: &mut Backlog<'_>,
        max_size: u64,
    ) -> Result<Forest<TypeId>, LimitError> {
        let smallest = &self.smallest;
        check_size(smallest.hosts[target.index()], &self.context)?;
        let words = backlog.of(target);
        let mut route = smallest.route(target);
        let mut copies = words.len().min(1);
        while copies < words.len() {
            let more = words.len().min(2 * copies);
            let Some(wider) = self.fan_out.route(smallest, target, more as u32) else { break };
            if self.size_along(&wider, target, words.range(..more)) > max_size {
                break;
            }
            route = wider;
            copies = more;
        }
        let mut size = self.size_along(&route, target, words.range(..copies));
        check_size(size, &self.context)?;
        let mut own: VecDeque<_> = words.drain(..copies).collect();
        Ok(smallest.grow(&route, target, |ty, is_target| {
            if is_target {
                return own.pop_front().map(|word| word.children);
            }
            let words = backlog.of(ty);
            let larger = add(size, words.front()?.size - smallest.sizes[ty.index()]);
            if larger > max_size {
                return None;
            }
            size = larger;
            words.pop_front().map(|word| word.children)
        }))
    }

    /// The size of the tree that follows `route` to nodes of type `target` with these `words`.
    fn size_along<'w>(
        &self,
        route: &[Stop],
        target: TypeId,
        words: impl Iterator<Item = &'w Word>,
    ) -> u64 {
        let smallest = &self.smallest;
        let mut size = 0;
        let mut nodes = 1;
        for (depth, stop) in route.iter().enumerate() {
            let next = route.get(depth + 1).map_or(target, |next| next.ty);
            let onward = stop.onward as u64;
            let aside = smallest.size_with(&stop.word) - onward * smallest.sizes[next.index()];
            size += nodes * aside;
            nodes *= onward;
        }
        let own = words.map(|word| word.size).reduce(add);
        add(size, own.unwrap_or(smallest.sizes[target.index()]))
    }
}
