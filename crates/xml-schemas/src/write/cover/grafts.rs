//! Random trees made from the parts of a structural cover; see [`super::plain`].

use edtd::{Content, Edtd, TypeId};
use tree_core::{Context, Event, Forest, ForestBuilder, HashSet, LimitError, NodeId};

use crate::validate::Matcher;
use crate::value_rng::ValueRng;

/// The most children that are taken from the start of another element.
const MAX_START: usize = 8;

/// A node of one of the trees.
pub(super) type Occurrence = (usize, NodeId);

pub(super) struct Grafter<'a> {
    edtd: &'a Edtd,
    context: &'a Context,
    trees: &'a [Forest<TypeId>],
    /// By type.
    occurrences: Vec<Vec<Occurrence>>,
    rng: ValueRng,
}

impl<'a> Grafter<'a> {
    pub(super) fn new(
        edtd: &'a Edtd,
        context: &'a Context,
        trees: &'a [Forest<TypeId>],
        rng: ValueRng,
    ) -> Self {
        let mut occurrences = vec![Vec::new(); edtd.type_count()];
        for (index, tree) in trees.iter().enumerate() {
            tree.nodes().for_each(|node| occurrences[tree.label(node).index()].push((index, node)));
        }
        Self { edtd, context, trees, occurrences, rng }
    }

    /// One element of `ty` for each word of children that it has somewhere.
    pub(super) fn distinct_subtrees(&self, ty: TypeId) -> Vec<Occurrence> {
        let (mut subtrees, mut words) = (self.occurrences[ty.index()].clone(), HashSet::default());
        subtrees.retain(|&(tree, node)| words.insert(word_of(&self.trees[tree], node)));
        subtrees
    }

    /// A tree that reaches the `subtree`, of type `ty`, by the same path as `host` does. Each element
    /// on the way has the other children of a large one of its type.
    pub(super) fn graft(
        &mut self,
        host: &Forest<TypeId>,
        ty: TypeId,
        subtree: Occurrence,
    ) -> Forest<TypeId> {
        let target = host.labels().iter().position(|&label| label == ty).unwrap_or(0);
        let on_path =
            host.nodes().take(target + 1).filter(|&node| node.index() + host.size(node) > target);
        let path: Vec<_> = on_path.collect();
        let (mut builder, mut endings) = (ForestBuilder::new(), Vec::new());
        for pair in path.windows(2) {
            let (parent, next) = (host.label(pair[0]), host.label(pair[1]));
            let all = self.occurrences[parent.index()]
                .iter()
                .map(|&(tree, node)| (&self.trees[tree], node));
            let has_next = |&(tree, node): &(&Forest<TypeId>, NodeId)| {
                tree.children(node).any(|child| tree.label(child) == next)
            };
            let mut donors: Vec<_> = all.filter(has_next).chain([(host, pair[0])]).collect();
            donors.sort_by_key(|&(tree, node)| std::cmp::Reverse(tree.size(node)));
            donors.truncate(*self.rng.pick(&[1, 4, usize::MAX]));
            let (donor, node) = *self.rng.pick(&donors);
            builder.open(parent);
            let children: Vec<_> = donor.children(node).collect();
            let at = children.iter().position(|&child| donor.label(child) == next).unwrap_or(0);
            let (source, earlier) = self
                .other_start(parent, &word_of(donor, node)[at..])
                .unwrap_or((donor, children[..at].to_vec()));
            for child in earlier {
                let (other, node) = self.any_kind_of(source.label(child));
                let (tree, node) = *self.rng.pick(&[(source, child), (&self.trees[other], node)]);
                builder.open(source.label(child));
                builder.extend(tree.subtree_events(node).skip(1));
            }
            endings.push((donor, children.into_iter().skip(at + 1)));
        }
        builder.extend(self.trees[subtree.0].subtree_events(subtree.1));
        for (donor, children) in endings.into_iter().rev() {
            builder.extend(children.flat_map(|child| donor.subtree_events(child)));
            builder.close();
        }
        builder.finish()
    }

