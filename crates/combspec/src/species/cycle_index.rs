//! The generating functions of a species, as equations over a few operations. [`expansion`](super::expansion) makes them.

use num_integer::gcd;

use crate::count::Dilation;
use crate::{Class, Collection, Tag};

tree_core::id_type! {
    /// An equation of a [`CycleIndex`].
    pub(super) struct NodeId;
}

/// The right-hand side of an equation.
#[derive(Clone, Debug)]
pub(super) enum Node {
    One,
    Atom(Tag),
    /// The series of another node.
    Same(NodeId, Option<Decoration>),
    Sum(Vec<(Coefficient, NodeId)>),
    Product(NodeId, NodeId),
    Dilated(NodeId, Dilation),
    /// `Σ Aⁱ / i!` over all `i >= from`.
    Exp {
        argument: NodeId,
        from: u64,
    },
    /// `Σ Aⁱ / i` over all `i >= from >= 1`.
    Log {
        argument: NodeId,
        from: u64,
    },
}

/// What shows in a member and changes no series.
#[derive(Clone, Copy, Debug)]
pub(super) enum Decoration {
    Before(Tag),
    After(Tag),
    /// The member is one part of a collection.
    Part,
    /// The parts within make one collection.
    Collection(Collection),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Coefficient {
    pub(super) numerator: u64,
    pub(super) denominator: u64,
    pub(super) is_negative: bool,
}

impl Coefficient {
    pub(super) const ONE: Self = Self { numerator: 1, denominator: 1, is_negative: false };

    pub(super) fn new(numerator: u64, denominator: u64) -> Self {
        let common = gcd(numerator, denominator);
        Self { numerator: numerator / common, denominator: denominator / common, ..Self::ONE }
    }

    pub(super) fn negated_if(self, is_negative: bool) -> Self {
        Self { is_negative, ..self }
    }
}

#[derive(Clone, Debug)]
pub(super) struct CycleIndex {
    pub(super) nodes: Vec<Node>,
    /// For each node, a size below which it has no coefficient.
    pub(super) min_sizes: Vec<u64>,
    /// For each class, its node if it is used.
    pub(super) classes: Vec<Option<NodeId>>,
    pub(super) start: NodeId,
}

impl CycleIndex {
    /// The node of a class that is used.
    pub(super) fn of_class(&self, class: Class) -> NodeId {
        self.classes[class.index()].expect("the class is used")
    }

    pub(super) fn node(&self, id: NodeId) -> &Node {
        &self.nodes[id.index()]
    }

    pub(super) fn min_size(&self, id: NodeId) -> u64 {
        self.min_sizes[id.index()]
    }

    pub(super) fn has_dilations(&self) -> bool {
        self.nodes.iter().any(|node| matches!(node, Node::Dilated(..)))
    }

    /// The same equations without any [`Node::Same`]. Sums keep their terms, in order.
    pub(super) fn undecorated(&self) -> Self {
        let mut renamed: Vec<Option<NodeId>> = vec![None; self.nodes.len()];
        let mut kept = Vec::new();
        for (position, node) in self.nodes.iter().enumerate() {
            if !matches!(node, Node::Same(..)) {
                renamed[position] = Some(NodeId::new(kept.len()));
                kept.push(position);
            }
        }
        for position in 0..self.nodes.len() {
            // A chain ends, as the species is well-founded.
            let mut chain = Vec::new();
            let mut end = position;
            while let (None, Node::Same(next, _)) = (renamed[end], &self.nodes[end]) {
                chain.push(end);
                end = next.index();
            }
            for link in chain {
                renamed[link] = renamed[end];
            }
        }
        let rename = |id: NodeId| renamed[id.index()].expect("each chain has an end");
        let nodes = kept.iter().map(|&position| match self.nodes[position] {
            Node::Sum(ref terms) => {
                Node::Sum(terms.iter().map(|&(factor, id)| (factor, rename(id))).collect())
            }
            Node::Product(a, b) => Node::Product(rename(a), rename(b)),
            Node::Dilated(id, dilation) => Node::Dilated(rename(id), dilation),
            Node::Exp { argument, from } => Node::Exp { argument: rename(argument), from },
            Node::Log { argument, from } => Node::Log { argument: rename(argument), from },
            ref leaf => leaf.clone(),
        });
        Self {
            nodes: nodes.collect(),
            min_sizes: kept.iter().map(|&position| self.min_sizes[position]).collect(),
            classes: self.classes.iter().map(|id| id.map(rename)).collect(),
            start: rename(self.start),
        }
    }

    pub(super) fn add(&mut self, node: Node) -> NodeId {
        let min_size = match node {
            Node::One => 0,
            Node::Atom(_) => 1,
            Node::Same(id, _) => self.min_size(id),
            Node::Sum(ref terms) => {
                terms.iter().map(|&(_, id)| self.min_size(id)).min().unwrap_or(0)
            }
            Node::Product(a, b) => self.min_size(a).saturating_add(self.min_size(b)),
            Node::Dilated(id, dilation) => self.min_size(id).saturating_mul(dilation.first()),
            Node::Exp { argument, from } | Node::Log { argument, from } => {
                self.min_size(argument).saturating_mul(from)
            }
        };
        self.nodes.push(node);
        self.min_sizes.push(min_size);
        NodeId::new(self.nodes.len() - 1)
    }
}

pub(super) fn sum(terms: Vec<(Coefficient, NodeId)>) -> Node {
    match terms[..] {
        [(Coefficient::ONE, only)] => Node::Same(only, None),
        _ => Node::Sum(terms),
    }
}
