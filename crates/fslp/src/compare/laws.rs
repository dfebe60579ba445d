//! Equality up to associative and commutative labels (section 6).
//!
//! Each class of equal forests has a canonical member. To get it, first *flatten*: a node with an
//! associative label gives way to its children wherever its parent has that label too. Then sort
//! the children of each node with a commutative label. Both steps work on the grammar.

use std::collections::BTreeSet;

use tree_core::{Context, Label, Limit, LimitError};

use super::sort::Sorter;
use crate::memo::Memo;
use crate::normal::Normal;
use crate::{Builder, Fslp, Rule, Var};

/// What the copy of a variable takes while flattening, with its share of the tables.
const FLATTENED_BYTES: u64 = 64;

/// Which labels are associative, and which commutative. The default has none; see the [crate] for an example.
/// Labels are given by name, so one value serves grammars with any alphabets.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Laws {
    associative: BTreeSet<String>,
    commutative: BTreeSet<String>,
    is_unordered: bool,
}

impl Laws {
    /// A node with this label gives way to its children if its parent has the label too.
    #[must_use]
    pub fn with_associative(mut self, label: impl Into<String>) -> Self {
        self.associative.insert(label.into());
        self
    }

    /// The children of a node with this label have no order.
    #[must_use]
    pub fn with_commutative(mut self, label: impl Into<String>) -> Self {
        self.commutative.insert(label.into());
        self
    }

    /// Makes every label commutative. The roots of a forest keep their order.
    #[must_use]
    pub fn with_unordered(self, is_unordered: bool) -> Self {
        Self { is_unordered, ..self }
    }

    fn has_commutative(&self) -> bool {
        self.is_unordered || !self.commutative.is_empty()
    }
}

impl Fslp {
    /// The one forest that stands for all that equal this one under `laws`: flattened (Lemma 10), and then
    /// [sorted](Fslp::compare) below commutative labels (Theorem 15). Flattening multiplies the grammar by at
    /// most the associative labels; sorting takes polynomial time.
    ///
    /// # Errors
    ///
    /// If the new rules, or the tables that compare them, would pass [`Limit::Memory`].
    pub fn canonical(&self, laws: &Laws, context: &Context) -> Result<Fslp, LimitError> {
        let is_associative = |label| laws.associative.contains(self.alphabet.name(label));
        let flat = self.flattened(is_associative, context)?;
        if !laws.has_commutative() {
            return Ok(flat);
        }
        flat.sorted(laws, context)
    }

    /// Whether the forests are equal under `laws` (Theorem 16), by comparing their
    /// [canonical](Fslp::canonical) forms. Labels match by name.
    ///
    /// # Errors
    ///
    /// If those forms or their comparison would pass [`Limit::Memory`].
    pub fn equals_modulo(
        &self,
        other: &Fslp,
        laws: &Laws,
        context: &Context,
    ) -> Result<bool, LimitError> {
        let canonical = |grammar: &Fslp| {
            // Flattening would then only copy the grammar.
            if laws.associative.is_empty() {
                grammar.sorted(laws, context)
            } else {
                grammar.canonical(laws, context)
            }
        };
        Ok(canonical(self)?.compare(&canonical(other)?, context)?.is_eq())
    }

    /// The forest with the children of each commutative node in order.
    fn sorted(&self, laws: &Laws, context: &Context) -> Result<Fslp, LimitError> {
        let is_commutative =
            |label| laws.is_unordered || laws.commutative.contains(self.alphabet.name(label));
        self.strong_normal_form(context)?.sorted_below(is_commutative, context)
    }

