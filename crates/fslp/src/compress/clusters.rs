//! A forest whose nodes merge with their neighbours.

use tree_core::{Event, Forest};

use crate::{Builder, Var};

tree_core::id_type! {
    /// A node of [`Clusters`].
    pub(super) struct Node;
}

/// The node above the roots. It is nobody's child, so as a sibling or a child it stands for none.
pub(super) const TOP: Node = Node::new(0);

#[derive(Clone, Copy, Debug)]
pub(super) struct Links {
    /// A context if the node has children, which fill it. [`Var::EMPTY`] once the node is gone.
    pub(super) var: Var,
    pub(super) parent: Node,
    pub(super) previous: Node,
    pub(super) next: Node,
    pub(super) first: Node,
    pub(super) last: Node,
}

/// How a node joins a neighbour.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Merge {
    /// With the sibling before it, if one of the two is a leaf.
    Previous,
    /// With its parent, as the only child.
    Only,
    /// With its parent, as a leaf before other children.
    First,
    /// With its parent, as a leaf after other children.
    Last,
}

pub(super) struct Clusters<'a> {
    nodes: Vec<Links>,
    pub(super) builder: &'a mut Builder,
}

impl std::ops::Index<Node> for Clusters<'_> {
    type Output = Links;

    #[inline]
    fn index(&self, node: Node) -> &Links {
        &self.nodes[node.index()]
    }
}

impl<'a> Clusters<'a> {
    pub(super) fn new(forest: &Forest, builder: &'a mut Builder) -> Self {
        let blank =
            Links { var: Var::EMPTY, parent: TOP, previous: TOP, next: TOP, first: TOP, last: TOP };
        let mut known = vec![[None; 2]; builder.alphabet.len()];
        let mut all = Self { nodes: vec![blank; forest.len() + 1], builder };
        let (mut parent, mut numbers) = (TOP, forest.nodes());
        for event in forest.events() {
            let Event::Open(label) = event else {
                parent = all[parent].parent;
                continue;
            };
            let own = numbers.next().expect("each node opens once");
            let (node, previous, is_inner) =
                (Node::new(own.index() + 1), all[parent].last, forest.size(own) > 1);
            let below = if is_inner { Var::HOLE } else { Var::EMPTY };
            let var = *known[label.index()][usize::from(is_inner)]
                .get_or_insert_with(|| all.builder.root(label, below));
            all.nodes[node.index()] = Links { var, parent, ..blank };
            all.link(parent, previous, node);
            all.link(parent, node, TOP);
            parent = node;
        }
        all
    }

    /// All nodes there ever were, in preorder.
    pub(super) fn nodes(&self) -> impl ExactSizeIterator<Item = Node> + use<> {
        (1..self.nodes.len()).map(Node::new)
    }

    /// The neighbour with which `node` can merge in this way.
    #[inline]
    pub(super) fn partner(&self, node: Node, merge: Merge) -> Option<Node> {
        let Links { var, parent, previous, next, first, .. } = self[node];
        let (partner, fits) = match merge {
            Merge::Previous => (previous, first == TOP || self[previous].first == TOP),
            Merge::Only => (parent, previous == TOP && next == TOP),
            Merge::First => (parent, previous == TOP && next != TOP && first == TOP),
            Merge::Last => (parent, previous != TOP && next == TOP && first == TOP),
        };
        (fits && partner != TOP && var != Var::EMPTY).then_some(partner)
    }

    /// The variable of a merged node.
    pub(super) fn combine(&mut self, merge: Merge, partner: Var, own: Var) -> Var {
        let filler = match merge {
            Merge::Previous => return self.builder.pair(partner, own),
            Merge::Only => own,
            Merge::First => self.builder.pair(own, Var::HOLE),
            Merge::Last => self.builder.pair(Var::HOLE, own),
        };
        self.builder.plug(partner, filler)
    }

    /// Merges `node` with its `partner` into one of the two, which gets `var`. The one with the children stays,
    /// so they keep their parent.
    #[inline]
    pub(super) fn merge(&mut self, node: Node, partner: Node, merge: Merge, var: Var) -> Node {
        let (kept, gone) = if self[node].first == TOP { (partner, node) } else { (node, partner) };
        let Links { parent, previous, next, .. } = self[gone];
        if merge == Merge::Only && kept == node {
            self.nodes[kept.index()].parent = parent;
            self.link(parent, previous, kept);
            self.link(parent, kept, next);
        } else {
            self.link(parent, previous, next);
        }
        (self.nodes[kept.index()].var, self.nodes[gone.index()].var) = (var, Var::EMPTY);
        kept
    }

    /// Makes two children of `parent` neighbours.
    #[inline]
    fn link(&mut self, parent: Node, left: Node, right: Node) {
        *(if left == TOP {
            &mut self.nodes[parent.index()].first
        } else {
            &mut self.nodes[left.index()].next
        }) = right;
        *(if right == TOP {
            &mut self.nodes[parent.index()].last
        } else {
            &mut self.nodes[right.index()].previous
        }) = left;
    }

    /// The variable of the whole forest.
    pub(super) fn finish(self) -> Var {
        let (mut open, mut done) = (vec![(TOP, 0)], Vec::new());
        let mut next = self[TOP].first;
        while let Some(&(parent, from)) = open.last() {
            if next != TOP {
                open.push((next, done.len()));
                next = self[next].first;
                continue;
            }
            let (children, Links { var, first, .. }) =
                (self.builder.row(&done[from..]), self[parent]);
            done.truncate(from);
            done.push(match (parent, first) {
                (TOP, _) => children,
                (_, TOP) => var,
                _ => self.builder.plug(var, children),
            });
            next = self[parent].next;
            open.pop();
        }
        done[0]
    }
}
