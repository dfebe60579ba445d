//! Random trees made from the parts of a structural cover; see [`super::plain`].
//!
//! Any subtree may take the place of another of the same type, so splicing the planned trees gives
//! typed trees again. They put an element in new surroundings, in which an attribute may be possible
//! that was not before. A *donor* is an element whose children are copied.

use std::cmp::Reverse;

use edtd::{Content, Edtd, TypeId};
use tree_core::automata::Matcher;
use tree_core::{Context, Event, Forest, ForestBuilder, HashSet, LimitError, NodeId};

use crate::value_rng::ValueRng;

/// The most children that are taken from the start of another element. Each length costs a match.
const MAX_START: usize = 8;
/// An ancestor is copied from one of so many of the largest elements of its type; each entry is as likely.
/// Large elements have the most optional children, and the last entry gives every element a chance.
const DONOR_COUNTS: [usize; 3] = [1, 4, usize::MAX];

/// An element of some tree, with all below it.
#[derive(Clone, Copy)]
pub(super) struct Subtree<'t> {
    tree: &'t Forest<TypeId>,
    root: NodeId,
}

impl<'t> Subtree<'t> {
    fn ty(self) -> TypeId {
        self.tree.label(self.root)
    }

    fn size(self) -> usize {
        self.tree.size(self.root)
    }

    fn children(self) -> impl Iterator<Item = Self> {
        self.tree.children(self.root).map(move |root| Self { root, ..self })
    }

    /// The types of its children.
    fn word(self) -> Vec<TypeId> {
        self.children().map(Self::ty).collect()
    }

    fn events(self) -> impl Iterator<Item = Event<TypeId>> {
        self.tree.subtree_events(self.root)
    }
}

/// Makes new trees from the subtrees of given ones.
pub(super) struct Grafter<'a> {
    edtd: &'a Edtd,
    context: &'a Context,
    /// By type, its elements in the given trees.
    occurrences: Vec<Vec<Subtree<'a>>>,
    rng: ValueRng,
}

impl<'a> Grafter<'a> {
    /// Every type that a later call meets must occur in `trees`.
    pub(super) fn new(
        edtd: &'a Edtd,
        context: &'a Context,
        trees: &'a [Forest<TypeId>],
        rng: ValueRng,
    ) -> Self {
        let mut occurrences = vec![Vec::new(); edtd.type_count()];
        for tree in trees {
            for root in tree.nodes() {
                occurrences[tree.label(root).index()].push(Subtree { tree, root });
            }
        }
        Self { edtd, context, occurrences, rng }
    }

