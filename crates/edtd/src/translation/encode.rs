//! From a typed tree to the tags of its derivation: the inverse of [`decode`](crate::translation::decode::decode).
//!
//! The tags are those of the nodes in document order, but for interleaves. The translation writes the children of an
//! all-group in an order of its own and then swaps them, and a schema in fixed order has one order only.

use combspec::Tag;
use tree_core::automata::{ExprId, Op, Regex};
use tree_core::{Context, Forest, LimitError, NodeId};

use crate::schema::expansion::{interleaves, map_ops};
use crate::translation::decode::rearranged;
use crate::translation::equations::{Token, is_by_operators};
use crate::validation::typing::choose_word;
use crate::{Content, ContentId, Edtd, TypeId};

/// What is still to be written.
#[derive(Clone, Copy)]
enum Pending {
    Subtree(NodeId),
    Token(Token),
}

/// A child, and the position of its parent's expression that matches it.
type Matched = (NodeId, ExprId);

/// The tags of a valid typed `tree` in the translation of `schema`.
pub(crate) fn encode(
    schema: &Edtd,
    tree: &Forest<TypeId>,
    context: &Context,
) -> Result<Vec<Tag>, LimitError> {
    let has_swaps = |content: &Content| match content {
        Content::Regex(regex) => interleaves(regex).next().is_some() && is_by_operators(regex),
        Content::Dfa(_) => false,
    };
    let mut known = vec![None; schema.contents().len()];
    let mut tags = Vec::new();
    let mut pending: Vec<_> = tree.roots().map(Pending::Subtree).collect();
    while let Some(next) = pending.pop() {
        let node = match next {
            Pending::Subtree(node) => node,
            Pending::Token(token) => {
                tags.push(token.tag());
                continue;
            }
        };
        let ty = tree.label(node);
        tags.push(Token::Open(ty).tag());
        pending.push(Pending::Token(Token::Close));
        let content = schema.content(ty);
        let is_swapped =
            known[schema.content_id(ty).index()].get_or_insert_with(|| has_swaps(content));
        let written = match content {
            Content::Regex(regex) if *is_swapped => {
                with_swaps(regex, &match_children(regex, tree, node, context)?)
            }
            _ => tree.children(node).map(Pending::Subtree).collect(),
        };
        pending.extend(written.into_iter().rev());
    }
    Ok(tags)
}

/// A valid typed `tree` with the operands of each interleave of these `contents` in their written order.
///
/// Rounds of an interleave that follow each other directly are taken for one, which can make the result invalid.
pub(crate) fn in_written_order(
    schema: &Edtd,
    contents: &[ContentId],
    tree: &Forest<TypeId>,
    context: &Context,
) -> Result<Forest<TypeId>, LimitError> {
    let mut failure = None;
    let sorted = rearranged(tree, |parent, children| {
        let ty = tree.label(parent);
        let Content::Regex(regex) = schema.content(ty) else { return };
        if !contents.contains(&schema.content_id(ty)) {
            return;
        }
        let mut matched = match match_children(regex, tree, parent, context) {
            Ok(matched) => matched,
            Err(error) => return failure = Some(error),
        };
        for interleave in interleaves(regex) {
            let operand = |&(_, position): &Matched| operand_with(regex, interleave, position);
            for run in matched.chunk_by_mut(|a, b| operand(a).is_some() && operand(b).is_some()) {
                run.sort_by_key(operand);
            }
        }
        for (child, (node, _)) in children.iter_mut().zip(matched) {
            *child = node;
        }
    });
    failure.map_or(Ok(sorted), Err)
}

/// The children of `parent`, which `regex` accepts, each with its position.
fn match_children(
    regex: &Regex<TypeId>,
    tree: &Forest<TypeId>,
    parent: NodeId,
    context: &Context,
) -> Result<Vec<Matched>, LimitError> {
    // In this expression each symbol is the number of its own position.
    let numbered = Content::Regex(map_ops(regex, |expr, op| match op {
        Op::Symbol(_) => Op::Symbol(TypeId::new(expr.index())),
        other => other,
    }));
    let positions_of = |child: NodeId| -> Vec<TypeId> {
        let own = regex.positions(ExprId::ROOT).filter(|&(_, ty)| ty == tree.label(child));
        own.map(|(position, _)| TypeId::new(position.index())).collect()
    };
    let choices: Vec<_> = tree.children(parent).map(positions_of).collect();
    let choices: Vec<_> = choices.iter().map(Vec::as_slice).collect();
    let word = choose_word(&mut numbered.matcher(context)?, &choices, context, &mut |_| 0)?;
    Ok(tree.children(parent).zip(word.iter().map(|number| ExprId::new(number.index()))).collect())
}

fn operand_with(regex: &Regex<TypeId>, parent: ExprId, position: ExprId) -> Option<ExprId> {
    regex.operands(parent).find(|&operand| regex.extent(operand).contains(&position.index()))
}

/// The children as the translation by operators writes them.
fn with_swaps(regex: &Regex<TypeId>, mut children: &[Matched]) -> Vec<Pending> {
    let mut written = Vec::new();
    while let [(first, position), ..] = *children {
        let mut groups = interleaves(regex);
        let Some(group) = groups.find(|&group| regex.extent(group).contains(&position.index()))
        else {
            written.push(Pending::Subtree(first));
            children = &children[1..];
            continue;
        };
        // One round of the group ends where a member comes again.
        let mut round: Vec<(NodeId, ExprId)> = Vec::new();
        while let [(child, position), ref later @ ..] = *children
            && let Some(member) = operand_with(regex, group, position)
            && round.iter().all(|&(_, earlier)| earlier != member)
        {
            round.push((child, member));
            children = later;
        }
        written.extend(unshuffled(regex, round));
    }
    written
}

/// One round of an all-group: the required members, then the optional ones backwards, then the swaps that undo that.
fn unshuffled(regex: &Regex<TypeId>, mut round: Vec<(NodeId, ExprId)>) -> Vec<Pending> {
    let mut sorted = round.clone();
    sorted.sort_by_key(|&(_, member)| match regex.is_nullable(member) {
        true => usize::MAX - member.index(),
        false => member.index(),
    });
    let mut swaps = Vec::new();
    for last in (1..sorted.len()).rev() {
        let with = round.iter().position(|&child| child == sorted[last]).unwrap_or(last);
        round.swap(last, with);
        swaps.push(Pending::Token(Token::Swap(with)));
    }
    let children = sorted.into_iter().map(|(child, _)| Pending::Subtree(child));
    children.chain(swaps.into_iter().rev()).collect()
}
