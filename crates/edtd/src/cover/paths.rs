//! The smallest subtrees in which a path of a selector arrives somewhere.
//!
//! A subtree *completes* a path from step `i` on if the steps from `i`, taken from the subtree's
//! parent, select one of its nodes. Repair inserts such subtrees to supply a missing key. Their
//! sizes are shortest distances over pairs of a type and a step. A [`Mention`] is a place where a
//! content model has a type, with the cost of the cheapest word that uses that place.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use tree_core::HashMap;
use tree_core::graph::Lists;

use crate::analysis::cheapest::Mention;
use crate::analysis::cost::add;
use crate::analysis::smallest::{RouteNode, Smallest};
use crate::{ContentId, Step, TypeId};

/// The schema read upwards.
#[derive(Debug)]
pub(super) struct Parents {
    /// For each type, its cheapest mention in each content model.
    mentions: Lists<(ContentId, Mention)>,
    /// For each content model, the types that have it.
    owners: Lists<TypeId>,
}

impl Parents {
    pub(super) fn new(smallest: &Smallest<'_>) -> Self {
        let schema = &smallest.schema;
        let mut pairs = Vec::new();
        for content in schema.content_ids() {
            let mut mentions = smallest.cheapest(content).mentions();
            mentions.sort_by_key(|mention| (mention.ty, mention.cost));
            mentions.dedup_by_key(|mention| mention.ty);
            pairs.extend(mentions.into_iter().map(|own| (own.ty.index(), (content, own))));
        }
        Self { mentions: Lists::from_pairs(schema.type_count(), pairs), owners: schema.owners() }
    }

    /// The content models that mention `child`.
    pub(super) fn contents(&self, child: TypeId) -> impl Iterator<Item = ContentId> {
        self.mentions[child.index()].iter().map(|&(content, _)| content)
    }

    pub(super) fn owners(&self, content: ContentId) -> &[TypeId] {
        &self.owners[content.index()]
    }

    /// The types that can be the parent of `child`.
    pub(super) fn types(&self, child: TypeId) -> impl Iterator<Item = TypeId> {
        self.contents(child).flat_map(|content| self.owners(content)).copied()
    }
}

/// A smallest subtree that completes a path, when a given step is the next to be taken.
#[derive(Clone, Copy, Debug)]
struct Completion {
    size: u64,
    /// The step that is next for the children of its root.
    next_step: usize,
}

/// For one path, how each type can complete it from each of its steps on.
#[derive(Debug)]
pub(super) struct PathCosts {
    length: usize,
    completions: HashMap<(TypeId, usize), Completion>,
    /// The child that completes it in the cheapest word that does so, and the cost of that word.
    words: HashMap<(ContentId, usize), (u64, Mention)>,
}

impl PathCosts {
    /// Dijkstra's algorithm from the end of the path upwards. It visits only possible ancestors.
    pub(super) fn new(path: &[Step], smallest: &Smallest<'_>, parents: &Parents) -> Self {
        let length = path.len();
        let mut costs = Self { length, completions: HashMap::default(), words: HashMap::default() };
        // The size of a subtree, its type, the step that it completes from, and that for its children.
        let mut heap = BinaryHeap::new();
        for &ty in path[length - 1].types().iter().filter(|&&ty| smallest.is_useful(ty)) {
            heap.push(Reverse((smallest.size(ty), ty, length - 1, length)));
        }
        while let Some(Reverse((size, child, step, next_step))) = heap.pop() {
            if costs.completions.contains_key(&(child, step)) {
                continue;
            }
            costs.completions.insert((child, step), Completion { size, next_step });
            for &(content, mention) in &parents.mentions[child.index()] {
                // In the cheapest word with this mention, the child's smallest subtree is replaced.
                let cost = add(mention.cost - smallest.size(child), size);
                if costs.words.get(&(content, step)).is_some_and(|&(best, _)| best <= cost) {
                    continue;
                }
                costs.words.insert((content, step), (cost, mention));
                for &parent in parents.owners(content) {
                    // The parent is either skipped by a descendant step, or matched by the step before.
                    if path[step].passes(parent) {
                        heap.push(Reverse((add(cost, 1), parent, step, step)));
                    }
                    if step > 0 && path[step - 1].admits(parent) {
                        heap.push(Reverse((add(cost, 1), parent, step - 1, step)));
                    }
                }
            }
        }
        costs
    }

    /// The size of the smallest subtree of type `ty` that completes the path from `step` on.
    pub(super) fn size(&self, ty: TypeId, step: usize) -> Option<u64> {
        self.completions.get(&(ty, step)).map(|completion| completion.size)
    }

    /// A child that completes the path from `step` on cheaply, in a node with this content model.
    pub(super) fn best_child(&self, content: ContentId, step: usize) -> Option<TypeId> {
        self.words.get(&(content, step)).map(|(_, mention)| mention.ty)
    }

    /// The route down that subtree, whose size the caller has checked, and the type at its end.
    pub(super) fn route(
        &self,
        smallest: &Smallest<'_>,
        mut ty: TypeId,
        mut step: usize,
    ) -> (Vec<RouteNode>, TypeId) {
        let mut route = Vec::new();
        loop {
            step = self.completions[&(ty, step)].next_step;
            if step == self.length {
                return (route, ty);
            }
            let content = smallest.schema.content_id(ty);
            let (_, mention) = self.words[&(content, step)];
            route.push(RouteNode {
                ty,
                word: smallest.cheapest(content).word(Some(mention)),
                branches: 1,
            });
            ty = mention.ty;
        }
    }
}
