//! Sorting the trees of a compressed forest (Lemma 11).
//!
//! A forest in normal form may have exponentially many trees, but each is one of its variables. So
//! count how often each variable occurs as a tree, sort those variables, and write each as a power.

use std::cmp::Ordering;
use std::collections::BTreeMap;

use num_bigint::BigUint;
use tree_core::{Context, LimitError};

use super::comparer::Comparer;
use crate::{Builder, Rule, Var};

/// A tree, and how often it occurs.
struct Repeated {
    tree: Var,
    times: BigUint,
}

/// Sorts forests of one builder, and keeps what it learns about them for the next call.
#[derive(Default)]
pub(crate) struct Sorter {
    comparer: Comparer,
}

impl Sorter {
    /// The trees of all `forests`, which are in normal form, in ascending order.
    pub(crate) fn sorted(
        &mut self,
        builder: &mut Builder,
        forests: &[Var],
        context: &Context,
    ) -> Result<Var, LimitError> {
        let trees = self.merge_sort(trees_of(forests, builder), builder, context)?;
        let mut powers = Vec::with_capacity(trees.len());
        for Repeated { tree, times } in trees {
            powers.push(builder.power(tree, &times));
        }
        builder.check_memory(context)?;
        Ok(builder.row(&powers))
    }

    /// Sorts, and adds up the copies of equal trees. The standard sort will not do, since a
    /// comparison may fail.
    fn merge_sort(
        &mut self,
        mut trees: Vec<Repeated>,
        builder: &Builder,
        context: &Context,
    ) -> Result<Vec<Repeated>, LimitError> {
        if trees.len() < 2 {
            return Ok(trees);
        }
        let second_half = trees.split_off(trees.len() / 2);
        let mut right = self.merge_sort(second_half, builder, context)?;
        let mut left = self.merge_sort(trees, builder, context)?;
        let mut descending = Vec::new();
        while let (Some(a), Some(b)) = (left.last_mut(), right.last()) {
            match self.comparer.compare(builder, a.tree, b.tree, context)? {
                Ordering::Less => descending.extend(right.pop()),
                Ordering::Greater => descending.extend(left.pop()),
                Ordering::Equal => {
                    a.times += &b.times;
                    right.pop();
                }
            }
        }
        // One half is used up, and what is left of the other is smaller than all that was merged.
        let mut sorted = left;
        sorted.append(&mut right);
        sorted.extend(descending.into_iter().rev());
        Ok(sorted)
    }
}

/// The variables that occur as trees of `forests`.
fn trees_of(forests: &[Var], builder: &Builder) -> Vec<Repeated> {
    let mut occurrences = BTreeMap::<Var, BigUint>::new();
    for &forest in forests {
        *occurrences.entry(forest).or_default() += 1u32;
    }
    let mut trees = Vec::new();
    // Only later variables use a variable, so the count of the last one is complete.
    while let Some((var, times)) = occurrences.pop_last() {
        match builder.rule(var) {
            Rule::Empty => {}
            Rule::Concat(a, b) => {
                *occurrences.entry(a).or_default() += &times;
                *occurrences.entry(b).or_default() += &times;
            }
            _ => trees.push(Repeated { tree: var, times }),
        }
    }
    trees
}
