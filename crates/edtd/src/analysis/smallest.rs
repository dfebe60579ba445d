//! The smallest tree of each type, and the smallest valid tree that has a node of that type.
//!
//! The first is found bottom-up. The second, the type's *host*, is found top-down: it is a *route* from
//! the root to the node, with smallest trees everywhere off the route.

use std::borrow::Cow;
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::OnceLock;

use tree_core::graph::Lists;
use tree_core::{Context, Event, Forest, ForestBuilder, LimitError};

use super::cheapest::{Cheapest, Mention};
use super::cost::{NEVER, add};
use crate::schema::slices::mark;
use crate::schema::trees::check_size;
use crate::{ContentId, Edtd, TypeId};

/// The sizes of those trees, and what it takes to build them. A size is [`NEVER`] if there is no tree.
#[derive(Clone, Debug)]
pub(crate) struct Smallest<'a> {
    pub(crate) schema: Cow<'a, Edtd>,
    /// For each type, the size of its smallest tree.
    pub(crate) sizes: Vec<u64>,
    /// For each type, the size of its host.
    host_sizes: Vec<u64>,
    /// For each type, its parent in the host, and where the parent's content model mentions it.
    parents: Vec<Option<(TypeId, Mention)>>,
    /// For each type, the children of that parent.
    siblings: Vec<OnceLock<Vec<TypeId>>>,
    /// For each content model, its cheapest word.
    words: Vec<OnceLock<Vec<TypeId>>>,
    /// For each content model, the analysis of [`Cheapest`].
    analyses: Vec<OnceLock<Vec<u64>>>,
}

/// A node on a route from the root.
#[derive(Clone, Debug)]
pub(crate) struct RouteNode {
    pub(crate) ty: TypeId,
    /// The types of its children.
    pub(crate) word: Vec<TypeId>,
    /// How many of them go on along the route.
    pub(crate) branches: usize,
}

impl<'a> Smallest<'a> {
    pub(crate) fn new(schema: &'a Edtd) -> Self {
        Self::analyse(Cow::Borrowed(schema))
    }

    pub(crate) fn owning(schema: Edtd) -> Self {
        Self::analyse(Cow::Owned(schema))
    }

    /// Finds the hosts by Dijkstra's algorithm from the start types.
    fn analyse(schema: Cow<'a, Edtd>) -> Self {
        let sizes = smallest_sizes(&schema);
        let mut host_sizes = vec![NEVER; sizes.len()];
        let mut parents = vec![None; sizes.len()];
        let mut heap = BinaryHeap::new();
        for &ty in schema.starts() {
            host_sizes[ty.index()] = sizes[ty.index()];
            heap.push(Reverse((sizes[ty.index()], ty)));
        }
        // The first owner of a content model has the smallest host, so the others can improve nothing.
        let mut is_visited = vec![false; schema.contents().len()];
        while let Some(Reverse((host_size, parent))) = heap.pop() {
            if host_size == NEVER || !mark(&mut is_visited[schema.content_id(parent).index()]) {
                continue;
            }
            let without_children = host_size.saturating_sub(sizes[parent.index()]) + 1;
            for mention in Cheapest::new(schema.content(parent), &sizes).mentions() {
                // Saturated sizes must not make a child's host look smaller than its parent's.
                let size = add(without_children, mention.cost).max(host_size);
                let child = mention.ty;
                if size < host_sizes[child.index()] {
                    host_sizes[child.index()] = size;
                    parents[child.index()] = Some((parent, mention));
                    heap.push(Reverse((size, child)));
                }
            }
        }
        let siblings = vec![OnceLock::new(); schema.type_count()];
        let words = vec![OnceLock::new(); schema.contents().len()];
        let analyses = vec![OnceLock::new(); schema.contents().len()];
        Self { schema, sizes, host_sizes, parents, siblings, words, analyses }
    }

    /// The size of the smallest tree of `ty`.
    pub(crate) fn size(&self, ty: TypeId) -> u64 {
        self.sizes[ty.index()]
    }

    /// The size of the smallest valid tree that uses `ty`.
    pub(crate) fn host_size(&self, ty: TypeId) -> u64 {
        self.host_sizes[ty.index()]
    }

    /// The size of the smallest tree whose root has the children `word`.
    pub(crate) fn size_with(&self, word: &[TypeId]) -> u64 {
        word.iter().map(|&ty| self.size(ty)).fold(1, add)
    }

    /// Whether some valid tree uses `ty`.
    pub(crate) fn is_useful(&self, ty: TypeId) -> bool {
        self.host_size(ty) != NEVER
    }

