//! An exact choice among options whose probabilities are fractions that are dear to work out.
//!
//! Each option has a slot of the 64-bit numbers, a little longer than its probability. A number that falls well
//! within a slot takes the option. Only one near its end needs the exact fraction, to tell if it is still within.

use rand::{Rng, RngExt};

use crate::number::{Dyadic, power_of_two};
use crate::sample::choice::{self, Exact};

/// An exact probability.
pub(super) struct Ratio {
    pub(super) numerator: Dyadic,
    pub(super) denominator: Dyadic,
}

#[derive(Clone, Copy, Debug)]
struct Slot {
    /// The numbers from the end of the slot before up to this one surely take the option.
    sure_end: u64,
    end: u64,
}

/// Options with consecutive numbers. What is left of the probability takes none.
#[derive(Clone, Debug)]
pub(super) struct Lottery {
    first: u64,
    slots: Vec<Slot>,
    /// How many options follow those that have a slot each. They share the numbers from there to `rare_end`.
    rare: u64,
    rare_end: u64,
}

impl Lottery {
    /// Without options. The first that is added has this number.
    pub(super) fn starting_at(first: u64) -> Self {
        Self { first, slots: Vec::new(), rare: 0, rare_end: 0 }
    }

    /// Adds an option. If its number is `i`, then `probability` has a relative error below `(i + 16) · 2^-51`.
    pub(super) fn add(&mut self, probability: f64) {
        let start = self.end();
        let units = probability * power_of_two(64);
        let margin = (self.first + self.slots.len() as u64 + 16) as f64 * power_of_two(-50);
        let end = checked_end(start, units * (1.0 + margin));
        self.slots.push(Slot { sure_end: start + (units * (1.0 - margin)) as u64, end });
    }

    /// Adds the last `count` options. None has a probability above `bound`, which is as exact as the next in
    /// [`add`](Self::add) would be.
    pub(super) fn add_rare(&mut self, count: u64, bound: f64) {
        let margin = (self.first + self.slots.len() as u64 + 16) as f64 * power_of_two(-50);
        self.rare = count;
        self.rare_end =
            checked_end(self.end(), count as f64 * bound * (1.0 + margin) * power_of_two(64));
    }

    /// Leaves every draw to the exact fractions.
    #[cfg(test)]
    pub(super) fn distrust(&mut self) {
        for slot in &mut self.slots {
            slot.sure_end = 0;
        }
    }

    fn end(&self) -> u64 {
        self.slots.last().map_or(0, |slot| slot.end)
    }

    /// The number of an option, each with the probability that `exact` gives it.
    #[inline]
    pub(super) fn draw(&self, exact: &dyn Fn(u64) -> Ratio, rng: &mut dyn Rng) -> Option<u64> {
        let point = rng.next_u64();
        // The first options are the likeliest, except where there are very many.
        let position = match self.slots.len() {
            ..64 => self.slots.iter().take_while(|slot| slot.end <= point).count(),
            _ => self.slots.partition_point(|slot| slot.end <= point),
        };
        match self.slots.get(position) {
            Some(slot) if point < slot.sure_end => Some(self.first + position as u64),
            _ => self.draw_exactly(point, position, exact, rng),
        }
    }

    #[cold]
    fn draw_exactly(
        &self,
        point: u64,
        position: usize,
        exact: &dyn Fn(u64) -> Ratio,
        rng: &mut dyn Rng,
    ) -> Option<u64> {
        let mut option = self.first + position as u64;
        let mut sharing = 1;
        if position == self.slots.len() {
            if self.rare == 0 || point >= self.rare_end {
                return None;
            }
            // Each rare option is tried once in so many times, and then has that much more room.
            sharing = self.rare;
            option += rng.random_range(0..self.rare);
        }
        let start = position.checked_sub(1).map_or(0, |before| self.slots[before].end);
        let Ratio { numerator, denominator } = exact(option);
        let weights = vec![&numerator * &Dyadic::from(sharing)];
        let exact = || Exact { weights, total: denominator };
        choice::choose(point - start, (std::iter::empty(), 1.0), 0.0, exact, rng).map(|_| option)
    }
}

/// The end of a slot of at least so many `units` from `start` on.
fn checked_end(start: u64, units: f64) -> u64 {
    let end = (units as u64).checked_add(1).and_then(|length| start.checked_add(length));
    end.expect("the values of the generating functions leave room for the margins")
}
