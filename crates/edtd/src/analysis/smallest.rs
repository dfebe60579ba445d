//! Smallest trees, and what they tell: emptiness, useful types, reduction and finiteness.

use std::borrow::Cow;
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::OnceLock;

use tree_core::automata::{Dfa, Regex};
use tree_core::graph::Lists;
use tree_core::{Context, Forest, ForestBuilder, Limit, LimitError};

use crate::analysis::cheapest::{Cheapest, Mention, NEVER, add};
use crate::schema::content::is_acyclic;
use crate::{Content, ContentId, Edtd, EdtdBuilder, TypeId};

#[derive(Debug)]
pub(crate) struct Smallest<'a> {
    pub(crate) schema: Cow<'a, Edtd>,
    /// For each type, the size of its smallest tree.
    pub(crate) sizes: Vec<u64>,
    /// For each type, the size of the smallest valid tree that uses it.
    pub(crate) hosts: Vec<u64>,
    /// The type's parent in that tree, and where the parent's content model mentions it.
    parents: Vec<Option<(TypeId, Mention)>>,
    /// For each type, the children of that parent.
    siblings: Vec<OnceLock<Vec<TypeId>>>,
    /// For each content model, its cheapest word.
    words: Vec<OnceLock<Vec<TypeId>>>,
    /// For each content model, the analysis of [`Cheapest`].
    analyses: Vec<OnceLock<Vec<u64>>>,
}

impl<'a> Smallest<'a> {
    pub(crate) fn new(schema: &'a Edtd) -> Self {
        Self::analyse(Cow::Borrowed(schema))
    }

    pub(crate) fn owning(schema: Edtd) -> Self {
        Self::analyse(Cow::Owned(schema))
    }

    fn analyse(schema: Cow<'a, Edtd>) -> Self {
        let sizes = smallest_sizes(&schema);
        let (mut hosts, mut parents) = (vec![NEVER; sizes.len()], vec![None; sizes.len()]);
        schema.starts().iter().for_each(|ty| hosts[ty.index()] = sizes[ty.index()]);
        let mut heap: BinaryHeap<_> =
            schema.starts().iter().map(|&ty| Reverse((sizes[ty.index()], ty))).collect();
        let mut seen = vec![false; schema.contents().len()];
        while let Some(Reverse((host, parent))) = heap.pop() {
            if host == NEVER
                || std::mem::replace(&mut seen[schema.content_id(parent).index()], true)
            {
                continue;
            }
            let around = host.saturating_sub(sizes[parent.index()]) + 1;
            for mention in Cheapest::new(schema.content(parent), &sizes).mentions() {
                let (child, size) = (mention.ty.index(), add(around, mention.cost).max(host));
                if size < hosts[child] {
                    (hosts[child], parents[child]) = (size, Some((parent, mention)));
                    heap.push(Reverse((size, mention.ty)));
                }
            }
        }
        let siblings = vec![OnceLock::new(); schema.type_count()];
        let words = vec![OnceLock::new(); schema.contents().len()];
        let analyses = vec![OnceLock::new(); schema.contents().len()];
        Self { schema, sizes, hosts, parents, siblings, words, analyses }
    }

