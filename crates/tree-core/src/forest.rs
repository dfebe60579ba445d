//! Ordered forests in two flat arrays.
//!
//! The nodes are numbered in preorder, and each has its label and the size of its subtree. So the
//! subtree of node `i` is the range `i..i + size`, its first child is `i + 1`, and its next sibling
//! is `i + size`.

use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::ops::Range;

use crate::Label;
use crate::label::Names;

crate::id_type! {
    /// A node of a [`Forest`], by its index in preorder.
    #[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
    pub struct NodeId;
}

/// A step of a walk in document order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum Event<L = Label> {
    /// A node begins; its children follow.
    Open(L),
    /// The innermost open node ends.
    Close,
}

/// A sequence of ordered, unranked trees with labels `L`. A tree is a forest with one root.
///
/// It stores each node's label and subtree size in preorder, so no operation recurses and any depth
/// is fine. Methods take constant time unless they say otherwise, and panic on a foreign [`NodeId`].
///
/// `==`, the order and the hash look at the shape and the labels as they are. To compare forests
/// of two alphabets by their names, bring one into the other's with [`Forest::translated`].
///
/// ```
/// use tree_core::{ForestBuilder, NodeId};
///
/// let mut builder = ForestBuilder::new();
/// builder.open('a');
/// builder.leaf('b');
/// builder.leaf('c');
/// let tree = builder.finish();
/// let children: String = tree.children(NodeId::new(0)).map(|node| tree.label(node)).collect();
/// assert_eq!(children, "bc");
/// ```
#[derive(Clone)]
pub struct Forest<L = Label> {
    labels: Vec<L>,
    sizes: Vec<u32>,
    /// The name of every label in `labels`, if they are known.
    pub(crate) names: Option<Names<L>>,
}

impl<L> Default for Forest<L> {
    fn default() -> Self {
        Self { labels: Vec::new(), sizes: Vec::new(), names: None }
    }
}

impl<L: fmt::Debug> fmt::Debug for Forest<L> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Forest").field("labels", &self.labels).field("sizes", &self.sizes).finish()
    }
}

impl<L: PartialEq> PartialEq for Forest<L> {
    fn eq(&self, other: &Self) -> bool {
        self.key() == other.key()
    }
}

impl<L: Eq> Eq for Forest<L> {}

impl<L: PartialOrd> PartialOrd for Forest<L> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        self.key().partial_cmp(&other.key())
    }
}

impl<L: Ord> Ord for Forest<L> {
    fn cmp(&self, other: &Self) -> Ordering {
        self.key().cmp(&other.key())
    }
}

impl<L: Hash> Hash for Forest<L> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.key().hash(state);
    }
}

impl<L> Forest<L> {
    /// The forest whose nodes have these `labels`, and subtrees of these `sizes`, in preorder. `None` if the
    /// lists differ in length or the subtrees do not nest. Linear time.
    ///
    /// ```
    /// use tree_core::Forest;
    ///
    /// assert_eq!(Forest::from_sizes(vec!['a', 'b', 'c'], vec![3, 1, 1]).unwrap().width(), 2);
    /// assert!(Forest::from_sizes(vec!['a', 'b', 'c'], vec![2, 2, 1]).is_none());
    /// ```
    pub fn from_sizes(labels: Vec<L>, sizes: Vec<u32>) -> Option<Self> {
        let is_forest = labels.len() == sizes.len() && do_nest(&sizes);
        is_forest.then_some(Self { labels, sizes, names: None })
    }

    /// What `==`, the order and the hash look at.
    fn key(&self) -> (&[L], &[u32]) {
        (&self.labels, &self.sizes)
    }

    /// The number of nodes.
    pub fn len(&self) -> usize {
        self.labels.len()
    }

    /// Whether there are no nodes.
    pub fn is_empty(&self) -> bool {
        self.labels.is_empty()
    }

    /// All nodes in preorder.
    pub fn nodes(&self) -> impl DoubleEndedIterator<Item = NodeId> + ExactSizeIterator + use<L> {
        (0..self.len()).map(NodeId::new)
    }

