//! Paths down a typed tree, like the child and descendant steps of XPath.

use std::sync::Arc;

use tree_core::{Forest, NodeId};

use crate::TypeId;
use crate::schema::slices::sorted_set;

/// One step of a path in a [`Selector`]; see the example at [`Rule`](crate::Rule).
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(from = "StoredStep", into = "StoredStep"))]
pub struct Step {
    is_descendant: bool,
    /// Sorted, and each once.
    types: Arc<[TypeId]>,
    /// The types below which a descendant step does not go; sorted.
    barriers: Arc<[TypeId]>,
}

impl Step {
    /// Goes to each child that has one of `types`. It takes the time to sort them.
    pub fn child(types: impl IntoIterator<Item = TypeId>) -> Self {
        Self { is_descendant: false, types: sorted_set(types).into(), barriers: Arc::default() }
    }

    /// Goes to each node one or more levels down that has one of `types`.
    pub fn descendant(types: impl IntoIterator<Item = TypeId>) -> Self {
        Self { is_descendant: true, ..Self::child(types) }
    }

    /// As [`Step::descendant`], but it does not go below a node that has one of the `barriers`.
    ///
    /// ```
    /// use edtd::{Selector, Step, TypeId};
    /// use edtd::tree_core::Event::{Close, Open};
    ///
    /// let [section, quote, note] = [0, 1, 2].map(TypeId::new);
    /// let events = [Open(section), Open(note), Close, Open(quote), Open(note), Close, Close, Close];
    /// let unquoted = Selector::new([vec![Step::descendant_outside([note], [quote])]]);
    /// assert_eq!(unquoted.select(&events.into_iter().collect(), None).len(), 1);
    /// ```
    pub fn descendant_outside(
        types: impl IntoIterator<Item = TypeId>,
        barriers: impl IntoIterator<Item = TypeId>,
    ) -> Self {
        Self { barriers: sorted_set(barriers).into(), ..Self::descendant(types) }
    }

    /// Whether it goes on below a node of type `ty`.
    pub(crate) fn passes(&self, ty: TypeId) -> bool {
        self.is_descendant && self.barriers.binary_search(&ty).is_err()
    }

    pub(crate) fn has_barriers(&self) -> bool {
        !self.barriers.is_empty()
    }

    /// Whether it may skip levels.
    pub fn is_descendant(&self) -> bool {
        self.is_descendant
    }

    /// The types that it can arrive at, sorted.
    pub fn types(&self) -> &[TypeId] {
        &self.types
    }

    /// Whether it can arrive at a node of type `ty`.
    pub(crate) fn admits(&self, ty: TypeId) -> bool {
        self.types.binary_search(&ty).is_ok()
    }

    /// Appends where it leads from `from`, which is `None` above the root.
    fn follow(&self, tree: &Forest<TypeId>, from: Option<NodeId>, reached: &mut Vec<NodeId>) {
        let admits = |node: &NodeId| self.admits(tree.label(*node));
        if !self.is_descendant {
            let children = from.map_or_else(|| tree.roots(), |node| tree.children(node));
            reached.extend(children.filter(admits));
            return;
        }
        // The descendants of a node follow it in preorder, so a subtree is skipped by a jump.
        let mut below = match from {
            None => 0..tree.len(),
            Some(node) => node.index() + 1..node.index() + tree.size(node),
        };
        while let Some(node) = below.next().map(NodeId::new) {
            if admits(&node) {
                reached.push(node);
            }
            if !self.passes(tree.label(node)) {
                below.start = node.index() + tree.size(node);
            }
        }
    }
}

/// A [`Step`] as it is stored. Reading it sorts its types.
#[cfg(feature = "serde")]
#[derive(serde::Serialize, serde::Deserialize)]
enum StoredStep {
    Child { types: Vec<TypeId> },
    Descendant { types: Vec<TypeId>, barriers: Vec<TypeId> },
}

#[cfg(feature = "serde")]
impl From<StoredStep> for Step {
    fn from(stored: StoredStep) -> Self {
        match stored {
            StoredStep::Child { types } => Self::child(types),
            StoredStep::Descendant { types, barriers } => Self::descendant_outside(types, barriers),
        }
    }
}

#[cfg(feature = "serde")]
impl From<Step> for StoredStep {
    fn from(step: Step) -> Self {
        let types = step.types.to_vec();
        if step.is_descendant {
            Self::Descendant { types, barriers: step.barriers.to_vec() }
        } else {
            Self::Child { types }
        }
    }
}

/// A union of paths; see the example at [`Rule`](crate::Rule). The empty path selects the node that it starts at.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Selector {
    paths: Vec<Vec<Step>>,
}

impl Selector {
    /// Selects what any of `paths` leads to.
    pub fn new(paths: impl IntoIterator<Item = Vec<Step>>) -> Self {
        Self { paths: paths.into_iter().collect() }
    }

    /// Its paths.
    pub fn paths(&self) -> &[Vec<Step>] {
        &self.paths
    }

    /// Whether it has the empty path.
    pub(crate) fn selects_start(&self) -> bool {
        self.paths.iter().any(Vec::is_empty)
    }

    /// The types at which its paths can end, sorted.
    pub(crate) fn last_types(&self) -> Vec<TypeId> {
        let last_steps = self.paths.iter().filter_map(|path| path.last());
        sorted_set(last_steps.flat_map(Step::types).copied())
    }

    /// Whether `ty` is one of [`Selector::last_types`].
    pub(crate) fn may_end_at(&self, ty: TypeId) -> bool {
        self.paths.iter().any(|path| path.last().is_some_and(|last| last.admits(ty)))
    }

    /// Every type that its steps name, with repetitions.
    pub(crate) fn mentioned_types(&self) -> impl Iterator<Item = TypeId> {
        let steps = self.paths.iter().flatten();
        steps.flat_map(|step| step.types.iter().chain(step.barriers.iter())).copied()
    }

    /// The nodes that it selects from `from`, or with `None` from above the root, in document order and each once.
    /// A step takes time linear in the nodes that it passes.
    pub fn select(&self, tree: &Forest<TypeId>, from: Option<NodeId>) -> Vec<NodeId> {
        let mut selected = Vec::new();
        for path in &self.paths {
            let Some((first, rest)) = path.split_first() else {
                selected.extend(from);
                continue;
            };
            let mut reached = Vec::new();
            first.follow(tree, from, &mut reached);
            for step in rest {
                for node in std::mem::take(&mut reached) {
                    step.follow(tree, Some(node), &mut reached);
                }
                reached.sort_unstable();
                reached.dedup();
            }
            selected.append(&mut reached);
        }
        selected.sort_unstable();
        selected.dedup();
        selected
    }
}
