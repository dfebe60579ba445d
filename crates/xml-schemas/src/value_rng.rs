//! The cheap randomness behind attributes and text.

use std::hint::select_unpredictable;

/// What the state grows by in each draw.
const STEP: u64 = 0x9E37_79B9_7F4A_7C15;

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
        self.0 = self.0.wrapping_add(STEP);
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

    /// `count` draws of [`ValueRng::below`], ascending. `count` is at most 3, and `usize::MAX` fills the rest.
    #[inline]
    pub(crate) fn few_below(&mut self, count: usize, bound: usize) -> [usize; 3] {
        // All three are worked out, as a loop of a random length would cost more.
        let mut ahead = self.clone();
        let [a, b, c] = [0, 1, 2].map(|turn| {
            let number = ahead.below(bound);
            select_unpredictable(turn < count, number, usize::MAX)
        });
        self.0 = self.0.wrapping_add(STEP.wrapping_mul(count as u64));
        [a.min(b).min(c), a.max(b).min(a.min(b).max(c)), a.max(b).max(c)]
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_few_numbers_are_those_of_single_draws() {
        for seed in 0..400 {
            let count = seed as usize % 4;
            let mut plain = ValueRng::new(seed);
            let mut expected: Vec<usize> = (0..count).map(|_| plain.below(3)).collect();
            expected.sort_unstable();
            expected.resize(3, usize::MAX);
            let mut rng = ValueRng::new(seed);
            assert_eq!(rng.few_below(count, 3)[..], expected);
            assert_eq!(rng.bits(), plain.bits());
        }
    }
}
