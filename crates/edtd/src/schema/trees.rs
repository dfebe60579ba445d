//! Operations on trees that several modules need.

use tree_core::{
    Alphabet, Context, Event, Forest, ForestBuilder, Label, Limit, LimitError, NodeId,
};

use crate::TypeId;

/// The types of the children of `node`.
pub(crate) fn word_of(tree: &Forest<TypeId>, node: NodeId) -> Vec<TypeId> {
    tree.children(node).map(|child| tree.label(child)).collect()
}

/// A copy of `tree` in which `write_children` supplies all that is below `parent`.
pub(crate) fn replace_children(
    tree: &Forest<TypeId>,
    parent: NodeId,
    write_children: impl FnOnce(&mut ForestBuilder<TypeId>),
) -> Forest<TypeId> {
    let mut builder = ForestBuilder::new();
    let mut events = tree.events();
    let mut opened = 0;
    while opened <= parent.index() {
        let event = events.next().expect("the parent is in the tree");
        if let Event::Open(_) = event {
            opened += 1;
        }
        builder.extend([event]);
    }
    write_children(&mut builder);
    // Each of the old descendants opens and closes.
    builder.extend(events.skip(2 * (tree.size(parent) - 1)));
    builder.finish()
}

/// Refuses a tree over [`Limit::Size`], or too large for a [`Forest`].
pub(crate) fn check_size(size: u64, context: &Context) -> Result<(), LimitError> {
    let allowed = context.limit(Limit::Size).min(u64::from(u32::MAX) - 1);
    if size > allowed {
        return Err(LimitError::new(Limit::Size, allowed, "the tree"));
    }
    Ok(())
}

/// Refuses an `alphabet` that is too small to be that of `tree`.
pub(crate) fn check_alphabet(tree: &Forest, alphabet: &Alphabet) -> Result<(), LimitError> {
    tree.check_alphabet(alphabet).map_err(|error| LimitError::invalid_argument(error.message()))
}

/// The name of `label`, or an error if `alphabet` is too small to be the one that it is from.
pub(crate) fn label_name_in(alphabet: &Alphabet, label: Label) -> Result<&str, LimitError> {
    alphabet.try_name(label).ok_or_else(|| {
        let number = label.index();
        let message = format!(
            "label number {number} is not of this alphabet, which has {} names",
            alphabet.len()
        );
        LimitError::invalid_argument(message)
    })
}

/// The tree with the children of each node that has several in the order that `reorder` leaves.
pub(crate) fn reorder_children<E>(
    tree: &Forest<TypeId>,
    mut reorder: impl FnMut(NodeId, &mut [NodeId]) -> Result<(), E>,
) -> Result<Forest<TypeId>, E> {
    let mut builder = ForestBuilder::new();
    let mut children = Vec::new();
    let mut pending: Vec<_> = tree.roots().map(Event::Open).collect();
    while let Some(event) = pending.pop() {
        let Event::Open(node) = event else {
            builder.close();
            continue;
        };
        builder.open(tree.label(node));
        children.extend(tree.children(node));
        if children.len() > 1 {
            reorder(node, &mut children)?;
        }
        pending.push(Event::Close);
        pending.extend(children.drain(..).rev().map(Event::Open));
    }
    Ok(builder.finish())
}
