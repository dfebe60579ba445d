//! Tests on nodes, and the types of `instance of` and `treat as` (XPath 2.0, 2.5.4).

use super::atomic::Type;
use super::item::Item;
use super::tree::{Annotation, Kind, NodeId, View};
use crate::names::{expand, split};

/// `None` stands for `*`.
#[derive(Clone, Debug, Default)]
pub(super) struct NameTest {
    pub(super) uri: Option<String>,
    pub(super) local: Option<String>,
}

impl NameTest {
    fn matches(&self, name: &str) -> bool {
        let (uri, local) = split(name);
        self.local.as_ref().is_none_or(|own| own == local)
            && self.uri.as_ref().is_none_or(|own| own == uri)
    }

    /// The expanded name, if it matches only one.
    pub(super) fn only_name(&self) -> Option<String> {
        Some(expand(self.uri.as_ref()?, self.local.as_ref()?))
    }
}

#[derive(Clone, Debug)]
pub(super) enum NodeTest {
    /// `node()`
    Any,
    Text,
    /// A comment, a processing instruction or a document, of which a tree has none.
    Never,
    /// An element or an attribute.
    Named {
        kind: Kind,
        name: NameTest,
        /// The type that it must have, and whether it may be nil.
        annotation: Option<(Type, bool)>,
    },
}

impl NodeTest {
    pub(super) fn matches(&self, view: View<'_>, id: NodeId) -> bool {
        let node = view.node(id);
        match self {
            Self::Any => true,
            Self::Text => node.kind == Kind::Text,
            Self::Never => false,
            Self::Named { kind, name, annotation } => {
                let is_typed_so = |(ty, may_be_nil): (Type, bool)| match view.annotation(id) {
                    Annotation::Untyped if *kind == Kind::Element => Type::UNTYPED.is_a(ty),
                    Annotation::Untyped => Type::UNTYPED_ATOMIC.is_a(ty),
                    Annotation::Nil(_) if !may_be_nil => false,
                    Annotation::Simple(simple) | Annotation::Nil(Some(simple)) => {
                        Type::of_simple(simple).is_a(ty)
                    }
                    _ => ty == Type::ANY,
                };
                node.kind == *kind && name.matches(&node.name) && annotation.is_none_or(is_typed_so)
            }
        }
    }
}

#[derive(Clone, Debug)]
pub(super) enum ItemType {
    /// `item()`
    Any,
    Atomic(Type),
    Node(NodeTest),
}

/// Sequences of `min` to `max` items of one type.
#[derive(Clone, Debug)]
pub(super) struct SequenceType {
    pub(super) item: ItemType,
    pub(super) min: usize,
    pub(super) max: usize,
}

impl SequenceType {
    pub(super) fn matches(&self, view: View<'_>, items: &[Item]) -> bool {
        let fits = |item: &Item| match (&self.item, item) {
            (ItemType::Any, _) => true,
            (ItemType::Atomic(ty), Item::Atomic(value)) => value.ty.is_a(*ty),
            (ItemType::Node(test), Item::Node(node)) => test.matches(view, *node),
            _ => false,
        };
        (self.min..=self.max).contains(&items.len()) && items.iter().all(fits)
    }
}
