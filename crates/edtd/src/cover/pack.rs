//! Packing many words of children into a few small trees, each of which is built around one type.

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
        check_size(smallest.host_size(target), &self.context)?;
        let words = backlog.of(target);
        let mut route = smallest.route(target);
        let mut copies = words.len().min(1);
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
            let aside = smallest.size_with(&ancestor.word) - branches * smallest.size(next);
            size += nodes * aside;
            nodes *= branches;
        }
        let own = words.map(|word| word.size).reduce(add);
        add(size, own.unwrap_or(smallest.size(target)))
    }
}