    /// All labels in preorder.
    pub fn labels(&self) -> &[L] {
        &self.labels
    }

    /// The number of nodes in the subtree of `node`, itself included.
    pub fn size(&self, node: NodeId) -> usize {
        self.sizes[node.index()] as usize
    }

    /// The roots, from left to right.
    pub fn roots(&self) -> Siblings<'_> {
        Siblings { sizes: &self.sizes, rest: 0..self.len() }
    }

    /// The children of `node`, from left to right.
    pub fn children(&self, node: NodeId) -> Siblings<'_> {
        Siblings { sizes: &self.sizes, rest: node.index() + 1..node.index() + self.size(node) }
    }

    /// The edges on a longest path down from a root, or `None` without nodes. Linear time.
    pub fn height(&self) -> Option<usize> {
        let mut height = None;
        // Where the subtrees of the current node's ancestors end.
        let mut ancestor_ends = Vec::new();
        for (node, &size) in self.sizes.iter().enumerate() {
            while ancestor_ends.last() == Some(&node) {
                ancestor_ends.pop();
            }
            height = height.max(Some(ancestor_ends.len()));
            ancestor_ends.push(node + size as usize);
        }
        height
    }

    /// The largest number of children of a node. Linear time.
    pub fn width(&self) -> usize {
        self.nodes().map(|node| self.children(node).count()).max().unwrap_or(0)
    }
}

/// Whether `sizes` are those of the subtrees of a forest, in preorder.
///
/// Read from the right, each node takes the trees that its subtree covers off a stack. So the depth of that
/// stack is known for each place, and a subtree is whole if the stack still holds the place where it ends.
fn do_nest(sizes: &[u32]) -> bool {
    if NodeId::try_new(sizes.len()).is_none() {
        return false;
    }
    // For each place, the number of trees from there on; and by that number, the places of those trees.
    let mut depths = vec![0u32; sizes.len() + 1];
    let mut stack = vec![sizes.len() as u32; sizes.len() + 1];
    for (node, &size) in sizes.iter().enumerate().rev() {
        let end = node + size as usize;
        let Some(&depth) = depths.get(end) else { return false };
        if size == 0 || depth > depths[node + 1] || stack[depth as usize] != end as u32 {
            return false;
        }
        depths[node] = depth + 1;
        stack[depth as usize + 1] = node as u32;
    }
    true
}

impl<L: Copy> Forest<L> {
    /// The label of `node`.
    pub fn label(&self, node: NodeId) -> L {
        self.labels[node.index()]
    }

    /// The walk over the whole forest, in linear time.
    pub fn events(&self) -> Events<'_, L> {
        Events { forest: self, rest: 0..self.len(), open_ends: Vec::new() }
    }

    /// The walk over the subtree of `node`, in time linear in that subtree.
    pub fn subtree_events(&self, node: NodeId) -> Events<'_, L> {
        let rest = node.index()..node.index() + self.size(node);
        Events { forest: self, rest, open_ends: Vec::new() }
    }

    /// The same shape with every label mapped, in preorder. The result remembers no names.
    /// Linear time.
    pub fn map<M>(&self, relabel: impl FnMut(L) -> M) -> Forest<M> {
        self.with_labels(self.labels.iter().copied().map(relabel).collect())
    }

    /// The same shape with other labels, one for each node in preorder.
    pub(crate) fn with_labels<M>(&self, labels: Vec<M>) -> Forest<M> {
        debug_assert_eq!(labels.len(), self.len());
        Forest { labels, sizes: self.sizes.clone(), names: None }
    }
}

/// Collects a walk. Nodes still open at the end are closed, and a surplus `Close` does nothing.
impl<L> FromIterator<Event<L>> for Forest<L> {
    fn from_iter<I: IntoIterator<Item = Event<L>>>(events: I) -> Self {
        let mut builder = ForestBuilder::new();
        builder.extend(events);
        builder.finish()
    }
}

