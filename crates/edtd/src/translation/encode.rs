//! From a typed tree to the tags of its derivation: the inverse of [`decode`](super::decode::decode).
//!
//! The tags are those of the nodes in document order, but for interleaves. The translation writes the children of an
//! all-group in an order of its own and then swaps them, and a schema in fixed order has one order only.

use combspec::Tag;
use tree_core::automata::{ExprId, Matcher, Op, Regex};
use tree_core::{Context, Forest, LimitError, NodeId};

use super::equations::is_by_operators;
use super::token::Token;
use crate::schema::expansion::{has_interleave, interleaves, map_ops};
use crate::schema::trees::reorder_children;
use crate::validation::typing::choose_word;
use crate::{Content, ContentId, Edtd, TypeId};

/// What is still to be written.
#[derive(Clone, Copy)]
enum Pending {
    Subtree(NodeId),
    Token(Token),
}

/// A child, and a subexpression of its parent's content model that matches it.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Matched {
    child: NodeId,
    expr: ExprId,
}

/// The tags of a valid typed `tree` in the translation of `schema`.
pub(crate) fn encode(
    schema: &Edtd,
    tree: &Forest<TypeId>,
    context: &Context,
) -> Result<Vec<Tag>, LimitError> {
    // By content model, once it is known.
    let mut has_swaps = vec![None; schema.contents().len()];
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
        let known = &mut has_swaps[schema.content_id(ty).index()];
        let children = if let Content::Regex(regex) = schema.content(ty)
            && *known.get_or_insert_with(|| has_interleave(regex) && is_by_operators(regex))
        {
            with_swaps(regex, &match_children(regex, tree, node, context)?)
        } else {
            tree.children(node).map(Pending::Subtree).collect()
        };
        pending.extend(children.into_iter().rev());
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
    reorder_children(tree, |parent, children| {
        let ty = tree.label(parent);
        let Content::Regex(regex) = schema.content(ty) else { return Ok(()) };
        if !contents.contains(&schema.content_id(ty)) {
            return Ok(());
        }
        let mut matched = match_children(regex, tree, parent, context)?;
        for interleave in interleaves(regex) {
            let operand = |own: &Matched| operand_with(regex, interleave, own.expr);
            for run in matched.chunk_by_mut(|a, b| operand(a).is_some() && operand(b).is_some()) {
                run.sort_by_key(operand);
            }
        }
        for (child, sorted) in children.iter_mut().zip(matched) {
            *child = sorted.child;
        }
        Ok(())
    })
}

/// The children of `parent`, which `regex` accepts, each with its position.
fn match_children(
    regex: &Regex<TypeId>,
    tree: &Forest<TypeId>,
    parent: NodeId,
    context: &Context,
) -> Result<Vec<Matched>, LimitError> {
    // In this expression each symbol is the number of its own position, so a word of it is a parse.
    let numbered = map_ops(regex, |expr, op| match op {
        Op::Symbol(_) => Op::Symbol(TypeId::new(expr.index())),
        other => other,
    });
    let positions_of = |child: NodeId| -> Vec<TypeId> {
        let own = regex.positions(ExprId::ROOT).filter(|&(_, ty)| ty == tree.label(child));
        own.map(|(position, _)| TypeId::new(position.index())).collect()
    };
    let choices: Vec<_> = tree.children(parent).map(positions_of).collect();
    let choices: Vec<_> = choices.iter().map(Vec::as_slice).collect();
    let mut matcher = Matcher::of_regex(&numbered, context)?;
    let word = choose_word(&mut matcher, &choices, context, &mut |_| 0)?;
    let pairs = tree.children(parent).zip(word);
    Ok(pairs.map(|(child, number)| Matched { child, expr: ExprId::new(number.index()) }).collect())
}

/// The operand of `parent` that has `position` inside it.
fn operand_with(regex: &Regex<TypeId>, parent: ExprId, position: ExprId) -> Option<ExprId> {
    regex.operands(parent).find(|&operand| regex.extent(operand).contains(&position.index()))
}

/// The children as the translation by operators writes them.
fn with_swaps(regex: &Regex<TypeId>, mut children: &[Matched]) -> Vec<Pending> {
    let mut written = Vec::new();
    while let Some(first) = children.first() {
        let has_first = |&group: &ExprId| regex.extent(group).contains(&first.expr.index());
        let Some(group) = interleaves(regex).find(has_first) else {
            written.push(Pending::Subtree(first.child));
            children = &children[1..];
            continue;
        };
        // One round of the group ends where a member comes again.
        let mut round: Vec<Matched> = Vec::new();
        while let Some(next) = children.first()
            && let Some(member) = operand_with(regex, group, next.expr)
            && round.iter().all(|earlier| earlier.expr != member)
        {
            round.push(Matched { child: next.child, expr: member });
            children = &children[1..];
        }
        written.extend(encode_round(regex, round));
    }
    written
}

/// One round of an all-group, with each child matched to its member: the required members, then the
/// optional ones backwards, then the swaps that lead from that order to the one in `round`.
fn encode_round(regex: &Regex<TypeId>, mut round: Vec<Matched>) -> Vec<Pending> {
    let mut sorted = round.clone();
    sorted.sort_by_key(|&Matched { expr: member, .. }| {
        if regex.is_nullable(member) { usize::MAX - member.index() } else { member.index() }
    });
    // The swaps are found by undoing them, the last one first.
    let mut swaps = Vec::new();
    for last in (1..sorted.len()).rev() {
        let with = round.iter().position(|&child| child == sorted[last]).unwrap_or(last);
        round.swap(last, with);
        swaps.push(Pending::Token(Token::Swap(with)));
    }
    let children = sorted.into_iter().map(|matched| Pending::Subtree(matched.child));
    children.chain(swaps.into_iter().rev()).collect()
}
