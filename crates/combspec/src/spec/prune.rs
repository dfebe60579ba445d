//! Removing members that cannot matter, so that later tables are smaller.

use std::borrow::Cow;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::{Class, Draft, Spec, Tag, normalize};

impl Spec {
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
}