/// The roots of a forest or the children of a node.
#[derive(Clone, Debug)]
pub struct Siblings<'a> {
    sizes: &'a [u32],
    /// The subtrees of the siblings that are still to come.
    rest: Range<usize>,
}

impl Iterator for Siblings<'_> {
    type Item = NodeId;

    #[inline]
    fn next(&mut self) -> Option<NodeId> {
        if self.rest.is_empty() {
            return None;
        }
        let node = self.rest.start;
        self.rest.start += self.sizes[node] as usize;
        Some(NodeId::new(node))
    }
}

/// A walk in document order, from [`Forest::events`].
#[derive(Clone, Debug)]
pub struct Events<'a, L> {
    forest: &'a Forest<L>,
    /// The nodes that have not been opened yet.
    rest: Range<usize>,
    /// Where the subtree of each open node ends, the innermost last.
    open_ends: Vec<u32>,
}

impl<L: Copy> Iterator for Events<'_, L> {
    type Item = Event<L>;

    #[inline]
    fn next(&mut self) -> Option<Event<L>> {
        if self.open_ends.pop_if(|end| *end as usize == self.rest.start).is_some() {
            return Some(Event::Close);
        }
        let node = self.rest.next()?;
        self.open_ends.push(node as u32 + self.forest.sizes[node]);
        Some(Event::Open(self.forest.labels[node]))
    }
}

/// Builds a [`Forest`] in document order, in constant amortised time a node.
#[derive(Clone, Debug)]
pub struct ForestBuilder<L = Label> {
    forest: Forest<L>,
    open: Vec<NodeId>,
}

impl<L> Default for ForestBuilder<L> {
    fn default() -> Self {
        Self { forest: Forest::default(), open: Vec::new() }
    }
}

impl<L> ForestBuilder<L> {
    /// A builder without nodes.
    pub fn new() -> Self {
        Self::default()
    }

    /// Begins a node below the innermost open one, or a root.
    ///
    /// # Panics
    ///
    /// At node number `u32::MAX`.
    #[inline]
    pub fn open(&mut self, label: L) -> NodeId {
        let node = self.leaf(label);
        self.open.push(node);
        node
    }

    /// Adds a node without children.
    ///
    /// # Panics
    ///
    /// At node number `u32::MAX`.
    #[inline]
    pub fn leaf(&mut self, label: L) -> NodeId {
        let node = NodeId::new(self.forest.labels.len());
        self.forest.labels.push(label);
        self.forest.sizes.push(1);
        node
    }

    /// Ends the innermost open node and returns it, if there is one.
    #[inline]
    pub fn close(&mut self) -> Option<NodeId> {
        let node = self.open.pop()?;
        self.forest.sizes[node.index()] = (self.forest.labels.len() - node.index()) as u32;
        Some(node)
    }

    /// How many nodes are open.
    pub fn depth(&self) -> usize {
        self.open.len()
    }

    /// Closes what is open and returns the forest.
    pub fn finish(mut self) -> Forest<L> {
        while self.close().is_some() {}
        self.forest
    }
}

impl<L> Extend<Event<L>> for ForestBuilder<L> {
    fn extend<I: IntoIterator<Item = Event<L>>>(&mut self, events: I) {
        for event in events {
            match event {
                Event::Open(label) => {
                    self.open(label);
                }
                Event::Close => {
                    self.close();
                }
            }
        }
    }
}

/// A forest is stored as its `(label, subtree size)` pairs in preorder, without names: store
/// its alphabet beside it.
#[cfg(feature = "serde")]
impl<L: serde::Serialize> serde::Serialize for Forest<L> {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.labels.iter().zip(&self.sizes))
    }
}

#[cfg(feature = "serde")]
impl<'de, L: serde::Deserialize<'de>> serde::Deserialize<'de> for Forest<L> {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let (labels, sizes): (Vec<L>, Vec<u32>) =
            Vec::<(L, u32)>::deserialize(deserializer)?.into_iter().unzip();
        Self::from_sizes(labels, sizes)
            .ok_or_else(|| serde::de::Error::custom("subtree sizes do not nest"))
    }
}
