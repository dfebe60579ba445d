//! From a derivation to a tree, and putting children in another order.

use combspec::Tag;
use rand::{Rng, RngExt};
use tree_core::automata::Regex;
use tree_core::{Context, Forest, ForestBuilder, HashMap, LimitError, NodeId};

use crate::schema::expansion::interleaves;
use crate::schema::matchers::Matchers;
use crate::translation::equations::Token;
use crate::{Content, ContentId, Edtd, TypeId};

/// A uniform index below `count`, the same on every platform.
pub(crate) fn pick<R: Rng + ?Sized>(rng: &mut R, count: usize) -> usize {
    if count == 1 { 0 } else { rng.random_range(0..count as u64) as usize }
}

/// A node in the order of the tags, before swaps move it.
#[derive(Clone, Copy)]
struct Written {
    ty: TypeId,
    size: u32,
    parent: u32,
    /// How far it comes after its parent in the tree.
    offset: u32,
}

/// The tree that the tags of a derivation spell, in linear time.
pub(crate) fn decode(tags: &[Tag]) -> Forest<TypeId> {
    let mut builder = ForestBuilder::new();
    if !tags.iter().any(|&tag| matches!(Token::of(tag), Token::Swap(_))) {
        for &tag in tags {
            match Token::of(tag) {
                Token::Open(ty) => _ = builder.open(ty),
                _ => _ = builder.close(),
            }
        }
        return builder.finish();
    }
    let mut nodes = written(tags);
    let mut placed = nodes.clone();
    for at in 0..nodes.len() {
        nodes[at].offset += nodes.get(nodes[at].parent as usize).map_or(0, |parent| parent.offset);
        placed[nodes[at].offset as usize] = nodes[at];
    }
    let mut ends = Vec::new();
    for (Written { ty, size, .. }, at) in placed.into_iter().zip(0..) {
        if size > 1 {
            builder.open(ty);
            ends.push(at + size);
            continue;
        }
        builder.leaf(ty);
        while ends.pop_if(|end| *end == at + 1).is_some() {
            builder.close();
        }
    }
    builder.finish()
}

fn written(tags: &[Tag]) -> Vec<Written> {
    let mut nodes = Vec::<Written>::with_capacity(tags.len() / 2);
    // The open nodes, each followed by its children so far, and the places of the open ones among them.
    let (mut family, mut open, mut rest) = (Vec::<u32>::new(), Vec::new(), tags);
    while let [tag, later @ ..] = rest {
        match Token::of(*tag) {
            Token::Open(ty) => {
                open.push(family.len());
                family.push(nodes.len() as u32);
                nodes.push(Written { ty, size: 1, parent: u32::MAX, offset: 0 });
            }
            Token::Close => {
                let at = open.pop().expect("the tags of a derivation nest");
                let (parent, mut size) = (family[at], 1);
                for &child in &family[at + 1..] {
                    let child = &mut nodes[child as usize];
                    (child.parent, child.offset, size) = (parent, size, size + child.size);
                }
                nodes[parent as usize].size = size;
                family.truncate(at + 1);
            }
            Token::Swap(_) => {
                let run = rest.iter().map_while(|&tag| match Token::of(tag) {
                    Token::Swap(with) => Some(with),
                    _ => None,
                });
                let length = run.clone().count();
                let first = family.len() - length - 1;
                run.zip(1..).for_each(|(with, last)| family.swap(first + last, first + with));
                rest = &rest[length..];
                continue;
            }
        }
        rest = later;
    }
    nodes
}

/// The tree with the children of each node that has several in the order that `arrange` leaves.
pub(crate) fn rearranged(
    tree: &Forest<TypeId>,
    mut arrange: impl FnMut(NodeId, &mut [NodeId]),
) -> Forest<TypeId> {
    let (mut builder, mut children) = (ForestBuilder::new(), Vec::new());
    let mut pending: Vec<_> = tree.roots().map(Some).collect();
    while let Some(step) = pending.pop() {
        let Some(node) = step else {
            builder.close();
            continue;
        };
        builder.open(tree.label(node));
        children.extend(tree.children(node));
        if children.len() > 1 {
            arrange(node, &mut children);
        }
        pending.push(None);
        pending.extend(children.drain(..).rev().map(Some));
    }
    builder.finish()
}

/// Merges the operands of interleaves that were drawn in their written order.
#[derive(Clone, Debug)]
pub(crate) struct Shuffler {
    /// The schema with its interleaves.
    schema: Edtd,
    /// For each interleave of a content model, innermost first, the operand that each type is in.
    operands: HashMap<ContentId, Vec<HashMap<TypeId, usize>>>,
}

impl Shuffler {
    pub(crate) fn new(schema: Edtd, contents: &[ContentId]) -> Self {
        let tables = |regex: &Regex<TypeId>| {
            let table = |interleave| {
                let operands = regex.operands(interleave).enumerate();
                operands.flat_map(|(i, e)| regex.positions(e).map(move |(_, ty)| (ty, i))).collect()
            };
            interleaves(regex).rev().map(table).collect()
        };
        let entry = |&id: &ContentId| match schema.model(id) {
            Content::Regex(regex) => Some((id, tables(regex))),
            Content::Dfa(_) => None,
        };
        Self { operands: contents.iter().filter_map(entry).collect(), schema }
    }

    pub(crate) fn shuffle<R: Rng + ?Sized>(
        &self,
        tree: &Forest<TypeId>,
        rng: &mut R,
        context: &Context,
    ) -> Forest<TypeId> {
        let mut matchers = Matchers::new(&self.schema, context);
        rearranged(tree, |parent, children| {
            let content = self.schema.content_id(tree.label(parent));
            let Some(tables) = self.operands.get(&content) else { return };
            let mut order = children.to_vec();
            for table in tables {
                merge_runs(&mut order, |child| table.get(&tree.label(child)).copied(), rng);
            }
            // A type that also occurs outside its operand can be taken for a member by mistake.
            let word: Vec<_> = order.iter().map(|&child| tree.label(child)).collect();
            let fits: Result<_, LimitError> =
                matchers.get(content).and_then(|matcher| matcher.accepts(&word, context));
            if fits == Ok(true) {
                children.copy_from_slice(&order);
            }
        })
    }
}

/// In each run of children whose operands do not descend, merges the operands uniformly at random.
fn merge_runs<R: Rng + ?Sized>(
    children: &mut [NodeId],
    operand: impl Fn(NodeId) -> Option<usize>,
    rng: &mut R,
) {
    for run in children.chunk_by_mut(|&a, &b| operand(a).is_some() && operand(a) <= operand(b)) {
        let mut places: Vec<_> = (0..run.len()).collect();
        (1..run.len()).for_each(|last| places.swap(last, pick(rng, last + 1)));
        let (written, mut from) = (run.to_vec(), 0);
        for members in written.chunk_by(|&a, &b| operand(a) == operand(b)) {
            let own = &mut places[from..from + members.len()];
            own.sort_unstable();
            own.iter().zip(members).for_each(|(&place, &child)| run[place] = child);
            from += members.len();
        }
    }
}