    /// The cheapest words of a content model, where a type costs the size of its smallest tree.
    pub(crate) fn cheapest(&self, content: ContentId) -> Cheapest<'_> {
        Cheapest::cached(self.schema.model(content), &self.sizes, &self.analyses[content.index()])
    }

    pub(crate) fn is_useful(&self, ty: TypeId) -> bool {
        self.hosts[ty.index()] != NEVER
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
        check_size(self.hosts[ty.index()], context)?;
        Ok(self.grow(&self.route(ty), ty, children))
    }

    /// The ancestors of `ty` in its smallest valid tree, whose size the caller has checked.
    pub(crate) fn route(&self, ty: TypeId) -> Vec<Stop> {
        let mut route = Vec::new();
        let mut child = ty;
        while let Some((parent, mention)) = self.parents[child.index()] {
            let word = self.siblings[child.index()]
                .get_or_init(|| self.cheapest(self.schema.content_id(parent)).word(Some(mention)));
            route.push(Stop { ty: parent, word: word.clone(), onward: 1 });
            child = parent;
        }
        route.reverse();
        route
    }

    /// The tree that follows `route` down to nodes of type `target`. For each node off the route,
    /// `children` is told whether it is one of those, and may give a word in place of the smallest.
    pub(crate) fn grow(
        &self,
        route: &[Stop],
        target: TypeId,
        mut children: impl FnMut(TypeId, bool) -> Option<Vec<TypeId>>,
    ) -> Forest<TypeId> {
        let type_at = |depth: usize| route.get(depth).map_or(target, |stop| stop.ty);
        let mut builder = ForestBuilder::new();
        // A type to open and whether it is on the route, or a node to close.
        let mut pending = vec![Some((type_at(0), true))];
        while let Some(step) = pending.pop() {
            let Some((ty, on_route)) = step else {
                builder.close();
                continue;
            };
            let stop = route.get(builder.depth()).filter(|_| on_route);
            builder.open(ty);
            pending.push(None);
            let chosen = if stop.is_none() { children(ty, on_route) } else { None };
            let word = stop.map(|stop| &stop.word).or(chosen.as_ref());
            let mut onward = stop.map_or(0, |stop| stop.onward);
            for &child in word.map_or_else(|| self.word(ty), Vec::as_slice).iter().rev() {
                let goes_on = onward > 0 && child == type_at(builder.depth());
                onward -= usize::from(goes_on);
                pending.push(Some((child, goes_on)));
            }
        }
        builder.finish()
    }

    /// The size of the smallest tree whose root has the children `word`.
    pub(crate) fn size_with(&self, word: &[TypeId]) -> u64 {
        word.iter().map(|ty| self.sizes[ty.index()]).fold(1, add)
    }
}

/// A node on a route from the root: its children, and how many of them go on along the route.
#[derive(Clone, Debug)]
pub(crate) struct Stop {
    pub(crate) ty: TypeId,
    pub(crate) word: Vec<TypeId>,
    pub(crate) onward: usize,
}

/// Refuses a tree over [`Limit::Size`], or too large for a [`Forest`].
pub(crate) fn check_size(size: u64, context: &Context) -> Result<(), LimitError> {
    let allowed = context.limit(Limit::Size).min(u64::from(u32::MAX) - 1);
    if size <= allowed { Ok(()) } else { Err(LimitError::new(Limit::Size, allowed, "the tree")) }
}

/// Knuth's generalisation of Dijkstra's algorithm. All types of one size are settled together, so
/// that a content model is evaluated once for each size among its types, at most.
fn smallest_sizes(schema: &Edtd) -> Vec<u64> {
    let owners = schema.owners();
    let mentions = schema.content_ids().flat_map(|content| {
        schema.model(content).types().into_iter().map(move |ty| (ty.index(), content))
    });
    let users = Lists::from_pairs(schema.type_count(), mentions);
    let mut sizes = vec![NEVER; schema.type_count()];
    let mut settled = vec![false; owners.len()];
    let mut stale: Vec<_> = schema.content_ids().collect();
    let mut heap = BinaryHeap::new();
    loop {
        stale.sort_unstable();
        stale.dedup();
        for content in stale.drain(..).filter(|content| !settled[content.index()]) {
            let model = schema.model(content);
            let cost = if model.is_nullable() { 0 } else { Cheapest::new(model, &sizes).cost() };
            heap.push(Reverse((add(cost, 1), content)));
        }
        let Some(size) = heap.peek().map(|top| top.0.0).filter(|&size| size != NEVER) else {
            return sizes;
        };
        while let Some(&Reverse((_, content))) = heap.peek().filter(|top| top.0.0 == size) {
            heap.pop();
            if !std::mem::replace(&mut settled[content.index()], true) {
                for ty in &owners[content.index()] {
                    sizes[ty.index()] = size;
                    stale.extend(&users[ty.index()]);
                }
            }
        }
    }
}

/// These take time near the size of the schema, times at worst the number of types in one content
/// model. Nothing is expanded.
///
/// ```
/// # use tree_core::{Context, Source};
/// let text = "start a \n a -> (b, b) | c | d \n b -> () \n c -> c \n d -> b{5}";
/// let context = Context::default();
/// let schema = edtd::Edtd::parse(&Source::new("in", text), &context)?;
/// assert_eq!((schema.smallest_size(), schema.is_finite()), (Some(3), true));
/// assert_eq!(schema.useless_types(), [schema.type_named("c").unwrap()]);
/// let with_d = schema.smallest_tree_with(schema.type_named("d").unwrap(), &context)?;
/// assert_eq!(with_d.map(|tree| tree.len()), Some(7));
/// # Ok::<(), tree_core::Error>(())
/// ```
impl Edtd {
    /// Whether no tree is valid.
    pub fn is_empty(&self) -> bool {
        self.smallest_size().is_none()
    }

