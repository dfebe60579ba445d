//! Accessible acyclic automata, as words.
//!
//! A depth-first search writes the automaton in postfix order. A transition that it does not follow is a *leaf*: it is
//! undefined, or leads to one of the m states that are finished. A state takes the last k items as its transitions.
//! So the beginnings with i leaves and m states number r(i, m) = (m + 1)·r(i − 1, m) + r(i, m − 1), as long as their
//! *height* i − (k − 1)·m, the number of items that wait, is positive.

use std::borrow::Cow;

use combspec::weights::Wide;
use num_bigint::BigUint;
use rand::{Rng, RngExt};
use tree_core::{Context, LimitError};

use crate::counting::cost::{check_cost, check_size, words};
use crate::counting::odometer::{Odometer, outcomes};
use crate::counting::weight::{Roundings, Weight};
use crate::dfa::Target;
use crate::{Class, Dfa, Sampler};

/// The accessible acyclic automata with so many states and letters, up to isomorphism.
///
/// With n states and k letters, counting takes k·n²/2 operations on long numbers, and setting up a sampler as many on
/// floats. A sample then takes linear time.
///
/// ```
/// use kocc_gen::{AcyclicDfas, Class, Sampler};
/// use kocc_gen::rand::{SeedableRng, rngs::Xoshiro256PlusPlus};
///
/// let context = kocc_gen::tree_core::Context::default();
/// assert_eq!(AcyclicDfas::new(4, 2).count(&context)?, 127u32.into());
/// let sampler = AcyclicDfas::new(300, 2).with_finals().sampler(&context)?.expect("there are some");
/// assert!(sampler.sample(&mut Xoshiro256PlusPlus::seed_from_u64(1))?.word_count().is_some());
/// # Ok::<(), kocc_gen::tree_core::LimitError>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct AcyclicDfas {
    states: usize,
    letters: usize,
    has_finals: bool,
}

/// A letter of the word of an automaton.
#[derive(Clone, Copy, Debug)]
enum Item {
    Leaf(Target),
    State,
}

impl Item {
    /// Leaf number `option`: first the undefined transition, and then those to the finished states.
    fn leaf(option: usize) -> Self {
        Self::Leaf(Target::of_option(option, 1))
    }
}

/// The share of the beginnings that end in a leaf, by their states less one, and then by their
/// height less two. At height 1 the last item is a state.
type Shares = Vec<Vec<f64>>;

impl AcyclicDfas {
    /// Those without final states.
    pub fn new(states: usize, letters: usize) -> Self {
        Self { states, letters, has_finals: false }
    }

    /// With every set of final states.
    #[must_use]
    pub fn with_finals(self) -> Self {
        Self { has_finals: true, ..self }
    }

    fn is_empty(&self) -> bool {
        self.states == 0 || (self.letters == 0 && self.states > 1)
    }

    /// By how much a state lowers the height. Without letters, the one state is read as having one that is undefined.
    fn descent(&self) -> usize {
        self.letters.saturating_sub(1)
    }

    /// The leaves of a whole word, which ends at height 1.
    fn leaves(&self) -> usize {
        self.descent() * self.states + 1
    }

    /// r(`leaves`, `states`). On the way it calls `visit` with the height, r(i, m − 1) and r(i, m),
    /// for m = 1, 2… `states` and each i up to `leaves` at which the height is positive.
    fn beginnings<W: Weight>(
        &self,
        leaves: usize,
        states: usize,
        mut visit: impl FnMut(usize, &W, &W),
    ) -> W {
        // By i, for the last m. Without a state every leaf is undefined, so there is one beginning.
        let mut counts = vec![W::of(1); leaves + 1];
        for finished in 1..=states {
            let fewest_leaves = self.descent() * finished + 1;
            let mut count = W::of(0);
            for (ending_in_state, height) in counts[fewest_leaves..].iter_mut().zip(1..) {
                count.scale_and_add(finished + 1, ending_in_state);
                visit(height, ending_in_state, &count);
                ending_in_state.clone_from(&count);
            }
        }
        counts.swap_remove(leaves)
    }

    fn exact_beginnings(&self, leaves: usize, states: usize) -> BigUint {
        self.beginnings(leaves, states, |_, _, _| {})
    }

    /// Refuses an [exact count](Self::exact_beginnings) that is too dear.
    fn check_exact(
        &self,
        leaves: usize,
        states: usize,
        context: &Context,
    ) -> Result<(), LimitError> {
        // Half of the pairs (i, m) have a positive height, and the mean count has half the words.
        let leaves = leaves as f64;
        let count_words = words(states + 1, leaves);
        let steps = leaves * states as f64 * count_words / 2.0;
        let bytes = 4.0 * leaves * count_words;
        check_cost(steps, bytes, "counting these automata exactly", context)
    }

    /// The shares of the heights up to `max_height`.
    fn shares(&self, max_height: usize) -> Shares {
        let mut shares = Shares::new();
        self.beginnings::<Wide>(self.leaves(), self.states, |height, &ending_in_state, &all| {
            if height == 1 {
                shares.push(Vec::new());
            } else if height <= max_height {
                let row = shares.last_mut().expect("a row begins at height 1");
                row.push(1.0 - (ending_in_state / all).to_f64());
            }
        });
        shares
    }

    /// The automaton of a whole word. Its initial state is the one that is finished last.
    fn build(&self, items: impl Iterator<Item = Item>) -> Dfa {
        let mut waiting = Vec::new();
        let mut targets = Vec::with_capacity(self.states * self.letters);
        let mut finished = 0;
        for item in items {
            match item {
                Item::Leaf(target) => waiting.push(target),
                Item::State => {
                    targets.extend(waiting.drain(waiting.len() - self.letters..));
                    waiting.push(Target::to(finished));
                    finished += 1;
                }
            }
        }
        Dfa::of_table(self.states, self.letters, targets).explored_from(self.states - 1).dfa
    }

