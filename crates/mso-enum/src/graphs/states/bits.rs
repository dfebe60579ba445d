//! Packing a state of the [automaton](super) into 64-bit words.
//!
//! A [`Layout`] hands out [`Field`]s of bits to the parts of a formula. A [`Port`] is a small number
//! by which the program that builds a graph refers to vertices that it can still add edges to. What
//! a part keeps for each port lies in [`Lanes`] of equal width, so that all the ports of a word are
//! searched or changed with a few operations on that word (SIMD within a register).

use crate::graphs::ones::ones;
use crate::graphs::program::{Port, Ports};

/// Some bits of one word of a state.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Field {
    word: u32,
    shift: u32,
    /// Its bits, once the word is shifted right by `shift`.
    mask: u64,
}

impl Field {
    #[inline]
    pub(super) fn get(self, state: &[u64]) -> u64 {
        (state[self.word as usize] >> self.shift) & self.mask
    }

    /// `value` has to fit the field.
    #[inline]
    pub(super) fn set(self, state: &mut [u64], value: u64) {
        let word = &mut state[self.word as usize];
        *word = (*word & !(self.mask << self.shift)) | (value << self.shift);
    }

    /// Sets all of its bits.
    pub(super) fn fill(self, state: &mut [u64]) {
        self.fill_some(state, u64::MAX);
    }

    /// Sets those of `bits` that it has.
    pub(super) fn fill_some(self, state: &mut [u64], bits: u64) {
        state[self.word as usize] |= (bits & self.mask) << self.shift;
    }
}

/// A field for each port. Their width is a power of two, so a word's lanes can be compared all at
/// once.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Lanes {
    /// The lanes of the first word. Any further words follow it, and are whole.
    first: Field,
    words: u32,
    /// A lane has `1 << log_width` bits.
    log_width: u32,
    /// The lowest bit of each lane of a word.
    low: u64,
}

impl Lanes {
    /// The lane of a port.
    #[inline]
    pub(super) fn at(self, port: Port) -> Field {
        let bit = u32::from(port) << self.log_width;
        Field {
            word: self.first.word + bit / 64,
            shift: self.first.shift + bit % 64,
            mask: self.lane_mask(),
        }
    }

    /// Sets all bits in the lanes of `ports`.
    pub(super) fn fill(self, state: &mut [u64], ports: Ports) {
        for port in ones(ports) {
            self.at(port).fill(state);
        }
    }

    #[inline]
    fn lane_mask(self) -> u64 {
        u64::MAX >> (64 - (1 << self.log_width))
    }

    /// The lanes word by word, each with its first port.
    #[inline]
    pub(super) fn words(self) -> impl Iterator<Item = (Field, Port)> {
        (0..self.words).map(move |index| {
            let field = Field { word: self.first.word + index, ..self.first };
            let first_port = (index * 64) >> self.log_width;
            (field, first_port as Port)
        })
    }

    /// The lowest bit of each lane of `word` that is not zero.
    #[inline]
    pub(super) fn occupied(self, word: u64) -> u64 {
        let top = (1 << self.log_width) - 1;
        let below_top = !(self.low << top);
        // Adding all ones to the lower bits of a lane carries into its top bit unless they are
        // zero.
        let carried = (word & below_top) + below_top;
        ((carried | word) >> top) & self.low
    }

    /// The lowest bit of each lane of `word` that holds `value`, which is not zero.
    #[inline]
    fn holding(self, word: u64, value: u64) -> u64 {
        // Multiplying by `low` copies the value into each lane, so the lanes that hold it become zero.
        let differences = word ^ (value * self.low);
        self.occupied(differences) ^ self.low
    }

    /// The lane in which a bit of a word lies, counted from that word's first.
    #[inline]
    pub(super) fn port_of_bit(self, bit: u8) -> Port {
        bit >> self.log_width
    }

    #[inline]
    pub(super) fn is_empty(self, state: &[u64]) -> bool {
        self.words().all(|(field, _)| field.get(state) == 0)
    }

    /// The first port that holds `value`.
    #[inline]
    pub(super) fn find(self, state: &[u64], value: u64) -> Option<Port> {
        self.words().find_map(|(field, first)| {
            let hits = self.holding(field.get(state), value);
            (hits != 0).then(|| first + self.port_of_bit(hits.trailing_zeros() as u8))
        })
    }

    /// How many ports hold `value`, which is not zero.
    #[inline]
    pub(super) fn count(self, state: &[u64], value: u64) -> u32 {
        self.words().map(|(field, _)| self.holding(field.get(state), value).count_ones()).sum()
    }

    /// Gives `new` to each port that holds `old`, which is not zero.
    #[inline]
    pub(super) fn replace(self, state: &mut [u64], old: u64, new: u64) {
        for (field, _) in self.words() {
            // This has `old ^ new` in the lanes that hold `old`, and zero in the others.
            let changes = self.holding(field.get(state), old) * (old ^ new);
            state[field.word as usize] ^= changes << field.shift;
        }
    }
}

/// Hands out the bits of a state.
#[derive(Debug, Default)]
pub(super) struct Layout {
    /// By word, how many of its bits are taken.
    used: Vec<u32>,
    fields: Vec<Field>,
}

impl Layout {
    /// Only so many words back are searched for room, which keeps a layout linear in time.
    const OPEN_WORDS: usize = 4;

    /// A new field of at most 64 bits. One of no bits always reads as 0.
    pub(super) fn field(&mut self, bits: u32) -> Field {
        if bits == 0 {
            return Field::default();
        }
        let mut open = self.used.len().saturating_sub(Self::OPEN_WORDS)..self.used.len();
        let word = open.find(|&word| self.used[word] + bits <= 64).unwrap_or(self.used.len());
        if word == self.used.len() {
            self.used.push(0);
        }
        let field =
            Field { word: word as u32, shift: self.used[word], mask: u64::MAX >> (64 - bits) };
        self.used[word] += bits;
        self.fields.push(field);
        field
    }

    /// Lanes of at least `bits`, which is from 1 to 64.
    pub(super) fn lanes(&mut self, bits: u32, ports: usize) -> Lanes {
        let width = bits.next_power_of_two();
        let total = width * ports.max(1) as u32;
        let first = self.field(total.min(64));
        let words = total.div_ceil(64);
        // A field of 64 bits always starts a new word, so these words follow each other.
        for _ in 1..words {
            self.field(64);
        }
        // All ones, divided by the ones of one lane, leave a one at the bottom of each lane.
        let lane_mask = u64::MAX >> (64 - width);
        Lanes { first, words, log_width: width.ilog2(), low: u64::MAX / lane_mask }
    }

    /// The length of a state.
    pub(super) fn words(&self) -> usize {
        self.used.len().max(1)
    }

    /// How many fields there are so far.
    pub(super) fn mark(&self) -> usize {
        self.fields.len()
    }

    /// All the bits that were handed out since `mark`, as one field for each word.
    pub(super) fn since(&self, mark: usize) -> Vec<Field> {
        let mut fields = self.fields[mark..].to_vec();
        fields.sort_by_key(|field| field.word);
        // Fields do not overlap, so the sum of their masks is their union.
        let unite = |alike: &[Field]| Field {
            word: alike[0].word,
            shift: 0,
            mask: alike.iter().map(|field| field.mask << field.shift).sum(),
        };
        fields.chunk_by(|a, b| a.word == b.word).map(unite).collect()
    }
}

/// The bits that hold every number up to `most`.
pub(super) fn bits_for(most: u64) -> u32 {
    u64::BITS - most.leading_zeros()
}
