//! A fixed law on a few options, drawn exactly: once, or very many times at a few bits each.
//!
//! As in [`choice`](super::choice), each option has an interval of `[0, 1)`, and what lies beyond
//! them all is left over. Rounded ends decide wherever a point is not close to one.

use rand::Rng;

use super::choice::{Exact, Precision, choose_exactly};
use crate::number::power_of_two;

/// Halving stops here, which leaves a point some bits of its own.
const MAX_DEPTH: u32 = 56;
/// So few points are placed one by one, as halving would cost as much.
const FEW_POINTS: u64 = 2;

/// The intervals of the options, in units of 2^-64.
#[derive(Clone, Debug)]
pub(super) struct Categorical {
    ends: Vec<u64>,
    /// No end is further than this from the exact one.
    margin: u64,
}

impl Categorical {
    /// `probabilities` have relative errors of at most 2^-47, and the exact ones add up to at most 1.
    pub(super) fn new(probabilities: impl Iterator<Item = f64>, precision: Precision) -> Self {
        // The conversion saturates at the largest number.
        let in_units = |share: f64| (share * power_of_two(64)) as u64;
        let mut ends = Vec::new();
        let mut sum = 0.0;
        for probability in probabilities {
            sum += probability;
            ends.push(in_units(sum));
        }
        Self { margin: in_units(precision.margin(ends.len())), ends }
    }

    /// The position of a random option, or `None` with the probability left over.
    #[inline]
    pub(super) fn draw<R: Rng + ?Sized>(
        &self,
        exact: &impl Fn() -> Exact,
        rng: &mut R,
    ) -> Option<usize> {
        self.option_at(rng.next_u64(), exact, rng)
    }

    /// Draws `count` times, and tells `tally` how often options came up; one may be named several
    /// times. It stops with `None` as soon as a draw is left over.
    pub(super) fn draw_many<R: Rng + ?Sized>(
        &self,
        count: u64,
        exact: &impl Fn() -> Exact,
        tally: &mut impl FnMut(usize, u64),
        rng: &mut R,
    ) -> Option<()> {
        self.scatter(Interval { first: 0, depth: 0 }, count, exact, tally, rng)
    }

    /// Places `count` uniform points of `interval`. Each needs only the bits that settle its option,
    /// and it is enough to know how many points have a 0 as their next bit.
    fn scatter<R: Rng + ?Sized>(
        &self,
        interval: Interval,
        count: u64,
        exact: &impl Fn() -> Exact,
        tally: &mut impl FnMut(usize, u64),
        rng: &mut R,
    ) -> Option<()> {
        if count == 0 {
            return Some(());
        }
        if interval.depth > 0
            && let Some(option) = self.sure_option(interval.first, interval.last())
        {
            tally(option, count);
            return Some(());
        }
        if count <= FEW_POINTS || interval.depth == MAX_DEPTH {
            for _ in 0..count {
                let point = interval.first | rng.next_u64() >> interval.depth;
                tally(self.option_at(point, exact, rng)?, 1);
            }
            return Some(());
        }
        let [lower, upper] = interval.halves();
        let in_lower = count_heads(count, rng);
        self.scatter(lower, in_lower, exact, tally, rng)?;
        self.scatter(upper, count - in_lower, exact, tally, rng)
    }

    /// The option of the uniform number that starts with the bits of `point`.
    #[inline]
    fn option_at<R: Rng + ?Sized>(
        &self,
        point: u64,
        exact: &impl Fn() -> Exact,
        rng: &mut R,
    ) -> Option<usize> {
        self.sure_option(point, point).or_else(|| choose_exactly(point, &exact(), rng))
    }

    /// The option whose exact interval surely holds all points from `first` to `last`.
    #[inline]
    fn sure_option(&self, first: u64, last: u64) -> Option<usize> {
        let option = self.ends.partition_point(|&end| end <= first);
        let is_clear_above = last.saturating_add(self.margin) < *self.ends.get(option)?;
        let is_clear_below = option == 0 || first - self.ends[option - 1] > self.margin;
        (is_clear_above && is_clear_below).then_some(option)
    }
}

/// The points whose first `depth` bits are those of `first`.
#[derive(Clone, Copy)]
struct Interval {
    first: u64,
    depth: u32,
}

impl Interval {
    #[inline]
    fn last(self) -> u64 {
        self.first | u64::MAX >> self.depth
    }

    #[inline]
    fn halves(self) -> [Self; 2] {
        let next_bit = 1 << (63 - self.depth);
        [self.first, self.first | next_bit].map(|first| Self { first, depth: self.depth + 1 })
    }
}

/// The number of heads in `tosses` tosses of a fair coin.
#[inline]
fn count_heads<R: Rng + ?Sized>(tosses: u64, rng: &mut R) -> u64 {
    let mut heads = 0;
    for _ in 0..tosses / 64 {
        heads += u64::from(rng.next_u64().count_ones());
    }
    let rest = rng.next_u64() & ((1 << (tosses % 64)) - 1);
    heads + u64::from(rest.count_ones())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{assert_chi_square, rng};

    /// Of six draws with the odds 1 : 2, the number of the first is binomial.
    #[test]
    fn many_draws_at_once_are_independent_at_any_precision() {
        let exact = || Exact { weights: vec![1.into(), 2.into()], total: 3.into() };
        for choice in [Precision::FULL.choice, power_of_two(-9), 1.0] {
            let precision = Precision { choice, ..Precision::FULL };
            let law = Categorical::new([1.0 / 3.0, 2.0 / 3.0].into_iter(), precision);
            let mut rng = rng(1);
            let mut tallies = [0; 7];
            for _ in 0..8000 {
                let mut counts = [0; 2];
                law.draw_many(6, &exact, &mut |option, count| counts[option] += count, &mut rng)
                    .unwrap();
                assert_eq!(counts[0] + counts[1], 6);
                tallies[counts[0] as usize] += 1;
            }
            assert_chi_square(&tallies, &[64.0, 192.0, 240.0, 160.0, 60.0, 12.0, 1.0]);
        }
    }

    #[test]
    fn a_large_batch_has_the_right_shares_and_what_is_left_over_ends_it() {
        let exact = || Exact { weights: vec![1.into(), 5.into(), 1.into()], total: 7.into() };
        let law = Categorical::new([1.0, 5.0, 1.0].map(|w| w / 7.0).into_iter(), Precision::FULL);
        let mut rng = rng(2);
        let mut counts = [0; 3];
        law.draw_many(1_000_003, &exact, &mut |option, count| counts[option] += count, &mut rng)
            .unwrap();
        assert_eq!(counts.iter().sum::<u64>(), 1_000_003);
        assert_chi_square(&counts, &[1.0, 5.0, 1.0]);

        let exact = || Exact { weights: vec![7.into()], total: 8.into() };
        let law = Categorical::new([0.875].into_iter(), Precision::FULL);
        let mut outcomes = [0; 2];
        for _ in 0..4000 {
            let survives = law.draw_many(4, &exact, &mut |_, _| {}, &mut rng).is_some();
            outcomes[usize::from(survives)] += 1;
        }
        assert_chi_square(&outcomes, &[4096.0 - 2401.0, 2401.0]);
    }
}
