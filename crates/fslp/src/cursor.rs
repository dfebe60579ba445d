//! Moving about in a forest that is not expanded.

use num_bigint::BigUint;
use num_traits::One;
use tree_core::Label;

use crate::{Fslp, Rule};

/// Finds the nodes of a grammar's forest. A step costs a few additions for each level of [`Fslp::depth`].
///
/// ```
/// let source = tree_core::Source::new("in", "start S \n C = f(_, a) \n S = $C<$C<b>>");
/// let grammar = fslp::Fslp::parse(&source, &Default::default())?;
/// let navigator = grammar.navigator();
/// let node = navigator.node(&2u32.into()).expect("there are five nodes");
/// assert_eq!(grammar.alphabet().name(node.label()), "b");
/// let uncle = node.parent().and_then(|parent| parent.next_sibling());
/// assert_eq!(uncle.map(|uncle| uncle.index().clone()), Some(4u32.into()));
/// # Ok::<(), tree_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Navigator<'a> {
    grammar: &'a Fslp,
    sizes: Vec<BigUint>,
    holes: Vec<Hole>,
}

/// Where the hole of a context is, in preorder.
#[derive(Clone, Debug, Default)]
struct Hole {
    before: BigUint,
    parent: Option<BigUint>,
}

/// A node; see [`Navigator`].
#[derive(Clone, Debug)]
pub struct Cursor<'a> {
    navigator: &'a Navigator<'a>,
    index: BigUint,
    label: Label,
    size: BigUint,
    parent: Option<BigUint>,
}

impl Fslp {
    /// Prepares navigation, with a few additions a rule.
    pub fn navigator(&self) -> Navigator<'_> {
        let sizes = self.sizes();
        let shifted = |hole: &Hole, by: &BigUint, above: Option<BigUint>| Hole {
            before: &hole.before + by,
            parent: hole.parent.as_ref().map(|parent| parent + by).or(above),
        };
        let holes = self.fold(|rule, holes: &[Hole]| match rule {
            Rule::Node(_, b) if self.has_hole(b) => {
                shifted(&holes[b.index()], &BigUint::one(), Some(BigUint::ZERO))
            }
            Rule::Concat(a, _) if self.has_hole(a) => holes[a.index()].clone(),
            Rule::Concat(a, b) if self.has_hole(b) => {
                shifted(&holes[b.index()], &sizes[a.index()], None)
            }
            Rule::Fill(a, b) if self.has_hole(b) => shifted(
                &holes[b.index()],
                &holes[a.index()].before,
                holes[a.index()].parent.clone(),
            ),
            _ => Hole::default(),
        });
        Navigator { grammar: self, sizes, holes }
    }
}

impl Navigator<'_> {
    /// The node at a preorder index, if there are that many.
    pub fn node(&self, index: &BigUint) -> Option<Cursor<'_>> {
        let mut var = self.grammar.start;
        // Where `var` starts, how many nodes are in its hole, and the node above it.
        let (mut start, mut filler, mut parent) = (BigUint::ZERO, BigUint::ZERO, None);
        while *index < self.sizes[self.grammar.start.index()] {
            let whole = |part: crate::Var| match self.grammar.has_hole(part) {
                true => &self.sizes[part.index()] + &filler,
                false => self.sizes[part.index()].clone(),
            };
            var = match self.grammar.rule(var) {
                Rule::Node(label, _) if start == *index => {
                    return Some(Cursor {
                        navigator: self,
                        index: start,
                        label,
                        size: whole(var),
                        parent,
                    });
                }
                Rule::Node(_, below) => {
                    parent = Some(start.clone());
                    start += 1u32;
                    below
                }
                Rule::Concat(first, second) => {
                    let middle = &start + whole(first);
                    if *index < middle {
                        first
                    } else {
                        start = middle;
                        second
                    }
                }
                Rule::Fill(outer, inner) => {
                    let (hole, size) = (&self.holes[outer.index()], whole(inner));
                    let inner_start = &start + &hole.before;
                    if inner_start <= *index && *index < &inner_start + &size {
                        parent = hole.parent.as_ref().map(|parent| parent + &start).or(parent);
                        start = inner_start;
                        inner
                    } else {
                        filler = size;
                        outer
                    }
                }
                Rule::Empty | Rule::Hole => unreachable!("the node is among the variable's own"),
            };
        }
        None
    }
}

impl<'a> Cursor<'a> {
    /// Its place in preorder, from 0.
    pub fn index(&self) -> &BigUint {
        &self.index
    }

    /// Its label.
    pub fn label(&self) -> Label {
        self.label
    }

    /// The nodes of its subtree.
    pub fn size(&self) -> &BigUint {
        &self.size
    }

    /// Its parent, unless it is a root.
    pub fn parent(&self) -> Option<Cursor<'a>> {
        self.navigator.node(self.parent.as_ref()?)
    }

    /// Its first child, unless it is a leaf.
    pub fn first_child(&self) -> Option<Cursor<'a>> {
        (!self.size.is_one()).then(|| self.navigator.node(&(&self.index + 1u32)))?
    }

    /// The next child of its parent, or the next root.
    pub fn next_sibling(&self) -> Option<Cursor<'a>> {
        self.navigator.node(&(&self.index + &self.size)).filter(|next| next.parent == self.parent)
    }
}
