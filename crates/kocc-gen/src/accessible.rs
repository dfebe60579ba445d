//! Accessible deterministic automata.
//!
//! In its canonical numbering the table is a string in which each state first appears before its own row.

use num_bigint::BigUint;
use rand::Rng;
use rand::distr::{Distribution, Uniform};
use tree_core::{Context, LimitError};

use crate::class::{check_cost, check_size, words};
use crate::dfa::UNDEFINED;
use crate::odometer::outcomes;
use crate::weight::Weight;
use crate::{Class, Dfa, Sampler};

/// The accessible automata with so many states and letters, up to isomorphism. See the [crate] for an example.
///
/// They are partial and have no final states, unless it is said otherwise. With n states and k letters, counting
/// takes k·n² operations on long numbers. A sample takes O(k·n^1.5) steps on average, and needs no table.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Dfas {
    states: usize,
    letters: usize,
    is_complete: bool,
    has_finals: bool,
}

impl Dfas {
    /// The partial ones, among which are the complete ones.
    pub fn new(states: usize, letters: usize) -> Self {
        Self { states, letters, is_complete: false, has_finals: false }
    }

    /// Only those that have every transition.
    #[must_use]
    pub fn complete(self) -> Self {
        Self { is_complete: true, ..self }
    }

    /// With every set of final states.
    #[must_use]
    pub fn with_finals(self) -> Self {
        Self { has_finals: true, ..self }
    }

    fn is_empty(&self) -> bool {
        self.states == 0 || self.letters == 0 && self.states > 1
    }

    /// How many values of a transition are no state.
    fn gaps(&self) -> usize {
        (!self.is_complete).into()
    }

    fn member(&self, targets: Vec<u32>) -> Dfa {
        Dfa {
            must_be_complete: self.is_complete,
            ..Dfa::of_table(self.states, self.letters, targets)
        }
    }
}

impl Class for Dfas {
    type Member = Dfa;
    type Sampler = DfaSampler;

    fn count(&self, context: &Context) -> Result<BigUint, LimitError> {
        let (states, letters) = (self.states, self.letters);
        check_size(states, letters, context)?;
        if self.is_empty() {
            return Ok(BigUint::ZERO);
        }
        let length = words(states + 1, (states * letters.saturating_sub(1).max(1)) as f64);
        let cells =
            (states * letters) as f64 * if letters == 1 { 1.0 } else { states as f64 / 4.0 };
        check_cost(
            cells * length,
            8.0 * states as f64 * length,
            "counting these automata",
            context,
        )?;
        // The beginnings of the table, by the number of states that they have named.
        let (mut counts, task) =
            (vec![BigUint::ZERO; states + 1], context.task("counting", states as u64));
        counts[1] = BigUint::of(1);
        for row in 0..states {
            counts[row] = BigUint::ZERO;
            for place in row * letters..(row + 1) * letters {
                for seen in (row + 1..=states.min(place + 2)).rev() {
                    let [.., fewer, count] = &mut counts[..=seen] else { continue };
                    count.scale_and_add(seen + self.gaps(), fewer);
                }
            }
            task.advance(1);
        }
        Ok(counts.swap_remove(states) << if self.has_finals { states } else { 0 })
    }

    fn sampler(&self, context: &Context) -> Result<Option<DfaSampler>, LimitError> {
        check_size(self.states, self.letters, context)?;
        let transitions = self.states * self.letters;
        check_cost(
            8.0 * transitions as f64 * (self.states as f64).sqrt(),
            0.0,
            "drawing such an automaton",
            context,
        )?;
        // The fewest states among which that many random transitions are expected to name all but half a state of ours.
        let is_enough = |pool: usize| {
            let miss = 1.0 - 1.0 / (pool + self.gaps()) as f64;
            let never = (0..usize::BITS).rev().fold(1.0, |power, bit| {
                power * power * if transitions >> bit & 1 == 1 { miss } else { 1.0 }
            });
            1.0 + (pool - 1) as f64 * (1.0 - never) + 0.5 >= self.states as f64
        };
        let pool = (self.states.max(1)..2 * self.states)
            .find(|&pool| is_enough(pool))
            .unwrap_or(2 * self.states);
        let values = Uniform::new(0, (pool + self.gaps()) as u32).ok().filter(|_| !self.is_empty());
        Ok(values.map(|values| DfaSampler { class: *self, values }))
    }

    fn members(&self, context: &Context) -> Result<impl Iterator<Item = Dfa>, LimitError> {
        check_size(self.states, self.letters, context)?;
        Ok(outcomes(!self.is_empty(), |choices| {
            let (mut seen, mut targets) = (1, Vec::new());
            for place in 1..=self.states * self.letters {
                let can_grow = seen < self.states;
                let is_last_chance = can_grow && place == seen * self.letters;
                let value = if is_last_chance {
                    seen + self.gaps()
                } else {
                    choices.choose(seen + self.gaps() + usize::from(can_grow))
                };
                targets
                    .push(value.checked_sub(self.gaps()).map_or(UNDEFINED, |state| state as u32));
                seen += usize::from(value == seen + self.gaps());
            }
            Dfa {
                finals: self.has_finals.then(|| choices.flags(self.states)),
                ..self.member(targets)
            }
        }))
    }
}

/// Draws from [`Dfas`], as Carayol and Nicaud do: it explores a random table on more states, until the part that
/// is accessible has the right size. Every automaton of one size is as likely to be that part.
#[derive(Clone, Debug)]
pub struct DfaSampler {
    class: Dfas,
    /// The gap, if there is one, and then the states.
    values: Uniform<u32>,
}

impl Sampler for DfaSampler {
    type Member = Dfa;

    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> Result<Dfa, LimitError> {
        let Dfas { states, letters, has_finals, .. } = self.class;
        let (gaps, mut values) =
            (self.class.gaps() as u32, Vec::from_iter(1..=(states * letters) as u32));
        if letters == 1 {
            // A path, whose last state may lead anywhere.
            values[states - 1] =
                rand::RngExt::random_range(rng, 0..states as u32 + gaps).wrapping_sub(gaps);
            return Ok(self.class.member(values).with_random_finals(has_finals, rng));
        }
        loop {
            let (mut known, mut place) = (1 + gaps, 0);
            // The states that are not known yet are all alike, so whichever is drawn becomes the next.
            while let Some(pending) = values
                .get_mut(place..(known - gaps) as usize * letters)
                .filter(|pending| !pending.is_empty())
            {
                place += pending.len();
                for value in pending {
                    *value = self.values.sample(rng).min(known);
                    known += u32::from(*value == known);
                }
            }
            if (known - gaps) as usize == states {
                values.iter_mut().for_each(|value| *value = value.wrapping_sub(gaps));
                return Ok(self.class.member(values).with_random_finals(has_finals, rng));
            }
        }
    }
}
