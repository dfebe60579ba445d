//! The hash table of a store: open addressing with linear probing.
//!
//! A slot holds a handle with its hash, so a look-up costs one cache miss, touches a node only when
//! it is almost surely the right one, and growing never touches the nodes at all.

use crate::ids::Tree;

#[derive(Clone, Copy, Debug)]
struct Slot {
    /// The high half of the hash.
    tag: u32,
    /// The index of the handle. No handle has that of [`Slot::VACANT`].
    index: u32,
}

impl Slot {
    const VACANT: Self = Self { tag: 0, index: u32::MAX };

    #[inline]
    fn is_vacant(self) -> bool {
        self.index == Self::VACANT.index
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Table {
    /// A power of two of them, and at most three quarters full, so every probe ends.
    slots: Vec<Slot>,
    len: usize,
}

impl Default for Table {
    fn default() -> Self {
        Self { slots: vec![Slot::VACANT; 8], len: 0 }
    }
}

#[inline]
fn tag_of(hash: u64) -> u32 {
    (hash >> 32) as u32
}

impl Table {
    /// Where the probe for `tag` begins. It is the tag scaled to the table, so slots are in the
    /// order of their tags, and growing writes from left to right.
    #[inline]
    fn home(&self, tag: u32) -> usize {
        ((u128::from(tag) * self.slots.len() as u128) >> 32) as usize
    }

    #[inline]
    fn after(&self, position: usize) -> usize {
        (position + 1) & (self.slots.len() - 1)
    }

    /// The first value that `check` gives for a tree that may have this hash.
    #[inline]
    pub(crate) fn find<T>(&self, hash: u64, mut check: impl FnMut(Tree) -> Option<T>) -> Option<T> {
        let tag = tag_of(hash);
        let mut position = self.home(tag);
        loop {
            let slot = self.slots[position];
            if slot.is_vacant() {
                return None;
            }
            if slot.tag == tag
                && let Some(found) = check(Tree::new(slot.index as usize))
            {
                return Some(found);
            }
            position = self.after(position);
        }
    }

    /// Adds a tree that is not there yet.
    #[inline]
    pub(crate) fn insert(&mut self, hash: u64, tree: Tree) {
        self.len += 1;
        if 4 * self.len > 3 * self.slots.len() {
            self.grow();
        }
        self.place(Slot { tag: tag_of(hash), index: tree.index() as u32 });
    }

    #[inline]
    fn place(&mut self, slot: Slot) {
        let mut position = self.home(slot.tag);
        while !self.slots[position].is_vacant() {
            position = self.after(position);
        }
        self.slots[position] = slot;
    }

    #[cold]
    fn grow(&mut self) {
        let larger = vec![Slot::VACANT; 2 * self.slots.len()];
        for slot in std::mem::replace(&mut self.slots, larger) {
            if !slot.is_vacant() {
                self.place(slot);
            }
        }
    }
}