    /// Whether finitely many trees are valid.
    pub fn is_finite(&self) -> bool {
        let schema = self.trimmed();
        let children = |content: &Content| {
            content.types().into_iter().map(|ty| schema.content_id(ty).index() as u32)
        };
        schema.contents().all(Content::is_finite)
            && is_acyclic(&schema.contents().map(children).collect())
    }

    /// The size of the smallest valid trees, if there are any. It saturates at `u64::MAX - 1`.
    pub fn smallest_size(&self) -> Option<u64> {
        let sizes = smallest_sizes(self);
        self.starts().iter().map(|ty| sizes[ty.index()]).min().filter(|&size| size != NEVER)
    }

    /// A smallest valid tree, if there is one, within [`Limit::Size`].
    pub fn smallest_tree(&self, context: &Context) -> Result<Option<Forest<TypeId>>, LimitError> {
        let smallest = Smallest::new(self);
        let roots = self.starts().iter().copied().filter(|&ty| smallest.is_useful(ty));
        let root = roots.min_by_key(|ty| smallest.sizes[ty.index()]);
        root.map(|root| smallest.host(root, context, |_, _| None)).transpose()
    }

    /// A smallest valid tree with a node of type `ty`, if there is one, within [`Limit::Size`].
    pub fn smallest_tree_with(
        &self,
        ty: TypeId,
        context: &Context,
    ) -> Result<Option<Forest<TypeId>>, LimitError> {
        self.check_types([ty])?;
        Ok(self.smallest_trees_with([ty], context).next().transpose()?.flatten())
    }

    /// [`Edtd::smallest_tree_with`] for each of `types` in turn, with the schema analysed once.
    pub(crate) fn smallest_trees_with(
        &self,
        types: impl IntoIterator<Item = TypeId>,
        context: &Context,
    ) -> impl Iterator<Item = Result<Option<Forest<TypeId>>, LimitError>> {
        let smallest = Smallest::new(self);
        types.into_iter().map(move |ty| {
            smallest.is_useful(ty).then(|| smallest.host(ty, context, |_, _| None)).transpose()
        })
    }

    /// The types that no valid tree uses, in order.
    pub fn useless_types(&self) -> Vec<TypeId> {
        let smallest = Smallest::new(self);
        self.types().filter(|&ty| !smallest.is_useful(ty)).collect()
    }

    /// The same language, under the same type ids, without the trees that use one of `types`.
    #[must_use]
    pub fn without(&self, types: impl IntoIterator<Item = TypeId>) -> Self {
        let mut kept = vec![true; self.type_count()];
        types.into_iter().for_each(|ty| kept[ty.index()] = false);
        self.restricted(|ty| kept[ty.index()])
    }

    /// The same language without its useless types. The others keep their names and their order.
    #[must_use]
    pub fn reduced(&self) -> Self {
        let smallest = Smallest::new(self);
        let trimmed = self.restricted(|ty| smallest.is_useful(ty));
        let mut builder = EdtdBuilder::new();
        let add = |ty| {
            smallest
                .is_useful(ty)
                .then(|| builder.add_type(self.type_name(ty), self.label_name(ty)))
        };
        let numbers: Vec<_> = self.types().map(add).collect();
        let renumber = |ty: TypeId| numbers[ty.index()].expect("only useful types are mentioned");
        for (content, owners) in trimmed.contents().zip(trimmed.owners().iter()).skip(1) {
            let content = builder.add_content(match content {
                Content::Regex(regex) => regex.substitute(|ty| Regex::symbol(renumber(ty))).into(),
                Content::Dfa(dfa) => {
                    let finals = dfa.states().map(|state| dfa.is_final(state)).collect();
                    let edges = dfa.edges().map(|(from, ty, to)| (from, renumber(ty), to));
                    Content::Dfa(Dfa::new(finals, edges).expect("renumbering is one to one"))
                }
            });
            owners.iter().for_each(|&ty| builder.set_content(renumber(ty), content));
        }
        trimmed.starts().iter().for_each(|&ty| builder.add_start(renumber(ty)));
        builder.build()
    }

    /// As [`Edtd::reduced`], but under the same ids: useless types stay, without trees or mentions.
    #[must_use]
    pub fn trimmed(&self) -> Self {
        let smallest = Smallest::new(self);
        self.restricted(|ty| smallest.is_useful(ty))
    }
}
