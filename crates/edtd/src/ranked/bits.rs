//! Sparse bit sets, which are as quick as plain ones on small automata and stay small on large ones.

/// The bits of a word.
pub(super) const BLOCK_BITS: usize = u64::BITS as usize;

/// The members from `BLOCK_BITS * index` on. A set is a slice of blocks that are not empty, by index.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Block {
    pub(super) index: usize,
    pub(super) bits: u64,
}

impl Block {
    /// The block that has only `member`.
    pub(super) fn of(member: usize) -> Self {
        Self { index: member / BLOCK_BITS, bits: 1 << (member % BLOCK_BITS) }
    }

    pub(super) fn members(self) -> impl Iterator<Item = usize> {
        let mut rest = self.bits;
        std::iter::from_fn(move || {
            if rest == 0 {
                return None;
            }
            let lowest = rest.trailing_zeros() as usize;
            rest &= rest - 1;
            Some(self.index * BLOCK_BITS + lowest)
        })
    }
}

pub(super) fn is_subset(small: &[Block], large: &[Block]) -> bool {
    let mut large = large.iter();
    small.iter().all(|own| match large.find(|other| other.index >= own.index) {
        Some(other) => other.index == own.index && own.bits & !other.bits == 0,
        None => false,
    })
}

/// Collects a union in time that does not depend on the size of the universe.
pub(super) struct Union {
    words: Vec<u64>,
    /// The indices of the words that are not 0.
    touched: Vec<usize>,
}

impl Union {
    /// For members below `universe`.
    pub(super) fn new(universe: usize) -> Self {
        Self { words: vec![0; universe.div_ceil(BLOCK_BITS)], touched: Vec::new() }
    }

    #[inline]
    pub(super) fn add(&mut self, blocks: &[Block]) {
        for block in blocks {
            let word = &mut self.words[block.index];
            if *word == 0 {
                self.touched.push(block.index);
            }
            *word |= block.bits;
        }
    }

    /// The blocks of the union, which is empty again once they are all taken.
    pub(super) fn drain(&mut self) -> impl Iterator<Item = Block> {
        self.touched.sort_unstable();
        let words = &mut self.words;
        self.touched.drain(..).map(|index| Block { index, bits: std::mem::take(&mut words[index]) })
    }
}