    fn choose_member(&self, choices: &mut Odometer) -> Dfa {
        let mut items = Vec::new();
        let mut leaves = 0;
        let mut finished = 0;
        while finished < self.states {
            let leaf_options = if leaves < self.leaves() { finished + 1 } else { 0 };
            let can_finish = leaves > self.descent() * (finished + 1);
            let option = choices.choose(leaf_options + usize::from(can_finish));
            if option < leaf_options {
                items.push(Item::leaf(option));
                leaves += 1;
            } else {
                items.push(Item::State);
                finished += 1;
            }
        }
        self.build(items.into_iter()).with_chosen_finals(self.has_finals, choices)
    }
}

impl Class for AcyclicDfas {
    type Member = Dfa;
    type Sampler = AcyclicSampler;

    fn count(&self, context: &Context) -> Result<BigUint, LimitError> {
        check_size(self.states, self.letters, context)?;
        self.check_exact(self.leaves(), self.states, context)?;
        if self.is_empty() {
            return Ok(BigUint::ZERO);
        }
        let tables = self.exact_beginnings(self.leaves(), self.states);
        Ok(if self.has_finals { tables << self.states } else { tables })
    }

    fn sampler(&self, context: &Context) -> Result<Option<AcyclicSampler>, LimitError> {
        check_size(self.states, self.letters, context)?;
        // Heights are of the order of the cube root of the states, and their tail falls faster than
        // exponentially. A sample that does go higher computes a larger table for itself.
        let mut cube_root = 1;
        while cube_root * cube_root * cube_root < self.states {
            cube_root += 1;
        }
        let max_height = self.letters * (8 * cube_root + 16);
        let states = self.states as f64;
        let steps = 5.0 * self.leaves() as f64 * states;
        let bytes = 8.0 * states * max_height.min(self.leaves()) as f64;
        check_cost(steps, bytes, "the table of these automata", context)?;
        if self.is_empty() {
            return Ok(None);
        }
        // Each item of a word adds two roundings to a count, and a share has a few of its own.
        let roundings = Roundings((self.leaves() + self.states + 4) as f64);
        let shares = self.shares(max_height);
        Ok(Some(AcyclicSampler { class: *self, context: context.clone(), shares, roundings }))
    }

    fn members(&self, context: &Context) -> Result<impl Iterator<Item = Dfa>, LimitError> {
        check_size(self.states, self.letters, context)?;
        Ok(outcomes(!self.is_empty(), |choices| self.choose_member(choices)))
    }
}

/// Draws from [`AcyclicDfas`]. It keeps O(n^(4/3)) floats: those of the heights that samples nearly always stay below.
///
/// With a probability of about (k·n)²·10^−15, floats leave a choice open and a sample costs as much as a count. It fails
/// if that is past the limits.
#[derive(Clone, Debug)]
pub struct AcyclicSampler {
    class: AcyclicDfas,
    context: Context,
    shares: Shares,
    roundings: Roundings,
}

impl AcyclicSampler {
    /// Draws whether a uniform beginning with so many leaves and states ends in a leaf.
    fn ends_in_leaf<R: Rng + ?Sized>(
        &self,
        leaves: usize,
        states: usize,
        shares: &mut Cow<'_, Shares>,
        rng: &mut R,
    ) -> Result<bool, LimitError> {
        let class = &self.class;
        let height = leaves - class.descent() * states;
        if states == 0 {
            return Ok(true);
        }
        if height == 1 {
            return Ok(false);
        }
        if shares[states - 1].len() < height - 1 {
            *shares = Cow::Owned(class.shares(2 * height));
        }
        let share = shares[states - 1][height - 2];
        let exact = || {
            class.check_exact(leaves, states, &self.context)?;
            let ending_in_state = class.exact_beginnings(leaves, states - 1);
            let ending_in_leaf = class.exact_beginnings(leaves, states) - &ending_in_state;
            Ok(vec![ending_in_state, ending_in_leaf])
        };
        let rounded = [Wide::from(1.0 - share), Wide::from(share)];
        Ok(self.roundings.try_choose(&rounded, exact, rng)? == 1)
    }
}

impl Sampler for AcyclicSampler {
    type Member = Dfa;

    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> Result<Dfa, LimitError> {
        let class = &self.class;
        let mut shares = Cow::Borrowed(&self.shares);
        // The recurrence splits off the last item, so the word is drawn from its end.
        let mut items = Vec::new();
        let mut leaves = class.leaves();
        let mut states = class.states;
        while leaves > 0 {
            if self.ends_in_leaf(leaves, states, &mut shares, rng)? {
                items.push(Item::leaf(rng.random_range(0..=states as u32) as usize));
                leaves -= 1;
            } else {
                items.push(Item::State);
                states -= 1;
            }
        }
        Ok(class.build(items.into_iter().rev()).with_random_finals(class.has_finals, rng))
    }
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;
    use rand_chacha::ChaCha8Rng;

    use super::*;

    #[test]
    fn exact_numbers_and_a_narrow_table_give_the_same_samples() {
        for class in [AcyclicDfas::new(25, 2), AcyclicDfas::new(9, 4)] {
            let fast = class.sampler(&Context::default()).unwrap().unwrap();
            let slow = AcyclicSampler {
                shares: class.shares(2),
                roundings: Roundings::TOO_MANY,
                ..fast.clone()
            };
            for seed in 0..10 {
                let [a, b] = [&fast, &slow]
                    .map(|sampler| sampler.sample(&mut ChaCha8Rng::seed_from_u64(seed)));
                assert_eq!(a, b);
            }
        }
    }
}
