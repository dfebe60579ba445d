//! Compact sets of byte strings, for the IDs and keys that validation must remember.
//!
//! A large document has millions of them. So all keys of a set share one buffer, and a key costs
//! its own bytes and about 25 more, without an allocation of its own.

use std::hash::{BuildHasher, Hash, Hasher};

use foldhash::fast::RandomState;
use hashbrown::HashTable;
use hashbrown::hash_table::Entry;

/// Byte strings in the order in which they were added.
#[derive(Debug, Default)]
pub(crate) struct KeyList {
    bytes: Vec<u8>,
    /// Where each key ends in `bytes`, and so where the next one starts.
    ends: Vec<usize>,
}

impl KeyList {
    pub(crate) fn push(&mut self, key: &[u8]) {
        self.bytes.extend_from_slice(key);
        self.ends.push(self.bytes.len());
    }

    fn get(&self, index: usize) -> &[u8] {
        let start = if index == 0 { 0 } else { self.ends[index - 1] };
        &self.bytes[start..self.ends[index]]
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = &[u8]> {
        (0..self.ends.len()).map(|index| self.get(index))
    }
}

/// A set of byte strings. Each operation on a key takes time linear in that key.
#[derive(Debug, Default)]
pub(crate) struct KeySet {
    /// All keys that were ever added.
    keys: KeyList,
    /// The indices of those that have not been removed.
    members: HashTable<usize>,
    hasher: RandomState,
}

impl KeySet {
    pub(crate) fn len(&self) -> usize {
        self.members.len()
    }

    pub(crate) fn contains(&self, key: &[u8]) -> bool {
        let hash = self.hasher.hash_one(key);
        self.members.find(hash, |&index| self.keys.get(index) == key).is_some()
    }

    /// Adds a key, and says whether it is new.
    pub(crate) fn insert(&mut self, key: &[u8]) -> bool {
        let Self { keys, members, hasher } = self;
        let is_key = |&index: &usize| keys.get(index) == key;
        let rehash = |&index: &usize| hasher.hash_one(keys.get(index));
        let Entry::Vacant(entry) = members.entry(hasher.hash_one(key), is_key, rehash) else {
            return false;
        };
        entry.insert(keys.ends.len());
        keys.push(key);
        true
    }

    pub(crate) fn remove(&mut self, key: &[u8]) {
        let hash = self.hasher.hash_one(key);
        if let Ok(entry) = self.members.find_entry(hash, |&index| self.keys.get(index) == key) {
            entry.remove();
        }
    }

    /// The keys, in no fixed order.
    pub(crate) fn iter(&self) -> impl Iterator<Item = &[u8]> {
        self.members.iter().map(|&index| self.keys.get(index))
    }

    /// The keys of a set from which none was removed, in the order in which they came.
    pub(crate) fn in_order(&self) -> impl Iterator<Item = &[u8]> {
        self.keys.iter()
    }

    /// Adds the keys of `other`, and calls `on_both` with each that was here already. The time is
    /// linear in the smaller set, which keeps deep documents cheap.
    pub(crate) fn merge(&mut self, mut other: Self, mut on_both: impl FnMut(&[u8])) {
        if self.len() < other.len() {
            std::mem::swap(self, &mut other);
        }
        for key in other.iter() {
            if !self.insert(key) {
                on_both(key);
            }
        }
    }
}

/// Appends bytes that are equal just for equal values, and are no prefix of another value's.
///
/// They are what [`Hash`] hands to a hasher. That has both properties for each type that hashes all
/// that it compares, as a derived implementation does.
pub(crate) fn encode(value: &impl Hash, out: &mut Vec<u8>) {
    value.hash(&mut Encoder(out));
}

/// A hasher that keeps its input. Tags, lengths and seconds are mostly small, so it shortens them.
struct Encoder<'a>(&'a mut Vec<u8>);

impl Hasher for Encoder<'_> {
    fn write(&mut self, bytes: &[u8]) {
        self.0.extend_from_slice(bytes);
    }

    /// Writes seven bits to a byte. The eighth says that more follow.
    fn write_u128(&mut self, mut number: u128) {
        while number >= 0x80 {
            self.0.push(number as u8 | 0x80);
            number >>= 7;
        }
        self.0.push(number as u8);
    }

    fn write_usize(&mut self, number: usize) {
        self.write_u128(number as u128);
    }

    fn finish(&self) -> u64 {
        unreachable!("only the bytes are used")
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::values::SimpleType;

    #[test]
    fn rows_have_equal_bytes_just_if_their_values_are_equal() {
        let spellings = [
            ("string", "|a|ab|b|1|é"),
            ("anyURI", "|a"),
            ("decimal", "1|01.0|10|0.1|-1|0|-0"),
            ("double", "1|1e0|NaN"),
            ("float", "1"),
            ("boolean", "1|true|0"),
            ("hexBinary", "|00|0000|ff|FF"),
            ("NMTOKENS", "a|a b|ab"),
            ("duration", "P1D|PT24H|P1M|-P1D|PT0.5S"),
            ("dateTime", "2000-01-01T01:00:00+01:00|2000-01-01T00:00:00Z|2000-01-01T00:00:00"),
        ];
        let mut values = Vec::new();
        for (name, texts) in spellings {
            let simple = SimpleType::builtin(name).unwrap();
            values.extend(texts.split('|').map(|text| simple.parse(text, &()).unwrap()));
        }
        let mut plain = std::collections::HashSet::new();
        let mut compact = KeySet::default();
        for first in &values {
            for second in &values {
                let mut bytes = Vec::new();
                encode(first, &mut bytes);
                encode(second, &mut bytes);
                let is_new = plain.insert((first, second));
                assert_eq!(compact.insert(&bytes), is_new, "{first:?} {second:?}");
            }
        }
    }
}
