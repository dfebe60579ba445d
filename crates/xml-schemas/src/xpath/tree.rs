//! The nodes that a test sees (the XPath data model), in one flat list in document order.
//!
//! The attributes of an element come right after it, and then its children. There are no comments
//! and no processing instructions, since XSD leaves them out.

use std::borrow::Cow;
use std::sync::Arc;

use super::atomic::{Atomic, Type};
use super::cast::typed_values;
use crate::values::SimpleType;

tree_core::id_type! {
    /// A node of a [`Tree`]. Ids ascend in document order.
    pub(crate) struct NodeId;
}

/// Pairs of prefix and namespace; later ones hide earlier ones.
pub(crate) type Scope = Arc<Vec<(String, String)>>;

/// An estimate of the memory for one node, without its text.
const BYTES_PER_NODE: usize = 200;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Element,
    Attribute,
    Text,
}

/// What validation has found out about the content of a node.
#[derive(Clone, Debug)]
pub(crate) enum Annotation {
    /// Nothing.
    Untyped,
    Simple(Arc<SimpleType>),
    Mixed,
    /// It has no value, and to ask for one is an error.
    ElementOnly,
    /// Its type allows no content, so its value is the empty sequence.
    Empty,
    /// It is nil, and its type would give it a value of this simple type, if of any.
    Nil(Option<Arc<SimpleType>>),
}

#[derive(Debug)]
pub(super) struct Node {
    pub(super) kind: Kind,
    /// `{uri}local`; empty for a text.
    pub(super) name: String,
    pub(super) prefix: String,
    pub(super) annotation: Annotation,
    pub(super) scope: Scope,
    /// Empty for an element.
    text: String,
    parent: Option<NodeId>,
    /// The index after its last descendant.
    end: usize,
}

/// An element with all that is in it, built in document order.
#[derive(Debug, Default)]
pub(crate) struct Tree {
    nodes: Vec<Node>,
    /// The innermost element that is not closed.
    open: Option<NodeId>,
    text_bytes: usize,
    /// Where its document is.
    pub(crate) base_uri: String,
}

impl Tree {
    /// Removes all nodes.
    pub(crate) fn clear(&mut self) {
        self.nodes.clear();
        self.open = None;
        self.text_bytes = 0;
    }

    pub(crate) fn has_open_element(&self) -> bool {
        self.open.is_some()
    }

    /// An estimate in bytes.
    pub(crate) fn memory(&self) -> usize {
        self.text_bytes + BYTES_PER_NODE * self.nodes.len()
    }

    /// Starts an element with this expanded `name`.
    pub(crate) fn open_element(&mut self, name: &str, prefix: &str, scope: Scope) -> NodeId {
        let element = self.push(Kind::Element, name, prefix, "", scope);
        self.open = Some(element);
        element
    }

    /// Adds an attribute to the element that was just opened.
    pub(crate) fn add_attribute(
        &mut self,
        name: &str,
        prefix: &str,
        text: &str,
        annotation: Annotation,
    ) -> NodeId {
        let attribute = self.push(Kind::Attribute, name, prefix, text, self.open_scope());
        self.nodes[attribute.index()].annotation = annotation;
        attribute
    }

    /// Adds to the text at the end of the open element. `None` if there is nothing to add.
    pub(crate) fn add_text(&mut self, text: &str) -> Option<NodeId> {
        if text.is_empty() {
            return None;
        }
        if let Some(last) = self.nodes.last_mut()
            && last.kind == Kind::Text
            && last.parent == self.open
        {
            last.text.push_str(text);
            self.text_bytes += text.len();
            return Some(NodeId::new(self.nodes.len() - 1));
        }
        Some(self.push(Kind::Text, "", "", text, self.open_scope()))
    }

    /// Gives the value of `node` these prefixes, before those of its document. Without a node it is the open element.
    pub(crate) fn bind_prefixes(&mut self, node: Option<NodeId>, prefixes: Vec<(String, String)>) {
        if let Some(node) = node.or(self.open)
            && !prefixes.is_empty()
        {
            Arc::make_mut(&mut self.nodes[node.index()].scope).extend(prefixes);
        }
    }

    /// Whether the open element has neither text nor children.
    pub(crate) fn is_open_element_empty(&self) -> bool {
        let first = self.open.map_or(0, |open| open.index() + 1);
        self.nodes[first..].iter().all(|node| node.kind == Kind::Attribute)
    }

    /// Ends the open element, and gives it.
    pub(crate) fn close_element(&mut self, annotation: Annotation) -> Option<NodeId> {
        let element = self.open?;
        let end = self.nodes.len();
        let node = &mut self.nodes[element.index()];
        node.end = end;
        node.annotation = annotation;
        self.open = node.parent;
        Some(element)
    }

    fn open_scope(&self) -> Scope {
        self.open.map(|open| self.node(open).scope.clone()).unwrap_or_default()
    }

    fn push(&mut self, kind: Kind, name: &str, prefix: &str, text: &str, scope: Scope) -> NodeId {
        let id = NodeId::new(self.nodes.len());
        self.text_bytes += text.len();
        self.nodes.push(Node {
            kind,
            name: name.into(),
            prefix: prefix.into(),
            annotation: Annotation::Untyped,
            scope,
            text: text.into(),
            parent: self.open,
            end: id.index() + 1,
        });
        id
    }

