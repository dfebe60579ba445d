//! A smallest tree that a single-type schema lacks.
//!
//! There a path of labels decides a node's type. So a tree is invalid exactly when some node's children
//! spell no word of that type, and a smallest such tree has one such node and is smallest everywhere else.
//! Dijkstra's algorithm goes down both schemas at once, to find the cheapest path to that faulty node.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use tree_core::{Context, Event, Forest, HashSet, Limit, LimitError, WorkMeter};

use super::blocks::SchemaPair;
use super::counter_word::{CostedWord, WordSearch};
use crate::analysis::cheapest::Mention;
use crate::analysis::cost::{NEVER, add};
use crate::analysis::smallest::Smallest;
use crate::schema::trees::check_size;
use crate::{Edtd, TypeId};

/// About what a [`PathNode`] takes, with its entry in the heap.
const PATH_NODE_BYTES: u64 = 80;

/// A node on a path from the root.
struct PathNode {
    ty: TypeId,
    /// Its type in the other schema. A root has none if no start type there has its label.
    partner: Option<TypeId>,
    /// The index of its parent, and where that mentions it.
    parent: Option<(usize, Mention)>,
}

/// A tree that the other schema lacks.
struct Witness {
    size: u64,
    /// The index of the faulty node.
    node: usize,
    children: Vec<TypeId>,
}

/// A smallest tree of `own` that `other` lacks. Both are trimmed, and `other` is single-type.
pub(super) fn smallest_witness(
    own: &Edtd,
    other: &Edtd,
    context: &Context,
) -> Result<Option<Forest<TypeId>>, LimitError> {
    let smallest = Smallest::new(own);
    let Some((witness, nodes)) = find_witness(own, other, &smallest, context)? else {
        return Ok(None);
    };
    check_size(witness.size, context)?;
    Ok(Some(build(&witness, &nodes, &smallest)))
}

/// Whether there is a [`smallest_witness`]. This writes out the children of its faulty node, and no tree.
pub(super) fn has_witness(own: &Edtd, other: &Edtd, context: &Context) -> Result<bool, LimitError> {
    Ok(find_witness(own, other, &Smallest::new(own), context)?.is_some())
}

/// A smallest witness, with the nodes that it refers to.
fn find_witness(
    own: &Edtd,
    other: &Edtd,
    smallest: &Smallest<'_>,
    context: &Context,
) -> Result<Option<(Witness, Vec<PathNode>)>, LimitError> {
    let schemas = SchemaPair::new(own, other);
    let meter = WorkMeter::new("comparing the content models", context);
    let search = WordSearch { schemas: &schemas, sizes: &smallest.sizes, meter, context };
    let mut nodes = Vec::new();
    // The size of the tree outside a node's subtree, and the node's index.
    let mut heap = BinaryHeap::new();
    let other_starts = schemas.second_by_label(other.starts());
    for &ty in own.starts() {
        let partner = other_starts.get(&own.label(ty)).map(|types| types[0]);
        heap.push(Reverse((0, nodes.len())));
        nodes.push(PathNode { ty, partner, parent: None });
    }
    let mut compared = HashSet::default();
    let mut best: Option<Witness> = None;
    while let Some(Reverse((outside, node))) = heap.pop() {
        let PathNode { ty, partner, .. } = nodes[node];
        let size_to_beat = best.as_ref().map_or(NEVER, |best| best.size);
        let contents = (own.content_id(ty), partner.map(|partner| other.content_id(partner)));
        if add(outside, smallest.size(ty)) >= size_to_beat || !compared.insert(contents) {
            continue;
        }
        let without_children = add(outside, 1);
        let faulty_children = match partner {
            Some(partner) => search.counter_word([own.content(ty), other.content(partner)])?,
            None => Some(search.cheapest_word(own.content(ty))?),
        };
        if let Some(CostedWord { cost, word }) = faulty_children {
            let size = add(without_children, cost);
            if size < size_to_beat {
                best = Some(Witness { size, node, children: word });
            }
        }
        // A child without a partner makes this node faulty already, so only the others are followed.
        let other_children =
            partner.map_or_else(Vec::new, |partner| other.content(partner).types());
        let partners = schemas.second_by_label(&other_children);
        for mention in smallest.cheapest(own.content_id(ty)).mentions() {
            let Some(below) = partners.get(&own.label(mention.ty)) else { continue };
            let siblings = mention.cost.saturating_sub(smallest.size(mention.ty));
            heap.push(Reverse((add(without_children, siblings), nodes.len())));
            nodes.push(PathNode {
                ty: mention.ty,
                partner: Some(below[0]),
                parent: Some((node, mention)),
            });
        }
        context.check(
            Limit::Memory,
            PATH_NODE_BYTES * nodes.len() as u64,
            "comparing the schemas",
        )?;
    }
    Ok(best.map(|witness| (witness, nodes)))
}

/// Writes the tree from the faulty node outwards.
fn build(witness: &Witness, nodes: &[PathNode], smallest: &Smallest<'_>) -> Forest<TypeId> {
    let smallest_trees = |types: &[TypeId]| {
        let mut events = Vec::new();
        for &ty in types {
            events.extend(smallest.subtree(ty).events());
        }
        events
    };
    let mut node = &nodes[witness.node];
    // The events up to the opening of the faulty node, backwards, and those after it.
    let mut before = vec![Event::Open(node.ty)];
    let mut after = smallest_trees(&witness.children);
    while let Some((parent, mention)) = node.parent {
        node = &nodes[parent];
        let word = smallest.cheapest(smallest.schema.content_id(node.ty)).word(Some(mention));
        let place =
            word.iter().position(|&ty| ty == mention.ty).expect("the word uses the mention");
        before.extend(smallest_trees(&word[..place]).into_iter().rev());
        before.push(Event::Open(node.ty));
        after.push(Event::Close);
        after.extend(smallest_trees(&word[place + 1..]));
    }
    before.into_iter().rev().chain(after).collect()
}
