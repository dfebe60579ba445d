//! A specification in normal form.

use std::ops::RangeInclusive;

use tree_core::graph::Lists;

use super::{Class, Draft, Tag};

/// The `last_index` of a class with infinitely many members.
pub(crate) const UNBOUNDED: u64 = u64::MAX;

/// A class of a [`Spec`].
///
/// Its sizes all have the form `min_size + period * index`. The algorithms work on that index, which
/// skips the sizes that cannot occur: a product's index is the sum of its factors', and a union's is
/// its alternative's plus a fixed shift.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Rule {
    /// The right-hand side of its equation.
    pub(crate) shape: Draft,
    pub(crate) min_size: u64,
    /// The index of its largest members, or [`UNBOUNDED`].
    pub(crate) last_index: u64,
}

/// A well-founded specification in normal form: each equation is the unit, an atom, a marker, a
/// union of classes or a product of two, and each class has members and is used by the start.
/// [`Display`](fmt::Display) prints the equations as a `.spec` file.
///
/// Members of 2^62 atoms or more are left out.
///
/// ```
/// use combspec::{SpecBuilder, Tag};
///
/// let mut builder = SpecBuilder::new();
/// let z = builder.atom(Tag::new(0));
/// let pair = builder.product([z, z]);
/// let pairs = builder.seq(pair);
/// let spec = builder.build(pairs)?;
/// assert_eq!((spec.min_size(), spec.is_finite()), (Some(0), false));
/// assert_eq!(spec.first_size_in(999..=2000, &Default::default())?, Some(1000));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Spec {
    /// A rule comes after its factors, and after those alternatives that have shift 0.
    pub(crate) rules: Vec<Rule>,
    /// `None` when there are no members.
    pub(crate) start: Option<Class>,
    /// The sizes of the members of any one class differ by multiples of this.
    pub(crate) period: u64,
}

impl Spec {
    /// The number of equations in normal form.
    pub fn rule_count(&self) -> usize {
        self.rules.len()
    }

    /// The size of the smallest members, or `None` if there are none. Constant time.
    pub fn min_size(&self) -> Option<u64> {
        self.start.map(|start| self.rule(start).min_size)
    }

    /// The size of the largest members, or `None` if there are none or infinitely many. Constant time.
    pub fn max_size(&self) -> Option<u64> {
        let last_index = self.rule(self.start?).last_index;
        (last_index != UNBOUNDED).then(|| self.size_at(last_index))
    }

    /// Whether there are finitely many members. Constant time.
    pub fn is_finite(&self) -> bool {
        self.start.is_none() || self.max_size().is_some()
    }

    /// The largest size that the smallest members of a class have.
    pub(crate) fn largest_min_size(&self) -> u64 {
        self.rules.iter().map(|rule| rule.min_size).max().unwrap_or(0)
    }

    /// For each class, its parts.
    pub(crate) fn uses(&self) -> Lists<u32> {
        self.rules.iter().map(|rule| rule.shape.parts().map(|part| part.index() as u32)).collect()
    }

    /// The tag of each atom and marker.
    pub(crate) fn tags(&self) -> impl Iterator<Item = Tag> {
        self.rules.iter().filter_map(|rule| rule.shape.tag())
    }

    /// The size of the largest members of `class`, or `u64::MAX` if there is no end to them.
    pub(crate) fn largest_size(&self, class: Class) -> u64 {
        let rule = self.rule(class);
        rule.min_size.saturating_add(rule.last_index.saturating_mul(self.period))
    }

    pub(crate) fn rule(&self, class: Class) -> &Rule {
        &self.rules[class.index()]
    }

    /// By how much the index of `union` exceeds that of its `alternative`.
    pub(crate) fn shift(&self, union: Class, alternative: Class) -> u64 {
        (self.rule(alternative).min_size - self.rule(union).min_size) / self.period
    }

    /// The size at `index` of the start.
    pub(crate) fn size_at(&self, index: u64) -> u64 {
        self.min_size().unwrap_or(0).saturating_add(index.saturating_mul(self.period))
    }

    /// The indices of the start whose sizes are among `sizes`, if there are any.
    pub(crate) fn indices(&self, sizes: &RangeInclusive<u64>) -> Option<RangeInclusive<u64>> {
        let start = self.rule(self.start?);
        let first = sizes.start().saturating_sub(start.min_size).div_ceil(self.period);
        let last = (sizes.end().checked_sub(start.min_size)? / self.period).min(start.last_index);
        (first <= last).then_some(first..=last)
    }

    pub(crate) fn classes(&self) -> impl DoubleEndedIterator<Item = Class> + use<> {
        (0..self.rules.len()).map(Class::new)
    }

    /// The specification without members.
    pub(crate) const EMPTY: Spec = Spec { rules: Vec::new(), start: None, period: 1 };
}
