//! Associative and commutative labels (section 6).

use std::cmp::Ordering;
use std::collections::{BTreeMap, BTreeSet};

use num_bigint::BigUint;
use tree_core::{Context, Label, Limit, LimitError};

use crate::memo::Memo;
use crate::normal::Normal;
use crate::order::Comparer;
use crate::{Builder, Fslp, Rule, Var};

/// Which labels are associative, and which commutative. The default has none; see the [crate] for an example.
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
}

impl Fslp {
    /// The one forest that stands for all that equal this one under `laws`: flattened (Lemma 10), and then
    /// [sorted](Fslp::compare) below commutative labels (Theorem 15). Flattening multiplies the grammar by at
    /// most the associative labels; sorting takes polynomial time.
    pub fn canonical(&self, laws: &Laws, context: &Context) -> Result<Fslp, LimitError> {
        let flat =
            self.flattened(|label| laws.associative.contains(self.alphabet.name(label)), context)?;
        if !laws.is_unordered && laws.commutative.is_empty() {
            return Ok(flat);
        }
        let is_commutative =
            |label| laws.is_unordered || laws.commutative.contains(self.alphabet.name(label));
        flat.strong_normal_form(context)?.sorted_below(is_commutative, context)
    }

    /// Whether the forests are equal under `laws` (Theorem 16), by comparing their [canonical](Fslp::canonical) forms.
    pub fn equals_modulo(
        &self,
        other: &Fslp,
        laws: &Laws,
        context: &Context,
    ) -> Result<bool, LimitError> {
        Ok(self
            .canonical(laws, context)?
            .compare(&other.canonical(laws, context)?, context)?
            .is_eq())
    }

    fn flattened(
        &self,
        is_associative: impl Fn(Label) -> bool,
        context: &Context,
    ) -> Result<Fslp, LimitError> {
        let above_hole = self.fold(|rule, above: &[Option<Label>]| match rule {
            Rule::Node(label, below) => {
                above[below.index()].or(self.has_hole(below).then_some(label))
            }
            Rule::Concat(a, b) => above[a.index()].or(above[b.index()]),
            Rule::Fill(a, b) if self.has_hole(b) => above[b.index()].or(above[a.index()]),
            _ => None,
        });
        let absorbing = |label| is_associative(label).then_some(label);
        let (mut builder, mut outcome) = (Builder::over(self.alphabet.clone()), Ok(()));
        // A key is a variable, and the label of its parent if that is associative.
        let start = *Memo::default().solve((self.start, None), |(var, parent), known| {
            outcome =
                context.check(Limit::Memory, 64 * known.len() as u64, "flattening the forest");
            Ok(match self.rule(var) {
                _ if outcome.is_err() => Var::HOLE,
                Rule::Empty | Rule::Hole => var,
                Rule::Node(label, below) if parent == Some(label) => {
                    *known.need((below, parent))?
                }
                Rule::Node(label, below) => {
                    builder.root(label, *known.need((below, absorbing(label)))?)
                }
                Rule::Concat(a, b) => {
                    builder.pair(*known.need((a, parent))?, *known.need((b, parent))?)
                }
                Rule::Fill(a, b) => {
                    let inner = (b, above_hole[a.index()].map_or(parent, absorbing));
                    builder.plug(*known.need((a, parent))?, *known.need(inner)?)
                }
            })
        });
        outcome.map(|()| builder.grammar(start))
    }

    /// For a strong normal form, where what fills a path of steps is larger than its siblings, and so last.
    fn sorted_below(
        &self,
        is_commutative: impl Fn(Label) -> bool,
        context: &Context,
    ) -> Result<Fslp, LimitError> {
        let (mut builder, mut comparer) =
            (Builder::over(self.alphabet.clone()), Comparer::default());
        let mut copies = Vec::<Var>::new();
        for var in self.vars() {
            let (label, children, hole) = match self.normal(var) {
                Some(Normal::Tree(label, below)) => (Some(label), vec![below], Var::EMPTY),
                Some(Normal::Step(label, sides)) => (Some(label), sides.to_vec(), Var::HOLE),
                Some(Normal::Fill(step, tree)) if !self.has_hole(tree) => match self.normal(step) {
                    Some(Normal::Step(label, [left, right])) => {
                        (Some(label), vec![left, tree, right], Var::EMPTY)
                    }
                    _ => (None, Vec::new(), Var::EMPTY),
                },
                _ => (None, Vec::new(), Var::EMPTY),
            };
            copies.push(match label.filter(|&label| is_commutative(label)) {
                Some(label) => {
                    let children = children.iter().map(|child| copies[child.index()]);
                    let sorted = builder.sorted(children.collect(), &mut comparer, context)?;
                    let below = builder.pair(sorted, hole);
                    builder.root(label, below)
                }
                None => builder.copy(self.rule(var), &copies),
            });
        }
        Ok(builder.grammar(copies[self.start.index()]))
    }
}

impl Builder {
    /// The trees of `forests`, which are in normal form, in order (Lemma 11).
    pub(crate) fn sorted(
        &mut self,
        forests: Vec<Var>,
        comparer: &mut Comparer,
        context: &Context,
    ) -> Result<Var, LimitError> {
        let (mut uses, mut trees) = (BTreeMap::<Var, BigUint>::new(), Vec::new());
        forests.into_iter().for_each(|forest| *uses.entry(forest).or_default() += 1u32);
        while let Some((var, times)) = uses.pop_last() {
            match self.rule(var) {
                Rule::Empty => {}
                Rule::Concat(a, b) => {
                    [a, b].into_iter().for_each(|part| *uses.entry(part).or_default() += &times)
                }
                _ => trees.push((var, times)),
            }
        }
        let trees = merge_sorted(trees, &mut |a, b| comparer.compare(self, a, b, context))?;
        let runs: Vec<_> = trees.iter().map(|(tree, times)| self.power(*tree, times)).collect();
        self.check(context).map(|()| self.row(&runs))
    }
}

/// A merge sort whose comparison may fail, and which adds up the copies of equal trees.
fn merge_sorted(
    mut trees: Vec<(Var, BigUint)>,
    compare: &mut dyn FnMut(Var, Var) -> Result<Ordering, LimitError>,
) -> Result<Vec<(Var, BigUint)>, LimitError> {
    if trees.len() < 2 {
        return Ok(trees);
    }
    let mut right = merge_sorted(trees.split_off(trees.len() / 2), compare)?;
    let (mut left, mut merged) = (merge_sorted(trees, compare)?, Vec::new());
    while let (Some(a), Some(b)) = (left.last_mut(), right.last()) {
        match compare(a.0, b.0)? {
            Ordering::Less => merged.extend(right.pop()),
            Ordering::Equal => right.pop().into_iter().for_each(|(_, times)| a.1 += times),
            Ordering::Greater => merged.extend(left.pop()),
        }
    }
    Ok(left.into_iter().chain(right).chain(merged.into_iter().rev()).collect())
}
