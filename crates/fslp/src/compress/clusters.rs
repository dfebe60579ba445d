//! A forest whose nodes merge with their neighbours.
//!
//! Each node of this forest is a *cluster*: a variable for a piece of the original forest. A leaf
//! stands for a forest, and an inner cluster for a context whose hole its children fill. At first
//! each cluster is one node, `a` or `a(_)`. A merge makes two neighbours one, with a new rule. The
//! compressors differ only in which merges they choose.

use tree_core::{Event, Forest};

use crate::{Builder, Var};

tree_core::id_type! {
    /// A node of [`Clusters`]: one more than the preorder index of a node of the original forest.
    pub(super) struct ClusterId;
}

/// The cluster above the roots. It is nobody's child, so as a sibling or a child it stands for none.
pub(super) const TOP: ClusterId = ClusterId::new(0);

/// A cluster, with its neighbours.
#[derive(Clone, Copy, Debug)]
pub(super) struct Links {
    /// [`Var::EMPTY`] once the cluster is merged into another.
    pub(super) var: Var,
    pub(super) parent: ClusterId,
    pub(super) previous: ClusterId,
    pub(super) next: ClusterId,
    pub(super) first_child: ClusterId,
    pub(super) last_child: ClusterId,
}

impl Links {
    const UNLINKED: Self = Self {
        var: Var::EMPTY,
        parent: TOP,
        previous: TOP,
        next: TOP,
        first_child: TOP,
        last_child: TOP,
    };

    #[inline]
    pub(super) fn is_gone(&self) -> bool {
        self.var == Var::EMPTY
    }

    #[inline]
    fn is_leaf(&self) -> bool {
        self.first_child == TOP
    }
}

/// How a cluster joins a neighbour. The conditions leave the result with one hole at most.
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
    links: Vec<Links>,
    builder: &'a mut Builder,
}

impl std::ops::Index<ClusterId> for Clusters<'_> {
    type Output = Links;

    #[inline]
    fn index(&self, cluster: ClusterId) -> &Links {
        &self.links[cluster.index()]
    }
}

impl<'a> Clusters<'a> {
    /// A cluster for each node of `forest`, whose labels are those of the builder.
    pub(super) fn new(forest: &Forest, builder: &'a mut Builder) -> Self {
        // The variables `a` and `a(_)` of each label, which save a look-up in the builder.
        let mut leaf_vars = vec![None; builder.alphabet.len()];
        let mut inner_vars = leaf_vars.clone();
        let mut clusters = Self { links: vec![Links::UNLINKED; forest.len() + 1], builder };
        let mut parent = TOP;
        let mut nodes = forest.nodes();
        for event in forest.events() {
            let Event::Open(label) = event else {
                parent = clusters[parent].parent;
                continue;
            };
            let node = nodes.next().expect("each node opens once");
            let (known, below) = if forest.size(node) == 1 {
                (&mut leaf_vars[label.index()], Var::EMPTY)
            } else {
                (&mut inner_vars[label.index()], Var::HOLE)
            };
            let var = *known.get_or_insert_with(|| clusters.builder.root(label, below));
            let cluster = ClusterId::new(node.index() + 1);
            clusters.links[cluster.index()] = Links { var, parent, ..Links::UNLINKED };
            clusters.link(parent, clusters[parent].last_child, cluster);
            clusters.link(parent, cluster, TOP);
            parent = cluster;
        }
        clusters
    }

    /// All clusters there ever were, in preorder.
    pub(super) fn ids(&self) -> impl ExactSizeIterator<Item = ClusterId> + use<> {
        (1..self.links.len()).map(ClusterId::new)
    }

    /// The neighbour with which `cluster` can merge in this way.
    #[inline]
    pub(super) fn partner(&self, cluster: ClusterId, merge: Merge) -> Option<ClusterId> {
        let own = &self[cluster];
        let is_first = own.previous == TOP;
        let is_last = own.next == TOP;
        let fits = match merge {
            Merge::Previous => own.is_leaf() || self[own.previous].is_leaf(),
            Merge::Only => is_first && is_last,
            Merge::First => is_first && !is_last && own.is_leaf(),
            Merge::Last => !is_first && is_last && own.is_leaf(),
        };
        let partner = if merge == Merge::Previous { own.previous } else { own.parent };
        if fits && partner != TOP && !own.is_gone() { Some(partner) } else { None }
    }

    /// The variable of a merged cluster, from those of its two parts.
    pub(super) fn combine(&mut self, merge: Merge, partner: Var, own: Var) -> Var {
        let filler = match merge {
            Merge::Previous => return self.builder.pair(partner, own),
            Merge::Only => own,
            Merge::First => self.builder.pair(own, Var::HOLE),
            Merge::Last => self.builder.pair(Var::HOLE, own),
        };
        self.builder.plug(partner, filler)
    }

    /// Merges `cluster` with its `partner` into one of the two, which gets `var` and is returned.
    /// The one with the children stays, so that they need no new parent.
    #[inline]
    pub(super) fn merge(
        &mut self,
        cluster: ClusterId,
        partner: ClusterId,
        merge: Merge,
        var: Var,
    ) -> ClusterId {
        let (kept, gone) =
            if self[cluster].is_leaf() { (partner, cluster) } else { (cluster, partner) };
        let Links { parent, previous, next, .. } = self[gone];
        if merge == Merge::Only && kept == cluster {
            // The child moves up into the place of its parent.
            self.links[kept.index()].parent = parent;
            self.link(parent, previous, kept);
            self.link(parent, kept, next);
        } else {
            self.link(parent, previous, next);
        }
        self.links[kept.index()].var = var;
        self.links[gone.index()].var = Var::EMPTY;
        kept
    }

    /// Makes two children of `parent` neighbours. [`TOP`] for one makes the other first or last.
    #[inline]
    fn link(&mut self, parent: ClusterId, left: ClusterId, right: ClusterId) {
        if left == TOP {
            self.links[parent.index()].first_child = right;
        } else {
            self.links[left.index()].next = right;
        }
        if right == TOP {
            self.links[parent.index()].last_child = left;
        } else {
            self.links[right.index()].previous = left;
        }
    }

    /// The variable of the whole forest. It fills each cluster that is left with its children.
    pub(super) fn finish(self) -> Var {
        let mut finished = Vec::new();
        // The ancestors of `next`, each with the position of its first child in `finished`.
        let mut open = Vec::new();
        let mut next = self[TOP].first_child;
        loop {
            if next != TOP {
                open.push((next, finished.len()));
                next = self[next].first_child;
                continue;
            }
            let Some((cluster, first_child)) = open.pop() else {
                return self.builder.row(&finished);
            };
            let links = self[cluster];
            let mut subtree = links.var;
            if !links.is_leaf() {
                let children = self.builder.row(&finished[first_child..]);
                finished.truncate(first_child);
                subtree = self.builder.plug(links.var, children);
            }
            finished.push(subtree);
            next = links.next;
        }
    }
}