    pub(super) fn node(&self, id: NodeId) -> &Node {
        &self.nodes[id.index()]
    }

    /// The part of the tree that a test on the closed element `root` sees.
    pub(super) fn below(&self, root: NodeId) -> View<'_> {
        View { tree: self, root }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Axis {
    Itself,
    Child,
    Attribute,
    Descendant,
    DescendantOrSelf,
    FollowingSibling,
    Following,
    Parent,
    Ancestor,
    AncestorOrSelf,
    PrecedingSibling,
    Preceding,
}

/// An element as the root of a tree of its own. It has no parent, and as it is not yet known to be
/// valid, it has no type.
#[derive(Clone, Copy)]
pub(super) struct View<'t> {
    pub(super) tree: &'t Tree,
    pub(super) root: NodeId,
}

type Nodes<'t> = Box<dyn Iterator<Item = NodeId> + 't>;

impl<'t> View<'t> {
    pub(super) fn node(self, id: NodeId) -> &'t Node {
        self.tree.node(id)
    }

    fn parent(self, id: NodeId) -> Option<NodeId> {
        self.node(id).parent.filter(|_| id != self.root)
    }

    /// The number of nodes in the subtree of `id`.
    pub(super) fn size(self, id: NodeId) -> usize {
        self.node(id).end - id.index()
    }

    pub(super) fn annotation(self, id: NodeId) -> &'t Annotation {
        match &self.node(id).annotation {
            Annotation::Untyped => &Annotation::Untyped,
            _ if id == self.root => &Annotation::Mixed,
            own => own,
        }
    }

    /// The nodes with these indices, but for the attributes.
    fn content(
        self,
        indices: std::ops::Range<usize>,
    ) -> impl DoubleEndedIterator<Item = NodeId> + 't {
        indices.map(NodeId::new).filter(move |&id| self.node(id).kind != Kind::Attribute)
    }

    /// The children of `parent`, from the index `start` on.
    fn children_from(self, parent: NodeId, start: usize) -> impl Iterator<Item = NodeId> + 't {
        let end = self.node(parent).end;
        let first = self.content(start..end).next();
        std::iter::successors(first, move |&child| self.content(self.node(child).end..end).next())
    }

    /// The nodes on an axis from `id`, the nearest first.
    pub(super) fn along(self, axis: Axis, id: NodeId) -> Nodes<'t> {
        let next = id.index() + 1;
        let end = self.node(id).end;
        let lineage = move |first| std::iter::successors(first, move |&node| self.parent(node));
        let sibling_parent = self.parent(id).filter(|_| self.node(id).kind != Kind::Attribute);
        match (axis, sibling_parent) {
            (Axis::Itself, _) => Box::new([id].into_iter()),
            (Axis::Child, _) => Box::new(self.children_from(id, next)),
            (Axis::Attribute, _) => {
                let inside = (next..end).map(NodeId::new);
                Box::new(inside.take_while(move |&node| self.node(node).kind == Kind::Attribute))
            }
            (Axis::Descendant, _) => Box::new(self.content(next..end)),
            (Axis::DescendantOrSelf, _) => {
                Box::new([id].into_iter().chain(self.content(next..end)))
            }
            (Axis::Following, _) => Box::new(self.content(end..self.node(self.root).end)),
            (Axis::Parent, _) => Box::new(self.parent(id).into_iter()),
            (Axis::Ancestor, _) => Box::new(lineage(self.parent(id))),
            (Axis::AncestorOrSelf, _) => Box::new(lineage(Some(id))),
            (Axis::Preceding, _) => {
                let before = self.content(self.root.index()..id.index()).rev();
                Box::new(before.filter(move |&node| self.node(node).end <= id.index()))
            }
            (Axis::FollowingSibling, Some(parent)) => Box::new(self.children_from(parent, end)),
            (Axis::PrecedingSibling, Some(parent)) => {
                let before = self.content(parent.index() + 1..id.index()).rev();
                Box::new(before.filter(move |&node| self.node(node).parent == Some(parent)))
            }
            (Axis::FollowingSibling | Axis::PrecedingSibling, None) => Box::new(std::iter::empty()),
        }
    }

    /// The text of a node as it is written, which for an element is all text below it.
    fn written_text(self, id: NodeId) -> Cow<'t, str> {
        let node = self.node(id);
        if node.kind != Kind::Element {
            return node.text.as_str().into();
        }
        self.along(Axis::Descendant, id).map(|below| self.node(below).text.as_str()).collect()
    }

    pub(super) fn string_value(self, id: NodeId) -> String {
        let text = self.written_text(id);
        match self.annotation(id) {
            Annotation::Simple(simple) => simple.white_space.apply(&text).into_owned(),
            _ => text.into_owned(),
        }
    }

    /// `None` if the node has no value.
    pub(super) fn typed_value(self, id: NodeId) -> Option<Vec<Atomic>> {
        match self.annotation(id) {
            Annotation::Untyped | Annotation::Mixed => {
                Some(vec![Atomic::text(Type::UNTYPED_ATOMIC, self.written_text(id))])
            }
            Annotation::Simple(simple) => {
                typed_values(simple, &self.written_text(id), &*self.node(id).scope)
            }
            Annotation::Empty | Annotation::Nil(_) => Some(Vec::new()),
            Annotation::ElementOnly => None,
        }
    }
}
