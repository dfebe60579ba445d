//! Removing members that cannot matter, so that later tables are smaller.

use std::borrow::Cow;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::{Class, Draft, Spec, Tag, normalize};

impl Spec {
    /// Without the alternatives that only members above `max_size` use.
    pub(crate) fn up_to(&self, max_size: u64) -> Cow<'_, Spec> {
        let smallest_uses = self.smallest_uses();
        self.retain(|class, part| {
            self.size_through(smallest_uses[class.index()], class, part) <= max_size
        })
    }

    /// For each class, the size of the smallest member of the start that uses it, by Dijkstra's algorithm.
    fn smallest_uses(&self) -> Vec<u64> {
        let mut smallest = vec![u64::MAX; self.rules.len()];
        let mut heap = BinaryHeap::new();
        if let Some(start) = self.start {
            heap.push((Reverse(self.rule(start).min_size), start));
        }
        while let Some((Reverse(size), class)) = heap.pop() {
            if size >= smallest[class.index()] {
                continue;
            }
            smallest[class.index()] = size;
            for part in self.rule(class).shape.parts() {
                if smallest[part.index()] == u64::MAX {
                    heap.push((Reverse(self.size_through(size, class, part)), part));
                }
            }
        }
        smallest
    }

    /// The least size of a member that goes from `class` to `part`, if `size` is the least that uses `class`.
    fn size_through(&self, size: u64, class: Class, part: Class) -> u64 {
        match self.rule(class).shape {
            Draft::Union(_) => size.saturating_add(self.shift(class, part) * self.period),
            // The smallest member of a product has the smallest of both factors already.
            _ => size,
        }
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
        let Some(start) = self.start else { return Cow::Borrowed(self) };
        if self.classes().all(intact) {
            return Cow::Borrowed(self);
        }
        let drafts = self.classes().map(|class| match &self.rule(class).shape {
            shape if intact(class) => shape.clone(),
            Draft::Union(all) => {
                Draft::Union(all.iter().copied().filter(|&part| keep(class, part)).collect())
            }
            // A product that loses a factor is empty.
            _ => Draft::Union(Box::new([])),
        });
        let spec = normalize(&drafts.collect::<Vec<_>>(), start);
        Cow::Owned(spec.expect("a part of a well-founded specification is well-founded"))
    }
}
