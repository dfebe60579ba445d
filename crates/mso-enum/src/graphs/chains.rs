//! Sequences that are built in any order and joined in constant time: linked lists in one arena.

/// In place of the next item of a chain's last.
const END: u32 = u32::MAX;

/// The items of all chains.
pub(super) struct Chains<T>(Vec<Cell<T>>);

struct Cell<T> {
    item: T,
    next: u32,
}

/// A sequence that is not empty.
#[derive(Debug)]
pub(super) struct Chain {
    first: u32,
    last: u32,
    pub(super) length: usize,
}

impl<T: Copy> Chains<T> {
    pub(super) fn new() -> Self {
        Self(Vec::new())
    }

    /// A new chain of one item.
    pub(super) fn start(&mut self, item: T) -> Chain {
        let place = self.0.len() as u32;
        self.0.push(Cell { item, next: END });
        Chain { first: place, last: place, length: 1 }
    }

    pub(super) fn push(&mut self, chain: &mut Chain, item: T) {
        let tail = self.start(item);
        self.append(chain, tail);
    }

    pub(super) fn append(&mut self, chain: &mut Chain, tail: Chain) {
        self.0[chain.last as usize].next = tail.first;
        chain.last = tail.last;
        chain.length += tail.length;
    }

    pub(super) fn items(&self, chain: &Chain) -> impl Iterator<Item = T> {
        let places = std::iter::successors(Some(chain.first), |&place| {
            Some(self.0[place as usize].next).filter(|&next| next != END)
        });
        places.map(|place| self.0[place as usize].item)
    }
}
