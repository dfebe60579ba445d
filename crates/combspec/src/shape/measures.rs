//! How tags make a tree, and the measures of that tree that can be bounded.

/// What a tag is in the tree that a member stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum Role {
    /// A node. Where the tag, or a union of only such tags, is a factor of a product, all the other
    /// factors of that [`product`](crate::SpecBuilder::product) spell its children. So prefix, infix and
    /// postfix operators all work. Anywhere else it is a node without children.
    ///
    /// A product may begin with several parents, each the child of the one before. In any other
    /// product with two parents, nothing says which is above the other, and that is an error.
    Parent,
    /// A node without children.
    Leaf,
    /// No node, such as a closing bracket.
    Other,
}

/// Bounds on the shape of a tree; the default has none. See [`SpecDag`](crate::SpecDag) for an example.
///
/// A lone node has height 0, and a node's width is its number of children. A leaf has the Strahler
/// number 1; another node has the largest of its children's, plus 1 if two or more have that one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Shape {
    pub(crate) height: Option<u64>,
    pub(crate) width: Option<u64>,
    pub(crate) strahler: Option<u64>,
}

impl Shape {
    /// Bounds the edges on a path from the root.
    #[must_use]
    pub fn with_max_height(self, height: u64) -> Self {
        Self { height: Some(height), ..self }
    }

    /// Bounds the children of every node.
    #[must_use]
    pub fn with_max_width(self, width: u64) -> Self {
        Self { width: Some(width), ..self }
    }

    /// Bounds the Strahler number.
    #[must_use]
    pub fn with_max_strahler(self, strahler: u64) -> Self {
        Self { strahler: Some(strahler), ..self }
    }

    /// The bound on the height, if there is one.
    pub fn max_height(self) -> Option<u64> {
        self.height
    }

    /// The bound on the width, if there is one.
    pub fn max_width(self) -> Option<u64> {
        self.width
    }

    /// The bound on the Strahler number, if there is one.
    pub fn max_strahler(self) -> Option<u64> {
        self.strahler
    }

    /// Without the bounds that every tree of at most `nodes` nodes meets. Constant time.
    #[must_use]
    pub fn binding(self, nodes: u64) -> Self {
        let below = |bound: Option<u64>, most: u64| bound.filter(|&bound| bound < most);
        let edges = nodes.saturating_sub(1);
        let strahler = below(self.strahler, nodes.saturating_add(1).ilog2().into());
        Self { height: below(self.height, edges), width: below(self.width, edges), strahler }
    }
}
