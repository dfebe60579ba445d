//! The search for a smaller value that still fails a test.
//!
//! It goes through the parts of the value in preorder, and tries in the place of each the smallest value of its type,
//! the parts of that type inside it, and earlier constructors. It goes round until a whole pass has gained nothing.
//! Every step lowers the size, or else the number of constructors, or else one of those, so it ends.

use std::sync::Arc;

use super::catalogue::Catalogue;
use crate::Tag;

/// Up to this many earlier constructors are all tried. Among more, such as the values of a byte, it bisects.
const FEW_CONSTRUCTORS: usize = 8;

/// A value is its constructors in preorder.
#[derive(Debug)]
pub(super) struct Shrinker {
    pub(super) catalogue: Arc<Catalogue>,
    min_size: u64,
    /// The smallest value that is known to fail.
    failing: Vec<Tag>,
    /// The value that is being tried, if it is another.
    trial: Option<Vec<Tag>>,
    /// Where the part of `failing` starts that is being replaced.
    position: usize,
    /// What has yet to be tried there, the best last. `None` before the part has been looked at.
    replacements: Option<Vec<Vec<Tag>>>,
    has_gained_in_pass: bool,
}

impl Shrinker {
    /// No value that it tries is below `min_size`.
    pub(super) fn new(catalogue: Arc<Catalogue>, value: Vec<Tag>, min_size: u64) -> Self {
        Self {
            catalogue,
            min_size,
            failing: value,
            trial: None,
            position: 0,
            replacements: None,
            has_gained_in_pass: false,
        }
    }

    pub(super) fn current(&self) -> &[Tag] {
        self.trial.as_ref().unwrap_or(&self.failing)
    }

    /// The current value fails. Tells whether there is a smaller one to try.
    pub(super) fn after_failure(&mut self) -> bool {
        if let Some(trial) = self.trial.take() {
            self.failing = trial;
            self.replacements = None;
            self.has_gained_in_pass = true;
        }
        self.trial = self.next_trial();
        self.trial.is_some()
    }

    /// The current value passes. Tells whether it was a trial, and so has given way to another or to the failing one.
    pub(super) fn after_success(&mut self) -> bool {
        if self.trial.is_none() {
            return false;
        }
        self.trial = self.next_trial();
        true
    }

    fn next_trial(&mut self) -> Option<Vec<Tag>> {
        let size = self.catalogue.size(&self.failing);
        loop {
            if self.position == self.failing.len() {
                if !std::mem::take(&mut self.has_gained_in_pass) {
                    return None;
                }
                self.position = 0;
            }
            let (before, rest) = self.failing.split_at(self.position);
            let (part, after) = rest.split_at(self.catalogue.first_length(rest));
            let replacements =
                self.replacements.get_or_insert_with(|| self.catalogue.replacements(part));
            let size_around = size - self.catalogue.size(part);
            while let Some(replacement) = replacements.pop() {
                if size_around + self.catalogue.size(&replacement) >= self.min_size {
                    return Some([before, &replacement, after].concat());
                }
            }
            self.position += 1;
            self.replacements = None;
        }
    }
}

impl Catalogue {
    fn size(&self, value: &[Tag]) -> u64 {
        value.iter().map(|&tag| self.size_of(tag)).sum()
    }

    /// The number of tags of the value that `tags` start with.
    fn first_length(&self, tags: &[Tag]) -> usize {
        let mut length = 0;
        let mut missing = 1;
        while missing > 0 {
            missing = missing + self.constructors[tags[length].index()].fields.len() - 1;
            length += 1;
        }
        length
    }

    /// Smaller values of the type of `value`, the smallest last.
    fn replacements(&self, value: &[Tag]) -> Vec<Vec<Tag>> {
        let outermost = &self.constructors[value[0].index()];
        let ty = &self.types[outermost.owner.index()];
        let mut replacements =
            Vec::from_iter(ty.smallest.and_then(|own| self.smallest_value(own.tag)));

        let mut inside = &value[1..];
        while let Some(tag) = inside.first() {
            if self.constructors[tag.index()].owner != outermost.owner {
                inside = &inside[1..];
                continue;
            }
            let (part, rest) = inside.split_at(self.first_length(inside));
            replacements.push(part.to_vec());
            inside = rest;
        }

        let earlier = value[0].index() - ty.tags.start;
        let mut distance = earlier;
        while distance > 0 {
            let tag = Tag::new(value[0].index() - distance);
            if self.constructors[tag.index()].fields == outermost.fields {
                replacements.push([&[tag], &value[1..]].concat());
            } else {
                replacements.extend(self.smallest_value(tag));
            }
            distance = if earlier <= FEW_CONSTRUCTORS { distance - 1 } else { distance / 2 };
        }

        let rank = |value: &[Tag]| (self.size(value), value.len(), value.to_vec());
        let own_rank = rank(value);
        replacements.retain(|replacement| rank(replacement) < own_rank);
        replacements.sort_by_cached_key(|replacement| std::cmp::Reverse(rank(replacement)));
        replacements.dedup();
        replacements
    }

    /// The smallest value with this outermost constructor, if it has any.
    fn smallest_value(&self, outermost: Tag) -> Option<Vec<Tag>> {
        let mut value = Vec::new();
        let mut pending = vec![outermost];
        while let Some(tag) = pending.pop() {
            value.push(tag);
            for field in self.constructors[tag.index()].fields.iter().rev() {
                pending.push(self.types[field.index()].smallest?.tag);
            }
        }
        Some(value)
    }
}
