//! What a cover or an example asks of the elements of one tree. A sample asks nothing.

use tree_core::NodeId;

use super::{AttributeId, Wish};

/// The optional attributes and values that are asked for. At most one of the two lists is used.
#[derive(Clone, Copy, Default)]
pub(super) struct Wishes<'a> {
    /// By node, the attributes that it should have. Where there are none, chance decides.
    pub(super) attributes: &'a [Vec<AttributeId>],
    /// By node, all that is optional in it. Nothing else is added by chance.
    pub(super) exact: &'a [Wish<'a>],
    /// Whether the draft fails rather than drop a wished attribute again.
    pub(super) are_firm: bool,
}

impl<'a> Wishes<'a> {
    /// The attributes that are asked of `node`.
    pub(super) fn of(self, node: NodeId) -> &'a [AttributeId] {
        match self.exact.get(node.index()) {
            Some(wish) => &wish.with,
            None => self.attributes.get(node.index()).map_or(&[], Vec::as_slice),
        }
    }

    pub(super) fn is_empty(self) -> bool {
        self.attributes.is_empty() && self.exact.is_empty()
    }
}
