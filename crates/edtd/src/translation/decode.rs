//! From the tags of a derivation to its tree.
//!
//! Without swaps, the tags are the tree's events. Carrying out each swap on whole subtrees would be
//! quadratic in a deep tree, so the final place of every node is computed first, and it is moved once.

use std::hint::select_unpredictable;

use combspec::Tag;
use tree_core::Forest;

use super::token::Token;
use crate::TypeId;

/// The nodes in the order of their tags, before swaps move them.
struct Nodes {
    types: Vec<TypeId>,
    /// The nodes in each subtree.
    sizes: Vec<u32>,
    moves: Vec<Move>,
}

/// A subtree that moves by `distance` among its siblings. The sum wraps around for a move to the left.
struct Move {
    root: usize,
    distance: u32,
}

/// The tree that the tags of a derivation spell, in linear time.
pub(crate) fn decode(tags: &[Tag]) -> Forest<TypeId> {
    let mut nodes = read_nodes(tags);
    if !nodes.moves.is_empty() {
        nodes = moved(&nodes);
    }
    Forest::from_sizes(nodes.types, nodes.sizes).expect("the tags of a derivation nest")
}

fn read_nodes(tags: &[Tag]) -> Nodes {
    // Each tag writes to all lists, and only the lengths depend on its kind, which the processor could not
    // predict. So the lists have a place to spare.
    let room = tags.len() / 2 + 1;
    let mut types = vec![TypeId::new(0); room];
    let mut sizes = vec![0; room];
    let mut count = 0;
    // The open nodes, each followed by its children so far; and where the open nodes are among those.
    let mut stack = vec![0u32; room];
    let mut height = 0;
    let mut open = vec![0u32; room + 1];
    let mut depth = 0;
    let mut moves = Vec::new();
    let mut position = 0;
    while let Some(&tag) = tags.get(position) {
        if Token::is_swap(tag) {
            position += apply_swaps(&tags[position..], &mut stack[..height], &sizes, &mut moves);
            continue;
        }
        position += 1;
        let opens = tag != Token::Close.tag();
        types[count] = Token::opened(tag);
        stack[height] = count as u32;
        open[depth + 1] = height as u32;
        // The size of the innermost open node is right once it closes.
        let place = open[depth] as usize;
        let innermost = stack[place] as usize;
        sizes[innermost] = (count - innermost) as u32;
        count += usize::from(opens);
        height = select_unpredictable(opens, height, place) + 1;
        depth = depth + 2 * usize::from(opens) - 1;
    }
    types.truncate(count);
    sizes.truncate(count);
    Nodes { types, sizes, moves }
}

/// Permutes the last siblings on `stack` by the run of swaps that `tags` starts with, and returns its length.
fn apply_swaps(tags: &[Tag], stack: &mut [u32], sizes: &[u32], moves: &mut Vec<Move>) -> usize {
    let length = tags.iter().take_while(|&&tag| Token::is_swap(tag)).count();
    let first = stack.len() - length - 1;
    let siblings = &mut stack[first..];
    // Each subtree first moves back to where these siblings begin, and then on to its new place.
    let mut offset = 0u32;
    for &sibling in &*siblings {
        moves.push(Move { root: sibling as usize, distance: offset.wrapping_neg() });
        offset += sizes[sibling as usize];
    }
    for (index, &tag) in tags[..length].iter().enumerate() {
        if let Token::Swap(with) = Token::of(tag) {
            siblings.swap(index + 1, with);
        }
    }
    let mut offset = 0;
    for &sibling in &*siblings {
        moves.push(Move { root: sibling as usize, distance: offset });
        offset += sizes[sibling as usize];
    }
    length
}

/// The nodes in the preorder of the finished tree. Each moves by the distances of all subtrees that it is in.
fn moved(Nodes { types, sizes, moves }: &Nodes) -> Nodes {
    // By node, how much further it moves than the node before it.
    let mut differences = vec![0u32; types.len() + 1];
    for &Move { root, distance } in moves {
        let end = root + sizes[root] as usize;
        differences[root] = differences[root].wrapping_add(distance);
        differences[end] = differences[end].wrapping_sub(distance);
    }
    let mut placed = Nodes { types: types.clone(), sizes: sizes.clone(), moves: Vec::new() };
    let mut distance = 0u32;
    for node in 0..types.len() {
        distance = distance.wrapping_add(differences[node]);
        let place = distance.wrapping_add(node as u32) as usize;
        placed.types[place] = types[node];
        placed.sizes[place] = sizes[node];
    }
    placed
}
