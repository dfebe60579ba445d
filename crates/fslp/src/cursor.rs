//! Moving about in a forest that is not expanded.
//!
//! A node is known by its preorder index. With the size of each variable and the position of each
//! hole, one descent from the start finds the rule that makes the node, and on the way its parent
//! and the size of its subtree. Those give the indices of its neighbours.

use num_bigint::BigUint;
use num_traits::One;
use tree_core::Label;

use crate::{Fslp, Rule, Var};

/// Finds the nodes of a grammar's forest. A step costs a few additions for each level of [`Fslp::depth`].
///
/// ```
/// let source = fslp::tree_core::Source::new("in", "start S \n C = f(_, a) \n S = $C<$C<b>>");
/// let grammar = fslp::Fslp::parse(&source, &Default::default())?;
/// let navigator = grammar.navigator();
/// let node = navigator.node(&2u32.into()).expect("there are five nodes");
/// assert_eq!(grammar.alphabet().name(node.label()), "b");
/// let uncle = node.parent().and_then(|parent| parent.next_sibling());
/// assert_eq!(uncle.map(|uncle| uncle.index().clone()), Some(4u32.into()));
/// # Ok::<(), fslp::tree_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Navigator<'a> {
    grammar: &'a Fslp,
    /// By variable.
    sizes: Vec<BigUint>,
    /// By variable. That of a forest means nothing.
    holes: Vec<Hole>,
}

/// Where the hole of a context is.
#[derive(Clone, Debug, Default)]
struct Hole {
    /// The nodes of the context that come before it in preorder.
    before: BigUint,
    /// The index of its parent in the context, unless it is among the roots.
    parent: Option<BigUint>,
}

impl Hole {
    /// The same hole, once its context stands after `offset` nodes and below the node `above`.
    fn placed(&self, offset: &BigUint, above: Option<BigUint>) -> Self {
        let parent = match &self.parent {
            Some(parent) => Some(parent + offset),
            None => above,
        };
        Self { before: &self.before + offset, parent }
    }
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
        let holes = self.fold(|rule, holes: &[Hole]| match rule {
            Rule::Node(_, below) if self.has_hole(below) => {
                holes[below.index()].placed(&BigUint::one(), Some(BigUint::ZERO))
            }
            Rule::Concat(a, _) if self.has_hole(a) => holes[a.index()].clone(),
            Rule::Concat(a, b) if self.has_hole(b) => {
                holes[b.index()].placed(&sizes[a.index()], None)
            }
            Rule::Fill(outer, inner) if self.has_hole(inner) => {
                let filled = &holes[outer.index()];
                holes[inner.index()].placed(&filled.before, filled.parent.clone())
            }
            _ => Hole::default(),
        });
        Navigator { grammar: self, sizes, holes }
    }
}

impl Navigator<'_> {
    /// The node at a preorder index, if there are that many.
    pub fn node(&self, index: &BigUint) -> Option<Cursor<'_>> {
        if *index >= self.sizes[self.grammar.start.index()] {
            return None;
        }
        // The node is always one of those that `var` makes itself, and never in its hole.
        let mut var = self.grammar.start;
        // The index of the first node of `var`, and of the parent of its roots.
        let mut start = BigUint::ZERO;
        let mut parent = None;
        // The nodes in the hole of `var`, if it has one.
        let mut in_hole = BigUint::ZERO;
        loop {
            match self.grammar.rule(var) {
                Rule::Node(label, _) if start == *index => {
                    let size = self.filled_size(var, &in_hole);
                    return Some(Cursor { navigator: self, index: start, label, size, parent });
                }
                Rule::Node(_, below) => {
                    parent = Some(start.clone());
                    start += 1u32;
                    var = below;
                }
                Rule::Concat(first, second) => {
                    let second_start = &start + self.filled_size(first, &in_hole);
                    if *index < second_start {
                        var = first;
                    } else {
                        start = second_start;
                        var = second;
                    }
                }
                Rule::Fill(outer, inner) => {
                    let hole = &self.holes[outer.index()];
                    let inner_start = &start + &hole.before;
                    let inner_size = self.filled_size(inner, &in_hole);
                    if inner_start <= *index && *index < &inner_start + &inner_size {
                        if let Some(above_hole) = &hole.parent {
                            parent = Some(above_hole + &start);
                        }
                        start = inner_start;
                        var = inner;
                    } else {
                        in_hole = inner_size;
                        var = outer;
                    }
                }
                Rule::Empty | Rule::Hole => unreachable!("the node is among the variable's own"),
            }
        }
    }

    /// The nodes of `var`, with `in_hole` more if it is a context.
    fn filled_size(&self, var: Var, in_hole: &BigUint) -> BigUint {
        let own = &self.sizes[var.index()];
        if self.grammar.has_hole(var) { own + in_hole } else { own.clone() }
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
        if self.size.is_one() {
            return None;
        }
        self.navigator.node(&(&self.index + 1u32))
    }

    /// The next child of its parent, or the next root.
    pub fn next_sibling(&self) -> Option<Cursor<'a>> {
        let after_subtree = self.navigator.node(&(&self.index + &self.size))?;
        if after_subtree.parent == self.parent { Some(after_subtree) } else { None }
    }
}
