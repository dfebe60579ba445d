//! The states between two steps of a sweep, each with the number of the sets that reach it.
//!
//! Unlike the general [`Table`](crate::graphs::table::Table), it knows the lengths of a state and
//! of a count when it is compiled, and keeps the two side by side.

use super::mates::Mates;

/// A number of so many words, from the lowest.
#[derive(Clone, Copy, Debug)]
pub(super) struct Count<const WORDS: usize>(pub(super) [u64; WORDS]);

impl<const WORDS: usize> Count<WORDS> {
    pub(super) fn new(value: u64) -> Self {
        let mut words = [0; WORDS];
        words[0] = value;
        Self(words)
    }

    /// Adds `other`, and tells whether the sum has overflowed.
    #[inline]
    #[must_use]
    pub(super) fn add(&mut self, other: &Self) -> bool {
        let mut carry = 0;
        for (word, &term) in self.0.iter_mut().zip(&other.0) {
            let sum = u128::from(*word) + u128::from(term) + carry;
            *word = sum as u64;
            carry = sum >> 64;
        }
        carry != 0
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Entry<M, const WORDS: usize> {
    pub(super) state: M,
    pub(super) count: Count<WORDS>,
}

/// In place of the index of an entry.
const FREE: u32 = u32::MAX;

/// A hash table with linear probing. It has to be [reset](Self::reset) before it is used.
#[derive(Debug, Default)]
pub(super) struct Level<M, const WORDS: usize> {
    pub(super) entries: Vec<Entry<M, WORDS>>,
    /// Indices of entries: a power of two of them, at most half in use.
    buckets: Vec<u32>,
    /// A hash that is shifted right by this is the index of a bucket.
    shift: u32,
}

impl<M: Mates, const WORDS: usize> Level<M, WORDS> {
    /// Empties it, for about so many states.
    pub(super) fn reset(&mut self, expected: usize) {
        self.entries.clear();
        // A collision is a mispredicted branch, which costs more than clearing some spare buckets.
        self.clear_buckets((6 * expected).next_power_of_two().max(16));
    }

    fn clear_buckets(&mut self, count: usize) {
        self.buckets.clear();
        self.buckets.resize(count, FREE);
        self.shift = u64::BITS - count.ilog2();
    }

    /// The bucket that has `state`, or else the free one where it belongs.
    #[inline(always)]
    fn find(&self, state: M) -> usize {
        let mut at = (state.hash() >> self.shift) as usize;
        while self.buckets[at] != FREE && self.entries[self.buckets[at] as usize].state != state {
            at = (at + 1) & (self.buckets.len() - 1);
        }
        at
    }

    /// Adds `count` to that of `state`, and tells whether the sum has overflowed.
    #[inline(always)]
    #[must_use]
    pub(super) fn add(&mut self, state: M, count: &Count<WORDS>) -> bool {
        let at = self.find(state);
        if self.buckets[at] != FREE {
            return self.entries[self.buckets[at] as usize].count.add(count);
        }
        self.buckets[at] = self.entries.len() as u32;
        self.entries.push(Entry { state, count: *count });
        if 2 * self.entries.len() > self.buckets.len() {
            self.grow();
        }
        false
    }

    #[cold]
    fn grow(&mut self) {
        self.clear_buckets(4 * self.buckets.len());
        for index in 0..self.entries.len() {
            let at = self.find(self.entries[index].state);
            self.buckets[at] = index as u32;
        }
    }
}
