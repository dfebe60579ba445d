//! A valid tree with two typings, put together from the words that the test for ambiguity found.

use tree_core::{Context, Event, Forest, ForestBuilder, LimitError};

use super::overlap::Overlaps;
use crate::analysis::smallest::Smallest;
use crate::schema::trees::check_size;
use crate::{Edtd, TypeId};

/// A tree in which each node has its type in both typings. `overlaps` has found `schema` ambiguous
/// without guessing an overlap.
pub(super) fn doubly_typed_tree(
    schema: &Edtd,
    overlaps: &Overlaps<'_>,
    context: &Context,
) -> Result<Forest<[TypeId; 2]>, LimitError> {
    let smallest = Smallest::new(schema);
    let mut builder = ForestBuilder::new();
    if let Some(pair) = overlaps.ambiguous_start {
        write_shared_trees(&[pair], overlaps, &smallest, &mut builder, context)?;
        return Ok(builder.finish());
    }
    let owners = schema.owners();
    let mut places = Vec::new();
    for (content, words) in &overlaps.ambiguous {
        places.extend(owners[content.index()].iter().map(|&owner| (owner, words)));
    }
    let nearest = places.into_iter().min_by_key(|&(owner, _)| smallest.host_size(owner));
    let (owner, words) = nearest.expect("the schema is ambiguous");

    // The first node of the owner's type is left without children, and the two words go there.
    let mut has_gap = false;
    let host = smallest.host(owner, context, |ty, _| {
        if ty != owner || has_gap {
            return None;
        }
        has_gap = true;
        Some(Vec::new())
    })?;
    for event in host.events() {
        let Event::Open(ty) = event else {
            builder.close();
            continue;
        };
        builder.open([ty; 2]);
        if ty == owner && has_gap {
            write_shared_trees(words, overlaps, &smallest, &mut builder, context)?;
            has_gap = false;
        }
    }
    Ok(builder.finish())
}

/// Appends for each pair of overlapping types a tree that has both.
fn write_shared_trees(
    roots: &[[TypeId; 2]],
    overlaps: &Overlaps<'_>,
    smallest: &Smallest<'_>,
    builder: &mut ForestBuilder<[TypeId; 2]>,
    context: &Context,
) -> Result<(), LimitError> {
    let mut size = 0u64;
    let mut pending: Vec<_> = roots.iter().rev().copied().map(Event::Open).collect();
    while let Some(event) = pending.pop() {
        let Event::Open(pair) = event else {
            builder.close();
            continue;
        };
        builder.open(pair);
        pending.push(Event::Close);
        size += 1;
        if let Some(children) = overlaps.shared_children(pair) {
            check_size(size, context)?;
            pending.extend(children.into_iter().rev().map(Event::Open));
        } else {
            // The two have one content model, so a smallest tree of either will do.
            check_size(size.saturating_add(smallest.size(pair[0]) - 1), context)?;
            pending.extend(smallest.word(pair[0]).iter().rev().map(|&ty| Event::Open([ty; 2])));
        }
    }
    Ok(())
}
