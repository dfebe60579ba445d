//! Whether every node of a type is selected, wherever it stands in a valid tree.
//!
//! The paths are matched backwards, from the node up through all its possible ancestors. The search looks
//! for a root at which no path has matched.

use tree_core::HashSet;

use super::paths::Parents;
use crate::schema::slices::sorted_set;
use crate::{Selector, Step, TypeId};

/// The first steps of a path, which must still match from a node upwards.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Prefix {
    path: usize,
    length: usize,
    /// Whether the step after them is a descendant step, so that the last of them may match further up.
    may_skip: bool,
}

/// The nodes that a selector reaches from some scope.
pub(super) struct Selection<'a> {
    /// Each path of the scope, followed by each path of the selector.
    paths: Vec<Vec<&'a Step>>,
    /// Sorted.
    starts: &'a [TypeId],
    parents: &'a Parents,
}

impl<'a> Selection<'a> {
    pub(super) fn new(
        scope: &'a Selector,
        nodes: &'a Selector,
        starts: &'a [TypeId],
        parents: &'a Parents,
    ) -> Self {
        let mut paths = Vec::new();
        for above in scope.paths() {
            for below in nodes.paths() {
                paths.push(above.iter().chain(below).collect());
            }
        }
        Self { paths, starts, parents }
    }

    /// Whether it has every node of type `ty`. With `only_below`, which is sorted, only the nodes count
    /// whose parent has one of those types.
    pub(super) fn has_all(&self, ty: TypeId, mut only_below: Option<&[TypeId]>) -> bool {
        let mut whole_paths = Vec::new();
        for (path, steps) in self.paths.iter().enumerate() {
            if !steps.is_empty() {
                whole_paths.push(Prefix { path, length: steps.len(), may_skip: false });
            }
        }
        let mut pending = vec![(ty, whole_paths)];
        let mut seen = HashSet::default();
        while let Some((ty, prefixes)) = pending.pop() {
            let rest = self.above(ty, &prefixes);
            // The restriction is on the first node alone.
            let allowed_parents = only_below.take();
            let may_be_root = allowed_parents.is_none() && self.starts.binary_search(&ty).is_ok();
            // The node can be the root, and no path has matched in full.
            if may_be_root && rest.iter().all(|prefix| prefix.length > 0) {
                return false;
            }
            if rest.iter().any(|prefix| self.is_certain(prefix)) {
                continue;
            }
            for parent in self.parents.types(ty) {
                if allowed_parents.is_some_and(|allowed| allowed.binary_search(&parent).is_err()) {
                    continue;
                }
                // No path can match any more, whatever is above this parent.
                if rest.is_empty() {
                    return false;
                }
                if seen.insert((parent, rest.clone())) {
                    pending.push((parent, rest.clone()));
                }
            }
        }
        true
    }

    /// What is left of `prefixes` above a node of type `ty`.
    fn above(&self, ty: TypeId, prefixes: &[Prefix]) -> Vec<Prefix> {
        let mut rest = Vec::new();
        for &prefix in prefixes {
            let steps = &self.paths[prefix.path];
            if prefix.may_skip && steps[prefix.length].passes(ty) {
                rest.push(prefix);
            }
            if let Some(last) = steps[..prefix.length].last()
                && last.admits(ty)
            {
                rest.push(Prefix {
                    path: prefix.path,
                    length: prefix.length - 1,
                    may_skip: last.is_descendant(),
                });
            }
        }
        sorted_set(rest)
    }

    /// Whether the path has matched, or will at the root, no matter what is above.
    fn is_certain(&self, prefix: &Prefix) -> bool {
        let steps = &self.paths[prefix.path];
        if !prefix.may_skip || steps[prefix.length].has_barriers() {
            return false;
        }
        match steps[..prefix.length] {
            [] => true,
            [only] => self.starts.iter().all(|&start| only.admits(start)),
            _ => false,
        }
    }
}
