//! Packing many words of children into a few small trees, each of which is built around one type.
//!
//! The [`Backlog`] holds the words that no tree has yet, in a queue for each type. The *host* of a
//! type is the smallest valid tree with a node of it. A *route* leads from the root down to such
//! nodes: it has a [`RouteNode`] for each ancestor, with that ancestor's children.
//!
//! A tree is built for one *target* type. Its route [fans out](super::fan_out) at a repetition to as
//! many target nodes as have room, and each takes a word. Any other node takes a waiting word of its
//! own type if the tree stays small enough, and else its smallest one.

use std::collections::VecDeque;

use tree_core::{Forest, LimitError};

use super::backlog::{Backlog, Word};
use crate::analysis::cost::add;
use crate::analysis::smallest::RouteNode;
use crate::schema::trees::check_size;
use crate::{Planner, TypeId};

impl Planner<'_> {
    /// The types that it allows, by the size of the smallest valid tree that has them.
    pub(super) fn types_by_host(&self) -> Vec<TypeId> {
        let mut types: Vec<_> = self.schema.types().filter(|&ty| self.allows(ty)).collect();
        types.sort_by_key(|&ty| self.smallest.host_size(ty));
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
        for &target in &targets {
            while !backlog.of(target).is_empty() {
                let tree = self.pack_one(target, &mut backlog, max_size)?;
                mark_used(&tree, &mut is_used);
                trees.push(tree);
            }
        }
        // The words have used most types. What is left, such as a start type that no content model
        // mentions, gets its host.
        for &target in &targets {
            while !is_used[target.index()] {
                let tree = self.pack_one(target, &mut backlog, max_size)?;
                mark_used(&tree, &mut is_used);
                trees.push(tree);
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
        check_size(smallest.host_size(target), &self.context)?;
        let words = backlog.of(target);
        let mut route = smallest.route(target);
        // How many words of the target the tree takes. The first is taken whatever its size.
        let mut copies = if words.is_empty() { 0 } else { 1 };
        // The number of nodes of the target type doubles while the tree has room for their words.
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
            // The word takes the place of the node's smallest one, which `size` has counted.
            let larger = add(size, words.front()?.size - smallest.size(ty));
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
        route: &[RouteNode],
        target: TypeId,
        words: impl Iterator<Item = &'w Word>,
    ) -> u64 {
        let smallest = &self.smallest;
        let mut size = 0;
        // How many nodes the route has at this depth.
        let mut nodes = 1;
        for (depth, ancestor) in route.iter().enumerate() {
            let next = route.get(depth + 1).map_or(target, |next| next.ty);
            let branches = ancestor.branches as u64;
            // The ancestor itself, and the subtrees of its children that are not on the route.
            let aside = smallest.size_with(&ancestor.word) - branches * smallest.size(next);
            size += nodes * aside;
            nodes *= branches;
        }
        let own = words.map(|word| word.size).reduce(add);
        add(size, own.unwrap_or(smallest.size(target)))
    }
}

/// Notes the types of `tree` as used.
pub(super) fn mark_used(tree: &Forest<TypeId>, is_used: &mut [bool]) {
    for ty in tree.labels() {
        is_used[ty.index()] = true;
    }
}