    /// A random element with the content model of `ty`, with rare words of children as likely as common ones.
    /// A cover has the transitions of a shared model under only some of its types.
    fn any_kind_of(&mut self, ty: TypeId) -> Occurrence {
        let alike = self
            .edtd
            .types()
            .filter(|&other| self.edtd.content_id(other) == self.edtd.content_id(ty));
        let subtrees: Vec<_> = alike.flat_map(|other| self.distinct_subtrees(other)).collect();
        *self.rng.pick(&subtrees)
    }

    /// Now and then, the first children of another element of `ty` that can come before `rest`.
    fn other_start(
        &mut self,
        ty: TypeId,
        rest: &[TypeId],
    ) -> Option<(&'a Forest<TypeId>, Vec<NodeId>)> {
        let (tree, node) = self.any_kind_of(ty);
        let (tree, is_tried) = (&self.trees[tree], *self.rng.pick(&[false, true, true]));
        let word = word_of(tree, node);
        let fits = |&length: &usize| {
            matches!(
                allows(self.edtd, ty, word[..length].iter().chain(rest).copied(), self.context),
                Ok(true)
            )
        };
        let length = (1..=word.len().min(MAX_START)).rev().filter(|_| is_tried).find(fits)?;
        Some((tree, tree.children(node).take(length).collect()))
    }

    /// `tree` with more children at the end of some elements, taken from others of their type.
    /// What it had keeps its place in each content model, so no transition is lost.
    pub(super) fn lengthen(&mut self, tree: &Forest<TypeId>) -> Result<Forest<TypeId>, LimitError> {
        let (mut builder, mut open, mut nodes) = (ForestBuilder::new(), Vec::new(), tree.nodes());
        let mut seen = HashSet::default();
        for event in tree.events() {
            match event {
                Event::Open(_) => open.extend(nodes.next()),
                Event::Close => {
                    let Some(node) = open.pop() else { continue };
                    let ty = tree.label(node);
                    if seen.insert(ty) {
                        builder.extend(self.continuation(ty, word_of(tree, node))?);
                    }
                }
            }
            builder.extend([event]);
        }
        Ok(builder.finish())
    }

    /// Subtrees that may follow the children `word` in an element of `ty`; often none.
    fn continuation(
        &mut self,
        ty: TypeId,
        word: Vec<TypeId>,
    ) -> Result<Vec<Event<TypeId>>, LimitError> {
        let (donor, node) = *self.rng.pick(&self.occurrences[ty.index()]);
        let donor = &self.trees[donor];
        let children: Vec<_> = donor.children(node).collect();
        for suffix in (0..children.len()).map(|start| &children[start..]) {
            let longer = word.iter().copied().chain(suffix.iter().map(|&child| donor.label(child)));
            if allows(self.edtd, ty, longer, self.context)? {
                return Ok(suffix.iter().flat_map(|&child| donor.subtree_events(child)).collect());
            }
        }
        Ok(Vec::new())
    }
}

fn word_of(tree: &Forest<TypeId>, node: NodeId) -> Vec<TypeId> {
    tree.children(node).map(|child| tree.label(child)).collect()
}

fn allows(
    edtd: &Edtd,
    ty: TypeId,
    word: impl Iterator<Item = TypeId>,
    context: &Context,
) -> Result<bool, LimitError> {
    let regex = match edtd.content(ty) {
        Content::Regex(regex) => regex,
        other => return Ok(other.to_dfa(context)?.accepts(word)),
    };
    let mut matcher = Matcher::new(context);
    matcher.open(0, regex)?;
    for child in word {
        if matcher.step(None, |symbol| symbol == child)?.is_err() {
            return Ok(false);
        }
    }
    Ok(matcher.close().is_ok())
}
