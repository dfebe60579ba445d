//! What the tags of a derivation stand for.

use combspec::{Role, Tag};

use crate::TypeId;

/// What a [`Tag`] stands for. A node is `Open`, then its children, then `Close`.
#[derive(Clone, Copy)]
pub(crate) enum Token {
    Open(TypeId),
    Close,
    /// A run of k − 1 of these permutes the last k children, as the Fisher–Yates shuffle does: the
    /// i-th swaps child i of those, counted from 0, with the child it names, which is not a later one.
    Swap(usize),
}

impl Token {
    pub(crate) fn tag(self) -> Tag {
        Tag::new(match self {
            Self::Close => 0,
            Self::Open(ty) => 2 * ty.index() + 1,
            Self::Swap(with) => 2 * with + 2,
        })
    }

    /// As a test of [`Token::of`], but without a branch between opening and closing.
    #[inline]
    pub(crate) fn is_swap(tag: Tag) -> bool {
        // An odd number becomes negative, and 0 stays 0.
        (tag.index() as u64).rotate_right(1) as i64 > 0
    }

    /// The type that `tag` opens; the type 0 if it closes a node.
    #[inline]
    pub(crate) fn opened(tag: Tag) -> TypeId {
        TypeId::new(tag.index() / 2)
    }

    #[inline]
    pub(crate) fn of(tag: Tag) -> Self {
        match tag.index() {
            0 => Self::Close,
            odd if odd % 2 == 1 => Self::Open(TypeId::new(odd / 2)),
            even => Self::Swap(even / 2 - 1),
        }
    }
}

/// The tags that open nodes of these types.
pub(crate) fn open_tags(types: impl IntoIterator<Item = TypeId>) -> Vec<Tag> {
    types.into_iter().map(|ty| Token::Open(ty).tag()).collect()
}

/// What a tag is in the tree, for bounds on its shape.
pub(crate) fn role(tag: Tag) -> Role {
    if matches!(Token::of(tag), Token::Open(_)) { Role::Parent } else { Role::Other }
}
