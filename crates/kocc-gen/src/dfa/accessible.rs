//! Accessible deterministic automata.
//!
//! In its canonical numbering the table is a string in which each state first appears before its own row.
//! A state that has appeared is *named*. Counting and listing go through the table place by place,
//! and need to remember only how many states are named.

use num_bigint::BigUint;
use rand::distr::{Distribution, Uniform};
use rand::{Rng, RngExt};
use tree_core::{Context, LimitError};

use super::table::{Dfa, Target};
use crate::counting::cost::{check_cost, check_size, words};
use crate::counting::odometer::{Odometer, outcomes};
use crate::counting::weight::Weight;
use crate::{Class, Sampler};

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
        self.states == 0 || (self.letters == 0 && self.states > 1)
    }

    /// How many options of a transition are no state.
    fn undefined_options(&self) -> usize {
        if self.is_complete { 0 } else { 1 }
    }

    fn member(&self, targets: Vec<Target>) -> Dfa {
        let dfa = Dfa::of_table(self.states, self.letters, targets);
        Dfa { must_be_complete: self.is_complete, ..dfa }
    }

    fn check_count(&self, context: &Context) -> Result<(), LimitError> {
        let Self { states, letters, .. } = *self;
        // The count is about n^((k − 1)·n), since about n places name a new state and have no choice.
        let count_words = words(states + 1, (states * letters.saturating_sub(1).max(1)) as f64);
        // With one letter, the named states are always those of the rows so far and one more.
        let counts_a_place = if letters == 1 { 1.0 } else { states as f64 / 4.0 };
        let steps = (states * letters) as f64 * counts_a_place * count_words;
        let bytes = 8.0 * states as f64 * count_words;
        check_cost(steps, bytes, "counting these automata", context)
    }

    /// The number of states on which the sampler draws its tables: the fewest among which as many
    /// random transitions as ours are expected to name all but half a state of ours. It affects the
    /// time and not the law.
    fn pool_size(&self) -> usize {
        let transitions = self.states * self.letters;
        for pool in self.states.max(1)..2 * self.states {
            let missed_once = 1.0 - 1.0 / (pool + self.undefined_options()) as f64;
            let always_missed = power(missed_once, transitions);
            let expected_named = 1.0 + (pool - 1) as f64 * (1.0 - always_missed);
            if expected_named + 0.5 >= self.states as f64 {
                return pool;
            }
        }
        2 * self.states
    }

    fn choose_member(&self, choices: &mut Odometer) -> Dfa {
        let undefined = self.undefined_options();
        let mut named = 1;
        let mut targets = Vec::new();
        for place in 1..=self.states * self.letters {
            // The options in order: no transition, each named state, a new state.
            let new_state = undefined + named;
            let can_grow = named < self.states;
            let ends_last_named_row = place == named * self.letters;
            let option = if can_grow && ends_last_named_row {
                new_state
            } else {
                choices.choose(new_state + usize::from(can_grow))
            };
            targets.push(Target::of_option(option, undefined));
            if option == new_state {
                named += 1;
            }
        }
        self.member(targets).with_chosen_finals(self.has_finals, choices)
    }
}

/// A power by squaring. Unlike `f64::powi` it is the same on every platform, as samples must be.
fn power(base: f64, exponent: usize) -> f64 {
    let mut power = 1.0;
    for bit in (0..usize::BITS).rev() {
        power *= power;
        if (exponent >> bit) & 1 == 1 {
            power *= base;
        }
    }
    power
}

impl Class for Dfas {
    type Member = Dfa;
    type Sampler = DfaSampler;

    fn count(&self, context: &Context) -> Result<BigUint, LimitError> {
        let Self { states, letters, .. } = *self;
        check_size(states, letters, context)?;
        if self.is_empty() {
            return Ok(BigUint::ZERO);
        }
        self.check_count(context)?;
        let task = context.task("counting", states as u64);
        // The beginnings of the table, by the number of states that they have named.
        let mut counts = vec![BigUint::ZERO; states + 1];
        counts[1] = BigUint::of(1);
        for row in 0..states {
            // A beginning that has not named the state of this row cannot go on.
            counts[row] = BigUint::ZERO;
            for place in row * letters..(row + 1) * letters {
                // A place keeps the number of named states, or raises it by one. Going downwards
                // lets the counts be updated in place.
                let most_named = states.min(place + 2);
                for named in (row + 1..=most_named).rev() {
                    let (fewer, rest) = counts.split_at_mut(named);
                    rest[0].scale_and_add(named + self.undefined_options(), &fewer[named - 1]);
                }
            }
            task.advance(1);
        }
        let tables = counts.swap_remove(states);
        Ok(if self.has_finals { tables << states } else { tables })
    }

    fn sampler(&self, context: &Context) -> Result<Option<DfaSampler>, LimitError> {
        check_size(self.states, self.letters, context)?;
        // A sample takes about √n tries, each of one random number for a transition.
        let steps = 8.0 * (self.states * self.letters) as f64 * (self.states as f64).sqrt();
        check_cost(steps, 0.0, "drawing such an automaton", context)?;
        if self.is_empty() {
            return Ok(None);
        }
        let option_count = self.undefined_options() + self.pool_size();
        let options = Uniform::new(0, option_count as u32).expect("there is a state");
        Ok(Some(DfaSampler { class: *self, options }))
    }

    fn members(&self, context: &Context) -> Result<impl Iterator<Item = Dfa>, LimitError> {
        check_size(self.states, self.letters, context)?;
        Ok(outcomes(!self.is_empty(), |choices| self.choose_member(choices)))
    }
}

/// Draws from [`Dfas`], as Carayol and Nicaud do: it explores a random table on more states, until the part that
/// is accessible has the right size. Every automaton of one size is as likely to be that part.
#[derive(Clone, Debug)]
pub struct DfaSampler {
    class: Dfas,
    /// For one transition: none, if that is allowed, and then the states of the pool.
    options: Uniform<u32>,
}

impl DfaSampler {
    /// Fills `table` with the options of a random automaton on the pool, row by row for as long as
    /// there is a named state. Tells whether exactly the right number was named.
    fn try_table<R: Rng + ?Sized>(&self, table: &mut [u32], rng: &mut R) -> bool {
        let undefined = self.class.undefined_options() as u32;
        let mut first_unnamed = undefined + 1;
        let mut filled = 0;
        loop {
            let named = (first_unnamed - undefined) as usize;
            let end = named * self.class.letters;
            if named > self.class.states || filled == end {
                return named == self.class.states;
            }
            for option in &mut table[filled..end] {
                // The unnamed states are all alike, so whichever is drawn becomes the next.
                *option = self.options.sample(rng).min(first_unnamed);
                first_unnamed += u32::from(*option == first_unnamed);
            }
            filled = end;
        }
    }
}

impl Sampler for DfaSampler {
    type Member = Dfa;

    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> Result<Dfa, LimitError> {
        let Dfas { states, letters, has_finals, .. } = self.class;
        let undefined = self.class.undefined_options();
        let mut targets: Vec<Target>;
        if letters == 1 {
            // The automaton is a path, whose last state may lead anywhere.
            targets = (1..states).map(Target::to).collect();
            let last = rng.random_range(0..(undefined + states) as u32);
            targets.push(Target::of_option(last as usize, undefined));
        } else {
            let mut table = vec![0; states * letters];
            while !self.try_table(&mut table, rng) {}
            let target_of = |option: u32| Target::of_option(option as usize, undefined);
            targets = table.into_iter().map(target_of).collect();
        }
        Ok(self.class.member(targets).with_random_finals(has_finals, rng))
    }
}
