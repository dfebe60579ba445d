//! A specification in normal form.

use std::borrow::Cow;
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::fmt;
use std::ops::RangeInclusive;

use tree_core::graph::Lists;
use tree_core::{Context, LimitError};

use crate::normal_form::{Draft, normalize};
use crate::support::Support;
use crate::system::System;
use crate::{Class, Tag};

/// The `last_index` of a class with infinitely many members.
pub(crate) const UNBOUNDED: u64 = u64::MAX;

/// A class of a [`Spec`].
///
/// Its sizes all have the form `min_size + period * index`. The algorithms work on that index, which
/// skips the sizes that cannot occur: a product's index is the sum of its factors', and a union's is
/// its alternative's plus a fixed shift.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Rule {
    pub(crate) shape: Draft,
    pub(crate) min_size: u64,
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

    /// The least of `sizes` that a member has. The sizes of members repeat with a period from some
    /// point on, and the time depends on that point, however large the sizes asked for.
    pub fn first_size_in(
        &self,
        sizes: RangeInclusive<u64>,
        context: &Context,
    ) -> Result<Option<u64>, LimitError> {
        let spec = self.up_to(*sizes.end());
        let Some(indices) = spec.indices(&sizes) else { return Ok(None) };
        let system = System::new(&spec, |_| 1.0, context)?;
        let support = Support::new(&system, *indices.end(), context)?;
        Ok(support.first_in(indices).map(|index| spec.size_at(index)))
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

    /// Without the alternatives that only members above `max_size` use.
    pub(crate) fn up_to(&self, max_size: u64) -> Cow<'_, Spec> {
        // The size of the smallest member of the start that uses each class.
        let mut smallest_use = vec![u64::MAX; self.rules.len()];
        let mut heap = BinaryHeap::from_iter(self.min_size().map(Reverse).zip(self.start));
        let through = |size: u64, class: Class, part: Class| match self.rule(class).shape {
            Draft::Union(_) => size.saturating_add(self.shift(class, part) * self.period),
            _ => size,
        };
        while let Some((Reverse(size), class)) = heap.pop() {
            if size < smallest_use[class.index()] {
                smallest_use[class.index()] = size;
                let parts = self.rule(class).shape.parts();
                let open = parts.filter(|part| smallest_use[part.index()] == u64::MAX);
                heap.extend(open.map(|part| (Reverse(through(size, class, part)), part)));
            }
        }
        self.retain(|class, part| through(smallest_use[class.index()], class, part) <= max_size)
    }

    /// Without the members that have a `forbidden` tag.
    pub(crate) fn without(&self, forbidden: impl Fn(Tag) -> bool) -> Cow<'_, Spec> {
        let allowed = |class| !self.rule(class).shape.tag().is_some_and(&forbidden);
        match self.start {
            Some(start) if !allowed(start) => Cow::Owned(Spec::EMPTY),
            _ => self.retain(|_, part| allowed(part)),
        }
    }

    /// Keeps the derivations in which every step from a class to a part passes `keep`.
    fn retain(&self, keep: impl Fn(Class, Class) -> bool) -> Cow<'_, Spec> {
        let intact = |class| self.rule(class).shape.parts().all(|part| keep(class, part));
        let Some(start) = self.start.filter(|_| !self.classes().all(intact)) else {
            return Cow::Borrowed(self);
        };
        let drafts = self.classes().map(|class| match &self.rule(class).shape {
            shape if intact(class) => shape.clone(),
            Draft::Union(all) => {
                Draft::Union(all.iter().copied().filter(|&part| keep(class, part)).collect())
            }
            _ => Draft::Union(Box::new([])),
        });
        let spec = normalize(&drafts.collect::<Vec<_>>(), start);
        Cow::Owned(spec.expect("a part of a well-founded specification is well-founded"))
    }

    pub(crate) fn classes(&self) -> impl DoubleEndedIterator<Item = Class> + use<> {
        (0..self.rules.len()).map(Class::new)
    }

    pub(crate) const EMPTY: Spec = Spec { rules: Vec::new(), start: None, period: 1 };
}

impl fmt::Display for Spec {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some(start) = self.start else { return writeln!(f, "C0 = C0") };
        for class in std::iter::once(start).chain(self.classes().rev().filter(|&c| c != start)) {
            let shape = &self.rule(class).shape;
            let parts = || shape.parts().map(|part| format!("C{}", part.index()));
            let body = match shape {
                Draft::Unit | Draft::Marker(_) => "1".to_owned(),
                Draft::Atom(tag) => format!("Z[t{}]", tag.index()),
                Draft::Union(_) => parts().collect::<Vec<_>>().join(" + "),
                Draft::Product(..) => parts().collect::<Vec<_>>().join(" * "),
            };
            writeln!(f, "C{} = {body}", class.index())?;
        }
        Ok(())
    }
}

/// A specification is stored as its start and its equations, and checked again on reading.
#[cfg(feature = "serde")]
impl serde::Serialize for Spec {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let shapes: Vec<_> = self.rules.iter().map(|rule| &rule.shape).collect();
        (self.start, shapes).serialize(serializer)
    }
}

#[cfg(feature = "serde")]
impl<'de> serde::Deserialize<'de> for Spec {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        use serde::de::Error;
        let (start, drafts) = <(Option<Class>, Vec<Draft>)>::deserialize(deserializer)?;
        let Some(start) = start else { return Ok(Spec::EMPTY) };
        if drafts.iter().flat_map(Draft::parts).chain([start]).any(|c| c.index() >= drafts.len()) {
            return Err(D::Error::custom("an equation uses a class that is not there"));
        }
        normalize(&drafts, start)
            .map_err(|_| D::Error::custom("the equations are not well-founded"))
    }
}
