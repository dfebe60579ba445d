//! From the tags of a derivation to its tree.
//!
//! Without swaps, the tags are the tree's events. Carrying out each swap on whole subtrees would be
//! quadratic in a deep tree, so the final place of every node is computed first, and it is moved once.

use combspec::Tag;
use tree_core::{Forest, ForestBuilder};

use super::token::Token;
use crate::TypeId;

/// The parent of the root. It is past the end of any list of nodes.
const NO_PARENT: u32 = u32::MAX;

/// A node in the order of the tags, before swaps move it.
#[derive(Clone, Copy)]
struct Node {
    ty: TypeId,
    /// The nodes in its subtree.
    size: u32,
    /// An index into the same list.
    parent: u32,
    /// How far it comes after its parent in the preorder of the finished tree.
    offset: u32,
}

/// The tree that the tags of a derivation spell, in linear time.
pub(crate) fn decode(tags: &[Tag]) -> Forest<TypeId> {
    if tags.iter().any(|&tag| matches!(Token::of(tag), Token::Swap(_))) {
        return build(&in_preorder(read_nodes(tags)));
    }
    let mut builder = ForestBuilder::new();
    for &tag in tags {
        if let Token::Open(ty) = Token::of(tag) {
            builder.open(ty);
        } else {
            builder.close();
        }
    }
    builder.finish()
}

/// The nodes in the order of their tags, each with the offset that the swaps give it.
fn read_nodes(tags: &[Tag]) -> Vec<Node> {
    let mut nodes = Vec::<Node>::with_capacity(tags.len() / 2);
    // The open nodes, each followed by its children so far.
    let mut stack = Vec::<u32>::new();
    // Where the open nodes are in `stack`.
    let mut open = Vec::new();
    let mut rest = tags;
    while let Some(&tag) = rest.first() {
        let mut tags_read = 1;
        match Token::of(tag) {
            Token::Open(ty) => {
                open.push(stack.len());
                stack.push(nodes.len() as u32);
                nodes.push(Node { ty, size: 1, parent: NO_PARENT, offset: 0 });
            }
            Token::Close => {
                let place = open.pop().expect("the tags of a derivation nest");
                let parent = stack[place];
                let mut size = 1;
                for &child in &stack[place + 1..] {
                    let child = &mut nodes[child as usize];
                    child.parent = parent;
                    child.offset = size;
                    size += child.size;
                }
                nodes[parent as usize].size = size;
                stack.truncate(place + 1);
            }
            Token::Swap(_) => tags_read = apply_swaps(rest, &mut stack),
        }
        rest = &rest[tags_read..];
    }
    nodes
}

/// Permutes the end of `stack` by the run of swaps that `tags` starts with, and returns its length.
fn apply_swaps(tags: &[Tag], stack: &mut [u32]) -> usize {
    let swaps = tags.iter().map_while(|&tag| match Token::of(tag) {
        Token::Swap(with) => Some(with),
        _ => None,
    });
    let length = swaps.clone().count();
    let first = stack.len() - length - 1;
    for (index, with) in swaps.enumerate() {
        stack.swap(first + index + 1, first + with);
    }
    length
}

fn in_preorder(mut nodes: Vec<Node>) -> Vec<Node> {
    let mut placed = nodes.clone();
    for index in 0..nodes.len() {
        // A parent comes earlier in the list, so its offset already counts from the root.
        let parent = nodes.get(nodes[index].parent as usize);
        let parent_place = parent.map_or(0, |parent| parent.offset);
        nodes[index].offset += parent_place;
        placed[nodes[index].offset as usize] = nodes[index];
    }
    placed
}

fn build(preorder: &[Node]) -> Forest<TypeId> {
    let mut builder = ForestBuilder::new();
    // For each open node, the index after its subtree.
    let mut ends = Vec::new();
    for (index, node) in preorder.iter().enumerate() {
        if node.size > 1 {
            builder.open(node.ty);
            ends.push(index + node.size as usize);
            continue;
        }
        builder.leaf(node.ty);
        while ends.last() == Some(&(index + 1)) {
            ends.pop();
            builder.close();
        }
    }
    builder.finish()
}
