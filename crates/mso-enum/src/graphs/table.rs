//! A set of states of one length, numbered as they come.
//!
//! It is a hash table with linear probing. Unlike an `IndexSet`, it keeps states of a length that
//! is known only at run time end to end, with no allocation for each.

use super::mixing::{SALT, folded_multiply};

/// States are numbered in 32 bits.
const MAX_STATES: usize = 1 << 30;

/// A state's hash in the high half, and its number in the low one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Slot(u64);

impl Slot {
    const FREE: Self = Self(u64::MAX);

    #[inline]
    fn new(hash: u32, number: u32) -> Self {
        Self(u64::from(hash) << 32 | u64::from(number))
    }

    #[inline]
    fn hash(self) -> u32 {
        (self.0 >> 32) as u32
    }

    #[inline]
    fn number(self) -> u32 {
        self.0 as u32
    }
}

#[derive(Debug)]
pub(super) struct Table {
    /// The length of a state.
    words: usize,
    length: usize,
    states: Vec<u64>,
    /// A power of two of them, at most half full.
    slots: Vec<Slot>,
}

#[inline]
fn hash(state: &[u64]) -> u32 {
    /// An arbitrary odd number, which carries every bit into the high half.
    const SPREAD: u64 = 0xD6E8_FEB8_6659_FD93;
    let mixed = state.iter().fold(SALT, |hash, word| folded_multiply(hash ^ word));
    (mixed.wrapping_mul(SPREAD) >> 32) as u32
}

impl Table {
    /// A table that has to be [reset](Self::reset) before it is used.
    pub(super) fn new(words: usize) -> Self {
        Self { words, length: 0, states: Vec::new(), slots: Vec::new() }
    }

    /// Empties it, for about so many states.
    pub(super) fn reset(&mut self, expected: usize) {
        self.length = 0;
        self.states.clear();
        self.slots.clear();
        self.slots.resize((3 * expected).next_power_of_two().max(4), Slot::FREE);
    }

    #[inline]
    pub(super) fn len(&self) -> usize {
        self.length
    }

    /// The memory that it may take while it grows, with a column of `column_bytes` beside it.
    pub(super) fn peak_bytes(&self, column_bytes: u64) -> u64 {
        if self.length >= MAX_STATES {
            return u64::MAX;
        }
        let own_bytes = 8 * (self.states.capacity() + self.slots.capacity()) as u64;
        // A vector that grows is there twice for a moment.
        3 * (own_bytes + column_bytes) / 2
    }

    /// The number of `state`, which is added if it is new.
    #[inline]
    pub(super) fn insert(&mut self, state: &[u64]) -> u32 {
        let hash = hash(state);
        let mask = self.slots.len() - 1;
        let mut at = hash as usize & mask;
        // States are a word or two, so loops beat the calls of `memcmp` and `memcpy` here.
        while self.slots[at] != Slot::FREE {
            let slot = self.slots[at];
            if slot.hash() == hash {
                let known = &self.states[slot.number() as usize * self.words..][..self.words];
                if known.iter().zip(state).all(|(a, b)| a == b) {
                    return slot.number();
                }
            }
            at = (at + 1) & mask;
        }
        let number = self.length as u32;
        self.slots[at] = Slot::new(hash, number);
        for &word in state {
            self.states.push(word);
        }
        self.length += 1;
        if 2 * self.length > self.slots.len() {
            self.grow();
        }
        number
    }

    #[cold]
    fn grow(&mut self) {
        let mut slots = vec![Slot::FREE; 2 * self.slots.len()];
        let mask = slots.len() - 1;
        for &slot in self.slots.iter().filter(|&&slot| slot != Slot::FREE) {
            let mut at = slot.hash() as usize & mask;
            while slots[at] != Slot::FREE {
                at = (at + 1) & mask;
            }
            slots[at] = slot;
        }
        self.slots = slots;
    }

    /// The states end to end, in exchange for a `spare` buffer.
    pub(super) fn take(&mut self, spare: Vec<u64>) -> Vec<u64> {
        std::mem::replace(&mut self.states, spare)
    }
}
