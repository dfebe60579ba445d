//! A set of characters as sorted ranges.

use std::ops::RangeInclusive;

use regex_syntax::hir::ClassUnicode;

const LAST: u32 = char::MAX as u32;
/// The code points that are no characters.
const SURROGATES: RangeInclusive<u32> = 0xD800..=0xDFFF;

/// The code points from `first` to `last`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct CodeRange {
    pub(crate) first: u32,
    pub(crate) last: u32,
}

/// The ranges are sorted, do not touch, and have no surrogates. So equal sets are equal values.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct CharSet {
    ranges: Vec<CodeRange>,
}

impl CharSet {
    /// The characters in any of `ranges`.
    pub(crate) fn new(ranges: impl IntoIterator<Item = RangeInclusive<u32>>) -> Self {
        let mut parts = Vec::new();
        for range in ranges {
            let (first, last) = range.into_inner();
            parts.push(CodeRange { first, last: last.min(SURROGATES.start() - 1) });
            parts.push(CodeRange { first: first.max(SURROGATES.end() + 1), last: last.min(LAST) });
        }
        parts.retain(|part| part.first <= part.last);
        parts.sort_unstable();
        parts.dedup_by(|later, earlier| {
            let touches = later.first <= earlier.last + 1;
            if touches {
                earlier.last = earlier.last.max(later.last);
            }
            touches
        });
        Self { ranges: parts }
    }

    pub(crate) fn of(letters: impl IntoIterator<Item = char>) -> Self {
        Self::new(letters.into_iter().map(|letter| letter.into()..=letter.into()))
    }

    pub(crate) fn all() -> Self {
        Self::new([0..=LAST])
    }

    pub(crate) fn ascii() -> Self {
        Self::new([0..=0x7F])
    }

    /// The ASCII characters from the space to `~`.
    pub(crate) fn printable() -> Self {
        Self::new([0x20..=0x7E])
    }

    pub(crate) fn union<'a>(sets: impl IntoIterator<Item = &'a Self>) -> Self {
        Self::new(sets.into_iter().flat_map(Self::ranges))
    }

    pub(crate) fn complement(&self) -> Self {
        let mut gaps = Vec::new();
        let mut next = 0;
        for range in &self.ranges {
            if range.first > next {
                gaps.push(next..=range.first - 1);
            }
            next = range.last + 1;
        }
        gaps.push(next..=LAST);
        Self::new(gaps)
    }

    /// It takes a binary search in `other` for each range of this set.
    pub(crate) fn intersection(&self, other: &Self) -> Self {
        let mut ranges = Vec::new();
        for own in &self.ranges {
            let start = other.ranges.partition_point(|range| range.last < own.first);
            for range in other.ranges[start..].iter().take_while(|range| range.first <= own.last) {
                let first = own.first.max(range.first);
                ranges.push(CodeRange { first, last: own.last.min(range.last) });
            }
        }
        Self { ranges }
    }

    pub(crate) fn ranges(&self) -> impl Iterator<Item = RangeInclusive<u32>> {
        self.ranges.iter().map(|range| range.first..=range.last)
    }

    pub(crate) fn chars(&self) -> impl Iterator<Item = char> {
        self.ranges().flatten().filter_map(char::from_u32)
    }

    pub(crate) fn len(&self) -> u32 {
        self.ranges.iter().map(|range| range.last - range.first + 1).sum()
    }

    pub(crate) fn contains(&self, letter: char) -> bool {
        let code = u32::from(letter);
        let position = self.ranges.partition_point(|range| range.last < code);
        self.ranges.get(position).is_some_and(|range| range.first <= code)
    }

    /// The character with this position in the set.
    pub(crate) fn nth(&self, mut position: u32) -> Option<char> {
        for range in &self.ranges {
            if position <= range.last - range.first {
                return char::from_u32(range.first + position);
            }
            position -= range.last - range.first + 1;
        }
        None
    }

    /// A character that is easy to read, if the set has one, and else its first.
    pub(crate) fn example(&self) -> Option<char> {
        let mut readable = ('a'..='z').chain('0'..='9').chain(' '..='~');
        readable.find(|&letter| self.contains(letter)).or_else(|| self.nth(0))
    }
}

impl From<&ClassUnicode> for CharSet {
    fn from(class: &ClassUnicode) -> Self {
        Self::new(class.iter().map(|range| range.start().into()..=range.end().into()))
    }
}