    /// What a variable flattens to depends on the label above its roots, if that is associative. So
    /// it gets a copy for each such label that it occurs below, and one for all other places.
    fn flattened(
        &self,
        is_associative: impl Fn(Label) -> bool,
        context: &Context,
    ) -> Result<Fslp, LimitError> {
        let above_hole = self.labels_above_holes();
        let if_associative = |label| is_associative(label).then_some(label);
        let mut builder = Builder::over(self.alphabet.clone());
        let mut copies = Memo::<(Var, Option<Label>), Var>::default();
        let start = copies.solve((self.start, None), context, |(var, parent), known| {
            let bytes = FLATTENED_BYTES * known.len() as u64;
            context.check(Limit::Memory, bytes, "flattening the forest")?;
            let copy_below = |parent, var| known.need((var, parent)).copied();
            match self.rule(var) {
                Rule::Empty | Rule::Hole => Ok(var),
                Rule::Node(label, children) if parent == Some(label) => {
                    copy_below(parent, children)
                }
                Rule::Node(label, children) => {
                    let children = copy_below(if_associative(label), children)?;
                    Ok(builder.root(label, children))
                }
                Rule::Concat(left, right) => {
                    let left = copy_below(parent, left)?;
                    let right = copy_below(parent, right)?;
                    Ok(builder.pair(left, right))
                }
                Rule::Fill(outer, inner) => {
                    let parent_of_hole = match above_hole[outer.index()] {
                        Some(label) => if_associative(label),
                        None => parent,
                    };
                    let outer = copy_below(parent, outer)?;
                    let inner = copy_below(parent_of_hole, inner)?;
                    Ok(builder.plug(outer, inner))
                }
            }
        })?;
        Ok(builder.grammar(*start))
    }

    /// For each variable, the label of the parent of its hole, if it has both.
    fn labels_above_holes(&self) -> Vec<Option<Label>> {
        self.fold(|rule, above: &[Option<Label>]| match rule {
            Rule::Node(label, below) if self.has_hole(below) => {
                above[below.index()].or(Some(label))
            }
            Rule::Concat(a, b) => above[a.index()].or(above[b.index()]),
            Rule::Fill(outer, inner) if self.has_hole(inner) => {
                above[inner.index()].or(above[outer.index()])
            }
            _ => None,
        })
    }

    /// Sorts the children of commutative nodes, in a strong normal form.
    ///
    /// There, what fills a path of several steps is larger than its siblings at each step. Trees go
    /// by size first, so the hole of a step sorts last, whatever fills it.
    fn sorted_below(
        &self,
        is_commutative: impl Fn(Label) -> bool,
        context: &Context,
    ) -> Result<Fslp, LimitError> {
        let mut builder = Builder::over(self.alphabet.clone());
        let mut sorter = Sorter::default();
        let mut copies = Vec::<Var>::new();
        for var in self.vars() {
            let copy = match self.root_and_children(var) {
                Some((label, forests)) if is_commutative(label) => {
                    let forests = forests.map(|forest| copies[forest.index()]);
                    let mut children = sorter.sorted(&mut builder, &forests, context)?;
                    if self.has_hole(var) {
                        children = builder.pair(children, Var::HOLE);
                    }
                    builder.root(label, children)
                }
                _ => builder.copy(self.rule(var), &copies),
            };
            copies.push(copy);
        }
        Ok(builder.grammar(copies[self.start.index()]))
    }

    /// If the rule of `var` in a normal form shows a root with all its children, its label and three
    /// forests that hold those children but for a hole.
    fn root_and_children(&self, var: Var) -> Option<(Label, [Var; 3])> {
        match self.normal(var)? {
            Normal::Tree(label, children) => Some((label, [children, Var::EMPTY, Var::EMPTY])),
            Normal::Step(label, sides) => Some((label, [sides.left, Var::EMPTY, sides.right])),
            // A tree that fills a single step may be small, so it is sorted among its siblings.
            Normal::Fill(step, tree) if !self.has_hole(tree) => match self.normal(step)? {
                Normal::Step(label, sides) => Some((label, [sides.left, tree, sides.right])),
                _ => None,
            },
            _ => None,
        }
    }
}
