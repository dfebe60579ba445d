//! The cheap randomness behind attributes and text.

/// A SplitMix64 generator, seeded once a document from the caller's `Rng`. Values need variety and
/// speed but follow no exact law; element structures never come from here.
#[derive(Clone, Debug)]
pub(crate) struct ValueRng(u64);

impl ValueRng {
    pub(crate) fn new(seed: u64) -> Self {
        Self(seed)
    }

    /// The next 64 random bits.
    #[inline]
    pub(crate) fn bits(&mut self) -> u64 {
        // The constants are those of SplitMix64.
        self.0 = self.0.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mixed = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
        mixed ^ (mixed >> 31)
    }

    /// A number in `0..bound`, or 0 if there is none.
    #[inline]
    pub(crate) fn below(&mut self, bound: usize) -> usize {
        // Scaling needs no division, and its bias is below `bound` in 2^64.
        ((u128::from(self.bits()) * bound as u128) >> 64) as usize
    }

    /// A number in `low..=high`, which spans less than 2^127.
    pub(crate) fn between(&mut self, low: i128, high: i128) -> i128 {
        let span = (high - low + 1) as u128;
        let bits = u128::from(self.bits());
        let offset = if span >> 64 == 0 {
            (bits * span) >> 64
        } else {
            ((bits << 64) | u128::from(self.bits())) % span
        };
        low + offset as i128
    }

    /// `true` one time in `odds`.
    #[inline]
    pub(crate) fn one_in(&mut self, odds: usize) -> bool {
        self.below(odds) == 0
    }

    /// One of `items`, which is not empty.
    #[inline]
    pub(crate) fn pick<'a, T>(&mut self, items: &'a [T]) -> &'a T {
        &items[self.below(items.len())]
    }

    /// The Fisher–Yates shuffle.
    pub(crate) fn shuffle<T>(&mut self, items: &mut [T]) {
        for last in (1..items.len()).rev() {
            items.swap(last, self.below(last + 1));
        }
    }
}