    /// The cheapest words of a content model, where a type costs the size of its smallest tree.
    pub(crate) fn cheapest(&self, content: ContentId) -> Cheapest<'_> {
        Cheapest::cached(self.schema.model(content), &self.sizes, &self.analyses[content.index()])
    }

    /// The parent of `ty` in its smallest valid tree, and where that mentions it.
    pub(crate) fn parent(&self, ty: TypeId) -> Option<(TypeId, Mention)> {
        self.parents[ty.index()]
    }

    /// The children in the smallest tree of `ty`, whose size the caller has checked.
    pub(crate) fn word(&self, ty: TypeId) -> &[TypeId] {
        let content = self.schema.content_id(ty);
        self.words[content.index()].get_or_init(|| self.cheapest(content).word(None))
    }

    /// The smallest tree of `ty`, whose size the caller has checked.
    pub(crate) fn subtree(&self, ty: TypeId) -> Forest<TypeId> {
        self.grow(&[], ty, |_, _| None)
    }

    /// The smallest valid tree that uses `ty`, but for the words of `children`; see [`Self::grow`].
    pub(crate) fn host(
        &self,
        ty: TypeId,
        context: &Context,
        children: impl FnMut(TypeId, bool) -> Option<Vec<TypeId>>,
    ) -> Result<Forest<TypeId>, LimitError> {
        check_size(self.host_size(ty), context)?;
        Ok(self.grow(&self.route(ty), ty, children))
    }

    /// The ancestors of `ty` in its smallest valid tree, whose size the caller has checked.
    pub(crate) fn route(&self, ty: TypeId) -> Vec<RouteNode> {
        let mut route = Vec::new();
        let mut child = ty;
        while let Some((parent, mention)) = self.parent(child) {
            let cheapest_word =
                || self.cheapest(self.schema.content_id(parent)).word(Some(mention));
            let word = self.siblings[child.index()].get_or_init(cheapest_word);
            route.push(RouteNode { ty: parent, word: word.clone(), branches: 1 });
            child = parent;
        }
        route.reverse();
        route
    }

    /// The tree that follows `route` down to nodes of type `target`. For each node that is not in
    /// `route`, in document order, `children` is told its type and whether it is one of the targets,
    /// and may give a word in place of the smallest.
    pub(crate) fn grow(
        &self,
        route: &[RouteNode],
        target: TypeId,
        mut children: impl FnMut(TypeId, bool) -> Option<Vec<TypeId>>,
    ) -> Forest<TypeId> {
        let type_at = |depth: usize| route.get(depth).map_or(target, |node| node.ty);
        let mut builder = ForestBuilder::new();
        // A node to open has a type, and may be on the route or at its end.
        let mut pending = vec![Event::Open((type_at(0), true))];
        while let Some(event) = pending.pop() {
            let Event::Open((ty, is_on_route)) = event else {
                builder.close();
                continue;
            };
            let chosen;
            let (word, mut branches) = match route.get(builder.depth()) {
                Some(node) if is_on_route => (&node.word[..], node.branches),
                _ => {
                    chosen = children(ty, is_on_route);
                    (chosen.as_deref().unwrap_or_else(|| self.word(ty)), 0)
                }
            };
            builder.open(ty);
            pending.push(Event::Close);
            for &child in word.iter().rev() {
                let goes_on = branches > 0 && child == type_at(builder.depth());
                if goes_on {
                    branches -= 1;
                }
                pending.push(Event::Open((child, goes_on)));
            }
        }
        builder.finish()
    }
}

/// For each type the size of its smallest tree, by Knuth's generalisation of Dijkstra's algorithm.
/// All types of one size are settled together, so that a content model is evaluated once for each size
/// among its types, at most.
pub(super) fn smallest_sizes(schema: &Edtd) -> Vec<u64> {
    let owners = schema.owners();
    let mut mentions = Vec::new();
    for content in schema.content_ids() {
        for ty in schema.model(content).types() {
            mentions.push((ty.index(), content));
        }
    }
    let mentioned_by = Lists::from_pairs(schema.type_count(), mentions);
    let mut sizes = vec![NEVER; schema.type_count()];
    let mut is_settled = vec![false; owners.len()];
    // The content models that mention a type which was settled since they were last evaluated.
    let mut stale: Vec<_> = schema.content_ids().collect();
    let mut heap = BinaryHeap::new();
    loop {
        stale.sort_unstable();
        stale.dedup();
        for content in stale.drain(..).filter(|content| !is_settled[content.index()]) {
            let model = schema.model(content);
            let cost = if model.is_nullable() { 0 } else { Cheapest::new(model, &sizes).cost() };
            heap.push(Reverse((add(cost, 1), content)));
        }
        let least = match heap.peek() {
            None | Some(Reverse((NEVER, _))) => return sizes,
            Some(&Reverse((size, _))) => size,
        };
        while let Some(&Reverse((size, content))) = heap.peek()
            && size == least
        {
            heap.pop();
            if mark(&mut is_settled[content.index()]) {
                for ty in &owners[content.index()] {
                    sizes[ty.index()] = size;
                    stale.extend(&mentioned_by[ty.index()]);
                }
            }
        }
    }
}
