//! The hash table of a store.
//!
//! A slot holds a handle with its hash, so a look-up costs one cache miss, touches a node only when it is
//! almost surely the right one, and growing never touches the nodes at all.

use crate::Tree;

const VACANT: u32 = u32::MAX;

#[derive(Clone, Debug)]
pub(crate) struct Table {
    /// A power of two, at most three quarters full. A slot is the high half of a hash, and a handle.
    slots: Vec<[u32; 2]>,
    len: usize,
}

impl Default for Table {
    fn default() -> Self {
        Self { slots: vec![[0, VACANT]; 8], len: 0 }
    }
}

impl Table {
    /// Slots are in the order of their hashes, so growing writes from left to right.
    #[inline]
    fn probes(&self, tag: u32) -> impl Iterator<Item = usize> + use<> {
        let length = self.slots.len();
        (((u128::from(tag) * length as u128) >> 32) as usize..).map(move |at| at & (length - 1))
    }

    #[inline]
    pub(crate) fn find<T>(&self, hash: u64, mut check: impl FnMut(Tree) -> Option<T>) -> Option<T> {
        let tag = (hash >> 32) as u32;
        let run = self.probes(tag).map(|at| self.slots[at]).take_while(|slot| slot[1] != VACANT);
        run.filter(|slot| slot[0] == tag).find_map(|slot| check(Tree::new(slot[1] as usize)))
    }

    #[inline]
    pub(crate) fn insert(&mut self, hash: u64, tree: Tree) {
        self.len += 1;
        if 4 * self.len > 3 * self.slots.len() {
            self.grow();
        }
        self.place([(hash >> 32) as u32, tree.index() as u32]);
    }

    #[inline]
    fn place(&mut self, slot: [u32; 2]) {
        if let Some(at) = self.probes(slot[0]).find(|&at| self.slots[at][1] == VACANT) {
            self.slots[at] = slot;
        }
    }

    #[cold]
    fn grow(&mut self) {
        let larger = vec![[0, VACANT]; 2 * self.slots.len()];
        std::mem::replace(&mut self.slots, larger)
            .into_iter()
            .filter(|slot| slot[1] != VACANT)
            .for_each(|slot| self.place(slot));
    }
}
