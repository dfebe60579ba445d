//! Classes spelled out as flat lists, so that writing a derivation takes a step only for a choice.
//!
//! Nested products and their tags are the same in every derivation. A *segment* is a run of such
//! tags, and then at most one class in which something is to be chosen.

use crate::spec::Draft;
use crate::{Class, Spec, Tag};

/// A segment has room for this many tags, which are then copied in one instruction.
pub(super) const SEGMENT_TAGS: usize = 4;
/// A class spells out this many nested products. Without a bound, shared ones could blow up.
const MAX_PRODUCTS: usize = 32;
/// In place of a first segment: a class that writes nothing.
pub(super) const NOTHING: u32 = u32::MAX;

/// Some tags, and `then` what a sampler does next.
#[derive(Clone, Copy, Debug)]
pub(super) struct Segment<T> {
    tags: [Tag; SEGMENT_TAGS],
    tag_count: u8,
    /// Otherwise the class goes on with the next segment.
    pub(super) is_last: bool,
    pub(super) then: T,
}

impl<T> Segment<T> {
    pub(super) fn new(tags: &[Tag], then: T) -> Self {
        let mut padded = [Tag::new(0); SEGMENT_TAGS];
        padded[..tags.len()].copy_from_slice(tags);
        Self { tags: padded, tag_count: tags.len() as u8, is_last: false, then }
    }

    /// Writes the tags after the first `length` of `room`, which must have [`SEGMENT_TAGS`] more,
    /// and returns the new length.
    #[inline(always)]
    pub(super) fn write(&self, room: &mut [Tag], length: usize) -> usize {
        room[length..length + SEGMENT_TAGS].copy_from_slice(&self.tags);
        length + usize::from(self.tag_count)
    }
}

/// The factors of `class` from left to right, without units. Unions, and the products that `is_choice`
/// picks out, are left whole. So are products past a bound, but never `class` itself.
pub(super) fn factors(
    spec: &Spec,
    class: Class,
    is_choice: impl Fn(Class, Class) -> bool,
) -> Vec<Class> {
    let mut factors = Vec::new();
    let mut pending = vec![class];
    let mut products = 0;
    while let Some(factor) = pending.pop() {
        match spec.rule(factor).shape {
            Draft::Unit => {}
            Draft::Product(left, right, _)
                if products < MAX_PRODUCTS && !is_choice(left, right) =>
            {
                products += 1;
                pending.extend([right, left]);
            }
            _ => factors.push(factor),
        }
    }
    factors
}

/// The segments of the [`factors`] of `class`, each with the class that follows its tags.
pub(super) fn spell(
    spec: &Spec,
    class: Class,
    is_choice: impl Fn(Class, Class) -> bool,
) -> Vec<Segment<Option<Class>>> {
    let mut segments = Vec::new();
    let mut tags = Vec::new();
    for factor in factors(spec, class, is_choice) {
        let Some(tag) = spec.rule(factor).shape.tag() else {
            segments.push(Segment::new(&tags, Some(factor)));
            tags.clear();
            continue;
        };
        if tags.len() == SEGMENT_TAGS {
            segments.push(Segment::new(&tags, None));
            tags.clear();
        }
        tags.push(tag);
    }
    if !tags.is_empty() {
        segments.push(Segment::new(&tags, None));
    }
    if let Some(last) = segments.last_mut() {
        last.is_last = true;
    }
    segments
}

impl Segment<Option<Class>> {
    /// The same tags, with what a sampler makes of the class that follows.
    pub(super) fn with<T>(self, then: T) -> Segment<T> {
        Segment { tags: self.tags, tag_count: self.tag_count, is_last: self.is_last, then }
    }
}