    /// One element of `ty` for each word of children that it has somewhere.
    pub(super) fn distinct_subtrees(&self, ty: TypeId) -> Vec<Subtree<'a>> {
        let mut words = HashSet::default();
        let mut subtrees = self.occurrences[ty.index()].clone();
        subtrees.retain(|subtree| words.insert(subtree.word()));
        subtrees
    }

    /// A tree that reaches `subtree` by the path that `host` has to its first node of that type. Each
    /// element on the way has the other children of a large one of its type.
    pub(super) fn graft(&mut self, host: &Forest<TypeId>, subtree: Subtree<'_>) -> Forest<TypeId> {
        let target = host.labels().iter().position(|&ty| ty == subtree.ty()).unwrap_or(0);
        // In preorder, the ancestors of the target are the earlier nodes whose subtrees reach it.
        let contains_target = |&node: &NodeId| node.index() + host.size(node) > target;
        let path: Vec<NodeId> = host.nodes().take(target + 1).filter(contains_target).collect();

        let mut builder = ForestBuilder::new();
        // For each open ancestor, its children after the path.
        let mut endings = Vec::new();
        for step in path.windows(2) {
            let parent = Subtree { tree: host, root: step[0] };
            let next = host.label(step[1]);
            let donor = self.choose_donor(parent, next);
            let children: Vec<Subtree<'_>> = donor.children().collect();
            let at = children.iter().position(|child| child.ty() == next).unwrap_or(0);
            let earlier = match self.other_start(parent.ty(), &donor.word()[at..]) {
                Some(start) => start,
                None => children[..at].to_vec(),
            };
            builder.open(parent.ty());
            for child in earlier {
                // It keeps its type, and may get the content of another with the same content model.
                let alike = self.choose_alike(child.ty()).unwrap_or(child);
                let content = *self.rng.pick(&[child, alike]);
                builder.open(child.ty());
                builder.extend(content.events().skip(1));
            }
            endings.push(children.into_iter().skip(at + 1));
        }
        builder.extend(subtree.events());
        for later in endings.into_iter().rev() {
            builder.extend(later.flat_map(Subtree::events));
            builder.close();
        }
        builder.finish()
    }

    /// `parent`, or another element of its type that has a child of the type `next`. Large ones are likelier.
    fn choose_donor<'t>(&mut self, parent: Subtree<'t>, next: TypeId) -> Subtree<'t>
    where
        'a: 't,
    {
        let mut donors: Vec<Subtree<'t>> = self.occurrences[parent.ty().index()].clone();
        donors.retain(|donor| donor.children().any(|child| child.ty() == next));
        donors.push(parent);
        donors.sort_by_key(|donor| Reverse(donor.size()));
        donors.truncate(*self.rng.pick(&DONOR_COUNTS));
        *self.rng.pick(&donors)
    }

    /// A random element with the content model of `ty`, with rare words of children as likely as common ones.
    /// A cover has the transitions of a shared model under only some of its types.
    fn choose_alike(&mut self, ty: TypeId) -> Option<Subtree<'a>> {
        let mut subtrees = Vec::new();
        for other in self.edtd.types() {
            if self.edtd.content_id(other) == self.edtd.content_id(ty) {
                subtrees.extend(self.distinct_subtrees(other));
            }
        }
        (!subtrees.is_empty()).then(|| *self.rng.pick(&subtrees))
    }

    /// The first children of another element that can come before `rest` in one of type `ty`. It looks
    /// for them two times in three.
    fn other_start(&mut self, ty: TypeId, rest: &[TypeId]) -> Option<Vec<Subtree<'a>>> {
        let other = self.choose_alike(ty)?;
        if self.rng.one_in(3) {
            return None;
        }
        let word = other.word();
        for length in (1..=word.len().min(MAX_START)).rev() {
            // Past a limit, a start counts as unfit.
            if self.allows(ty, &[&word[..length], rest].concat()) == Ok(true) {
                return Some(other.children().take(length).collect());
            }
        }
        None
    }

    /// `tree` with more children at the end of one element of each type, taken from others of that type.
    /// What it had keeps its place in each content model, so no transition is lost.
    pub(super) fn lengthen(&mut self, tree: &Forest<TypeId>) -> Result<Forest<TypeId>, LimitError> {
        let mut builder = ForestBuilder::new();
        let mut nodes = tree.nodes();
        let mut open = Vec::new();
        let mut lengthened = HashSet::default();
        for event in tree.events() {
            match event {
                Event::Open(_) => open.push(nodes.next().expect("each opening is a node")),
                Event::Close => {
                    let root = open.pop().expect("a forest is well nested");
                    let element = Subtree { tree, root };
                    if lengthened.insert(element.ty()) {
                        for child in self.continuation(element)? {
                            builder.extend(child.events());
                        }
                    }
                }
            }
            builder.extend([event]);
        }
        Ok(builder.finish())
    }

    /// As many of the last children of a random element of its type as may follow those of `element`;
    /// often none.
    fn continuation(&mut self, element: Subtree<'_>) -> Result<Vec<Subtree<'a>>, LimitError> {
        let donors = &self.occurrences[element.ty().index()];
        if donors.is_empty() {
            return Ok(Vec::new());
        }
        let donor = *self.rng.pick(donors);
        let word = element.word();
        let donor_word = donor.word();
        for start in 0..donor_word.len() {
            if self.allows(element.ty(), &[&word[..], &donor_word[start..]].concat())? {
                return Ok(donor.children().skip(start).collect());
            }
        }
        Ok(Vec::new())
    }

    /// Whether an element of type `ty` may have the children `word`.
    fn allows(&self, ty: TypeId, word: &[TypeId]) -> Result<bool, LimitError> {
        match self.edtd.content(ty) {
            Content::Regex(regex) => {
                Matcher::of_regex(regex, self.context)?.accepts(word, self.context)
            }
            other => Ok(other.to_dfa(self.context)?.accepts(word.iter().copied())),
        }
    }
}
