//! Bounds on a tree's shape and its required labels, as constraints that pass from a forest to its parts.
//!
//! A forest that is not empty is a first node, the forest *below* it, and the *rest*. A constraint on it
//! *splits* into a pair of constraints on those two. It may split in several ways, but no forest fits two of
//! them. So constraints add no ambiguity to that of the schema.

use combspec::Shape;
use tree_core::Label;

/// What a forest must meet. `None` is no bound.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Constraint {
    /// The most nodes on a path down.
    levels: Option<u64>,
    /// The most trees.
    trees: Option<u64>,
    strahler: Option<Strahler>,
    /// For each set of required labels.
    labels: Vec<Presence>,
}

/// A constraint on the Strahler numbers of a forest's trees. A node's number follows from the largest among
/// its children and from whether several have it, so the trees that reach the bound are counted.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Strahler {
    /// No tree has a larger number.
    bound: u64,
    /// The fewest trees whose number is exactly `bound`.
    at_least: u8,
    /// The most such trees. `None` allows any number of them.
    at_most: Option<u8>,
}

/// Whether a forest has a node with a label of some set.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Presence {
    Free,
    Required,
    Forbidden,
}

#[derive(Clone)]
pub(super) struct Split<T> {
    pub(super) below: T,
    pub(super) rest: T,
}

/// What is asked of the whole tree.
pub(super) struct Demands<'a> {
    pub(super) shape: Shape,
    /// It has a label from each of these sets.
    pub(super) required: &'a [Vec<Label>],
}

impl Constraint {
    /// Whether every forest meets it.
    pub(super) fn is_trivial(&self) -> bool {
        *self == Self { levels: None, trees: None, strahler: None, labels: Vec::new() }
    }

    pub(super) fn allows_empty_forest(&self) -> bool {
        self.strahler.is_none_or(|strahler| strahler.at_least == 0)
            && !self.labels.contains(&Presence::Required)
    }
}

impl Demands<'_> {
    /// The constraint on the forest that is the whole tree.
    pub(super) fn root(&self) -> Constraint {
        Constraint {
            levels: self.shape.max_height().map(|edges| edges.saturating_add(1)),
            // The schema allows one root, so this only has to leave room for it.
            trees: self.shape.max_width().map(|_| 1),
            strahler: self.shape.max_strahler().map(Strahler::below_at_most),
            labels: vec![Presence::Required; self.required.len()],
        }
    }

    /// The ways to meet `whole` with a first node that has `label`.
    pub(super) fn splits(&self, whole: &Constraint, label: Label) -> Vec<Split<Constraint>> {
        if whole.levels == Some(0) || whole.trees == Some(0) {
            return Vec::new();
        }
        let below = Constraint {
            levels: whole.levels.map(|levels| levels - 1),
            trees: self.shape.max_width(),
            ..whole.clone()
        };
        let rest = Constraint { trees: whole.trees.map(|trees| trees - 1), ..whole.clone() };
        let mut splits = vec![Split { below, rest }];
        if let Some(strahler) = whole.strahler {
            splits = refined(&splits, &strahler.splits(), |part, way| part.strahler = Some(way));
        }
        for (index, set) in self.required.iter().enumerate() {
            let ways = whole.labels[index].splits(set.contains(&label));
            splits = refined(&splits, &ways, |part, way| part.labels[index] = way);
        }
        splits
    }
}

/// Each of `splits` with each of the `ways` to split one more field, which `set` writes.
fn refined<T: Copy>(
    splits: &[Split<Constraint>],
    ways: &[Split<T>],
    set: impl Fn(&mut Constraint, T),
) -> Vec<Split<Constraint>> {
    let mut all = Vec::new();
    for split in splits {
        for way in ways {
            let mut split = split.clone();
            set(&mut split.below, way.below);
            set(&mut split.rest, way.rest);
            all.push(split);
        }
    }
    all
}

impl Strahler {
    /// What is below a node whose number is at most `bound`.
    fn below_at_most(bound: u64) -> Self {
        Self { bound, at_least: 0, at_most: Some(1) }
    }

    fn splits(self) -> Vec<Split<Self>> {
        let bound = self.bound;
        let mut splits = Vec::new();
        // The first tree stays under the bound. Even a leaf has the number 1.
        if bound > 1 {
            splits.push(Split { below: Self::below_at_most(bound - 1), rest: self });
        }
        if bound == 0 || self.at_most == Some(0) {
            return splits;
        }
        // Or it reaches the bound: by one child that does, or by several that are just under it.
        let at_most = self.at_most.map(|trees| trees - 1);
        let rest = Self { bound, at_least: self.at_least.saturating_sub(1), at_most };
        if bound == 1 {
            splits.push(Split { below: Self::below_at_most(1), rest });
        } else {
            let one_child = Self { bound, at_least: 1, at_most: Some(1) };
            let several = Self { bound: bound - 1, at_least: 2, at_most: None };
            splits.extend([Split { below: one_child, rest }, Split { below: several, rest }]);
        }
        splits
    }
}

impl Presence {
    /// `is_in_set` tells whether the first node has one of the labels.
    fn splits(self, is_in_set: bool) -> Vec<Split<Self>> {
        match (self, is_in_set) {
            (Self::Free, _) | (Self::Required, true) => {
                vec![Split { below: Self::Free, rest: Self::Free }]
            }
            (Self::Required, false) => vec![
                Split { below: Self::Required, rest: Self::Free },
                Split { below: Self::Forbidden, rest: Self::Required },
            ],
            (Self::Forbidden, false) => vec![Split { below: self, rest: self }],
            (Self::Forbidden, true) => Vec::new(),
        }
    }
}
