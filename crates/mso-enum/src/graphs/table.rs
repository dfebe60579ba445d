//! A set of states of one length, numbered as they come.

/// A slot has a state's number in its low half, and some of the state's hash in its high half.
const FREE: u64 = u64::MAX;

#[derive(Debug)]
pub(super) struct Table {
    words: usize,
    length: usize,
    states: Vec<u64>,
    slots: Vec<u64>,
}

#[inline]
fn hash(state: &[u64]) -> u32 {
    let mixed = state.iter().fold(0x2545_F491_4F6C_DD1D, |hash: u64, word| {
        let product = u128::from(hash ^ word) * 0x9E37_79B9_7F4A_7C15;
        product as u64 ^ (product >> 64) as u64
    });
    (mixed.wrapping_mul(0xD6E8_FEB8_6659_FD93) >> 32) as u32
}

impl Table {
    pub(super) fn new(words: usize) -> Self {
        Self { words, length: 0, states: Vec::new(), slots: Vec::new() }
    }

    /// Empties it, for about so many states.
    pub(super) fn reset(&mut self, expected: usize) {
        self.length = 0;
        self.states.clear();
        self.slots.clear();
        self.slots.resize((3 * expected).next_power_of_two().max(4), FREE);
    }

    #[inline]
    pub(super) fn len(&self) -> usize {
        self.length
    }

    pub(super) fn bytes(&self) -> u64 {
        8 * (self.states.capacity() + self.slots.capacity()) as u64
    }

    /// The number of `state`, which is added if it is new.
    #[inline]
    pub(super) fn insert(&mut self, state: &[u64]) -> u32 {
        let hash = hash(state);
        let mut at = hash as usize;
        loop {
            at &= self.slots.len() - 1;
            let slot = self.slots[at];
            if slot == FREE {
                break;
            }
            let known = || &self.states[slot as u32 as usize * self.words..][..self.words];
            if (slot >> 32) as u32 == hash && known().iter().zip(state).all(|(a, b)| a == b) {
                return slot as u32;
            }
            at += 1;
        }
        self.slots[at] = u64::from(hash) << 32 | self.length as u64;
        state.iter().for_each(|&word| self.states.push(word));
        self.length += 1;
        if 2 * self.length > self.slots.len() {
            self.grow();
        }
        self.length as u32 - 1
    }

    #[cold]
    fn grow(&mut self) {
        let mut slots = vec![FREE; 2 * self.slots.len()];
        for &slot in self.slots.iter().filter(|&&slot| slot != FREE) {
            let places = ((slot >> 32) as usize..).map(|at| at & (slots.len() - 1));
            let place = { places }.find(|&at| slots[at] == FREE).expect("most slots are free");
            slots[place] = slot;
        }
        self.slots = slots;
    }

    /// The states end to end, in exchange for a `spare` buffer.
    pub(super) fn take(&mut self, spare: Vec<u64>) -> Vec<u64> {
        std::mem::replace(&mut self.states, spare)
    }
}
